#include "bench/report/sections.h"

#include "bench/report/contest.h"
#include "bench/report/views.h"

#include <math.h>

/* For file names, table cells and legends, which a user's text stays out of. */
static const char *short_name(const Experiment *experiment, int row)
{
    static const char *const built_in[] = {"chain", "stress", "resistor"};
    for (size_t i = 0; i < COUNT_OF(built_in); i++)
        if (csv_is(&experiment->runs, row, "model", built_in[i]))
            return built_in[i];
    return "model";
}

static void show_fronts(Page *page, const char *name, Field field, const ErrorKind *kind, const char *problem)
{
    const CsvTable *table = field.runs.table;
    Figure figure;
    figure_begin(&figure, page, text_of("%s-%s", name, kind->word).text, AXES_LOG, kind->label, "Time (s)");
    FOR_DISTINCT (first, field.runs, COLUMNS("method")) {
        const char *method = csv_cell(table, first, "method");
        const Selection runs = where(field_runs(field, method), "method", method);
        figure_series(&figure, method, method, 1);
        for (int row = front_next(runs, kind->column, NO_ROW); row != NO_ROW; row = front_next(runs, kind->column, row))
            if (csv_value(table, row, kind->column) <= 0.1) /* runs that went astray would stretch the axis */
                figure_point(&figure, csv_value(table, row, kind->column), csv_value(table, row, "seconds"));
    }
    figure_end(&figure,
               text_of("Time against %s error: %s. Each curve is a method's best front, up to an error of 0.1.",
                       kind->word, problem)
                   .text);
}

static void show_precision(Page *page, const Experiment *experiment, int row)
{
    const Field field = field_of(experiment, "precision", row);
    const Text name = text_of("work-precision-%s", short_name(experiment, row));
    const Text problem = problem_of(experiment, row);
    for (int i = 0; i < ERROR_KIND_COUNT; i++)
        show_fronts(page, name.text, field, &error_kinds[i], problem.text);

    Exhibit table;
    table_begin(&table, page, name.text, NULL);
    table_cell(&table, "State error");
    contest_header(&table, field);
    for (int digits = COARSEST_DIGITS; digits <= FINEST_DIGITS; digits++) {
        if (!field_standing(field, pow(10, -digits)).winner)
            continue;
        table_cell(&table, text_of("1e-%d", digits).text);
        contest_row(&table, field, field, pow(10, -digits));
    }
    table_end(&table, text_of("Who wins: %s. " CONTEST_CAPTION, problem.text).text);
}

static void show_tolerances(Page *page, const Experiment *experiment)
{
    const Selection runs = where(select_all(&experiment->runs), "group", "tolerance");
    Figure figure;
    figure_begin(&figure, page, "work-precision-tolerance", AXES_LOG, "rtol", error_kinds[0].label);
    int dash = 0;
    FOR_DISTINCT (first, runs, COLUMNS("model")) {
        const Selection series = where_like(runs, first, COLUMNS("model"));
        figure_series(&figure, text_of("eop on %s", short_name(experiment, first)).text, "eop", ++dash);
        FOR_ROWS (row, series)
            figure_point(&figure, run_value(experiment, row, "rtol"), run_value(experiment, row, "state_error"));
    }
    draw_guide(&figure, runs, "rtol", "state_error", 1);
    figure_end(&figure, "The error that eop achieves against the tolerance that it was given.");
}

void show_work_precision(Page *page, const Experiment *experiment)
{
    const Selection runs = select_all(&experiment->runs);
    page_paragraph(page, "Every method, compared at the error that it achieved and not at the tolerance that it was "
                         "given. eop has its default atol; the other adaptive methods have the better of two.");
    const Selection precision = where(runs, "group", "precision");
    FOR_DISTINCT (row, precision, COLUMNS("model"))
        show_precision(page, experiment, row);

    const Selection orders = where(runs, "group", "orders");
    if (experiment->custom)
        page_paragraph(page, "eop3 to eop5 show their full orders only on a smooth solution. A corner in the input, "
                             "as at the rows of most tables, holds them to order 2.");
    FOR_DISTINCT (row, orders, COLUMNS("model"))
        show_convergence(page, text_of("work-precision-orders-%s", short_name(experiment, row)).text,
                         where_like(orders, row, COLUMNS("model")), &error_kinds[0], problem_of(experiment, row).text);
    show_tolerances(page, experiment);
    FOR_DISTINCT (row, orders, COLUMNS("model")) {
        const Selection rows = where(side_file(experiment, "orders.csv"), "group", "orders");
        show_orders(page, text_of("work-precision-orders-%s", short_name(experiment, row)).text,
                    where(rows, "model", csv_cell(runs.table, row, "model")), problem_of(experiment, row).text);
    }
}

