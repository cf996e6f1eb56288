/* The paper's tables of time, and of time per unknown and step, against the size of the chain. */
#include "bench/harness/driver.h"
#include "bench/harness/paper.h"

static PhdaeStatus run(Experiment *experiment)
{
    const int smallest = experiment->quick ? 16 : 64;
    const int largest = experiment->quick ? 128 : 32768;
    for (int masses = smallest; masses <= largest; masses *= 2) {
        Subject *chain = NULL;
        TRY(paper_load_chain(experiment, masses, 1, &chain));
        TRY(paper_add_midpoint_comparison(experiment, chain, PAPER_TIMING_STEP));
    }
    return PHDAE_OK;
}

int main(int argc, char **argv)
{
    static const Driver driver = {.name = "size-scaling",
                                  .summary =
                                      "The cost of BDF-2-EOP and the midpoint variants from N = 64 to N = 32768.",
                                  .repeats = 3,
                                  .run = run};
    return driver_main(&driver, argc, argv);
}
