/* The paper's table of residuals, factorizations and solves. */
#include "bench/harness/driver.h"
#include "bench/harness/paper.h"

static PhdaeStatus run(Experiment *experiment)
{
    Subject *chain = NULL;
    TRY(paper_load_chain(experiment, experiment->quick ? 64 : 2048, 1, &chain));
    return paper_add_midpoint_comparison(experiment, chain, PAPER_TIMING_STEP);
}

int main(int argc, char **argv)
{
    static const Driver driver = {
        .name = "solver-work",
        .summary = "The linear and nonlinear work of BDF-2-EOP and the midpoint variants, at N = 2048.",
        .repeats = 3,
        .run = run};
    return driver_main(&driver, argc, argv);
}
