/* Beyond the paper: which method wins as the chain's Maxwell branches stiffen, and what each does to the energy when
 * almost none is lost. */
#include "bench/harness/driver.h"
#include "bench/harness/ladder.h"
#include "bench/harness/tables.h"

#include <math.h>
#include <string.h>

static const double VISCOSITIES[] = {0.4, 0.1, 3e-2, 1e-2, 3e-3, 1e-3, 3e-4, 1e-4};
static const double QUICK_VISCOSITIES[] = {0.4, 1e-2};
static const Errors GOAL = {3e-6, INFINITY}; /* past 1e-5, where the methods are compared */
static const double LOSS = 1e-5;             /* epsilon */

static const Setting ADAPTIVE[] = {
    {.method = "eop", .rtol = 1e-3}, {.method = "ida", .rtol = 1e-3}, {.method = "dop853", .rtol = 1e-4}};
static const Setting FIXED[] = {{.method = "eop2", .dt = 2e-2}, {.method = "midpoint-simple", .dt = 2e-2}};
static const Setting LOSSLESS[] = {
    {.method = "eop2", .dt = 1e-2},  {.method = "eop5", .dt = 1e-2},  {.method = "midpoint-full", .dt = 1e-2},
    {.method = "eop", .rtol = 1e-5}, {.method = "ida", .rtol = 1e-5}, {.method = "dop853", .rtol = 1e-5},
};

static PhdaeStatus climb(Experiment *experiment, Subject *chain, Setting first, const char *group, bool loose)
{
    first.group = group;
    first.loose = loose;
    first.sampling = SAMPLING_GRID;
    first.may_fail = true;
    /* Where stability limits DOP853, every tolerance costs it the same, and only its dense output improves. */
    const bool sparse = first.dt > 0 || experiment->quick || strcmp(first.method, "dop853") == 0;
    return ladder_climb(
        experiment, chain,
        (Ladder){.first = first, .density = sparse ? 1 : 2, .least_rungs = 2, .goal = GOAL, .most_steps = 32000});
}

static PhdaeStatus compare_adaptive(Experiment *experiment, Subject *chain, const char *group, const char *loose_group)
{
    for (size_t m = 0; m < COUNT_OF(ADAPTIVE); m++) {
        TRY(climb(experiment, chain, ADAPTIVE[m], group, false));
        TRY(climb(experiment, chain, ADAPTIVE[m], loose_group, true));
    }
    return PHDAE_OK;
}

static PhdaeStatus sweep(Experiment *experiment)
{
    const double *viscosities = experiment->quick ? QUICK_VISCOSITIES : VISCOSITIES;
    const size_t count = experiment->quick ? COUNT_OF(QUICK_VISCOSITIES) : COUNT_OF(VISCOSITIES);
    Csv csv;
    TRY(experiment_csv(experiment, "viscosity.csv", "run,eta", &csv));
    for (size_t i = 0; i < count; i++) {
        Subject *chain = NULL;
        TRY(experiment_load(experiment, &chain, "chain", "N=%d eta=%g", experiment->quick ? 16 : 256, viscosities[i]));
        TRY(compare_adaptive(experiment, chain, "sweep", "sweep-loose"));
        for (size_t m = 0; m < COUNT_OF(FIXED); m++)
            TRY(climb(experiment, chain, FIXED[m], "sweep", false));
        tables_write_swept(&csv, experiment, chain, viscosities[i]);
    }
    return PHDAE_OK;
}

/* The motion is chaotic over this span, so no reference can follow it. The energy is what is compared. */
static PhdaeStatus run_nearly_lossless(Experiment *experiment)
{
    Subject *chain = NULL;
    TRY(experiment_load(experiment, &chain, "chain", "beta_r=%g eta=%g amplitude=0", 2 * LOSS, 0.4 / LOSS));
    chain->problem.t_end = experiment->quick ? 20 : 200;
    for (size_t m = 0; m < COUNT_OF(LOSSLESS); m++) {
        Setting setting = LOSSLESS[m];
        setting.group = "lossless";
        setting.unjudged = setting.may_fail = true;
        TRY(experiment_add(experiment, chain, setting));
    }
    TRY(experiment_measure(experiment));
    return tables_write_series(experiment, "lossless", chain->problem.t_end / 500);
}

static PhdaeStatus run(Experiment *experiment)
{
    TRY(sweep(experiment));
    Subject *large = NULL;
    TRY(experiment_load(experiment, &large, "chain", "N=%d eta=1e-3", experiment->quick ? 32 : 8192));
    TRY(compare_adaptive(experiment, large, "large", "large-loose"));
    return run_nearly_lossless(experiment);
}

int main(int argc, char **argv)
{
    static const Driver driver = {
        .name = "stiffness",
        .summary = "Time at matched error as the viscosity eta falls from 0.4 to 1e-4, and the energy of\n"
                   "a nearly lossless chain over a long time.",
        .repeats = 3,
        .run = run};
    return driver_main(&driver, argc, argv);
}
