#include "bench/report/sections.h"

#include "bench/report/views.h"

static const char *const identity[] = {"kernel", "method", "linear", NULL};

static Text name_of(const CsvTable *table, int row)
{
    Text name = {""};
    for (const char *const *column = identity; *column; column++) {
        const char *part = csv_cell(table, row, *column);
        if (part[0] && !text_equal(part, "none"))
            text_add(&name, " ", "%s", part);
    }
    return name;
}

/* One row for each kernel, and one column for each size. */
static void show_by_size(Page *page, const char *name, Selection rows, const char *column, const char *caption)
{
    const CsvTable *data = rows.table;
    Exhibit table;
    table_begin(&table, page, name, NULL);
    table_cell(&table, "Work");
    FOR_DISTINCT (size, rows, COLUMNS("N"))
        table_cell(&table, text_of("N = %s", csv_cell(data, size, "N")).text);
    table_end_row(&table);
    FOR_DISTINCT (first, rows, identity) {
        table_cell(&table, name_of(data, first).text);
        FOR_DISTINCT (size, rows, COLUMNS("N")) {
            const Selection cell = where_like(where_like(rows, first, identity), size, COLUMNS("N"));
            const double value = select_value(cell, column);
            const bool timed = text_equal(column, "ns");
            table_cell(&table, (timed ? text_time(value, select_value(cell, "samples")) : text_digits(value, 3)).text);
        }
        table_end_row(&table);
    }
    table_end(&table, caption);
}

void show_kernel_costs(Page *page, const Experiment *experiment)
{
    const Selection kernels = side_file(experiment, "kernels.csv");
    const CsvTable *data = kernels.table;
    page_paragraph(page, "What the parts of a step cost on the chain, from sizes that fit the first cache to sizes "
                         "that leave it far behind. A level curve means a cost that is linear in N.");
    Figure figure;
    figure_begin(&figure, page, "kernel-costs-kernels", AXES_LOG, "Unknowns", "Time per unknown (ns)");
    FOR_DISTINCT (first, kernels, identity) {
        if (csv_is(data, first, "kernel", "step"))
            continue;
        const Selection series = where_like(kernels, first, identity);
        figure_series(&figure, name_of(data, first).text, "kernel", csv_is(data, first, "kernel", "factor") ? 2 : 1);
        FOR_ROWS (row, series)
            figure_point(&figure, csv_value(data, row, "unknowns"), csv_value(data, row, "ns"));
    }
    figure_end(&figure, "The kernels that the methods share.");

    figure_begin(&figure, page, "kernel-costs-steps", AXES_LOG, "Unknowns", "Time per unknown (ns)");
    draw_runs(&figure, where(kernels, "kernel", "step"), "unknowns", "ns");
    figure_end(&figure, "One accepted step of each method. Steps of different methods are not equally accurate.");

    show_by_size(page, "kernel-costs", kernels, "ns", "Nanoseconds per unknown.");
    show_by_size(page, "kernel-costs-axpys", where(kernels, "kernel", "step"), "axpys",
                 "The cost of a step, in axpy passes over the state.");
    show_by_size(page, "kernel-costs-memory", side_file(experiment, "memory.csv"), "bytes_per_unknown",
                 "Bytes per unknown that the model and one integration hold.");
}
