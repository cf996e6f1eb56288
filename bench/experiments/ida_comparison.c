/* The paper's comparison of BDF-2-EOP with SUNDIALS IDA: work against precision, and structure. */
#include "bench/harness/driver.h"
#include "bench/harness/ladder.h"
#include "bench/harness/paper_settings.h"
#include "bench/report/views.h"
#include "reference/balance.h"
#include "reference/walk.h"

#include <math.h>

enum { STRUCTURE_INTERVALS = 500 };

/* A ladder of IDA's runs from rtol = 1e-3. */
typedef struct IdaRuns {
    const char *linear;
    int max_order;
    int density;
    int rungs;
} IdaRuns;

/* To 1e-6 and 1e-8 as in the paper, and on until every error of BDF-2-EOP is matched. */
static const IdaRuns TUNED[] = {{"condensed", 5, 2, 7}, {"condensed", 2, 2, 11}};
/* To 1e-6 only, and at order 2 by decades: these take most of the time, and no claim rests on the slower form. */
static const IdaRuns STOCK[] = {{"band", 5, 2, 7}, {"klu", 5, 1, 4}, {"band", 2, 1, 4}, {"klu", 2, 1, 4}};

static PhdaeStatus add(Experiment *experiment, Subject *chain, Trial trial)
{
    trial.sampling = SAMPLING_GRID;
    return experiment_add(experiment, chain, trial);
}

static PhdaeStatus climb(Experiment *experiment, Subject *chain, Trial trial, IdaRuns runs, Errors goal)
{
    trial.options.linear = runs.linear;
    trial.options.max_order = runs.max_order;
    trial.options.rtol = 1e-3;
    trial.sampling = SAMPLING_GRID;
    return ladder_climb(experiment, chain,
                        (Ladder){.first = trial, .density = runs.density, .least_rungs = runs.rungs, .goal = goal});
}

static PhdaeStatus compare_precision(Experiment *experiment, Subject *chain)
{
    for (int i = 0; i < PAPER_STEP_COUNT; i++) {
        TRY(add(experiment, chain,
                (Trial){.group = "general", .options = {.method = "eop2", .linear = "klu", .dt = PAPER_STEPS[i]}}));
        TRY(add(
            experiment, chain,
            (Trial){.group = "condensed", .options = {.method = "eop2", .linear = "condensed", .dt = PAPER_STEPS[i]}}));
    }
    TRY(experiment_measure(experiment));
    const Errors any = {INFINITY, INFINITY};
    const Trial *last = experiment->last_trial;
    const Errors finest = last ? (Errors){last->run.state_error, last->run.energy_error} : any;
    for (size_t i = 0; i < COUNT_OF(TUNED); i++)
        TRY(climb(experiment, chain, (Trial){.group = "condensed", .options = {.method = "ida"}}, TUNED[i], finest));
    /* Only the first, the paper's own set-up, gets all rounds. */
    for (size_t i = 0; i < COUNT_OF(STOCK); i++)
        TRY(climb(experiment, chain, (Trial){.task.once = i > 0, .group = "stock", .options = {.method = "ida-stock"}},
                  STOCK[i], any));

    TRY(add(experiment, chain,
            (Trial){.group = "general", .options = {.method = "eop2", .linear = "band", .dt = PAPER_TIMING_STEP}}));
    TRY(add(experiment, chain,
            (Trial){.group = "general", .options = {.method = "ida", .linear = "band", .rtol = 1e-6}}));
    return add(experiment, chain,
               (Trial){.group = "general", .options = {.method = "ida", .linear = "klu", .rtol = 1e-6}});
}

/* On the condensed solver, at the steps of eop2 or the tolerances of IDA. */
static PhdaeStatus add_guest(Experiment *experiment, Subject *chain, const MethodInfo *method)
{
    Trial trial = {.group = "condensed", .options = {.method = method->name}, .may_fail = true};
    if (method->adaptive)
        return climb(experiment, chain, trial, (IdaRuns){NULL, 0, 1, 4}, (Errors){INFINITY, INFINITY});
    for (int i = 0; i < PAPER_STEP_COUNT; i++) {
        trial.options.dt = PAPER_STEPS[i];
        TRY(add(experiment, chain, trial));
    }
    return PHDAE_OK;
}

