#include "bench/report/views.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

const ErrorKind error_kinds[ERROR_KIND_COUNT] = {{"state", "state_error", "Relative state error"},
                                                 {"energy", "energy_error", "Relative energy error"}};

/* The names that are not just words joined by underscores. */
static const char *const labels[][2] = {
    {"dt", "Step δt"},
    {"t", "Time t"},
    {"H", "Energy H"},
    {"lambda", "λ"},
    {"rho", "ρ"},
    {"rtol", "rtol"},
    {"seconds", "Time (s)"},
    {"unit_cost", "(ns)"},
    {"linear", "Solver"},
    {"paper_state_error", "State error"},
    {"paper_energy_error", "Energy error"},
    {"mean_newton", "Mean Newton"},
    {"max_newton", "Max Newton"},
    {"aux_violation", "Auxiliary violation"},
    {"aux_gap", "Auxiliary gap"},
    {"scipy_error", "Error of SciPy"},
    {"ida5", "IDA order 5"},
    {"ida2", "IDA order 2"},
    {"eop2", "eop2"},
    {"midpoint-full", "Midpoint full"},
    {"midpoint-modified", "Midpoint modified"},
    {"midpoint-simple", "Midpoint simple"},
};

static Text label_of_part(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(labels); i++)
        if (text_equal(name, labels[i][0]))
            return text_of("%s", labels[i][1]);
    Text label = text_of("%s", name);
    label.text[0] = (char)toupper((unsigned char)label.text[0]);
    for (char *c = strchr(label.text, '_'); c; c = strchr(c, '_'))
        *c = ' ';
    return label;
}

Text label_of(const char *column)
{
    const char *colon = strchr(column, ':');
    if (!colon)
        return label_of_part(column);
    Text quantity = label_of_part(colon + 1);
    quantity.text[0] = (char)tolower((unsigned char)quantity.text[0]);
    return text_of("%s %s", label_of_part(text_of("%.*s", (int)(colon - column), column).text).text, quantity.text);
}

static const char *const set_up[] = {"method", "linear", "max_order", "scheme", NULL};

static bool varies(Selection runs, const char *column)
{
    return select_next_distinct(&runs, select_first(runs), COLUMNS(column)) != NO_ROW;
}

static Text label_of_series(Selection same_method, int row)
{
    const CsvTable *runs = same_method.table;
    Text label = text_of("%s", csv_cell(runs, row, "method"));
    for (const char *const *column = set_up; *column; column++)
        if (varies(same_method, *column))
            text_add(&label, " ", text_equal(*column, "max_order") ? "order %s" : "%s", csv_cell(runs, row, *column));
    return label;
}

void draw_runs(Figure *figure, Selection runs, const char *x_column, const char *y_column)
{
    FOR_DISTINCT (first, runs, COLUMNS("method")) {
        const Selection method = where_like(runs, first, COLUMNS("method"));
        int dash = 0;
        FOR_DISTINCT (head, method, set_up) {
            const Selection series = where_like(method, head, set_up);
            dash++;
            if (varies(method, "scheme")) /* solid like the methods that are only guarded */
                dash = csv_is(runs.table, head, "scheme", "guarded") ? 1 : 2;
            figure_series(figure, label_of_series(method, head).text, csv_cell(runs.table, head, "method"), dash);
            FOR_ROWS (row, series)
                figure_point(figure, csv_value(runs.table, row, x_column), csv_value(runs.table, row, y_column));
        }
    }
}

void draw_guide(Figure *figure, Selection runs, const char *x_column, const char *y_column, double slope)
{
    const Selection curve = where_like(where_ok(runs), select_first(where_ok(runs)), set_up);
    const double start = csv_value(runs.table, select_least(curve, x_column), x_column);
    double end = start;
    FOR_ROWS (row, curve)
        end = fmax(end, csv_value(runs.table, row, x_column));
    double level = INFINITY; /* of the highest line that stays below the curve */
    FOR_ROWS (row, curve)
        level = fmin(level,
                     csv_value(runs.table, row, y_column) * pow(start / csv_value(runs.table, row, x_column), slope));
    figure_guide(figure, slope, start, level / 1.6, sqrt(start * end));
}

void show_convergence(Page *page, const char *name, Selection runs, const ErrorKind *kind, const char *caption)
{
    Figure figure;
    figure_begin(&figure, page, text_of("%s-%s", name, kind->word).text, AXES_LOG, "Step δt", kind->label);
    draw_runs(&figure, runs, "dt", kind->column);
    for (int order = 1; order <= 5; order++) {
        const Text method = text_of("eop%d", order);
        const Selection own = where(runs, "method", method.text);
        draw_guide(&figure, where(own, "scheme", varies(own, "scheme") ? "guarded" : NULL), "dt", kind->column, order);
    }
    figure_end(&figure, text_of("%s against the step: %s.", kind->label, caption).text);
}

static Text cell_of(const CsvTable *table, int row, const char *column)
{
    const double value = csv_value(table, row, column);
    if (text_equal(column, "seconds"))
        return text_time(value, csv_value(table, row, "samples"));
    if (isnan(value))
        return text_of("%s", csv_is(table, row, column, "NaN") ? "" : csv_cell(table, row, column));
    if (text_equal(column, "state_order") || text_equal(column, "energy_order"))
        return text_of("%.2f", value);
    const bool measured = strstr(column, "error") || strstr(column, "defect") || strstr(column, "violation");
    return measured ? text_like(value, "1.000e0") : text_number(value);
}

