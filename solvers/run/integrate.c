/* Moves an integration on for its user: output times, events, restarts, and the whole run in one call. */
#include "base/memory.h"
#include "base/vector.h"
#include "solvers/run/state.h"

#include <float.h>
#include <math.h>
#include <string.h>

static PhdaeStatus show(Integrator *self, double t, int event, PhdaeMessage *message)
{
    const PhdaeOptions *options = &self->job.options;
    self->lookout.now = t;
    if (!options->observe)
        return PHDAE_OK;
    TRY(integrator_sample(self, t, &self->lookout.sample, message));
    self->lookout.sample.event = event;
    if (options->observe(options->context, &self->lookout.sample) != 0)
        return FAIL(message, PHDAE_STOPPED, "the observer stopped the integration at t = %.10g", t);
    return PHDAE_OK;
}

/* The next time that the observer is to see. One that rounding puts just beside the step's end is reached by it, and
 * one just short of the integration's end is that end. */
static double next_output(const Integrator *self, double *reached_at)
{
    const PhdaeOptions *options = &self->job.options;
    const double step_end = self->stepper->last.end;
    if (!options->observe || options->output_step == 0.0)
        return *reached_at = self->lookout.now < step_end ? step_end : INFINITY;
    double t = options->t_start + (double)(self->lookout.rows + 1) * options->output_step;
    const double slack = 4 * DBL_EPSILON * fmax(fabs(options->t_start), fabs(t));
    if (t >= options->t_end - slack)
        return *reached_at = self->lookout.now < options->t_end ? options->t_end : INFINITY;
    *reached_at = fabs(t - step_end) <= slack ? step_end : t;
    return t;
}

/* The observer sees all events of one time before any of them stops the user, who is then stopped by each in turn. */
static PhdaeStatus pass_events(Integrator *self, int *terminal, PhdaeMessage *message)
{
    const double t = self->events.searched;
    for (int event = events_due(&self->events); event >= 0; event = events_due(&self->events)) {
        TRY(integrator_at_time(events_report(self, event, message), t, message));
        TRY(show(self, t, event, message));
    }
    *terminal = events_take_stop(&self->events);
    return PHDAE_OK;
}

/* Goes through the last step up to `limit`, and stops short if it sets *terminal. */
static PhdaeStatus pass_through_step(Integrator *self, double limit, int *terminal, PhdaeMessage *message)
{
    while (*terminal < 0) {
        TRY(integrator_at_time(events_search(self, limit, message), self->lookout.now, message));
        const double event_time = events_due(&self->events) >= 0 ? self->events.searched : INFINITY;
        double reached_at = INFINITY;
        const double output = next_output(self, &reached_at);
        if (reached_at <= limit && reached_at <= event_time) {
            self->lookout.rows++;
            TRY(show(self, output, -1, message));
            self->lookout.now = reached_at;
        } else if (event_time <= limit) {
            TRY(pass_events(self, terminal, message));
        } else {
            self->lookout.now = limit;
            break;
        }
    }
    return PHDAE_OK;
}

static void note_swamping_atol(Integrator *self, const double *x)
{
    const double atol = self->job.options.atol;
    const double largest =
        fmax(vector_max_norm(self->system.n, self->scales.reached), vector_max_norm(self->system.room, x));
    if (largest > 0.0 && largest < atol)
        notes_say(
            &self->system.notes,
            "%s is %g, but no state has been above %.2g, so the error was not controlled; lower it or leave it out",
            option_name(self->job.called_from_c, "atol").text, atol, largest);
}

/* To the target, or if that is infinite to the end of the next step. */
static PhdaeStatus move(Integrator *self, double target, int *terminal, PhdaeMessage *message)
{
    *terminal = -1;
    if (self->broken)
        return FAIL(message, PHDAE_BAD_INPUT, "the integration has failed; restart it first");
    if (self->events.searched == self->lookout.now)
        TRY(pass_events(self, terminal, message));
    if (target == self->lookout.now || *terminal >= 0)
        return PHDAE_OK;
    TRY(integrator_launch(self, target, message));
    do {
        if (self->lookout.now >= self->stepper->last.end)
            TRY(integrator_step(self, message));
        TRY(pass_through_step(self, fmin(target, self->stepper->last.end), terminal, message));
    } while (isfinite(target) && self->lookout.now < target && *terminal < 0);
    if (self->lookout.now == self->system.timeline.end && self->job.options.note && self->job.options.atol > 0.0) {
        const double *x = NULL;
        TRY(integrator_state(self, self->lookout.now, &x, message));
        note_swamping_atol(self, x);
    }
    return events_pause(self, message);
}

/* A rejected step leaves its cause in the message, which must not outlast a success. */
static PhdaeStatus finish(PhdaeStatus status, PhdaeMessage *message)
{
    if (status == PHDAE_OK && message)
        message->text[0] = '\0';
    return status;
}