static PhdaeStatus write_structure(Experiment *experiment, Subject *chain, Trial wanted, int intervals, Csv *csv)
{
    if (!roster_find(&experiment->roster, wanted.options.method))
        return PHDAE_OK;
    TRY(add(experiment, chain, wanted));
    TRY(experiment_measure(experiment));
    const Trial *trial = experiment->last_trial;
    Balance balance;
    TRY(balance_measure(&trial->run.job, BALANCE_TRAPEZOID, intervals, &balance, &experiment->message));
    trial_begin_row(csv, trial);
    CSV_NUMBERS(csv, balance.aux_violation, balance.local_violation, balance.local_defect, balance.algebraic_defect,
                balance.aux_gap, (double)trial->run.outcome.stats.factorizations);
    csv_end_row(csv);
    return PHDAE_OK;
}

static PhdaeStatus run(Experiment *experiment)
{
    Subject *chain = NULL;
    TRY(paper_load_chain(experiment, experiment->quick ? 32 : 8192, 1, &chain));
    TRY(compare_precision(experiment, chain));
    FOR_ENTRANTS (entrant, &experiment->roster)
        if (entrant->named && !list_has("eop2,ida,ida-stock", entrant->method->name))
            TRY(add_guest(experiment, chain, entrant->method));

    Csv csv;
    TRY(experiment_csv(experiment, "structure.csv",
                       "run,method,aux_violation,passivity_violation,balance_defect,algebraic_defect,aux_gap,setups",
                       &csv));
    const Trial eop = {.group = "structure",
                       .options = {.method = "eop2", .dt = chain->problem.t_end / STRUCTURE_INTERVALS}};
    const Trial ida = {.group = "structure", .options = {.method = "ida", .rtol = 1e-5}};
    TRY(write_structure(experiment, chain, eop, WALK_EVERY_STEP, &csv));
    return write_structure(experiment, chain, ida, STRUCTURE_INTERVALS, &csv);
}

static void show(Page *page, const Record *record)
{
    const Selection runs = all_runs(record);
    page_paragraph(page, "In the rows marked fastest, eop2 has the condensed solver and IDA its fastest form; only "
                         "these decide a claim. The rows marked stock follow the paper's set-up, with eop2 on klu and "
                         "IDA as installed on its own band solver, which is run down to rtol = 1e-6 only. An installed "
                         "SUNDIALS may be unoptimised, as Debian's is.");
    for (int i = 0; i < ERROR_KIND_COUNT; i++) {
        const ErrorKind *kind = &error_kinds[i];
        const Selection fastest = where(runs, "group", "condensed");
        Figure figure;
        figure_begin(&figure, page, text_of("ida-comparison-%s", kind->word).text, AXES_LOG, kind->label, "Time (s)");
        draw_runs(&figure, fastest, kind->column, "seconds");
        draw_runs(&figure, where(where(runs, "group", "stock"), "linear", "band"), kind->column, "seconds");
        const Selection general = where(where(where(runs, "group", "general"), "method", "eop2"), "linear", "klu");
        figure_series(&figure, "eop2 klu", "eop2", 2);
        FOR_ROWS (row, general)
            figure_point(&figure, run_value(record, row, kind->column), run_value(record, row, "seconds"));
        draw_guide(&figure, where(fastest, "method", "eop2"), kind->column, "seconds", -0.5);
        figure_end(&figure, text_of("Time against %s error: %s. ida-stock has its band solver; eop2 and ida have the "
                                    "condensed one unless marked.",
                                    kind->word, problem_of(record, 0).text)
                                .text);
    }
}

const Driver ida_comparison_driver = {
    .name = "ida-comparison",
    .title = "Comparison with IDA",
    .summary = "BDF-2-EOP against SUNDIALS IDA, tuned and as installed, at maximum order 5 and 2 and N = 8192.",
    .repeats = 3,
    .run = run,
    .files = {"structure.csv"},
    .show = show};
