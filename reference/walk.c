#include "reference/walk.h"

#include "base/status.h"

#include <math.h>

Walk walk_begin(const Job *job, int intervals, PhdaeMessage *message)
{
    Walk walk = {.index = -1,
                 .t_start = job->options.t_start,
                 .t_end = job->options.t_end,
                 .intervals = intervals,
                 .model = job->model,
                 .message = message,
                 .outcome = {.stats = {.t = job->options.t_start, .c0 = NAN}, .atol = NAN}};
    Integrator *integrator = NULL;
    walk.status = integrator_create(job, &integrator, message);
    if (walk.status == PHDAE_OK)
        walk.integrator = integrator;
    return walk;
}

double walk_work(const PhdaeModel *model, const PhdaeStats *stats)
{
    const double overhead = 10;                               /* of a call, in unknowns */
    const double factorization = fmax(3, sqrt(model->n) / 2); /* in solves, roughly as on a grid in two dimensions */
    return (model->n + overhead) * ((double)(stats->residuals + stats->solves + stats->constraint_solves) +
                                    factorization * (double)stats->factorizations);
}

static PhdaeStatus take_step(const Walk *walk)
{
    const PhdaeStats stats = integrator_outcome(walk->integrator).stats;
    const Budget budget = walk->budget;
    if ((budget.steps > 0 && stats.steps >= budget.steps) ||
        (budget.work > 0 && walk_work(walk->model, &stats) >= budget.work))
        return FAIL(walk->message, PHDAE_FAILED, WALK_GIVEN_UP " at t = %g, after %ld steps",
                    integrator_time(walk->integrator), stats.steps);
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
