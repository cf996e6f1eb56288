/* What every experiment's program does around its Driver. */
#include "bench/driver.h"

#include "base/memory.h"
#include "bench/analysis/claims.h"
#include "bench/harness/environment.h"

#include <math.h>
#include <string.h>

static const double LEAST_SAMPLE_SECONDS = 5e-3;
static const double QUICK_SAMPLE_SECONDS = 2e-4;
static const double LONG_RUN_SECONDS = 5;
static const double SPARE_SECONDS = 10;    /* for taking spoiled samples again */
static const double SETTLING_SECONDS = 20; /* for further rounds while a claim is in doubt */
enum { CUSTOM_ROUNDS = 3 };                /* a user's model may be slow, and its user is waiting */

typedef struct DriverRequest {
    char program[64];
    const char *out;
    const char *with;
    long repeats;
    long cpu;
    bool list;
} DriverRequest;

static void read_command_line(const Driver *driver, int argc, char **argv, DriverRequest *request,
                              Experiment *experiment)
{
    const Option common[] = {
        {"--out", "DIR", "write into DIR/EXPERIMENT (default results; with --quick, build/quick)",
         .text = &request->out},
        {"--quick", NULL, "small problems and one timing round, to see that all works", .flag = &experiment->quick},
        {"--methods", "NAME,NAME", "only these methods; a path that ends in .so is a method of your own",
         .text = &experiment->methods},
        {"--with", "NAME,NAME", "these methods as well as the experiment's own", .text = &request->with},
        {"--repeats", "N", "time every run N times, however long it takes", .whole = &request->repeats, .least = 1,
         .most = TIMING_MOST_SAMPLES},
        {"--cpu", "ID", "the CPU to run on (default: the last of the fastest kind)", .whole = &request->cpu,
         .most = PIN_HIGHEST_CPU},
        {"--reference-rtol", "R", "the reference's tolerance (default 1e-12, or tighter where needed)",
         .positive = &experiment->reference_rtol},
        {0}};
    const Option problem[] = {PROBLEM_OPTIONS(&experiment->problem), {0}};
    const Option models[] = {
        {"--models", "NAME,NAME", "only these of its models", .text = &experiment->models},
        {"--list", NULL, "print the names of its models, and do nothing else", .flag = &request->list},
        {0}};
    Command command = {.name = request->program,
                       .usage = "[OPTION]...",
                       .summary = driver->summary,
                       .epilogue =
                           "Writes runs.csv, further CSV files and environment.json, all together or not at all.\n"
                           "Exit status: 0 done, 1 an integration or the reference failed, 2 bad usage or input.",
                       .tables = {common}};
    if (driver->takes_problem || driver->model_name)
        command.tables[1] = driver->takes_problem ? problem : models;
    command_parse(&command, argc, argv);
}

static PhdaeStatus check_list(const char *option, const char *list, const char *(*name_at)(int), PhdaeMessage *message)
{
    for (const char *item = list; item; item = strchr(item, ',') ? strchr(item, ',') + 1 : NULL) {
        const Text given = text_of("%.*s", (int)strcspn(item, ","), item);
        Text known = {""};
        for (int i = 0; name_at(i); i++)
            text_add(&known, ",", "%s", name_at(i));
        if (!list_has(known.text, given.text))
            return FAIL(message, PHDAE_BAD_INPUT, "%s: '%s' is unknown; choose among %s", option, given.text,
                        known.text);
    }
    return PHDAE_OK;
}

