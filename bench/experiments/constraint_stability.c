/* Beyond the paper: on a nonlinear constraint the published scheme diverges at any step, and the guarded one converges.
 */
#include "bench/harness/driver.h"
#include "bench/harness/tables.h"
#include "bench/report/views.h"

static const double STEPS[] = {4e-2, 2e-2, 1e-2, 5e-3, 2.5e-3, 1e-3};

static const PhdaeOptions SCHEMES[] = {
    {.method = "eop1", .scheme = "published"}, {.method = "eop2", .scheme = "published"},
    {.method = "eop1", .scheme = "guarded"},   {.method = "eop2", .scheme = "guarded"},
    {.method = "eop3", .scheme = "guarded"},   {.method = "eop4", .scheme = "guarded"},
    {.method = "eop5", .scheme = "guarded"}};

static PhdaeStatus run(Experiment *experiment)
{
    Subject *resistor = NULL;
    TRY(experiment_load(experiment, &resistor, "resistor", NULL));
    for (size_t m = 0; m < COUNT_OF(SCHEMES); m++) {
        const char *scheme = SCHEMES[m].scheme;
        Trial trial = {.group = scheme, .options = SCHEMES[m], .may_fail = text_equal(scheme, "published")};
        for (size_t i = 0; i < COUNT_OF(STEPS); i++) {
            trial.options.dt = STEPS[i];
            TRY(experiment_add(experiment, resistor, trial));
        }
    }
    TRY(experiment_measure(experiment));
    return tables_write_orders(experiment, NULL);
}

static void show(Page *page, const Record *record)
{
    const Selection orders = side_file(record, "orders.csv");
    page_paragraph(page, "The resistor has a nonlinear constraint. The published scheme extrapolates the nonlinearity "
                         "in the algebraic row as well; the guarded scheme solves that row after each step.");
    show_convergence(page, "constraint-stability", all_runs(record), &error_kinds[0], problem_of(record, 0).text);
    FOR_DISTINCT (row, orders, COLUMNS("group")) {
        const char *scheme = csv_is(orders.table, row, "group", "published") ? "published" : "guarded";
        show_orders(page, text_of("constraint-stability-%s", scheme).text, where(orders, "group", scheme),
                    text_of("the %s scheme", scheme).text);
    }
}

const Driver constraint_stability_driver = {
    .name = "constraint-stability",
    .title = "Constraint stability",
    .summary = "Error against step on the resistor model, under the published scheme and the guarded one.",
    .repeats = 5,
    .run = run,
    .files = {"orders.csv"},
    .show = show};
