/* The one loop. A method attempts a step and reports; here it is accepted or rejected, and the next one is chosen. */
#include "base/vector.h"
#include "solvers/run/state.h"
#include "solvers/tuning.h"

#include <math.h>

/* The others have a fixed step, or a loop of their own. */
static bool is_controlled(const Integrator *self)
{
    return self->controller.law.exponent > 0;
}

/* The length that the user has given for the run's first attempt; 0 if there is none, or that has been made. */
static double given_first_step(const Integrator *self)
{
    const PhdaeStats *stats = &self->system.stats;
    const double first = self->job.options.first_step;
    return first > 0.0 && stats->steps + stats->rejected == 0 ? fmin(first, self->system.timeline.max_step) : 0.0;
}

/* Where the multipliers are combinations of variables, the errors of the model's entries give it a fast mode that may
 * grow. Steps must pass over that, and can be rejected down to it only by something as fast. */
static double least_first_step(const System *system, double room)
{
    return system_has_index_two(system) && !system->structure->diagonal ? LEAST_FIRST_STEP_AT_INDEX_TWO * room : 0.0;
}

PhdaeStatus loop_start(Integrator *integrator, const double *x, PhdaeMessage *message)
{
    Stepper *stepper = integrator->stepper;
    System *system = &integrator->system;
    const Timeline *timeline = &system->timeline;
    const double t = stepper->last.end;
    const double room = fmin(timeline->segment_end - t, timeline->span);
    double *slope = system->scratch[0];
    stepper->last = (Step){t, 0.0, t};
    stepper->moved = false;
    integrator->controller.taken = 0;
    if (stepper->settings.adaptive && room > 0.0)
        TRY(constraint_slope(&integrator->constraint, t, x, slope, system->scratch[1], message));
    else if (stepper->settings.adaptive)
        vector_fill(system->n, 0.0, slope);
    if (is_controlled(integrator)) {
        const Scales *scales = &integrator->scales;
        const bool is_blind = scales->energy == 0.0 || (system->algebraic > 0 && !system->structure->diagonal);
        scales_weigh(scales, x, x);
        controller_start(
            &integrator->controller, scales_error(scales, x), scales_error(scales, slope), room,
            fmax(SHORTEST_FIRST_STEP * timeline_resolution(timeline, t), is_blind ? LEAST_FIRST_STEP * room : 0.0));
    }
    integrator->controller.h =
        fmax(is_controlled(integrator) ? integrator->controller.h : 0.0, least_first_step(system, room));
    if (given_first_step(integrator) > 0.0)
        integrator->controller.h = given_first_step(integrator);
    return integrator->method->kind->start(stepper, x, slope, integrator->controller.h, message);
}

static StepPlan plan_step(Integrator *self)
{
    const Controller *controller = &self->controller;
    Timeline *timeline = &self->system.timeline;
    const double t = self->stepper->last.end;
    const double shortest = timeline_resolution(timeline, t);
    StepPlan plan = {{t, 0.0, t}, controller->order,           controller->rejections, controller->taken,
                     1,           controller_damps(controller)};
    if (is_controlled(self) && given_first_step(self) > 0.0) {
        const double stop = timeline_next_breakpoint(timeline, t);
        const double end = t + given_first_step(self) < stop - shortest ? t + given_first_step(self) : stop;
        plan.step = (Step){t, end - t, end};
    } else if (is_controlled(self)) {
        plan.step = timeline_adaptive_step(timeline, t, controller->h > shortest ? controller->h : shortest);
    } else if (!self->method->info.adaptive) {
        plan.step = timeline_fixed_step(timeline, t, controller->taken);
    } else if (self->final_only && self->scales.energy > 0.0) {
        const long left = self->job.options.max_steps - self->system.stats.steps;
        plan.most_steps = left > 0 && left < STALL_WINDOW ? left : STALL_WINDOW;
    }
    return plan;
}

static void count_corrections(Outcome *outcome, int corrections)
{
    outcome->attempts++;
    outcome->corrections += corrections;
    outcome->most_corrections = corrections > outcome->most_corrections ? corrections : outcome->most_corrections;
}

