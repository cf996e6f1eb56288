/* The work-precision points behind the paper's tables at matched state and Hamiltonian error. */
#include "bench/harness/driver.h"
#include "bench/harness/paper_settings.h"
#include "bench/report/views.h"

static PhdaeStatus run(Experiment *experiment)
{
    Subject *chain = NULL;
    TRY(paper_load_chain(experiment, experiment->quick ? 16 : 2048, 1, &chain));
    for (int i = 0; i < PAPER_STEP_COUNT; i++)
        TRY(paper_add_midpoint_comparison(experiment, chain, PAPER_STEPS[i]));
    return PHDAE_OK;
}

static void show(Page *page, const Record *record)
{
    page_paragraph(page, "eop2 against the three midpoint variants at equal error, once with a general sparse LU for "
                         "all (klu), as in the paper, and once with the chain's own solver for all (condensed).");
    for (size_t s = 0; s < COUNT_OF(PAPER_SOLVERS); s++)
        for (int i = 0; i < ERROR_KIND_COUNT; i++)
            show_time_for_error(page, text_of("matched-accuracy-%s", PAPER_SOLVERS[s]).text,
                                where(all_runs(record), "group", PAPER_SOLVERS[s]), &error_kinds[i],
                                text_of("%s, %s solver", problem_of(record, 0).text, PAPER_SOLVERS[s]).text);
}

const Driver matched_accuracy_driver = {.name = "matched-accuracy",
                                        .title = "Matched accuracy",
                                        .summary =
                                            "Time against error for BDF-2-EOP and the midpoint variants, at N = 2048.",
                                        .repeats = 5,
                                        .run = run,
                                        .show = show};
