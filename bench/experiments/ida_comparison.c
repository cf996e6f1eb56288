/* The paper's comparison of BDF-2-EOP with SUNDIALS IDA: work against precision, and structure. */
#include "bench/harness/driver.h"
#include "bench/harness/ladder.h"
#include "bench/harness/paper.h"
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

static PhdaeStatus add(Experiment *experiment, Subject *chain, Setting setting)
{
    setting.sampling = SAMPLING_GRID;
    return experiment_add(experiment, chain, setting);
}

static PhdaeStatus climb(Experiment *experiment, Subject *chain, Setting setting, IdaRuns runs, Errors goal)
{
    setting.linear = runs.linear;
    setting.max_order = runs.max_order;
    setting.rtol = 1e-3;
    setting.sampling = SAMPLING_GRID;
    return ladder_climb(experiment, chain,
                        (Ladder){.first = setting, .density = runs.density, .least_rungs = runs.rungs, .goal = goal});
}

static PhdaeStatus compare_precision(Experiment *experiment, Subject *chain)
{
    for (int i = 0; i < PAPER_STEP_COUNT; i++) {
        TRY(add(experiment, chain,
                (Setting){.group = "general", .method = "eop2", .linear = "klu", .dt = PAPER_STEPS[i]}));
        TRY(add(experiment, chain,
                (Setting){.group = "condensed", .method = "eop2", .linear = "condensed", .dt = PAPER_STEPS[i]}));
    }
    TRY(experiment_measure(experiment));
    const Errors finest = {experiment->last_trial->run.state_error, experiment->last_trial->run.energy_error};
    const Errors any = {INFINITY, INFINITY};
    for (size_t i = 0; i < COUNT_OF(TUNED); i++)
        TRY(climb(experiment, chain, (Setting){.group = "condensed", .method = "ida"}, TUNED[i], finest));
    for (size_t i = 0; i < COUNT_OF(STOCK); i++)
        TRY(climb(experiment, chain, (Setting){.group = "stock", .method = "ida-stock"}, STOCK[i], any));

    TRY(add(experiment, chain,
            (Setting){.group = "general", .method = "eop2", .linear = "band", .dt = PAPER_TIMING_STEP}));
    TRY(add(experiment, chain, (Setting){.group = "general", .method = "ida", .linear = "band", .rtol = 1e-6}));
    return add(experiment, chain, (Setting){.group = "general", .method = "ida", .linear = "klu", .rtol = 1e-6});
}

static PhdaeStatus write_structure(Experiment *experiment, Subject *chain, Setting setting, int intervals, Csv *csv)
{
    TRY(add(experiment, chain, setting));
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

    Csv csv;
    TRY(experiment_csv(experiment, "structure.csv",
                       "run,method,aux_violation,passivity_violation,balance_defect,algebraic_defect,aux_gap,setups",
                       &csv));
    const Setting eop = {.group = "structure", .method = "eop2", .dt = PROBLEM_DEFAULT_END / STRUCTURE_INTERVALS};
    const Setting ida = {.group = "structure", .method = "ida", .rtol = 1e-5};
    TRY(write_structure(experiment, chain, eop, WALK_EVERY_STEP, &csv));
    return write_structure(experiment, chain, ida, STRUCTURE_INTERVALS, &csv);
}

int main(int argc, char **argv)
{
    static const Driver driver = {
        .name = "ida-comparison",
        .summary = "BDF-2-EOP against SUNDIALS IDA, tuned and as installed, at maximum order 5 and 2 and N = 8192.",
        .repeats = 3,
        .run = run};
    return driver_main(&driver, argc, argv);
}
