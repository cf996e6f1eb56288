/* Beyond the paper: on a nonlinear constraint the published scheme diverges at any step, and the guarded one converges.
 */
#include "bench/harness/driver.h"
#include "bench/harness/tables.h"

static const double STEPS[] = {4e-2, 2e-2, 1e-2, 5e-3, 2.5e-3, 1e-3};

static const Setting SCHEMES[] = {
    {.method = "eop1", .scheme = "published", .may_fail = true},
    {.method = "eop2", .scheme = "published", .may_fail = true},
    {.method = "eop1", .scheme = "guarded"},
    {.method = "eop2", .scheme = "guarded"},
    {.method = "eop3", .scheme = "guarded"},
    {.method = "eop4", .scheme = "guarded"},
    {.method = "eop5", .scheme = "guarded"},
};

static PhdaeStatus run(Experiment *experiment)
{
    Subject *resistor = NULL;
    TRY(experiment_load(experiment, &resistor, "resistor", NULL));
    for (size_t m = 0; m < COUNT_OF(SCHEMES); m++) {
        Setting setting = SCHEMES[m];
        setting.group = setting.scheme;
        for (size_t i = 0; i < COUNT_OF(STEPS); i++) {
            setting.dt = STEPS[i];
            TRY(experiment_add(experiment, resistor, setting));
        }
    }
    TRY(experiment_measure(experiment));
    return tables_write_orders(experiment, NULL);
}

int main(int argc, char **argv)
{
    static const Driver driver = {
        .name = "constraint-stability",
        .summary = "Error against step on the resistor model, under the published scheme and the guarded one.",
        .repeats = 5,
        .run = run};
    return driver_main(&driver, argc, argv);
}
