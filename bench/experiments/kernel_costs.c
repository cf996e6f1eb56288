/* Beyond the paper: what each kernel and each method's step costs for one unknown, and the memory held, against N. */
#include "bench/experiments/kernels.h"
#include "bench/harness/driver.h"

#include <math.h>

static const int SIZES[] = {64, 512, 2048, 8192, 32768, 327680};
static const int QUICK_SIZES[] = {64, 256};

typedef struct Files {
    Csv kernels;
    Csv samples;
    Csv memory;
    int rows;
} Files;

static void write_kernel(Files *files, const KernelSet *set, const Kernel *kernel)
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

    Samples each_call = kernel->samples;
    each_call.batch *= kernel->calls;
    for (int i = 0; i < each_call.count; i++)
        each_call.seconds[i] /= kernel->calls;
    rounds_write_samples(&files->samples, files->rows, &each_call);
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

static PhdaeStatus measure_size(Experiment *experiment, int masses, Files *files)
{
    KernelSet *set = NULL;
    PhdaeStatus status = kernel_set_create(masses, &set, &experiment->message);
    if (status == PHDAE_OK)
        status = rounds_run(experiment->rounds, &set->kernels[0].task, &experiment->progress, &experiment->message);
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
    for (int m = 0; method_at(m); m++) {
        const MethodInfo *method = method_at(m);
        TRY(experiment_add(experiment, chain,
                           (Setting){.group = "whole",
                                     .method = method->name,
                                     .dt = method->adaptive ? 0 : KERNEL_DT,
                                     .rtol = method->adaptive ? KERNEL_RTOL : 0,
                                     .sampling = SAMPLING_GRID}));
    }
    return PHDAE_OK;
}

static PhdaeStatus run(Experiment *experiment)
{
    Files files = {0};
    TRY(experiment_csv(experiment, "kernels.csv", "id,N,unknowns,kernel,method,linear,ns,ns_min,ns_max,samples,axpys",
                       &files.kernels));
    TRY(experiment_csv(experiment, "kernel_samples.csv", "id,sample,batch,seconds", &files.samples));
    TRY(experiment_csv(experiment, "memory.csv", "N,unknowns,method,linear,bytes,bytes_per_unknown", &files.memory));
    const int *sizes = experiment->quick ? QUICK_SIZES : SIZES;
    const size_t count = experiment->quick ? COUNT_OF(QUICK_SIZES) : COUNT_OF(SIZES);
    for (size_t i = 0; i < count; i++)
        TRY(measure_size(experiment, sizes[i], &files));
    return add_whole_runs(experiment);
}

int main(int argc, char **argv)
{
    static const Driver driver = {.name = "kernel-costs",
                                  .summary =
                                      "Nanoseconds per unknown for each kernel, linear solver and method's step,\n"
                                      "and the memory held, from N = 64 to N = 327680.",
                                  .repeats = 5,
                                  .run = run};
    return driver_main(&driver, argc, argv);
}
