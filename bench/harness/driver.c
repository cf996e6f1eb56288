#include "bench/harness/driver.h"

#include "bench/harness/environment.h"

#include <math.h>

static const double LEAST_SAMPLE_SECONDS = 5e-3;
static const double QUICK_SAMPLE_SECONDS = 2e-4;
static const double LONG_RUN_SECONDS = 5;
enum { CUSTOM_ROUNDS = 3 }; /* a user's model may be slow, and its user is waiting */

typedef struct Request {
    char program[64];
    const char *out;
    long repeats;
    long cpu;
} Request;

static void read_command_line(const Driver *driver, int argc, char **argv, Request *request, Experiment *experiment)
{
    const Option common[] = {
        {"--out", "DIR", "write into DIR/EXPERIMENT (default results; with --quick, build/quick)",
         .text = &request->out},
        {"--quick", NULL, "small problems and one timing round, to see that all works", .flag = &experiment->quick},
        {"--repeats", "N", "time every run N times, however long it takes", .whole = &request->repeats, .least = 1,
         .most = TIMING_MOST_SAMPLES},
        {"--cpu", "ID", "the CPU to run on (default: the last of the fastest kind)", .whole = &request->cpu,
         .most = PIN_HIGHEST_CPU},
        {"--reference-rtol", "R", "the reference's tolerance (default 1e-12, or tighter where needed)",
         .positive = &experiment->reference_rtol},
        {0}};
    const Option problem[] = {PROBLEM_OPTIONS(&experiment->problem), {0}};
    const Command command = {
        .name = request->program,
        .usage = "[OPTION]...",
        .summary = driver->summary,
        .epilogue = "Writes runs.csv, further CSV files and environment.json, all together or not at all.\n"
                    "Exit status: 0 done, 1 an integration or the reference failed, 2 bad usage or input.",
        .tables = {common, driver->takes_problem ? problem : NULL}};
    command_parse(&command, argc, argv);
}

static PhdaeStatus apply_defaults(const Driver *driver, Request *request, Experiment *experiment)
{
    ProblemOptions *problem = &experiment->problem;
    experiment->custom =
        problem->model || problem->settings.count > 0 || problem->input || problem->x0 || !isnan(problem->t_end);
    if (!problem->model)
        problem->model = "chain";
    if (isnan(problem->t_end))
        problem->t_end = PROBLEM_DEFAULT_END;
    if (!request->out)
        request->out = experiment->quick ? "build/quick" : "results";
    experiment->rounds = (Rounds){.count = experiment->quick ? 1 : driver->repeats,
                                  .least_seconds = experiment->quick ? QUICK_SAMPLE_SECONDS : LEAST_SAMPLE_SECONDS,
                                  .long_seconds = LONG_RUN_SECONDS};
    if (experiment->custom && experiment->rounds.count > CUSTOM_ROUNDS)
        experiment->rounds.count = CUSTOM_ROUNDS;
    if (request->repeats > 0) {
        experiment->rounds.count = (int)request->repeats;
        experiment->rounds.long_seconds = INFINITY;
    }
    if (problem->t_end <= 0)
        return FAIL(&experiment->message, PHDAE_BAD_INPUT, "--t-end must be above 0, not %g", problem->t_end);
    if (experiment->reference_rtol != 0 && (experiment->reference_rtol < 1e-13 || experiment->reference_rtol > 1e-2))
        return FAIL(&experiment->message, PHDAE_BAD_INPUT, "--reference-rtol must be from 1e-13 to 0.01, not %g",
                    experiment->reference_rtol);
    return PHDAE_OK;
}

static PhdaeStatus write_runs(Experiment *experiment)
{
    Csv runs;
    Csv samples;
    TRY(experiment_csv(experiment, "runs.csv", NULL, &runs));
    TRY(experiment_csv(experiment, "samples.csv", "run,sample,batch,seconds", &samples));
    runs = run_begin_csv(runs.stream);
    for (const Trial *trial = experiment->trials; trial; trial = trial->next) {
        run_write(&runs, &trial->run);
        rounds_write_samples(&samples, trial->run.id, &trial->run.samples);
    }
    return PHDAE_OK;
}