static PhdaeStatus run_to_end(Integrator *self, double *x_end, PhdaeMessage *message)
{
    int terminal = -1;
    TRY(show(self, self->lookout.now, -1, message));
    TRY(move(self, self->system.timeline.end, &terminal, message));
    const double *x = NULL;
    TRY(integrator_state(self, self->lookout.now, &x, message));
    if (x_end)
        vector_copy(self->system.room, x, x_end);
    return PHDAE_OK;
}

PhdaeStatus job_run(const Job *job, double *x_end, Outcome *outcome, PhdaeMessage *message)
{
    const PhdaeOptions *options = &job->options;
    *outcome = (Outcome){.stats = {.size = sizeof(PhdaeStats), .t = NAN, .c0 = NAN}, .linear = "none", .atol = NAN};
    if (!job->model)
        return FAIL(message, PHDAE_BAD_INPUT, "the model is NULL");
    Job whole = *job;
    TRY(job_load_method(&whole, message));
    TRY(job_check(&whole, message));
    if (isinf(options->t_end))
        return FAIL(message, PHDAE_BAD_INPUT, "%s must be finite for a run in one call",
                    option_name(job->called_from_c, "t_end").text);
    *outcome = job_blank_outcome(&whole);
    Integrator *integrator = NULL;
    whole.in_one_call = true;
    TRY(integrator_open(&whole, !options->observe && options->event_count == 0 && !options->balance, &integrator,
                        message));
    const PhdaeStatus status = run_to_end(integrator, x_end, message);
    *outcome = integrator_outcome(integrator);
    outcome->stats.t = status == PHDAE_OK ? integrator->lookout.now : outcome->stats.t;
    integrator_destroy(integrator);
    return finish(status, message);
}

static PhdaeStatus import_job(PhdaeModel *model, const PhdaeOptions *options, Job *job, PhdaeMessage *message)
{
    *job = (Job){.model = model, .called_from_c = true};
    return memory_import(&job->options, sizeof job->options, SIZE_THROUGH(PhdaeOptions, max_order), options,
                         "PhdaeOptions", message);
}

static PhdaeStatus check_stats(const PhdaeStats *stats, PhdaeMessage *message)
{
    if (stats && stats->size < SIZE_THROUGH(PhdaeStats, constraint_solves))
        return FAIL(message, PHDAE_BAD_INPUT, "PhdaeStats.size is %zu; set it to sizeof(PhdaeStats)", stats->size);
    return PHDAE_OK;
}

static void export_stats(PhdaeStats ours, PhdaeStats *theirs)
{
    if (!theirs)
        return;
    ours.size = theirs->size;
    memcpy(theirs, &ours, theirs->size < sizeof ours ? theirs->size : sizeof ours);
}

PhdaeStatus phdae_integrate(PhdaeModel *model, const PhdaeOptions *options, double *x_end, PhdaeStats *stats,
                            PhdaeMessage *message)
{
    Job job;
    TRY(import_job(model, options, &job, message));
    TRY(check_stats(stats, message));
    Outcome outcome;
    const PhdaeStatus status = job_run(&job, x_end, &outcome, message);
    export_stats(outcome.stats, stats);
    return status;
}

PhdaeStatus phdae_integrator_create(PhdaeModel *model, const PhdaeOptions *options, PhdaeIntegrator **integrator,
                                    PhdaeMessage *message)
{
    if (!model || !integrator)
        return FAIL(message, PHDAE_BAD_INPUT, "the model, or the place for the integrator, is NULL");
    *integrator = NULL;
    Job job;
    TRY(import_job(model, options, &job, message));
    TRY(integrator_create(&job, integrator, message));
    const PhdaeStatus status = show(*integrator, job.options.t_start, -1, message);
    if (status != PHDAE_OK) {
        integrator_destroy(*integrator);
        *integrator = NULL;
    }
    return finish(status, message);
}

void phdae_integrator_destroy(PhdaeIntegrator *integrator)
{
    integrator_destroy(integrator);
}

static PhdaeStatus check_integrator(const Integrator *integrator, PhdaeMessage *message)
{
    return integrator ? PHDAE_OK : FAIL(message, PHDAE_BAD_INPUT, "the integrator is NULL");
}

static PhdaeStatus hand_over(Integrator *self, double t, int event, const PhdaeSample **sample, PhdaeMessage *message)
{
    if (sample) {
        TRY(integrator_sample(self, t, &self->lookout.sample, message));
        self->lookout.sample.event = event;
        *sample = &self->lookout.sample;
    }
    return finish(PHDAE_OK, message);
}

PhdaeStatus phdae_integrator_step(PhdaeIntegrator *integrator, const PhdaeSample **sample, PhdaeMessage *message)
{
    TRY(check_integrator(integrator, message));
    int terminal = -1;
    TRY(move(integrator, INFINITY, &terminal, message));
    return hand_over(integrator, integrator->lookout.now, terminal, sample, message);
}