static void show_sweep_figure(Page *page, const Experiment *experiment, Selection sweep)
{
    Figure figure;
    figure_begin(&figure, page, "stiffness-sweep", AXES_LOG, "Viscosity η (stiffer to the left)", "Time (s)");
    FOR_DISTINCT (first, sweep, COLUMNS("method")) {
        const char *method = csv_cell(sweep.table, first, "method");
        figure_series(&figure, method, method, 1);
        FOR_DISTINCT (row, sweep, COLUMNS("parameters")) {
            const Selection runs = field_runs(field_of(experiment, "sweep", row), method);
            figure_point(&figure, run_value(experiment, row, "eta"),
                         front_cost(runs, "state_error", STIFFNESS_ERROR).seconds);
        }
    }
    figure_end(&figure, text_of("Time for a state error of %s: chain, N = %s.", text_number(STIFFNESS_ERROR).text,
                                csv_cell(sweep.table, select_first(sweep), "N"))
                            .text);
}

static void show_sweep_table(Page *page, const Experiment *experiment, Selection sweep)
{
    const Field sample = {sweep, "sweep"};
    Exhibit table;
    table_begin(&table, page, "stiffness", NULL);
    table_cell(&table, "η");
    table_cell(&table, "N");
    contest_header(&table, sample);
    for (const char *const *group = COLUMNS("sweep", "large"); *group; group++) {
        const Selection runs = where(select_all(&experiment->runs), "group", *group);
        FOR_DISTINCT (row, runs, COLUMNS("parameters")) {
            const double swept = run_value(experiment, row, "eta");
            table_cell(&table, text_number(isnan(swept) ? run_parameter(experiment, row, "eta") : swept).text);
            table_cell(&table, csv_cell(runs.table, row, "N"));
            contest_row(&table, sample, field_of(experiment, *group, row), STIFFNESS_ERROR);
        }
    }
    table_end(&table,
              text_of("Who wins at a state error of %s. " CONTEST_CAPTION, text_number(STIFFNESS_ERROR).text).text);
}

static void show_lossless(Page *page, const Experiment *experiment)
{
    const Selection series = side_file(experiment, "series.csv");
    const Text problem =
        problem_of(experiment, select_first(where(select_all(&experiment->runs), "group", "lossless")));
    Figure figure;
    figure_begin(&figure, page, "stiffness-lossless-energy", AXES_LINEAR, "Time t", "Energy H");
    draw_runs(&figure, series, "t", "H");
    figure_end(&figure, text_of("The nearly lossless limit, without input: %s.", problem.text).text);

    figure_begin(&figure, page, "stiffness-lossless-auxiliary", AXES_LINEAR, "Time t", "Auxiliary energy r − C₀");
    FOR_DISTINCT (first, series, COLUMNS("run")) {
        const Selection run = where_like(series, first, COLUMNS("run"));
        const char *method = csv_cell(series.table, first, "method");
        figure_series(&figure, method, method, 1);
        FOR_ROWS (row, run)
            figure_point(&figure, csv_value(series.table, row, "t"),
                         csv_value(series.table, row, "H") + csv_value(series.table, row, "gap"));
    }
    figure_end(&figure, "The auxiliary energy of the same runs, which only EOP has. Without input it cannot rise; it "
                        "lies below H where the budget is active.");

    figure_begin(&figure, page, "stiffness-lossless-gap", AXES_LINEAR, "Time t", "Gap r − (H + C₀)");
    draw_runs(&figure, series, "t", "gap");
    figure_end(&figure, "The difference of the two, which is negative where the budget is active.");
}

void show_stiffness(Page *page, const Experiment *experiment)
{
    const Selection runs = select_all(&experiment->runs);
    const Selection sweep = where(runs, "group", "sweep");
    const int large = select_first(where(runs, "group", "large"));
    page_paragraph(page, "A smaller viscosity η makes the chain stiff, which limits the step of an explicit method.");
    show_sweep_figure(page, experiment, sweep);
    show_fronts(page, "stiffness-large", field_of(experiment, "large", large), &error_kinds[0],
                problem_of(experiment, large).text);
    show_sweep_table(page, experiment, sweep);
    show_lossless(page, experiment);
}

void show_constraint_stability(Page *page, const Experiment *experiment)
{
    const Selection orders = side_file(experiment, "orders.csv");
    page_paragraph(page, "The resistor has a nonlinear constraint. The published scheme extrapolates the nonlinearity "
                         "in the algebraic row as well; the guarded scheme solves that row after each step.");
    show_convergence(page, "constraint-stability", select_all(&experiment->runs), &error_kinds[0],
                     problem_of(experiment, 0).text);
    FOR_DISTINCT (row, orders, COLUMNS("group")) {
        const char *scheme = csv_is(orders.table, row, "group", "published") ? "published" : "guarded";
        show_orders(page, text_of("constraint-stability-%s", scheme).text, where(orders, "group", scheme),
                    text_of("the %s scheme", scheme).text);
    }
}
