/* Beyond the paper: on a nonlinear constraint the published scheme diverges at any step, and the guarded one converges.
 */
#include "bench/harness/driver.h"
#include "bench/harness/tables.h"
#include "bench/report/views.h"

static const double STEPS[] = {4e-2, 2e-2, 1e-2, 5e-3, 2.5e-3, 1e-3};

static const char *const METHODS[] = {"eop1", "eop2", "eop3", "eop4", "eop5"};
enum { PUBLISHED_METHODS = 2 };

static PhdaeStatus add_steps(Experiment *experiment, Subject *resistor, Trial trial)
{
    for (size_t i = 0; i < COUNT_OF(STEPS); i++) {
        trial.options.dt = STEPS[i];
        TRY(experiment_add(experiment, resistor, trial));
    }
    return PHDAE_OK;
}

static PhdaeStatus run(Experiment *experiment)
{
    Subject *resistor = NULL;
    TRY(experiment_load(experiment, &resistor, "resistor", NULL));
    for (int m = 0; m < PUBLISHED_METHODS; m++)
        TRY(add_steps(
            experiment, resistor,
            (Trial){.group = "published", .options = {.method = METHODS[m], .scheme = "published"}, .may_fail = true}));
    const Lineup lineup = roster_lineup(&experiment->roster, METHODS, COUNT_OF(METHODS));
    for (int m = 0; m < lineup.count; m++)
        TRY(add_steps(
            experiment, resistor,
            (Trial){.group = "guarded", .options = {.method = lineup.names[m]}, .may_fail = m >= lineup.own}));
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

static void finding(Page *page, const Record *record)
{
    const Selection orders = side_file(record, "orders.csv");
    tell_orders(page, "Observed orders on a nonlinear constraint that is solved after each step:",
                where(orders, "group", "guarded"));
    tell_largest(page, "The largest state error of the published scheme, which does not solve it:",
                 where(orders, "group", "published"), "state_error");
}

const Driver constraint_stability_driver = {
    .name = "constraint-stability",
    .title = "Constraint stability",
    .summary = "Error against step on the resistor model, under the published scheme and the guarded one.",
    .repeats = 5,
    .run = run,
    .files = {"orders.csv"},
    .show = show,
    .finding = finding};
