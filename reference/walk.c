#include "reference/walk.h"

#include "base/status.h"

#include <limits.h>
#include <math.h>

Walk walk_begin(const Job *job, int intervals, PhdaeMessage *message)
{
    Walk walk = {.index = -1,
                 .t_start = job->options.t_start,
                 .t_end = job->options.t_end,
                 .intervals = intervals,
                 .most_steps = LONG_MAX,
                 .message = message,
                 .outcome = {.stats = {.t = job->options.t_start, .c0 = NAN}, .atol = NAN}};
    Integrator *integrator = NULL;
    walk.status = integrator_create(job, &integrator, message);
    if (walk.status == PHDAE_OK)
        walk.integrator = integrator;
    return walk;
}

static PhdaeStatus take_step(const Walk *walk)
{
    if (integrator_outcome(walk->integrator).stats.steps >= walk->most_steps)
        return FAIL(walk->message, PHDAE_FAILED, "given up at t = %g, after %ld steps",
                    integrator_time(walk->integrator), walk->most_steps);
    return integrator_step(walk->integrator, walk->message);
}

static PhdaeStatus advance(Walk *walk)
{
    double t = walk->t_start;
    if (walk->index > 0 && walk->intervals == WALK_EVERY_STEP) {
        TRY(take_step(walk));
        t = integrator_time(walk->integrator);
    } else if (walk->index > 0) {
        const double offset = (walk->t_end - walk->t_start) * (double)walk->index / walk->intervals;
        t = walk->index == walk->intervals ? walk->t_end : walk->t_start + offset;
        while (integrator_time(walk->integrator) < t)
            TRY(take_step(walk));
    }
    return integrator_sample(walk->integrator, t, &walk->sample, walk->message);
}

bool walk_next(Walk *walk)
{
    if (walk->status != PHDAE_OK || (walk->index >= 0 && walk->sample.t >= walk->t_end))
        return false;
    walk->index++;
    walk->status = advance(walk);
    return walk->status == PHDAE_OK;
}

PhdaeStatus walk_end(Walk *walk)
{
    if (walk->integrator) {
        walk->outcome = integrator_outcome(walk->integrator);
        integrator_destroy(walk->integrator);
        walk->integrator = NULL;
    }
    return walk->status;
}