PhdaeStatus phdae_integrator_advance(PhdaeIntegrator *integrator, double t, const PhdaeSample **sample,
                                     PhdaeMessage *message)
{
    TRY(check_integrator(integrator, message));
    const double slack = timeline_resolution(&integrator->system.timeline, t);
    if (!(t >= integrator->lookout.now - slack && t <= integrator->system.timeline.end + slack && isfinite(t)))
        return FAIL(message, PHDAE_BAD_INPUT,
                    "cannot advance to t = %.17g: the integrator stands at %.17g, and ends at %.17g", t,
                    integrator->lookout.now, integrator->system.timeline.end);
    int terminal = -1;
    const double target =
        t <= integrator->lookout.now + slack ? integrator->lookout.now : fmin(t, integrator->system.timeline.end);
    TRY(move(integrator, target, &terminal, message));
    return hand_over(integrator, integrator->lookout.now, terminal, sample, message);
}

PhdaeStatus phdae_integrator_sample(PhdaeIntegrator *integrator, double t, const PhdaeSample **sample,
                                    PhdaeMessage *message)
{
    TRY(check_integrator(integrator, message));
    if (integrator->broken)
        return FAIL(message, PHDAE_BAD_INPUT, "the integration has failed; restart it first");
    if (!(t >= integrator->stepper->last.start && t <= integrator->stepper->last.end))
        return FAIL(message, PHDAE_BAD_INPUT, "t = %.17g lies outside the last step, from %.17g to %.17g", t,
                    integrator->stepper->last.start, integrator->stepper->last.end);
    return hand_over(integrator, t, -1, sample, message);
}

/* Drops the part of the last step that lies beyond where the user stands, and leaves the state there with the lookout.
 */
static PhdaeStatus cut_step(Integrator *self, PhdaeMessage *message)
{
    Lookout *lookout = &self->lookout;
    if (!self->launched)
        return PHDAE_OK;
    const double t = lookout->now = self->broken ? integrator_time(self) : lookout->now;
    PhdaeSample sample;
    TRY(integrator_sample(self, t, &sample, message));
    balance_cut(&self->books.balance, t, sample.energy);
    self->stepper->last = (Step){t, 0.0, t};
    lookout->x_time = t;
    self->launched = false;
    return PHDAE_OK;
}

/* Replaces the lookout's state by x, or by itself if x is NULL, made consistent. */
static PhdaeStatus resume(Integrator *self, const double *x, PhdaeMessage *message)
{
    const int n = self->job.model->n;
    const double t = self->lookout.now;
    const bool replaced = x && memcmp(x, self->lookout.x, (size_t)n * sizeof *x) != 0;
    double *state = self->system.scratch[0];
    vector_copy(n, x ? x : self->lookout.x, state);
    timeline_begin_segment(&self->system.timeline, t, INFINITY);
    TRY(x ? constraint_solve(&self->constraint, t, state, 0.0, message)
          : integrator_cross_jump(self, t, state, message));
    system_complete(&self->system, state);
    TRY(events_resume(self, state, replaced, message));
    vector_copy(n, state, self->lookout.x);
    return books_open(&self->books, t, self->lookout.x, false, message);
}

PhdaeStatus phdae_integrator_restart(PhdaeIntegrator *integrator, const double *x, const double *u,
                                     PhdaeMessage *message)
{
    TRY(check_integrator(integrator, message));
    const PhdaeModel *model = integrator->job.model;
    const bool bad_state = x && !vector_is_finite(model->n, x);
    if (bad_state || (u && !vector_is_finite(model->ports, u)))
        return FAIL(message, PHDAE_BAD_INPUT, "the new %s is not finite", bad_state ? "state" : "input");
    double *given = integrator->system.scratch[SPARED_SCRATCH];
    if (x)
        vector_copy(model->n, x, given); /* it may be the last sample's */
    TRY(cut_step(integrator, message));
    if (u)
        timeline_hold(&integrator->system.timeline, u);
    events_cut(integrator);
    const PhdaeStatus status = resume(integrator, x ? given : NULL, message);
    integrator->broken = status != PHDAE_OK;
    return finish(integrator_at_time(status, integrator->lookout.now, message), message);
}

PhdaeStatus phdae_integrator_stats(const PhdaeIntegrator *integrator, PhdaeStats *stats, PhdaeMessage *message)
{
    TRY(check_integrator(integrator, message));
    TRY(check_stats(stats, message));
    PhdaeStats ours = integrator->system.stats;
    ours.t = integrator->broken ? integrator->stepper->last.end : integrator->lookout.now;
    export_stats(ours, stats);
    return finish(PHDAE_OK, message);
}
