/* What all methods have in common: a consistent start, restarts at the input's jumps, and output between steps. */
#include "base/memory.h"
#include "base/vector.h"
#include "solvers/methods/method.h"
#include "solvers/run/forecast.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

PhdaeStatus integrator_at_time(PhdaeStatus status, double t, PhdaeMessage *message)
{
    if (status == PHDAE_FAILED)
        message_prepend(message, "at t = %.10g: ", t);
    return status;
}

void integrator_note(const Integrator *integrator, const char *format, ...)
{
    const PhdaeOptions *options = &integrator->job.options;
    if (!options->note)
        return;
    PhdaeMessage note;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note.text, sizeof note.text, format, arguments);
    va_end(arguments);
    options->note(options->context, note.text);
}

bool integrator_solves_constraint(const Integrator *integrator)
{
    return !integrator->published && (integrator->model->nonlinear_constraint || integrator->model->forced_constraint);
}

bool integrator_exempts_algebraic(const Integrator *integrator)
{
    const PhdaeModel *model = integrator->model;
    return model->forced_constraint && !model->nonlinear_constraint && model->structure.diagonal;
}

static void note_inconsistency(const Integrator *self, const double *given)
{
    const int n = self->model->n;
    const double *x = self->x;
    int worst = 0;
    for (int i = 0; i < n; i++)
        worst = fabs(x[i] - given[i]) > fabs(x[worst] - given[worst]) ? i : worst;
    if (fabs(x[worst] - given[worst]) > 1e-12 * vector_max_norm(n, x))
        integrator_note(self,
                        "x0 is not consistent with the constraint, so its algebraic variables were solved for; x%d "
                        "moved most, from %.10g to %.10g",
                        worst + 1, given[worst], x[worst]);
}

/* The paper's fixed steps use no scales. */
static bool needs_scales(const Integrator *self)
{
    return self->method->info.adaptive || !(self->published || self->job.options.newton_tol > 0.0) ||
           balance_corrects(&self->balance);
}

static void forecast(Integrator *self, double t, double length)
{
    const double to = fmin(t + length, self->timeline.end);
    if (needs_scales(self) && to > t)
        forecast_scales(self, self->x, t, to);
    if (self->stall.first_energy == 0.0)
        self->stall.first_energy = self->scales.energy;
}

/* From the state in x, at the stepper's time. */
static PhdaeStatus start_segment(Integrator *self, double limit, PhdaeMessage *message)
{
    const double t = self->step_start = self->stepper->t;
    const bool afresh = !self->launched;
    self->x_time = afresh ? t : NAN;
    timeline_begin_segment(&self->timeline, t, limit);
    PhdaePoint at = timeline_point(&self->timeline, t, self->x);
    if (!afresh)
        TRY(constraint_solve(self->constraint, &at, self->x, 0.0, message));
    scales_follow(&self->scales, &at);
    if (afresh) {
        forecast(self, t, fmin(limit - t, self->timeline.span));
        TRY(events_start(self, t, self->x, message));
    }
    TRY(balance_start(self, t, self->x, message));
    self->launched = true;
    return self->method->kind->start(self->stepper, self->x, message);
}

PhdaeStatus integrator_launch(Integrator *integrator, double target, PhdaeMessage *message)
{
    Timeline *timeline = &integrator->timeline;
    if (isinf(timeline->end)) {
        const double step = timeline->dt > 0.0 ? timeline->dt : timeline->max_step;
        const double guess = isfinite(step) ? 100 * step : phdae_model_end_time(integrator->model);
        const double reach = (isfinite(target) ? target : integrator->stepper->t) - timeline->start;
        timeline->span = fmax(timeline->span, isfinite(target) || reach > 0.0 ? reach : guess);
    }
    if (integrator->launched)
        return PHDAE_OK;
    /* Whoever holds the input will change it at the time that they ask for, so the steps land there. */
    const PhdaeStatus status = start_segment(integrator, timeline->held ? target : INFINITY, message);
    integrator->broken = status != PHDAE_OK;
    return integrator_at_time(status, integrator->stepper->t, message);
}

