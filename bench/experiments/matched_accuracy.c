/* The work-precision points behind the paper's tables at matched state and Hamiltonian error. */
#include "bench/harness/driver.h"
#include "bench/harness/paper.h"

static PhdaeStatus run(Experiment *experiment)
{
    Subject *chain = NULL;
    TRY(paper_load_chain(experiment, experiment->quick ? 16 : 2048, 1, &chain));
    for (int i = 0; i < PAPER_STEP_COUNT; i++)
        TRY(paper_add_midpoint_comparison(experiment, chain, PAPER_STEPS[i]));
    return PHDAE_OK;
}

int main(int argc, char **argv)
{
    static const Driver driver = {.name = "matched-accuracy",
                                  .summary = "Time against error for BDF-2-EOP and the midpoint variants, at N = 2048.",
                                  .repeats = 5,
                                  .run = run};
    return driver_main(&driver, argc, argv);
}
