/* The paper's tables of time, and of time per unknown and step, against the size of the chain. */
#include "bench/harness/driver.h"
#include "bench/harness/paper_settings.h"
#include "bench/report/views.h"

enum { LEAST_SLOW_SIZE = 4096 };

static PhdaeStatus run(Experiment *experiment)
{
    const int smallest = experiment->quick ? 16 : 64;
    const int largest = experiment->quick ? 128 : 32768;
    for (int masses = smallest; masses <= largest; masses *= 2) {
        Subject *chain = NULL;
        TRY(paper_load_chain(experiment, masses, 1, &chain));
        TRY(paper_add_midpoint_comparison(experiment, chain, PAPER_TIMING_STEP));
    }
    /* These take seconds each, and the claim on scaling concerns eop2 alone. */
    for (Trial *trial = experiment->trials; trial; trial = trial->next)
        trial->task.once = trial_is_in(trial, "klu") && job_is_of_family(&trial->run.job, "midpoint") &&
                           trial->run.job.model->size >= LEAST_SLOW_SIZE;
    return PHDAE_OK;
}

static void show(Page *page, const Record *record)
{
    page_paragraph(page, "The same steps on ever longer chains.");
    for (size_t s = 0; s < COUNT_OF(PAPER_SOLVERS); s++) {
        const Selection runs = where(all_runs(record), "group", PAPER_SOLVERS[s]);
        Figure figure;
        figure_begin(&figure, page, text_of("size-scaling-%s", PAPER_SOLVERS[s]).text, AXES_LOG, "Unknowns",
                     "Time (s)");
        draw_runs(&figure, runs, "unknowns", "seconds");
        draw_guide(&figure, where(runs, "method", "eop2"), "unknowns", "seconds", 1);
        figure_end(&figure, text_of("Time against the number of unknowns, with the %s solver.", PAPER_SOLVERS[s]).text);
    }
}

const Driver size_scaling_driver = {.name = "size-scaling",
                                    .title = "Size scaling",
                                    .summary =
                                        "The cost of BDF-2-EOP and the midpoint variants from N = 64 to N = 32768.",
                                    .repeats = 3,
                                    .run = run,
                                    .show = show};
