#include "bench/harness/experiment.h"

#include "base/memory.h"
#include "reference/walk.h"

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
    (*subject)->reference_options =
        (ReferenceOptions){.rtol = experiment->reference_rtol, .scaled = experiment->custom};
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
    ProblemOptions options = {.model = model, .built_in = true, .t_end = NAN};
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

PhdaeStatus experiment_require_reference(Experiment *experiment, Subject *subject)
{
    if (subject->reference.job.model)
        return PHDAE_OK;
    progress_show(&experiment->progress, "verifying the reference", subject->problem.name, 0);
    const Job problem = problem_job(&subject->problem);
    return reference_create(&problem, subject->reference_options, &subject->reference, &experiment->message);
}

static Job job_for(const Subject *subject, const Trial *trial, const Entrant *entrant)
{
    const Problem *problem = &subject->problem;
    Job job = {.model = problem->model, .options = trial->options};
    job.options.input = problem->input;
    job.options.x0 = problem->x0;
    job.options.t_end = problem->t_end;
    const double scale = trial->unjudged ? 1 : subject->reference.scale;
    if (trial->atol != ATOL_NONE)
        job.options.atol = scale * job.options.rtol / (trial->atol == ATOL_EQUAL ? 1 : 100);
    entrant_select(entrant, &job.options);
    if (entrant->users)
        return job;
    if (job_is_of_family(&job, "eop") && !job.options.scheme)
        job.options.scheme = subject->scheme;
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

PhdaeStatus experiment_add(Experiment *experiment, Subject *subject, Trial wanted)
{
    const PhdaeOptions *options = &wanted.options;
    const Entrant *entrant = roster_find(&experiment->roster, options->method);
    if (!entrant)
        return PHDAE_OK;
    wanted.may_fail = wanted.may_fail || entrant->users;
    if (!wanted.unjudged)
        TRY(experiment_require_reference(experiment, subject));
    const Job job = job_for(subject, &wanted, entrant);
    /* What the method makes of this model is for the run to tell. */
    TRY(job_check(&(Job){.options = job.options}, &experiment->message));
    Trial *trial = ALLOCATE(Trial, 1);
    if (!trial)
        return OUT_OF_MEMORY(&experiment->message);
    *trial = wanted;
    trial->task = (Task){.time = time_trial, .samples = &trial->run.samples, .once = wanted.task.once};
    trial->subject = subject;
    trial->absolute_errors = (Errors){NAN, NAN};
    trial->run = run_create(subject->problem.name, &job);
    trial->run.group = wanted.group;
    trial->run.id = ++experiment->last_id;
    snprintf(trial->task.label, sizeof trial->task.label, "%s%s%s, %s = %g, %s, N = %d", options->method,
             options->linear ? " on " : "", options->linear ? options->linear : "", options->dt > 0 ? "dt" : "rtol",
             options->dt > 0 ? options->dt : options->rtol, subject->problem.name, job.model->size);
    *(experiment->last_trial ? &experiment->last_trial->next : &experiment->trials) = trial;
    experiment->last_trial = trial;
    return PHDAE_OK;
}

/* An explicit method on a stiff model would otherwise run for hours. */
static Budget budget_of(const Trial *trial, bool quick)
{
    if (trial->most_work > 0 || trial->options.dt > 0 || !trial->may_fail)
        return (Budget){.work = trial->most_work};
    const PhdaeModel *model = trial->run.job.model;
    return (Budget){.steps =
                        (long)fmin(quick ? 2e4 : 2e5, fmax(2e4, (model->kernels->condensed ? 1e9 : 5e7) / model->n))};
}

static PhdaeStatus judge(Trial *trial, Budget budget, PhdaeMessage *message)
{
    Run *run = &trial->run;
    Reference *reference = &trial->subject->reference;
    Comparison comparison;
    TRY(reference_compare(reference, &run->job, trial->sampling, budget, &comparison, message));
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
    return trial->may_fail ? PHDAE_OK : reference_vouch(reference, errors, message);
}

PhdaeStatus trial_settle(Trial *trial, PhdaeMessage *message)
{
    Run *run = &trial->run;
    trial->measured = true;
    if (run->status == PHDAE_OK)
        return PHDAE_OK;
    if (!trial->may_fail || run->status == PHDAE_NO_MEMORY)
        return FAIL(message, run->status, "%s", run->failure.text);
    trial->refused = run->status != PHDAE_FAILED && run->outcome.stats.steps == 0;
    if (trial->refused)
        message_prepend(&run->failure, TRIAL_REFUSED ": ");
    return PHDAE_OK;
}

static PhdaeStatus measure_trial(Trial *trial, Budget budget, PhdaeMessage *message)
{
    Run *run = &trial->run;
    const double start = timing_now();
    if (trial->unjudged)
        run->status = job_run(&run->job, NULL, &run->outcome, &run->failure);
    else
        TRY(judge(trial, budget, message));
    trial->task.cost = timing_now() - start;
    return trial_settle(trial, message);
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
        const PhdaeStatus status = measure_trial(trial, budget_of(trial, experiment->quick), &experiment->message);
        if (status != PHDAE_OK) {
            message_prepend(&experiment->message, "%s: ", trial->task.label);
            return status;
        }
        done += guess_cost(&trial->run.job);
    }
    return PHDAE_OK;
}

