/* The paper's table of residuals, factorizations and solves. */
#include "bench/harness/driver.h"
#include "bench/harness/paper_settings.h"
#include "bench/report/views.h"

static PhdaeStatus run(Experiment *experiment)
{
    Subject *chain = NULL;
    TRY(paper_load_chain(experiment, experiment->quick ? 64 : 2048, 1, &chain));
    return paper_add_midpoint_comparison(experiment, chain, PAPER_TIMING_STEP);
}

static void show(Page *page, const Record *record)
{
    page_paragraph(page, "Evaluations, factorizations and solves of the second-order methods at one step size: %s.",
                   problem_of(record, 0).text);
}

static void finding(Page *page, const Record *record)
{
    tell_largest(page, "Factorizations:", all_runs(record), "factorizations");
    tell_largest(page, "Linear solves:", all_runs(record), "solves");
}

const Driver solver_work_driver = {
    .name = "solver-work",
    .title = "Solver work",
    .summary = "The linear and nonlinear work of BDF-2-EOP and the midpoint variants, at N = 2048.",
    .repeats = 3,
    .run = run,
    .show = show,
    .finding = finding};