static PhdaeStatus create_parts(Integrator *self, PhdaeMessage *message)
{
    PhdaeModel *model = self->model;
    const PhdaeOptions *options = &self->job.options;
    const Method *method = self->method;
    self->timeline = (Timeline){.input = options->input,
                                .start = options->t_start,
                                .end = options->t_end,
                                .span = isfinite(options->t_end) ? options->t_end - options->t_start : 0.0,
                                .dt = options->dt,
                                .max_step = options->max_step > 0.0 ? options->max_step : INFINITY,
                                .stages = method->stages,
                                .hidden_time = model->whole,
                                .ignores_jumps = self->published && !method->info.adaptive};
    self->y = vector_create(model->ports);
    self->stepper = calloc(1, method->kind->size);
    if (self->stepper)
        *self->stepper = (Stepper){self, options->t_start, 0.0};
    double **vectors[WORK_VECTORS + 1] = {&self->x};
    for (int k = 0; k < WORK_VECTORS; k++)
        vectors[k + 1] = &self->work[k];
    if (!self->y || !self->stepper || !vector_reserve_all(model->n, COUNT_OF(vectors), vectors) ||
        !timeline_create(&self->timeline) || !balance_create(self) ||
        !scales_create(&self->scales, model, options->rtol, options->atol, options->nominal) ||
        !events_create(&self->events, options->events, options->event_count))
        return OUT_OF_MEMORY(message);
    PhdaeStats *stats = &self->outcome.stats;
    self->matrix = (StepMatrix){.model = model, .size = self->scales.size, .stats = stats};
    if (method->traits & USES_LINEAR)
        TRY(step_matrix_create(&self->matrix, options->linear, message));
    TRY(constraint_create(model, self->scales.size, &stats->constraint_solves, &self->constraint, message));
    if (!self->final_only)
        TRY(constraint_create(model, self->scales.size, &self->output_solves, &self->output_constraint, message));
    TRY(ode_create(&self->scales, self->constraint, &stats->residuals, &self->ode, message));
    return method->kind->prepare(self->stepper, message);
}

static PhdaeStatus prepare(Integrator *self, PhdaeMessage *message)
{
    const PhdaeOptions *options = &self->job.options;
    TRY(create_parts(self, message));
    if (self->job.model->note.text[0] != '\0')
        integrator_note(self, "%s", self->job.model->note.text);
    vector_copy(self->model->n, options->x0, self->x);
    timeline_begin_segment(&self->timeline, options->t_start, INFINITY);
    const PhdaePoint at = timeline_point(&self->timeline, options->t_start, self->x);
    TRY(integrator_at_time(constraint_start(self->constraint, &at, self->x, message), options->t_start, message));
    if (options->note)
        note_inconsistency(self, options->x0);
    return isfinite(options->t_end) ? integrator_launch(self, INFINITY, message) : PHDAE_OK;
}