static PhdaeStatus apply_defaults(const Driver *driver, DriverRequest *request, Experiment *experiment)
{
    ProblemOptions *problem = &experiment->problem;
    experiment->custom =
        problem->model || problem->settings.count > 0 || problem->input || problem->x0 || !isnan(problem->t_end);
    if (!problem->model)
        problem->model = "chain";
    if (!request->out)
        request->out = experiment->quick ? "build/quick" : "results";
    experiment->rounds = (Rounds){.count = experiment->quick ? 1 : driver->repeats,
                                  .least_seconds = experiment->quick ? QUICK_SAMPLE_SECONDS : LEAST_SAMPLE_SECONDS,
                                  .long_seconds = LONG_RUN_SECONDS,
                                  .patience = driver->patience > 0 ? driver->patience : INFINITY,
                                  .spare_seconds = experiment->quick ? 0 : SPARE_SECONDS};
    if (experiment->custom && experiment->rounds.count > CUSTOM_ROUNDS)
        experiment->rounds.count = CUSTOM_ROUNDS;
    if (request->repeats > 0) {
        experiment->rounds.count = (int)request->repeats;
        experiment->rounds.long_seconds = INFINITY;
        experiment->rounds.patience = 0;
        experiment->rounds.keep_spoiled = true;
    }
    if (problem->t_end <= 0)
        return FAIL(&experiment->message, PHDAE_BAD_INPUT, "--t-end must be above 0, not %g", problem->t_end);
    if (experiment->reference_rtol != 0 && (experiment->reference_rtol < 1e-13 || experiment->reference_rtol > 1e-2))
        return FAIL(&experiment->message, PHDAE_BAD_INPUT, "--reference-rtol must be from 1e-13 to 0.01, not %g",
                    experiment->reference_rtol);
    TRY(roster_create(experiment->methods, request->with, &experiment->roster, &experiment->message));
    return check_list("--models", experiment->models, driver->model_name, &experiment->message);
}

/* Links the trials that leave a claim in doubt, as the report would judge it now. */
static PhdaeStatus find_doubtful(const Driver *driver, const Paper *paper, Experiment *experiment, Task **tasks)
{
    Record record = {.driver = driver};
    bool *doubtful = ALLOCATE(bool, (size_t)experiment->last_id);
    const PhdaeStatus status =
        doubtful ? record_of_running(experiment, &record, &experiment->message) : OUT_OF_MEMORY(&experiment->message);
    if (status == PHDAE_OK)
        claims_find_doubtful(paper, &record, doubtful);
    int row = 0;
    for (Trial *trial = experiment->trials; status == PHDAE_OK && trial; trial = trial->next) {
        if (doubtful[row++]) {
            *tasks = &trial->task;
            tasks = &trial->task.next;
        }
    }
    *tasks = NULL;
    free(doubtful);
    record_free(&record);
    return status;
}

/* Each look at the verdicts is a chance to be misled, so it looks only when the rounds have doubled. */
static PhdaeStatus add_rounds(const Driver *driver, const Paper *paper, Experiment *experiment)
{
    Rounds *rounds = &experiment->rounds;
    const double deadline = timing_now() + SETTLING_SECONDS;
    Task *tasks = NULL;
    for (int look = rounds->done; rounds->done < TIMING_MOST_SAMPLES && timing_now() < deadline;) {
        if (rounds->done == look) {
            TRY(find_doubtful(driver, paper, experiment, &tasks));
            look *= 2;
        }
        if (!tasks)
            break;
        TRY(rounds_add(rounds, tasks, &experiment->progress, &experiment->message));
    }
    return PHDAE_OK;
}

static PhdaeStatus settle_claims(const Driver *driver, Experiment *experiment)
{
    Paper paper;
    PhdaeStatus status = paper_load(&paper, &experiment->message);
    if (status == PHDAE_OK)
        status = add_rounds(driver, &paper, experiment);
    paper_free(&paper);
    return status;
}

static PhdaeStatus write_runs(Experiment *experiment)
{
    FILE *runs = NULL;
    FILE *samples = NULL;
    TRY(output_set_add(&experiment->files, "runs.csv", &runs, &experiment->message));
    TRY(output_set_add(&experiment->files, "samples.csv", &samples, &experiment->message));
    experiment_write_runs(experiment, runs, samples);
    return PHDAE_OK;
}

