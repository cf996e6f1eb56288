#include "bench/report/views.h"

#include "bench/report/labels.h"

#include <math.h>
#include <string.h>

const ErrorKind error_kinds[ERROR_KIND_COUNT] = {{"state", "state_error", "Relative state error"},
                                                 {"energy", "energy_error", "Relative energy error"}};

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
    figure_begin(&figure, page, text_of("%s-%s", name, kind->word).text, AXES_LOG, label_of("dt").text, kind->label);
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
