/* The paper's table of cost against lambda, where (beta, beta_j, beta_r) = lambda (4, 4, 2). */
#include "bench/harness/driver.h"
#include "bench/harness/paper.h"
#include "bench/harness/tables.h"

static const double STRENGTHS[] = {0.25, 0.5, 1, 2};

static PhdaeStatus run(Experiment *experiment)
{
    Csv csv;
    TRY(experiment_csv(experiment, "strength.csv", "run,lambda", &csv));
    for (size_t i = 0; i < COUNT_OF(STRENGTHS); i++) {
        Subject *chain = NULL;
        TRY(paper_load_chain(experiment, experiment->quick ? 16 : 2048, STRENGTHS[i], &chain));
        TRY(paper_add_midpoint_comparison(experiment, chain, PAPER_TIMING_STEP));
        tables_write_swept(&csv, experiment, chain, STRENGTHS[i]);
    }
    return PHDAE_OK;
}

int main(int argc, char **argv)
{
    static const Driver driver = {
        .name = "nonlinearity-strength",
        .summary = "The cost of BDF-2-EOP and the midpoint variants as the nonlinear terms grow, at N = 2048.",
        .repeats = 3,
        .run = run};
    return driver_main(&driver, argc, argv);
}