static PhdaeStatus write_references(Experiment *experiment)
{
    Csv csv;
    TRY(experiment_csv(experiment, "reference.csv",
                       "model,N,parameters,method,rtol,atol,steps,check_rtol,check_atol,state_discrepancy,"
                       "energy_discrepancy,check_method",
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
        csv_text(&csv, reference->check.options.method);
        csv_end_row(&csv);
    }
    return PHDAE_OK;
}

/* Tells of each method that was named and has no run, or that refused a model. */
static void note_absences(Experiment *experiment)
{
    FOR_ENTRANTS (entrant, &experiment->roster) {
        const char *name = entrant->method->name;
        const Trial *last = NULL;
        for (const Trial *trial = experiment->trials; trial; trial = trial->next) {
            if (!text_equal(trial->options.method, name))
                continue;
            if (entrant->named && trial->refused && !(last && last->subject == trial->subject))
                experiment_note(experiment,
                                text_of("%s on %s %s", name, trial->run.model, trial->run.failure.text).text);
            last = trial;
        }
        if (entrant->named && !last)
            experiment_note(experiment, text_of("%s is left out: this experiment is at fixed steps", name).text);
    }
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
        message_set(&note,
                    "runs that broke down or were refused: %d; runs.csv marks them as failed, and gives the causes",
                    failed);
        experiment_note(experiment, note.text);
    }
    if (unresolved > 0) {
        message_set(&note,
                    "runs with an error too small for the reference to measure, as when a method is exact to "
                    "rounding: %d; such an error is known only to be below the resolution in runs.csv",
                    unresolved);
        experiment_note(experiment, note.text);
    }
    const Disturbance *disturbance = &experiment->rounds.disturbance;
    if (disturbance_is_notable(disturbance) && !experiment->quick) {
        message_set(&note, "the machine was disturbed: other work spoiled %ld of %ld timings", disturbance->spoiled,
                    disturbance->timings);
        experiment_note(experiment, note.text);
    }
}

static PhdaeStatus conduct(const Driver *driver, DriverRequest *request, Environment *environment,
                           Experiment *experiment)
{
    const double start = timing_now();
    PhdaeMessage *message = &experiment->message;
    TRY(apply_defaults(driver, request, experiment));
    TRY(pin_process(request->cpu, &environment->pinning, message));
    TRY(output_set_open(&experiment->files, request->out, driver->name, message));
    if (!environment->pinning.pinned)
        experiment_note(experiment, "the process could not be pinned to one CPU, so times may scatter more");
    memory_tune_heap();

    TRY(driver->run(experiment));
    TRY(experiment_measure(experiment));
    TRY(experiment_time(experiment));
    if (!experiment->quick && !experiment->custom && request->repeats == 0)
        TRY(settle_claims(driver, experiment));
    TRY(write_runs(experiment));
    TRY(write_references(experiment));
    note_absences(experiment);
    note_exceptions(experiment);

    FILE *json = NULL;
    TRY(output_set_add(&experiment->files, "environment.json", &json, message));
    environment->quick = experiment->quick;
    environment->custom = experiment->custom;
    environment->methods = experiment->methods;
    environment->rounds = &experiment->rounds;
    environment->elapsed_seconds = timing_now() - start;
    environment_write(json, environment);
    return output_set_commit(&experiment->files, message);
}

int driver_main(const Driver *driver, int argc, char **argv)
{
    DriverRequest request = {.cpu = PIN_ANY_CPU};
    snprintf(request.program, sizeof request.program, "phdae-%s", driver->name);
    Experiment experiment = {.problem = {.t_end = NAN}, .progress = progress_create(driver->name)};
    read_command_line(driver, argc, argv, &request, &experiment);
    for (int i = 0; request.list && driver->model_name(i); i++)
        puts(driver->model_name(i));
    if (request.list)
        return command_finish(request.program, PHDAE_OK, NULL);

    Environment environment = {.experiment = driver->name, .argv = argv, .start = time(NULL)};
    const PhdaeStatus status = conduct(driver, &request, &environment, &experiment);
    progress_clear(&experiment.progress);
    if (status == PHDAE_OK)
        fprintf(stderr, "%s: wrote %s/%s in %.1f s\n", driver->name, request.out, driver->name,
                environment.elapsed_seconds);
    experiment_free(&experiment);
    return command_finish(request.program, status, &experiment.message);
}
