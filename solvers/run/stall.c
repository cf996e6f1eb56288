#include "solvers/run/stall.h"

#include "base/vector.h"
#include "solvers/run/state.h"
#include "solvers/tuning.h"

#include <math.h>

/* The last step's move, over the tolerance. */
static double last_move(Integrator *integrator)
{
    const Stepper *stepper = integrator->stepper;
    const double *middle = NULL;
    if (integrator_state(integrator, stepper->last.end - stepper->last.length / 2, &middle, NULL) != PHDAE_OK)
        return 0.0;
    return 2 * vector_rms_distance(integrator->system.n, stepper->x, middle, integrator->scales.weight);
}

PhdaeStatus stall_check_limit(const Integrator *integrator, PhdaeMessage *message)
{
    const Job *job = &integrator->job;
    const long steps = integrator->system.stats.steps;
    if (job->options.max_steps > 0 && steps >= job->options.max_steps)
        return FAIL(message, PHDAE_FAILED, "given up after %ld steps, the limit of %s", steps,
                    option_name(job->called_from_c, "max_steps").text);
    return PHDAE_OK;
}

/* A run has stalled when, window after window, its steps are too short ever to arrive and yet barely move the state. */
PhdaeStatus stall_check(Integrator *integrator, PhdaeMessage *message)
{
    Stall *self = &integrator->stall;
    Timeline *timeline = &integrator->system.timeline;
    const Job *job = &integrator->job;
    const long steps = integrator->system.stats.steps;
    const double t = integrator->stepper->last.end;
    self->longest = integrator->stepper->last.length > self->longest ? integrator->stepper->last.length : self->longest;
    if (steps < self->steps + STALL_WINDOW || job->options.max_steps > 0 || !integrator->method->info.adaptive)
        return PHDAE_OK;
    const double mean = (t - self->t) / (double)(steps - self->steps);
    const double ahead = (isfinite(timeline->end) ? timeline->end - t : timeline->span) / mean;
    const double most_ahead = mean < STALL_FALL * self->longest ? STALL_STEPS_AFTER_FALL : STALL_STEPS_AHEAD;
    const bool crawling = ahead > most_ahead && mean < STALL_MAX_STEP_SHARE * timeline->max_step &&
                          last_move(integrator) < STALL_LEAST_MOVE;
    self->since = self->windows > 0 ? self->since : t;
    self->windows = crawling ? self->windows + 1 : self->windows / 2;
    self->steps = steps;
    self->t = t;
    if (self->windows < STALL_PATIENCE)
        return PHDAE_OK;
    const bool explicit = !(integrator->method->traits & (unsigned)(USES_LINEAR + USES_OWN_LINEAR)) ||
                          (!integrator->stepper->settings.may_linearize && (integrator->method->traits & USES_C0));
    return FAIL(
        message, PHDAE_FAILED,
        "the run has stalled since t = %.4g, with steps of %.2g. The likely cause is a discontinuity on which "
        "the solution sticks, as with dry friction%s; smooth it or stop at it with an event, or set %s to go on",
        self->since, mean, explicit ? ", or else stiffness that this method treats explicitly" : "",
        option_name(job->called_from_c, "max_steps").text);
}

void stall_explain(Integrator *integrator, PhdaeMessage *message)
{
    const Stepper *stepper = integrator->stepper;
    const Scales *scales = &integrator->scales;
    const int n = integrator->system.n;
    const double t = stepper->last.end;
    if (integrator->stall.first_energy == 0.0)
        return;
    scales_gradient(scales, t, stepper->x, scales->gradient);
    const double growth = vector_absolute_dot(n, stepper->x, scales->gradient) / integrator->stall.first_energy;
    const PhdaePoint at = system_point(&integrator->system, t, stepper->x);
    system_rate(&integrator->system, &at, scales->gradient);
    const double time_scale = vector_max_norm(n, stepper->x) / vector_max_norm(n, scales->gradient);
    const bool sudden = time_scale < BLOW_UP_TIME * (t - integrator->system.timeline.segment_start);
    if (!(growth <= (sudden ? BLOW_UP_GROWTH : OVERFLOW_GROWTH)))
        message_set(message, "the solution blows up near t = %.4g, where it has reached %.2g", t,
                    vector_max_norm(n, stepper->x));
}
