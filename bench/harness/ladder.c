#include "bench/harness/ladder.h"

#include "reference/walk.h"

#include <math.h>
#include <stdlib.h>

static const double NEXT_RUNG_SHARE = 0.8; /* of the work allowed: the next rung would only be cut off */
static const double ASTRAY_ERROR = 0.1;
enum { MOST_RUNGS = 64, MOST_ADAPTIVE_FAILURES = 8, LEAST_DEAR_STEPS = 500 };

/* Steps divide the span. Tolerances are round numbers: 1e-3, 3e-4, 1e-4 at two a decade, as in the paper. */
static Trial rung_trial(const Ladder *ladder, double span, int rung)
{
    Trial trial = ladder->first;
    PhdaeOptions *options = &trial.options;
    const double height = (double)rung / ladder->density;
    if (options->dt > 0) {
        options->dt = span / round(span / options->dt * exp2(height));
    } else {
        char text[32];
        snprintf(text, sizeof text, "%.*e", ladder->density > 2 ? 1 : 0, options->rtol * pow(10, -height));
        options->rtol = strtod(text, NULL);
    }
    return trial;
}

static bool is_reached(double error, double goal, double resolution)
{
    return !(error > (resolution > REFERENCE_FLOOR ? fmax(goal, LADDER_MARGIN * resolution) : goal));
}

static bool meets_goal(const Run *run, Errors goal)
{
    return run->status == PHDAE_OK && is_reached(run->state_error, goal.state, run->state_resolution) &&
           is_reached(run->energy_error, goal.energy, run->energy_resolution);
}

static bool is_dear(const Ladder *ladder, const Run *run)
{
    const long steps = run->outcome.stats.steps;
    return run->status == PHDAE_OK && steps >= LEAST_DEAR_STEPS && steps >= ladder->most_steps / 8;
}

static bool is_spent(const Ladder *ladder, const Run *run, long steps)
{
    /* An adaptive run that went astray may take far more steps than a tighter one. */
    const bool astray = run->job.options.rtol > 0 && run->state_error > ASTRAY_ERROR;
    /* A fixed step that fails early has done little work, but its whole run would take an evaluation a step. */
    const double most_work = ladder->first.most_work;
    const double work = fmax(walk_work(run->job.model, &run->outcome.stats),
                             walk_work(run->job.model, &(PhdaeStats){.residuals = steps}));
    const double share = run->job.options.dt > 0 ? exp2(-1.0 / ladder->density) : NEXT_RUNG_SHARE;
    return (ladder->most_steps > 0 && steps >= ladder->most_steps && !astray) ||
           (most_work > 0 && work > share * most_work);
}

PhdaeStatus ladder_climb(Experiment *experiment, Subject *subject, Ladder ladder)
{
    if (!roster_find(&experiment->roster, ladder.first.options.method))
        return PHDAE_OK;
    const double span = subject->problem.t_end;
    int failures = 0;
    int stride = 1;
    for (int rung = 0; rung < (ladder.most_rungs > 0 ? ladder.most_rungs : MOST_RUNGS); rung += stride) {
        const Trial trial = rung_trial(&ladder, span, rung);
        const bool fixed = trial.options.dt > 0;
        if (!fixed && (trial.options.rtol < LADDER_LEAST_RTOL || failures == MOST_ADAPTIVE_FAILURES))
            break;
        TRY(experiment_add(experiment, subject, trial));
        TRY(experiment_measure(experiment));

        const Run *run = &experiment->last_trial->run;
        const long steps = fixed ? lround(span / trial.options.dt) : run->outcome.stats.steps;
        if (ladder.may_stride && !fixed && rung == failures && is_dear(&ladder, run)) {
            stride = 2 * ladder.density;
            ladder.most_steps = ladder.most_steps > 2 * steps ? ladder.most_steps : 2 * steps;
        }
        failures += run->status != PHDAE_OK;
        if (experiment->last_trial->refused || is_spent(&ladder, run, steps))
            break;
        if (rung + 1 >= ladder.least_rungs && meets_goal(run, ladder.goal))
            break;
    }
    return PHDAE_OK;
}