static PhdaeStatus write_references(Experiment *experiment)
{
    Csv csv;
    TRY(experiment_csv(experiment, "reference.csv",
                       "model,N,parameters,method,rtol,atol,steps,check_rtol,check_atol,state_discrepancy,"
                       "energy_discrepancy",
                       &csv));
    for (const Subject *subject = experiment->subjects; subject; subject = subject->next) {
        const Reference *reference = &subject->reference;
        if (!reference->job.model)
            continue;
        csv_text(&csv, subject->problem.name);
        csv_number(&csv, reference->job.model->size);
        csv_text(&csv, reference->job.model->parameters.text);
        csv_text(&csv, reference->job.options.method);
        CSV_NUMBERS(&csv, reference->job.options.rtol, reference->job.options.atol, (double)reference->steps,
                    reference->check.options.rtol, reference->check.options.atol, reference->discrepancy.state,
                    reference->discrepancy.energy);
        csv_end_row(&csv);
    }
    return PHDAE_OK;
}

/* Tells of the rows that are not what they seem at a glance. */
static void note_exceptions(Experiment *experiment)
{
    int failed = 0;
    int unresolved = 0;
    for (const Trial *trial = experiment->trials; trial; trial = trial->next) {
        const Run *run = &trial->run;
        failed += run->status != PHDAE_OK;
        unresolved += run->state_error < run->state_resolution || run->energy_error < run->energy_resolution;
    }
    PhdaeMessage note;
    if (failed > 0) {
        message_set(&note, "runs that broke down: %d; runs.csv marks them as failed, and gives the causes", failed);
        experiment_note(experiment, note.text);
    }
    if (unresolved > 0) {
        message_set(
            &note,
            "runs with an error too small for the reference to measure, as when a method is exact to "
            "rounding: %d; such an error is known only to be below the resolution in runs.csv, which is %g or finer",
            unresolved, REFERENCE_FLOOR);
        experiment_note(experiment, note.text);
    }
}

static PhdaeStatus conduct(const Driver *driver, Request *request, Environment *environment, Experiment *experiment)
{
    const double start = timing_now();
    PhdaeMessage *message = &experiment->message;
    TRY(apply_defaults(driver, request, experiment));
    TRY(pin_process(request->cpu, &environment->pinning, message));
    TRY(output_set_open(&experiment->files, request->out, driver->name, message));
    if (!environment->pinning.pinned)
        experiment_note(experiment, "the process could not be pinned to one CPU, so times may scatter more");
    timing_keep_heap();

    TRY(driver->run(experiment));
    TRY(experiment_measure(experiment));
    TRY(experiment_time(experiment));
    TRY(write_runs(experiment));
    TRY(write_references(experiment));
    note_exceptions(experiment);

    FILE *json = NULL;
    TRY(output_set_add(&experiment->files, "environment.json", &json, message));
    environment->quick = experiment->quick;
    environment->custom = experiment->custom;
    environment->repeats = experiment->rounds.count;
    environment->elapsed_seconds = timing_now() - start;
    environment_write(json, environment);
    return output_set_commit(&experiment->files, message);
}

int driver_main(const Driver *driver, int argc, char **argv)
{
    Request request = {.cpu = PIN_ANY_CPU};
    snprintf(request.program, sizeof request.program, "phdae-%s", driver->name);
    Experiment experiment = {.problem = {.t_end = NAN}, .progress = progress_create(driver->name)};
    read_command_line(driver, argc, argv, &request, &experiment);

    Environment environment = {.experiment = driver->name, .argv = argv, .start = time(NULL)};
    const PhdaeStatus status = conduct(driver, &request, &environment, &experiment);
    progress_clear(&experiment.progress);
    if (status == PHDAE_OK)
        fprintf(stderr, "%s: wrote %s/%s in %.1f s\n", driver->name, request.out, driver->name,
                environment.elapsed_seconds);
    experiment_free(&experiment);
    return command_finish(request.program, status, &experiment.message);
}