void show_rows(Page *page, const char *name, Selection rows, const char *const *columns, const char *caption)
{
    Exhibit table;
    table_begin(&table, page, name, NULL);
    for (const char *const *column = columns; *column; column++)
        table_cell(&table, label_of(*column).text);
    table_end_row(&table);
    FOR_ROWS (row, rows) {
        for (const char *const *column = columns; *column; column++)
            table_cell(&table, cell_of(rows.table, row, *column).text);
        table_end_row(&table);
    }
    table_end(&table, caption);
}

void show_orders(Page *page, const char *name, Selection orders, const char *caption)
{
    show_rows(page, name, orders, COLUMNS("method", "dt", "state_error", "state_order", "energy_error", "energy_order"),
              text_of("Observed orders, each from the row before: %s.", caption).text);
}

void tell_orders(Page *page, const char *lead, Selection orders)
{
    Text list = {""};
    FOR_DISTINCT (row, orders, COLUMNS("method")) {
        const double order = finest_order(where_like(orders, row, COLUMNS("method")));
        if (!isnan(order))
            text_add(&list, ", ", "%.2f for %s", order, csv_cell(orders.table, row, "method"));
    }
    if (list.text[0])
        page_item(page, lead, "%s.", list.text);
}

void tell_largest(Page *page, const char *lead, Selection rows, const char *column)
{
    Text list = {""};
    FOR_DISTINCT (first, rows, COLUMNS("method")) {
        const Selection own = where_like(rows, first, COLUMNS("method"));
        double largest = NAN;
        FOR_ROWS (row, own)
            largest = fmax(largest, fabs(csv_value(rows.table, row, column)));
        if (!isnan(largest))
            text_add(&list, ", ", "%s for %s", text_digits(largest, 3).text, csv_cell(rows.table, first, "method"));
    }
    if (list.text[0])
        page_item(page, lead, "%s.", list.text);
}

void show_time_for_error(Page *page, const char *name, Selection runs, const ErrorKind *kind, const char *caption)
{
    Figure figure;
    figure_begin(&figure, page, text_of("%s-%s", name, kind->word).text, AXES_LOG, kind->label, "Time (s)");
    draw_runs(&figure, runs, kind->column, "seconds");
    draw_guide(&figure, where(runs, "method", "eop2"), kind->column, "seconds", -0.5);
    figure_end(&figure, text_of("Time against %s error: %s.", kind->word, caption).text);
}

/* Ours, the paper's, its rival, and whoever else is fastest at some error. */
static Text notable_methods(Race race, const char *column)
{
    Text methods = text_of("auto,eop,eop2,ida");
    for (int row = front_next(race.runs, column, NO_ROW); row != NO_ROW; row = front_next(race.runs, column, row))
        if (front_error(race.runs.table, row, column) <= 1e-4 &&
            !list_has(methods.text, csv_cell(race.runs.table, row, "method")))
            text_add(&methods, ",", "%s", csv_cell(race.runs.table, row, "method"));
    return methods;
}

void show_fronts(Page *page, const char *name, Race race, const ErrorKind *kind)
{
    const CsvTable *table = race.runs.table;
    Figure figure;
    figure_begin(&figure, page, text_of("%s-%s", name, kind->word).text, AXES_LOG, kind->label, "Time (s)");
    figure_abridge(&figure, notable_methods(race, kind->column).text);
    FOR_DISTINCT (first, race.runs, COLUMNS("method")) {
        const char *method = csv_cell(table, first, "method");
        const Selection runs = where(race_runs(race, method), "method", method);
        figure_series(&figure, method, method, 1);
        for (int row = front_next(runs, kind->column, NO_ROW); row != NO_ROW; row = front_next(runs, kind->column, row))
            if (front_error(table, row, kind->column) <= 0.1) /* runs that went astray would stretch the axis */
                figure_point(&figure, front_error(table, row, kind->column), csv_value(table, row, "seconds"));
    }
    figure_end(&figure,
               text_of("Time against %s error: %s. Each curve is a method's best front, up to an error of 0.1.",
                       kind->word, problem_of(race.record, select_first(race.runs)).text)
                   .text);
}

void race_header(Exhibit *table, const Families *families)
{
    table_cell(table, "Fastest");
    table_cell(table, "Speed-up of eop");
    for (int i = 0; i < families->count; i++)
        table_cell(table, families->names[i]);
    TABLE_ROW(table, "Interval of the speed-up");
}

void race_row(Exhibit *table, const Families *families, Race race, double error)
{
    const Standing standing = race_standing(race, error);
    table_cell(table, standing.winners.text);
    table_cell(table, text_digits(standing.speed_up.value, 3).text);
    for (int i = 0; i < families->count; i++) {
        const Cost cost = race_cost(race, families->names[i], error);
        table_cell(table, text_time(cost.seconds, cost.samples).text);
    }
    TABLE_ROW(table, range_text(standing.speed_up.interval).text);
}

void stretches_add(Stretches *stretches, const char *winners, const char *place)
{
    if (!winners[0])
        return;
    if (!text_equal(winners, stretches->winners.text)) {
        *stretches =
            (Stretches){.earlier = stretches->text, .winners = text_of("%s", winners), .from = text_of("%s", place)};
        text_add(&stretches->text, "", "%s", stretches->earlier.text);
        text_add(&stretches->text, ", ", "%s at %s", winners, place);
        return;
    }
    stretches->text = stretches->earlier;
    text_add(&stretches->text, ", ", "%s from %s to %s", winners, stretches->from.text, place);
}
