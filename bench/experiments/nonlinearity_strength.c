/* The paper's table of cost against lambda, where (beta, beta_j, beta_r) = lambda (4, 4, 2). */
#include "bench/harness/driver.h"
#include "bench/harness/paper_settings.h"
#include "bench/harness/tables.h"
#include "bench/report/views.h"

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

static void show(Page *page, const Record *record)
{
    page_paragraph(page,
                   "A stronger nonlinearity costs Newton's method more corrections, while eop2 keeps to one solve a "
                   "step. The chain has N = %s.",
                   csv_cell(&record->runs, 0, "N"));
}

const Driver nonlinearity_strength_driver = {
    .name = "nonlinearity-strength",
    .title = "Nonlinearity strength",
    .summary = "The cost of BDF-2-EOP and the midpoint variants as the nonlinear terms grow, at N = 2048.",
    .repeats = 3,
    .run = run,
    .files = {"strength.csv"},
    .show = show};