PhdaeStatus integrator_open(const Job *job, bool final_only, Integrator **integrator, PhdaeMessage *message)
{
    *integrator = NULL;
    TRY(job_check(job, message));
    Integrator *self = ALLOCATE(Integrator, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    self->job = job_resolve(job);
    self->model = job->model->explicit_form ? job->model->explicit_form : job->model;
    self->method = method_find(job->options.method);
    self->published = strcmp(self->job.options.scheme, "published") == 0;
    self->may_linearize = strcmp(self->job.options.jacobian, "auto") == 0;
    self->final_only = final_only;
    self->outcome = job_blank_outcome(job);
    self->step_start = self->x_time = self->now = self->stall.t = job->options.t_start;
    const PhdaeStatus status = prepare(self, message);
    if (status == PHDAE_OK)
        *integrator = self;
    else
        integrator_destroy(self);
    return status;
}

PhdaeStatus integrator_create(const Job *job, Integrator **integrator, PhdaeMessage *message)
{
    return integrator_open(job, false, integrator, message);
}

void integrator_destroy(Integrator *integrator)
{
    if (!integrator)
        return;
    if (integrator->stepper)
        integrator->method->kind->release(integrator->stepper);
    timeline_free(&integrator->timeline);
    scales_free(&integrator->scales);
    step_matrix_free(&integrator->matrix);
    constraint_destroy(integrator->constraint);
    constraint_destroy(integrator->output_constraint);
    ode_destroy(integrator->ode);
    balance_free(&integrator->balance);
    events_free(&integrator->events);
    for (int k = 0; k < WORK_VECTORS; k++)
        free(integrator->work[k]);
    free(integrator->stepper);
    free(integrator->x);
    free(integrator->y);
    free(integrator);
}

double integrator_time(const Integrator *integrator)
{
    return integrator->stepper->t;
}

static PhdaeStatus take_step(Integrator *self, PhdaeMessage *message)
{
    Stepper *stepper = self->stepper;
    const StepperKind *kind = self->method->kind;
    TRY(stall_check_limit(self, message));
    const bool jumps = stepper->t == self->timeline.segment_end;
    const bool at_rest = self->scales.energy == 0.0 && needs_scales(self) && self->outcome.stats.steps > 0;
    if (jumps || at_rest)
        TRY(kind->state_at(stepper, stepper->t, self->x, message));
    if (jumps)
        TRY(start_segment(self, INFINITY, message));
    if (at_rest)
        forecast(self, stepper->t, timeline_longest_step(&self->timeline, stepper->t, NULL));
    self->x_time = NAN;
    self->step_start = stepper->t;
    const PhdaeStatus status = kind->step(stepper, message);
    if (status == PHDAE_FAILED && self->method->info.adaptive)
        stall_explain(self, message);
    else if (status == PHDAE_FAILED)
        message_append(message, "; shorten the step");
    TRY(status);
    LinearSolver *solver = self->matrix.solver;
    if (solver && solver->note) {
        integrator_note(self, "%s", solver->note);
        solver->note = NULL;
    }
    TRY(balance_book(self, message));
    return stall_check(self, message);
}

PhdaeStatus integrator_step(Integrator *integrator, PhdaeMessage *message)
{
    if (integrator->stepper->t >= integrator->timeline.end)
        return FAIL(message, PHDAE_BAD_INPUT, "the integration has reached its end");
    TRY(integrator_launch(integrator, INFINITY, message));
    const PhdaeStatus status = take_step(integrator, message);
    integrator->broken = status != PHDAE_OK;
    return integrator_at_time(status, integrator->stepper->t, message);
}

static PhdaeStatus find_state(Integrator *self, double t, PhdaeMessage *message)
{
    Stepper *stepper = self->stepper;
    const PhdaeStats counted = self->outcome.stats;
    PhdaeStatus status = self->method->kind->state_at(stepper, t, self->x, message);
    /* The published scheme's steps show their own defect in the constraint. */
    const bool as_stepped = t == stepper->t && self->timeline.ignores_jumps && !self->model->kernels->reduced;
    if (status == PHDAE_OK && !as_stepped) {
        const PhdaePoint at = timeline_point(&self->timeline, t, self->x);
        status =
            constraint_solve(self->final_only ? self->constraint : self->output_constraint, &at, self->x, 0.0, message);
    }
    self->outcome.stats = counted;
    TRY(status);
    return vector_is_finite(self->model->n, self->x) ? PHDAE_OK : FAIL(message, PHDAE_FAILED, NOT_FINITE);
}

PhdaeStatus integrator_state(Integrator *integrator, double t, const double **x, PhdaeMessage *message)
{
    const Timeline *timeline = &integrator->timeline;
    /* An output time that misses a step's end by rounding alone means that end. */
    const double slack = timeline_resolution(timeline, fmax(fabs(t), fabs(timeline->start))) / 4;
    if (!(t >= integrator->step_start - slack && t <= timeline->end + slack))
        return FAIL(message, PHDAE_BAD_INPUT, "t = %.17g lies before the last step or after the end", t);
    const double needed = t >= timeline->end ? timeline->end : t - slack;
    while (integrator_time(integrator) < needed)
        TRY(integrator_step(integrator, message));
    t = integrator_time(integrator) <= t + slack ? integrator_time(integrator) : fmax(t, integrator->step_start);
    if (t != integrator->x_time) {
        integrator->x_time = NAN;
        TRY(integrator_at_time(find_state(integrator, t, message), t, message));
        integrator->x_time = t;
    }
    *x = integrator->x;
    return PHDAE_OK;
}

PhdaeStatus integrator_sample(Integrator *integrator, double t, PhdaeSample *sample, PhdaeMessage *message)
{
    const double *x = NULL;
    TRY(integrator_state(integrator, t, &x, message));
    PhdaeModel *model = integrator->model;
    const EnergyBalance *balance = &integrator->balance;
    const bool on_step = integrator->x_time == integrator->stepper->t;
    const PhdaePoint at = timeline_point(&integrator->timeline, integrator->x_time, x);
    Booking sums = {{NAN, NAN}, NAN};
    if (integrator->job.options.balance && model->energy != ENERGY_NONE)
        sums = balance_sums_at(integrator, integrator->x_time);
    const bool ports = model->energy >= ENERGY_PORTS;
    *sample = (PhdaeSample){.t = t,
                            .x = x,
                            .y = integrator->y,
                            .energy = model->kernels->energy(model, &at, NULL, integrator->y).stored,
                            .r = on_step ? balance->r : NAN,
                            .port_work = on_step ? balance->port_work : NAN,
                            .supplied = ports ? sums.flow.supplied : NAN,
                            .dissipated = ports ? sums.flow.dissipated : NAN,
                            .defect = sums.defect,
                            .event = -1};
    if ((model->energy != ENERGY_NONE && !isfinite(sample->energy)) ||
        (ports && !vector_is_finite(model->ports, sample->y)))
        return integrator_at_time(FAIL(message, PHDAE_FAILED, NOT_FINITE), t, message);
    return PHDAE_OK;
}

double integrator_dissipated(const Integrator *integrator)
{
    const EnergyBalance *balance = &integrator->balance;
    return balance_corrects(balance) && !isnan(balance->r) ? balance->last.flow.dissipated : balance->relaxed_loss;
}

Outcome integrator_outcome(const Integrator *integrator)
{
    Outcome outcome = integrator->outcome;
    outcome.stats.t = integrator->stepper->t;
    return outcome;
}