/* Nothing is left to report if no run went through, or if the reference can measure none. A refusal is a result,
 * though, and so is the breakdown of a user's method. */
static PhdaeStatus require_a_result(Experiment *experiment)
{
    const Trial *broken = NULL;
    const Trial *unresolved = NULL;
    if (!experiment->trials)
        return FAIL(&experiment->message, PHDAE_BAD_INPUT, "--methods names none of this experiment's methods");
    for (const Trial *trial = experiment->trials; trial; trial = trial->next) {
        if (trial->run.status != PHDAE_OK) {
            broken = trial->refused || trial->run.job.options.user_method ? broken : trial;
            continue;
        }
        if (trial->unjudged || reference_vouch(&trial->subject->reference, (Errors){trial->run.state_error, NAN},
                                               &experiment->message) == PHDAE_OK)
            return PHDAE_OK;
        unresolved = trial;
    }
    if (!unresolved && !broken)
        return PHDAE_OK;
    if (!unresolved)
        return FAIL(&experiment->message, PHDAE_FAILED, "every run failed; the last, %s: %s", broken->task.label,
                    broken->run.failure.text);
    message_prepend(&experiment->message, "%s: ", unresolved->task.label);
    return PHDAE_FAILED;
}

PhdaeStatus experiment_time(Experiment *experiment)
{
    if (!experiment->models || !experiment->trials) /* a part of a larger result may well hold failures alone */
        TRY(require_a_result(experiment));
    Task *tasks = NULL;
    Task **end = &tasks;
    for (Trial *trial = experiment->trials; trial; trial = trial->next) {
        if (trial->run.status == PHDAE_OK && trial->run.samples.count == 0) {
            *end = &trial->task;
            end = &trial->task.next;
        }
    }
    return rounds_run(&experiment->rounds, tasks, &experiment->progress, &experiment->message);
}

void experiment_write_runs(const Experiment *experiment, FILE *runs, FILE *samples)
{
    Csv runs_csv = run_begin_csv(runs);
    Csv samples_csv = csv_begin(samples, "run,sample,batch,seconds,disturbed");
    for (const Trial *trial = experiment->trials; trial; trial = trial->next) {
        run_write(&runs_csv, &trial->run);
        rounds_write_samples(&samples_csv, trial->run.id, &trial->task, 1);
    }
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
    csv_text(csv, trial->options.method);
}

bool trial_is_in(const Trial *trial, const char *group)
{
    return strcmp(trial->group, group) == 0;
}
