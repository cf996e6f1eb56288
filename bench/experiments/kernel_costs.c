/* Beyond the paper: what each kernel and each method's step costs for one unknown, and the memory held, against N. */
#include "bench/experiments/kernels.h"
#include "bench/harness/driver.h"
#include "bench/report/views.h"

#include <math.h>

static const int SIZES[] = {64, 512, 2048, 8192, 32768, 327680};
static const int QUICK_SIZES[] = {64, 256};

typedef struct KernelFiles {
    Csv kernels;
    Csv samples;
    Csv memory;
    int rows;
} KernelFiles;

static void write_kernel(KernelFiles *files, const KernelSet *set, const Kernel *kernel)
{
    const PhdaeModel *chain = set->problem.model;
    const Spread seconds = samples_spread(&kernel->samples);
    const double axpy_seconds = samples_spread(&set->kernels[0].samples).median;
    const double to_ns = 1e9 / kernel->calls / chain->n;
    Csv *csv = &files->kernels;
    files->rows++;
    CSV_NUMBERS(csv, files->rows, chain->size, chain->n);
    csv_text(csv, kernel->name);
    csv_text(csv, kernel->method);
    csv_text(csv, kernel->linear);
    CSV_NUMBERS(csv, seconds.median * to_ns, seconds.least * to_ns, seconds.most * to_ns, kernel->samples.count,
                seconds.median / kernel->calls / axpy_seconds);
    csv_end_row(csv);
    rounds_write_samples(&files->samples, files->rows, &kernel->task, kernel->calls);
}

static void write_memory(Csv *csv, const KernelSet *set, const Kernel *step)
{
    const PhdaeModel *chain = set->problem.model;
    const double bytes = step->bytes > 0 ? set->model_bytes + step->bytes : NAN;
    CSV_NUMBERS(csv, chain->size, chain->n);
    csv_text(csv, step->method);
    csv_text(csv, step->linear);
    CSV_NUMBERS(csv, bytes, bytes / chain->n);
    csv_end_row(csv);
}

static PhdaeStatus measure_size(Experiment *experiment, int masses, KernelFiles *files)
{
    KernelSet *set = NULL;
    PhdaeStatus status = kernel_set_create(masses, &experiment->roster, &set, &experiment->message);
    if (status == PHDAE_OK)
        status = rounds_run(&experiment->rounds, &set->kernels[0].task, &experiment->progress, &experiment->message);
    for (int i = 0; status == PHDAE_OK && i < set->count; i++) {
        write_kernel(files, set, &set->kernels[i]);
        if (set->kernels[i].method)
            write_memory(&files->memory, set, &set->kernels[i]);
    }
    kernel_set_destroy(set);
    return status;
}

/* Whole integrations at the same settings, to hold the cost of a step against. */
static PhdaeStatus add_whole_runs(Experiment *experiment)
{
    Subject *chain = NULL;
    TRY(experiment_load(experiment, &chain, "chain", "N=%d", experiment->quick ? 64 : 8192));
    FOR_ENTRANTS (entrant, &experiment->roster) {
        const MethodInfo *method = entrant->method;
        TRY(experiment_add(experiment, chain,
                           (Trial){.group = "whole",
                                   .options = {.method = method->name,
                                               .dt = method->adaptive ? 0 : KERNEL_DT,
                                               .rtol = method->adaptive ? KERNEL_RTOL : 0},
                                   .sampling = SAMPLING_GRID}));
    }
    return PHDAE_OK;
}

static PhdaeStatus run(Experiment *experiment)
{
    KernelFiles files = {0};
    TRY(experiment_csv(experiment, "kernels.csv", "id,N,unknowns,kernel,method,linear,ns,ns_min,ns_max,samples,axpys",
                       &files.kernels));
    TRY(experiment_csv(experiment, "kernel_samples.csv", "id,sample,batch,seconds,disturbed", &files.samples));
    TRY(experiment_csv(experiment, "memory.csv", "N,unknowns,method,linear,bytes,bytes_per_unknown", &files.memory));
    const int *sizes = experiment->quick ? QUICK_SIZES : SIZES;
    const size_t count = experiment->quick ? COUNT_OF(QUICK_SIZES) : COUNT_OF(SIZES);
    for (size_t i = 0; i < count; i++)
        TRY(measure_size(experiment, sizes[i], &files));
    return add_whole_runs(experiment);
}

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

static void show(Page *page, const Record *record)
{
    const Selection kernels = side_file(record, "kernels.csv");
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
    figure_abridge(&figure, "auto,eop,eop2,midpoint-simple,ida,dop853");
    draw_runs(&figure, where(kernels, "kernel", "step"), "unknowns", "ns");
    figure_end(&figure, "One accepted step of each method. Steps of different methods are not equally accurate.");

    show_by_size(page, "kernel-costs", kernels, "ns", "Nanoseconds per unknown.");
    show_by_size(page, "kernel-costs-axpys", where(kernels, "kernel", "step"), "axpys",
                 "The cost of a step, in axpy passes over the state.");
    show_by_size(page, "kernel-costs-memory", side_file(record, "memory.csv"), "bytes_per_unknown",
                 "Bytes per unknown that the model and one integration hold.");
}

static void finding(Page *page, const Record *record)
{
    const Selection steps = where(side_file(record, "kernels.csv"), "kernel", "step");
    const Selection smallest = where_like(steps, select_first(steps), COLUMNS("N"));
    const int row = select_least(smallest, "ns");
    if (row != NO_ROW)
        page_item(page, text_of("The cheapest step is that of %s:", csv_cell(steps.table, row, "method")).text,
                  "%s ns for each unknown at N = %s. Steps of different methods are not equally accurate.",
                  text_digits(csv_value(steps.table, row, "ns"), 3).text, csv_cell(steps.table, row, "N"));
}

const Driver kernel_costs_driver = {.name = "kernel-costs",
                                    .title = "Kernel costs",
                                    .summary =
                                        "Nanoseconds per unknown for each kernel, linear solver and method's step,\n"
                                        "and the memory held, from N = 64 to N = 327680.",
                                    .repeats = 5,
                                    .patience = 1,
                                    .run = run,
                                    .files = {"kernels.csv", "memory.csv"},
                                    .show = show,
                                    .finding = finding};
