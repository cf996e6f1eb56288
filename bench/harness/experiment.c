#include "bench/harness/experiment.h"

#include "base/memory.h"
#include "reference/walk.h"

#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

static PhdaeStatus add_subject(Experiment *experiment, const ProblemOptions *options, Subject **subject)
{
    Subject **end = &experiment->subjects;
    while (*end)
        end = &(*end)->next;
    *subject = *end = ALLOCATE(Subject, 1);
    if (!*subject)
        return OUT_OF_MEMORY(&experiment->message);
    return problem_load(options, &(*subject)->problem, &experiment->message);
}

PhdaeStatus experiment_load(Experiment *experiment, Subject **subject, const char *model, const char *settings, ...)
{
    char text[256] = "";
    if (settings) {
        va_list arguments;
        va_start(arguments, settings);
        vsnprintf(text, sizeof text, settings, arguments);
        va_end(arguments);
    }
    ProblemOptions options = {.model = model, .t_end = PROBLEM_DEFAULT_END};
    char *rest = NULL;
    for (const char *word = strtok_r(text, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
        options.settings.items[options.settings.count++] = word;
    return add_subject(experiment, &options, subject);
}

PhdaeStatus experiment_load_given(Experiment *experiment, Subject **subject)
{
    TRY(add_subject(experiment, &experiment->problem, subject));
    /* The trials are silent, so what there is to say of the start is said here, once. */
    Job start = problem_job(&(*subject)->problem);
    start.options.rtol = 1e-6;
    start.options.note = problem_print_note;
    Walk walk = walk_begin(&start, WALK_EVERY_STEP, &experiment->message);
    return walk_end(&walk);
}

static PhdaeStatus require_reference(Experiment *experiment, Subject *subject)
{
    if (subject->reference.job.model)
        return PHDAE_OK;
    progress_show(&experiment->progress, "verifying the reference", subject->problem.name, 0);
    const Job problem = problem_job(&subject->problem);
    const ReferenceOptions options = {.rtol = experiment->reference_rtol, .scaled = experiment->custom};
    return reference_create(&problem, options, &subject->reference, &experiment->message);
}

static Job job_for(const Subject *subject, Setting setting)
{
    Job job = problem_job(&subject->problem);
    const double scale = setting.unjudged ? 1 : subject->reference.scale;
    job.options.method = setting.method;
    job.options.linear = setting.linear;
    job.options.dt = setting.dt;
    job.options.rtol = setting.rtol;
    job.options.atol = scale * setting.rtol / (setting.loose ? 1 : 100);
    job.options.max_order = setting.max_order;
    if (job_is_of_family(&job, "eop"))
        job.options.scheme = setting.scheme ? setting.scheme : subject->scheme;
    if (job_is_of_family(&job, "midpoint")) {
        job.options.newton_tol = subject->newton.tolerance;
        job.euclidean_newton = subject->newton.euclidean;
        job.most_corrections = subject->newton.most_corrections;
    }
    return job;
}

/* The counts are taken from here too, because sampling adds to them. */
static PhdaeStatus time_trial(Task *task, long batch, double *seconds, PhdaeMessage *message)
{
    Run *run = &((Trial *)task)->run;
    return timing_job(&run->job, batch, seconds, &run->outcome, message);
}

/* In no particular unit, and only for the estimate of the time left. */
static double guess_cost(const Job *job)
{
    const PhdaeOptions *options = &job->options;
    const double steps = options->dt > 0 ? options->t_end / options->dt : 300;
    const bool general_solver = options->linear && strcmp(options->linear, "condensed") != 0;
    return steps * job->model->n * (general_solver ? 8 : 1);
}

PhdaeStatus experiment_add(Experiment *experiment, Subject *subject, Setting setting)
{
    if (!setting.unjudged)
        TRY(require_reference(experiment, subject));
    const Job job = job_for(subject, setting);
    TRY(job_check(&job, &experiment->message));
    Trial *trial = ALLOCATE(Trial, 1);
    if (!trial)
        return OUT_OF_MEMORY(&experiment->message);
    *trial = (Trial){.task = {.time = time_trial, .samples = &trial->run.samples},
                     .subject = subject,
                     .setting = setting,
                     .run = run_create(subject->problem.name, &job),
                     .absolute_errors = {NAN, NAN}};
    trial->run.group = setting.group;
    snprintf(trial->task.label, sizeof trial->task.label, "%s%s%s, %s = %g, N = %d", setting.method,
             setting.linear ? " on " : "", setting.linear ? setting.linear : "", setting.dt > 0 ? "dt" : "rtol",
             setting.dt > 0 ? setting.dt : setting.rtol, job.model->size);

    if (experiment->last_trial) {
        trial->run.id = experiment->last_trial->run.id + 1;
        experiment->last_trial->next = trial;
    } else {
        experiment->trials = trial;
    }
    experiment->last_trial = trial;
    return PHDAE_OK;
}

/* An explicit method on a stiff model would otherwise run for hours. */
static long most_steps(const Trial *trial)
{
    if (trial->setting.dt > 0 || !trial->setting.may_fail)
        return LONG_MAX;
    const PhdaeModel *model = trial->run.job.model;
    return (long)fmin(2e5, fmax(2e4, (model->kernels->condensed ? 1e9 : 5e7) / model->n));
}

static PhdaeStatus judge(Trial *trial, PhdaeMessage *message)
{
    Run *run = &trial->run;
    Reference *reference = &trial->subject->reference;
    Comparison comparison;
    TRY(reference_compare(reference, &run->job, trial->setting.sampling, most_steps(trial), &comparison, message));
    run->status = comparison.status;
    run->failure = comparison.failure;
    run->outcome = comparison.outcome;
    if (run->status != PHDAE_OK)
        return PHDAE_OK;
    const Errors errors = deviation_relative(&comparison.deviation);
    const Errors resolution = reference_resolution(reference);
    trial->absolute_errors = comparison.deviation.absolute;
    run->state_error = errors.state;
    run->energy_error = errors.energy;
    run->state_resolution = resolution.state;
    run->energy_resolution = resolution.energy;
    run->energy_ratio = comparison.energy_ratio;
    return PHDAE_OK;
}

static PhdaeStatus measure_trial(Trial *trial, PhdaeMessage *message)
{
    Run *run = &trial->run;
    const double start = timing_now();
    if (trial->setting.unjudged)
        run->status = job_run(&run->job, NULL, &run->outcome, &run->failure);
    else
        TRY(judge(trial, message));
    trial->task.cost = timing_now() - start;
    trial->measured = true;
    if (run->status == PHDAE_OK || (run->status == PHDAE_FAILED && trial->setting.may_fail))
        return PHDAE_OK;
    return FAIL(message, run->status, "%s", run->failure.text);
}

PhdaeStatus experiment_measure(Experiment *experiment)
{
    double total = 0;
    double done = 0;
    for (const Trial *trial = experiment->trials; trial; trial = trial->next)
        total += trial->measured ? 0 : guess_cost(&trial->run.job);
    progress_begin_phase(&experiment->progress);
    for (Trial *trial = experiment->trials; trial; trial = trial->next) {
        if (trial->measured)
            continue;
        progress_show(&experiment->progress, "errors", trial->task.label, done / total);
        const PhdaeStatus status = measure_trial(trial, &experiment->message);
        if (status != PHDAE_OK) {
            message_prepend(&experiment->message, "%s: ", trial->task.label);
            return status;
        }
        done += guess_cost(&trial->run.job);
    }
    return PHDAE_OK;
}

PhdaeStatus experiment_time(Experiment *experiment)
{
    Task *tasks = NULL;
    Task **end = &tasks;
    for (Trial *trial = experiment->trials; trial; trial = trial->next) {
        if (trial->run.status == PHDAE_OK) {
            *end = &trial->task;
            end = &trial->task.next;
        }
    }
    if (!tasks && experiment->last_trial)
        return FAIL(&experiment->message, PHDAE_FAILED, "every run failed; the last, %s: %s",
                    experiment->last_trial->task.label, experiment->last_trial->run.failure.text);
    return rounds_run(experiment->rounds, tasks, &experiment->progress, &experiment->message);
}

PhdaeStatus experiment_csv(Experiment *experiment, const char *name, const char *header, Csv *csv)
{
    FILE *stream = NULL;
    TRY(output_set_add(&experiment->files, name, &stream, &experiment->message));
    *csv = csv_begin(stream, header);
    return PHDAE_OK;
}

void experiment_note(Experiment *experiment, const char *text)
{
    progress_clear(&experiment->progress);
    problem_print_note(NULL, text);
}

void experiment_free(Experiment *experiment)
{
    output_set_discard(&experiment->files);
    while (experiment->trials) {
        Trial *trial = experiment->trials;
        experiment->trials = trial->next;
        free(trial);
    }
    experiment->last_trial = NULL;
    while (experiment->subjects) {
        Subject *subject = experiment->subjects;
        experiment->subjects = subject->next;
        reference_free(&subject->reference);
        problem_free(&subject->problem);
        free(subject);
    }
}

void trial_begin_row(Csv *csv, const Trial *trial)
{
    csv_number(csv, trial->run.id);
    csv_text(csv, trial->setting.method);
}

bool trial_is_in(const Trial *trial, const char *group)
{
    return strcmp(trial->setting.group, group) == 0;
}