/* PHDAE_FAILED: the step is not to be accepted, and the message says why. */
static PhdaeStatus try_step(Integrator *self, Attempt *attempt, PhdaeMessage *message)
{
    const StepPlan plan = plan_step(self);
    *attempt = (Attempt){.estimate.error = NAN, .corrections = -1, .step = plan.step, .steps = 1};
    const PhdaeStatus status = self->method->kind->attempt(self->stepper, &plan, attempt, message);
    if (attempt->corrections >= 0)
        count_corrections(&self->outcome, attempt->corrections);
    if (status != PHDAE_OK)
        attempt->estimate.error = NAN;
    TRY(status);
    if (!is_controlled(self))
        return attempt->x && signs_leap_pole(&self->scales, attempt->step.end, attempt->x)
                   ? FAIL(message, PHDAE_FAILED, IMPASSABLE_ZERO)
                   : PHDAE_OK;
    if (!(attempt->estimate.error <= 1.0))
        return FAIL(message, PHDAE_FAILED, "%s", isfinite(attempt->estimate.error) ? STEP_UNDERFLOW : NOT_FINITE);
    if (!signs_leap_zero(&self->scales, attempt->step, self->stepper->x, attempt->x))
        return PHDAE_OK;
    attempt->estimate.error = NAN;
    return FAIL(message, PHDAE_FAILED, IMPASSABLE_ZERO);
}

static void record(Integrator *self, const Attempt *attempt)
{
    self->stepper->last = attempt->step;
    self->system.stats.steps += attempt->steps;
    self->system.stats.rejected += attempt->rejections;
    if (self->method->share > 0)
        *(long *)((char *)&self->system.stats + self->method->share) += attempt->steps;
}

static PhdaeStatus accept(Integrator *self, const Attempt *attempt, PhdaeMessage *message)
{
    if (is_controlled(self)) {
        controller_accept(&self->controller, attempt->step.length, attempt->estimate);
        noise_watch(&self->noise, attempt->step, self->stepper->x, 0);
    } else {
        self->controller.taken++;
    }
    TRY(books_relax(&self->books, attempt, message));
    record(self, attempt);
    self->method->kind->accept(self->stepper);
    return books_close(self, attempt, message);
}

static bool is_defined(Integrator *self, const double *x)
{
    const PhdaePoint at = system_point(&self->system, integrator_time(self), x);
    system_evaluate(&self->system, &at, NULL, self->system.scratch[0]);
    return vector_is_finite(self->system.n, self->system.scratch[0]);
}

/* A step may have ended just outside the model's domain, as when a concentration is a rounding below zero. What cannot
 * be told from zero is then taken for it. Returns whether x was outside, and now is not. */
static bool return_to_domain(Integrator *self, double *x)
{
    if (is_defined(self, x))
        return false;
    for (int i = 0; i < self->system.n; i++)
        x[i] = fabs(x[i]) <= self->scales.absolute[i] ? 0.0 : x[i];
    return is_defined(self, x);
}

/* Rejection after rejection means that what the step starts from is misleading: a history behind a sharp kink, or what
 * the last step left of the constraint's residual. */
static PhdaeStatus restart(Integrator *self, double *x, PhdaeMessage *message)
{
    const double shorter = self->controller.h;
    constraint_forget(&self->constraint, x);
    if (constraint_meet(&self->constraint, self->noise.matrix, integrator_time(self), x, 0.0, NULL) != PHDAE_OK)
        return PHDAE_OK;
    TRY(loop_start(self, x, message));
    self->controller.h = fmin(self->controller.h, shorter);
    return PHDAE_OK;
}

/* Prepares another attempt, or returns PHDAE_FAILED and leaves the message as it is. */
static PhdaeStatus reject(Integrator *self, const Attempt *attempt, PhdaeMessage *message)
{
    Controller *controller = &self->controller;
    double *x = self->lookout.x;
    if (!self->method->info.adaptive)
        return PHDAE_FAILED;
    if (is_controlled(self)) {
        self->system.stats.rejected++;
        if (noise_watch(&self->noise, attempt->step, self->stepper->x, controller->rejections + 1))
            return PHDAE_OK;
        controller_reject(controller, attempt->step.length, attempt->estimate);
        if (attempt->step.length < 2 * timeline_resolution(&self->system.timeline, attempt->step.start))
            return PHDAE_FAILED;
        if (controller->rejections % REJECTIONS_PER_RESTART != 0)
            return PHDAE_OK;
    } else {
        record(self, attempt);
    }
    vector_copy(self->system.n, self->stepper->x, x);
    return return_to_domain(self, x) || is_controlled(self) ? restart(self, x, message) : PHDAE_FAILED;
}

PhdaeStatus loop_step(Integrator *integrator, PhdaeMessage *message)
{
    for (integrator->controller.rejections = 0;;) {
        Attempt attempt;
        const PhdaeStatus status = try_step(integrator, &attempt, message);
        if (status != PHDAE_FAILED)
            return status == PHDAE_OK ? accept(integrator, &attempt, message) : status;
        TRY(reject(integrator, &attempt, message));
    }
}
