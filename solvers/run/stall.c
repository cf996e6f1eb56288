#include "solvers/run/stall.h"

#include "base/vector.h"
#include "solvers/methods/method.h"

#include <math.h>

/* A run has stalled when, window after window, its steps are too short ever to arrive and yet barely move the state. A
 * step that is short for accuracy's sake moves it by thousands of tolerances. Less patience is due where the steps
 * were once far longer. */
static const double most_steps_ahead = 1e7;
static const double least_move = 30.0;
enum { WINDOWS_OF_PATIENCE = 6 };

/* The last step's move, over the tolerance. */
static double last_move(Integrator *integrator)
{
    Stepper *stepper = integrator->stepper;
    const StepperKind *kind = integrator->method->kind;
    const int n = integrator->model->dynamic;
    double *const *work = integrator->work;
    const PhdaeStats counted = integrator->outcome.stats;
    const bool known = kind->state_at(stepper, stepper->t, work[0], NULL) == PHDAE_OK &&
                       kind->state_at(stepper, stepper->t - stepper->length / 2, work[1], NULL) == PHDAE_OK;
    integrator->outcome.stats = counted;
    if (!known)
        return 0.0;
    scales_weigh(&integrator->scales, n, work[0], work[0], work[2]);
    vector_axpy(n, -1.0, work[0], work[1]);
    return 2 * vector_rms_norm(n, work[1], work[2]);
}

PhdaeStatus stall_check_limit(const Integrator *integrator, PhdaeMessage *message)
{
    const Job *job = &integrator->job;
    const long steps = integrator->outcome.stats.steps;
    if (job->options.max_steps > 0 && steps >= job->options.max_steps)
        return FAIL(message, PHDAE_FAILED, "given up after %ld steps, the limit of %s", steps,
                    job_option_name(job, "max_steps").text);
    return PHDAE_OK;
}

PhdaeStatus stall_check(Integrator *integrator, PhdaeMessage *message)
{
    Stall *self = &integrator->stall;
    Timeline *timeline = &integrator->timeline;
    const Job *job = &integrator->job;
    const long steps = integrator->outcome.stats.steps;
    const double t = integrator->stepper->t;
    self->longest = integrator->stepper->length > self->longest ? integrator->stepper->length : self->longest;
    if (steps < self->steps + STALL_WINDOW || job->options.max_steps > 0 || !integrator->method->info.adaptive)
        return PHDAE_OK;
    const double mean = (t - self->t) / (double)(steps - self->steps);
    const double ahead = (isfinite(timeline->end) ? timeline->end - t : timeline->span) / mean;
    const double most_ahead = mean < 1e-4 * self->longest ? most_steps_ahead / 10 : most_steps_ahead;
    const bool crawling = ahead > most_ahead && mean < 0.1 * timeline->max_step && last_move(integrator) < least_move;
    self->since = self->windows > 0 ? self->since : t;
    self->windows = crawling ? self->windows + 1 : self->windows / 2;
    self->steps = steps;
    self->t = t;
    if (self->windows < WINDOWS_OF_PATIENCE)
        return PHDAE_OK;
    const bool explicit = !(integrator->method->traits & (unsigned)(USES_LINEAR + USES_OWN_LINEAR)) ||
                          (!integrator->may_linearize && (integrator->method->traits & USES_C0));
    return FAIL(message, PHDAE_FAILED,
                "the run has stalled since t = %.4g, with steps of %.2g. The likely cause is a discontinuity on which "
                "the solution "
                "sticks, as with dry friction%s; smooth it or stop at it with an event, or set %s to go on",
                self->since, mean, explicit ? ", or else stiffness that this method treats explicitly" : "",
                job_option_name(job, "max_steps").text);
}

void stall_explain(Integrator *integrator, PhdaeMessage *message)
{
    Stepper *stepper = integrator->stepper;
    Scales *scales = &integrator->scales;
    double *x = integrator->work[0];
    if (integrator->outcome.stats.steps == 0 ||
        integrator->method->kind->state_at(stepper, stepper->t, x, NULL) != PHDAE_OK)
        return;
    const PhdaePoint at = timeline_point(&integrator->timeline, stepper->t, x);
    scales_gradient(scales, &at, scales->gradient);
    const double energy = vector_absolute_dot(integrator->model->dynamic, x, scales->gradient);
    const bool sudden = stepper->length < 1e-6 * (stepper->t - integrator->timeline.segment_start);
    if (!(energy <= (sudden ? 1e8 : 1e200) * integrator->stall.first_energy) && integrator->stall.first_energy > 0.0)
        message_set(message, "the solution blows up near t = %.4g, where it has reached %.2g", stepper->t,
                    vector_max_norm(integrator->model->dynamic, x));
}
