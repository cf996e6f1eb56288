#include "reference/survey.h"

#include "base/status.h"
#include "base/vector.h"
#include "reference/walk.h"

#include <limits.h>
#include <math.h>
#include <string.h>

static const double SCALE_RTOL = 1e-6;
static const double HOPELESS_SHARE = 1e-3; /* of the span, covered on the budget */
static const double TIGHTEST_CHECK_RTOL = 1e-13;
static const double STIFF_ADVANTAGE = 2;
enum { MOST_SCALE_TRIALS = 12, FIRST_LOOK_STEPS = 1000 };

typedef struct Reach {
    double share; /* of the span */
    double peak;  /* of any variable */
    double work;
    bool broke_down; /* before the budget was spent */
} Reach;

Job survey_job(const Job *problem, const char *method, double rtol, double scale)
{
    Job job = *problem;
    job.options.method = method;
    job.options.rtol = rtol;
    job.options.atol = scale * rtol / 100;
    return job;
}

/* Smaller for a large model, on which each step that is wasted costs more. */
static long step_budget(const PhdaeModel *model)
{
    return (long)fmin(20000, fmax(1000, 1e9 / model->n));
}

/* A breakdown is a finding here, and no error. */
static PhdaeStatus reach_within(const Job *job, Budget budget, Reach *reach, PhdaeMessage *message)
{
    *reach = (Reach){0};
    Walk walk = walk_begin(job, WALK_EVERY_STEP, message);
    while (walk.index < budget.steps && (budget.work == 0 || reach->work < budget.work) && walk_next(&walk)) {
        const Outcome outcome = integrator_outcome(walk.integrator);
        reach->share = (walk.sample.t - walk.t_start) / (walk.t_end - walk.t_start);
        reach->peak = fmax(reach->peak, vector_max_norm(job->model->n, walk.sample.x));
        reach->work = walk_work(job->model, &outcome.stats);
    }
    reach->broke_down = walk_end(&walk) == PHDAE_FAILED;
    return reach->broke_down ? PHDAE_OK : walk.status;
}

static PhdaeStatus reach_on_budget(const Job *job, Reach *reach, PhdaeMessage *message)
{
    return reach_within(job, (Budget){.steps = step_budget(job->model)}, reach, message);
}

PhdaeStatus survey_scale(const Job *problem, double *scale, PhdaeMessage *message)
{
    /* A trial needs a scale itself, so each takes the last one's until they agree. */
    *scale = 1;
    bool settled = false;
    for (int trial = 0; trial < MOST_SCALE_TRIALS && !settled; trial++) {
        const Job job = survey_job(problem, "ida", SCALE_RTOL, *scale);
        Reach reach;
        TRY(reach_on_budget(&job, &reach, message));
        if (reach.peak == 0)
            break;
        settled = fabs(log10(reach.peak / *scale)) < 1;
        *scale = reach.peak;
    }
    return PHDAE_OK;
}

double survey_rtol(const char *method, double rtol)
{
    return strcmp(method, STIFF_METHOD) == 0 ? 10 * rtol : rtol;
}

PhdaeStatus survey_method(const Job *problem, double rtol, double scale, const char **method, PhdaeMessage *message)
{
    const Job job = survey_job(problem, "dop853", rtol, scale);
    const Job stiff = survey_job(problem, STIFF_METHOD, survey_rtol(STIFF_METHOD, rtol), scale);
    Reach best, implicit;
    *method = job.options.method;
    TRY(reach_within(&job, (Budget){.steps = FIRST_LOOK_STEPS}, &best, message));
    if (best.share == 1)
        return PHDAE_OK;
    TRY(reach_within(&stiff, (Budget){LONG_MAX, best.work + 1}, &implicit, message));
    if (implicit.share <= STIFF_ADVANTAGE * best.share)
        TRY(reach_on_budget(&job, &best, message));
    if (best.share == 1)
        return PHDAE_OK;

    TRY(reach_on_budget(&stiff, &implicit, message));
    if (implicit.share > best.share) {
        *method = STIFF_METHOD;
        best = implicit;
    }
    if (best.share < HOPELESS_SHARE && !best.broke_down)
        return FAIL(message, PHDAE_FAILED, "%ld steps cover only %.2g %% of the span; shorten it",
                    step_budget(job.model), 100 * best.share);
    return PHDAE_OK;
}

/* The index is known only at a consistent start, where the paper's scheme refuses any above one. */
static bool has_index_two(const Job *problem)
{
    Job job = *problem;
    job.options.method = "eop1";
    job.options.dt = job.options.t_end - job.options.t_start;
    Walk walk = walk_begin(&job, WALK_EVERY_STEP, NULL);
    return walk_end(&walk) == PHDAE_BAD_MODEL;
}

Job survey_check(const Job *problem, const char *method, double rtol, double factor, double scale)
{
    if (!has_index_two(problem))
        return survey_job(problem, method, rtol / factor, scale);
    if (strcmp(method, STIFF_METHOD) != 0)
        return survey_job(problem, STIFF_METHOD, survey_rtol(STIFF_METHOD, rtol) / factor, scale);
    const double tight = fmax(TIGHTEST_CHECK_RTOL, rtol / survey_rtol(STIFF_METHOD, factor));
    const Job explicit_check = survey_job(problem, "dop853", tight, scale);
    return survey_finishes(&explicit_check) ? explicit_check : survey_job(problem, "ida", tight, scale);
}

bool survey_finishes(const Job *job)
{
    Reach reach;
    return reach_on_budget(job, &reach, NULL) == PHDAE_OK && reach.share == 1;
}
