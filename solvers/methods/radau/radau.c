/* Radau IIA of orders 5 and 9, after Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.8:
 * simplified Newton on one real and one or two complex systems, started from the last step's polynomial. */
#include "base/lanes.h"
#include "base/vector.h"
#include "solvers/methods/one_step.h"
#include "solvers/methods/radau/tableau.h"
#include "solvers/nonlinear/implicit.h"
#include "solvers/system/complex.h"
#include "solvers/tuning.h"

#include <float.h>

/* The equations for the stages' increments. */
typedef struct Collocation {
    Implicit implicit;
    OneStep *base;
    const RadauTableau *tableau;
    ComplexSolver complex_solver[RADAU_MOST_PAIRS];
    Step step;
    int stride;
    double *z;
} Collocation;

typedef struct Radau {
    OneStep base;
    Collocation stages;
    double tolerance;     /* of Newton's method */
    double expected_rate; /* of its contraction */
    int calm_steps;       /* in a row, that would have borne more stages */
    int patience;         /* of those, before it takes them */
    bool idle;            /* five stages have not lengthened the last step */
} Radau;

static double *last_of(const Collocation *self, double *stages)
{
    return stages + (self->tableau->stages - 1) * self->stride;
}

KERNEL void place_among(const Collocation *self, int stages, const double *z, int stage)
{
    const OneStep base = *self->base;
    const double *a = self->tableau->a_inverse[stage];
    const double alpha = 1.0 / self->step.length;
    const int stride = self->stride;
    FOR_BLOCKS(base.n, i, count, {
        Lanes rate = {0};
        UNROLLED
        for (int j = 0; j < stages; j++)
            rate += a[j] * lanes_load(z + j * stride + i, count);
        lanes_store(base.work[0] + i, count,
                    lanes_load(base.base.x + i, count) + lanes_load(z + stage * stride + i, count));
        lanes_store(base.work[1] + i, count, alpha * rate);
    });
}

/* Writes a stage's state into work[0], and its rate into work[1]. */
static void place_stage(const Collocation *self, const double *z, int stage)
{
    if (self->tableau->stages == RADAU_FEW_STAGES)
        place_among(self, RADAU_FEW_STAGES, z, stage);
    else
        place_among(self, RADAU_MANY_STAGES, z, stage);
}

static void find_residuals(Newton *newton, double *z, double *residual)
{
    const Collocation *self = (const Collocation *)newton;
    const Step step = self->step;
    double *const *work = self->base->work;
    for (int stage = 0; stage < newton->stages; stage++) {
        const double c = self->tableau->c[stage];
        place_stage(self, z, stage);
        one_step_residual(self->base, c == 1.0 ? step.end : step.start + c * step.length, work[0], work[1],
                          residual + stage * self->stride);
    }
}

static void solve(Newton *newton, const double *residual, double *correction)
{
    Collocation *self = (Collocation *)newton;
    stage_matrix_apply(newton, self->tableau->t_inverse, residual, correction);
    step_matrix_solve(self->implicit.matrix, correction);
    for (int pair = 0; pair < newton->stages / 2; pair++)
        complex_solve(&self->complex_solver[pair], correction + (1 + 2 * pair) * self->stride, self->stride);
    stage_matrix_apply(newton, self->tableau->t, correction, correction);
}

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    static const NewtonKind kind = {find_residuals, solve, NULL};
    Radau *self = (Radau *)stepper;
    Collocation *stages = &self->stages;
    one_step_prepare(&self->base, RADAU_MANY_STAGES - 1);
    TRY(implicit_create(&stages->implicit, stepper->matrix, stepper->scales, RADAU_MANY_STAGES, message));
    stages->implicit.newton.kind = &kind;
    stages->base = &self->base;
    stages->stride = stages->implicit.newton.stride;
    stages->z = arena_vector(&stepper->system->arena, RADAU_MANY_STAGES * stages->stride);
    stages->tableau = radau_tableaus;
    self->patience = RADAU_CALM_STEPS;
    /* The estimate is of a lower order, so the step's true error is about the root of rtol times the tolerance. */
    const double rtol = stepper->scales->rtol;
    self->tolerance =
        fmax(RADAU_LEAST_NEWTON_ERROR / rtol, fmin(RADAU_NEWTON_CEILING, RADAU_NEWTON_SHARE * sqrt(rtol)));
    for (int pair = 0; pair < RADAU_MOST_PAIRS; pair++)
        TRY(complex_create(&stages->complex_solver[pair], stepper->matrix, message));
    return PHDAE_OK;
}

static bool extrapolates(const StepPlan *plan)
{
    return plan->taken > 0 && plan->rejections < REJECTIONS_BEFORE_HASTE;
}

/* From the last step's polynomial. */
static void predict(const Collocation *self, const StepPlan *plan)
{
    const OneStep *base = self->base;
    if (!extrapolates(plan)) {
        vector_fill(self->tableau->stages * self->stride, 0.0, self->z);
        return;
    }
    const double *const terms[] = {base->work[0], base->bend[0], base->bend[1], base->bend[2], base->bend[3]};
    vector_sum(base->n, 1.0, base->base.x, -1.0, base->x_old, base->work[0]);
    for (int stage = 0; stage < self->tableau->stages; stage++) {
        const double ahead = self->tableau->c[stage] * plan->step.length / base->base.last.length;
        const double s = 1.0 + ahead;
        const double hump = -s * ahead;
        vector_combine(base->n, 1 + base->bends,
                       (const double[]){ahead, hump, hump * s, hump * s * s, hump * s * s * s}, terms,
                       self->z + stage * self->stride);
    }
}

/* A Jacobian from the middle stage is nearer to those of all stages than one from the step's start. */
static void linearize(Collocation *self, const StepPlan *plan)
{
    const OneStep *base = self->base;
    const int middle = self->tableau->stages / 2;
    vector_sum(base->n, 1.0, base->base.x, 1.0, self->z + middle * self->stride, base->work[0]);
    const double ahead = extrapolates(plan) ? self->tableau->c[middle] * plan->step.length : 0.0;
    const PhdaePoint at = system_point(base->base.system, plan->step.start + ahead, base->work[0]);
    implicit_linearize(&self->implicit, &at);
}

static PhdaeStatus factor(Collocation *self, PhdaeMessage *message)
{
    Implicit *implicit = &self->implicit;
    if (step_matrix_serves(implicit->matrix, self->tableau->gamma / self->step.length, SAME_STEP))
        return PHDAE_OK;
    implicit->alpha = self->tableau->gamma / self->step.length;
    TRY(implicit_factor(implicit, message));
    implicit_weigh_rows(implicit, self->base->base.x, RADAU_ROW_TOLERANCE * implicit->scales->rtol);
    PhdaeStatus status = PHDAE_OK;
    for (int pair = 0; pair < self->tableau->stages / 2 && status == PHDAE_OK; pair++)
        status = complex_factor(&self->complex_solver[pair], self->tableau->mu[pair], message);
    implicit->matrix->alpha = status == PHDAE_OK ? implicit->alpha : 0.0;
    return status;
}

/* result = f - E rate, for a known f */
static void subtract_rate(const OneStep *base, const double *f, const double *rate, double *result)
{
    vector_copy(base->n, f, result);
    system_add_E(base->base.system, -1.0, rate, result);
}

/* Whether the first correction, which has led to `trial`, is enough by the rate of the last steps. A constraint's slope
 * can change by any factor within a step, so that says nothing there, nor on the long steps of five stages. The next
 * step needs f at the end anyway. */
static bool is_first_enough(Radau *self, const StepPlan *plan, double size)
{
    OneStep *base = &self->base;
    Newton *newton = &self->stages.implicit.newton;
    if (base->base.system->nonlinear_constraint || plan->taken == 0 ||
        (newton->stages == RADAU_MANY_STAGES && !base->base.system->linear))
        return false;
    const double growth = fmax(1.0, plan->step.length / base->base.last.length);
    self->expected_rate = growth * growth * powf((float)fmax(self->expected_rate, DBL_EPSILON), RADAU_RATE_FADING);
    if (!convergence_is_near(size, self->expected_rate, self->tolerance) ||
        one_step_evaluate_end(base, plan->step, NULL) != PHDAE_OK)
        return false;
    place_stage(&self->stages, newton->trial, newton->stages - 1);
    subtract_rate(base, base->next_f, base->work[1], newton->trial_residual);
    return base->base.system->linear ||
           convergence_rows_fell(&newton->rows, last_of(&self->stages, newton->residual), newton->trial_residual);
}

/* Finds z, `next` and `next_f`. */
static PhdaeStatus find_stages(Radau *self, const StepPlan *plan, bool renews, PhdaeMessage *message)
{
    OneStep *base = &self->base;
    Collocation *stages = &self->stages;
    Newton *newton = &stages->implicit.newton;
    const Scales *scales = base->base.scales;
    predict(stages, plan);
    if (renews)
        linearize(stages, plan);
    TRY(factor(stages, message));
    find_residuals(newton, stages->z, newton->residual);
    solve(newton, newton->residual, newton->correction);
    /* From a prediction far up an exponential the correction is wild, and weights taken at its end would pass anything.
     */
    if (extrapolates(plan) &&
        !(scales->rtol * newton_norm(newton, newton->correction, scales->weight) < RADAU_WILD_CORRECTION))
        return FAIL(message, PHDAE_FAILED, "Newton's method diverged");
    vector_sum(newton->stages * stages->stride, 1.0, stages->z, 1.0, newton->correction, newton->trial);
    vector_sum(base->n, 1.0, base->base.x, 1.0, last_of(stages, newton->trial), base->next);
    scales_weigh(scales, base->base.x, base->next);
    newton->corrections = 0;
    if (is_first_enough(self, plan, newton_norm(newton, newton->correction, scales->weight))) {
        vector_swap(&stages->z, &newton->trial);
        return PHDAE_OK;
    }
    const NewtonGoal goal = {.weight = scales->weight,
                             .unit = scales->rtol,
                             .tolerance = self->tolerance,
                             .renewal = RENEW_NEVER,
                             .fresh = renews || base->base.system->linear,
                             .most_corrections = newton->stages + RADAU_SPARE_CORRECTIONS};
    find_residuals(newton, newton->trial, newton->trial_residual);
    const PhdaeStatus status = newton_resume(newton, stages->z, &goal, true, message);
    self->expected_rate = status == PHDAE_OK ? newton->rate : 1.0;
    TRY(status);
    vector_sum(base->n, 1.0, base->base.x, 1.0, last_of(stages, stages->z), base->next);
    return one_step_evaluate_end(base, plan->step, message);
}

/* The residual of the collocation polynomial at the step's start, as a correction. */
static double estimate_error(Radau *self, const StepPlan *plan)
{
    OneStep *base = &self->base;
    const Stepper *stepper = &base->base;
    const double alpha = 1.0 / plan->step.length;
    double *rate = base->work[1];
    double *error = base->work[2];
    vector_sum(base->n, alpha, last_of(&self->stages, self->stages.z), alpha, base->next_bend[0], rate);
    subtract_rate(base, base->f, rate, error);
    step_matrix_solve(stepper->matrix, error);
    const double estimate = scales_error(stepper->scales, error);
    if (estimate <= 1.0 || (plan->taken > 0 && plan->rejections == 0))
        return estimate;
    /* A stiff variable that starts off its slow course shows as an error at any length, unless this is repeated. */
    vector_sum(base->n, 1.0, stepper->x, 1.0, error, base->work[0]);
    one_step_residual(base, plan->step.start, base->work[0], rate, error);
    step_matrix_solve(stepper->matrix, error);
    return fmin(estimate, scales_error(stepper->scales, error));
}

/* Five stages take steps several times as long on a smooth solution, if Newton's method lets them. They are given up
 * where it does not or a kink is met, and each such trial makes the next wait longer. */
static void choose_stages(Radau *self, const StepPlan *plan)
{
    Collocation *stages = &self->stages;
    const bool many = stages->tableau->stages == RADAU_MANY_STAGES;
    if (plan->rejections > 0 || plan->taken == 0)
        self->calm_steps *= many;
    const bool changes = many ? self->idle || plan->taken == 0 || plan->rejections >= REJECTIONS_BEFORE_HASTE
                              : self->calm_steps >= self->patience;
    if (changes && many)
        self->patience = self->calm_steps < 2 * RADAU_CALM_STEPS ? self->patience + RADAU_CALM_STEPS : RADAU_CALM_STEPS;
    if (changes) {
        stages->tableau = &radau_tableaus[!many];
        stages->implicit.matrix->alpha = 0.0;
        self->calm_steps = 0;
        self->expected_rate = 1.0;
    }
    stages->implicit.newton.stages = stages->tableau->stages;
    self->base.next_bends = stages->tableau->stages - 1;
}

static void find_bends(const Collocation *self)
{
    const double *z = self->z;
    const double *const terms[] = {z, z + self->stride, z + 2 * self->stride, z + 3 * self->stride,
                                   z + 4 * self->stride};
    const RadauTableau *tableau = self->tableau;
    double *const *bend = self->base->next_bend;
    for (int k = 0; k < tableau->stages - 1; k += 2)
        vector_combine_pair(self->base->n, tableau->stages, terms, tableau->bend[k], bend[k], tableau->bend[k + 1],
                            bend[k + 1]);
}

static ErrorEstimate report(Radau *self, const StepPlan *plan, bool renewed)
{
    const Implicit *implicit = &self->stages.implicit;
    const Newton *newton = &implicit->newton;
    const bool many = newton->stages == RADAU_MANY_STAGES;
    const double error = one_step_error(&self->base, plan->step, estimate_error(self, plan));
    const double rate = newton->corrections > 0 ? newton->rate : 0.0;
    const double reach =
        renewed && newton->corrections > 1 ? fmax(RADAU_LEAST_REACH, RADAU_AIMED_RATE / rate) : RADAU_MOST_GROWTH;
    self->idle = many && self->calm_steps >= RADAU_CALM_STEPS && error < RADAU_IDLE_ERROR &&
                 (reach < 1.0 || plan->step.length < WORTHWHILE_RATIO * self->base.base.last.length);
    self->calm_steps = many || (rate < RADAU_CALM_RATE && error > RADAU_BUSY_ERROR) ? self->calm_steps + 1 : 0;
    return (ErrorEstimate){.error = error,
                           .exponent = newton->stages + 1,
                           .caution = RADAU_PATIENCE / (RADAU_PATIENCE + newton->corrections),
                           .reach = many ? fmin(reach, RADAU_MANY_STAGES_GROWTH) : reach,
                           .saving =
                               implicit_is_stale(implicit, false) ? 0.0 : 1.0 + implicit->matrix->solver->factor_cost};
}

static PhdaeStatus attempt(Stepper *stepper, const StepPlan *plan, Attempt *result, PhdaeMessage *message)
{
    Radau *self = (Radau *)stepper;
    OneStep *base = &self->base;
    Collocation *stages = &self->stages;
    TRY(one_step_begin(base, plan, message));
    choose_stages(self, plan);
    stages->step = plan->step;
    const bool nonlinear = !stepper->system->linear;
    const bool refactors = !step_matrix_serves(stepper->matrix, stages->tableau->gamma / plan->step.length, SAME_STEP);
    bool renews =
        (nonlinear && (plan->taken == 0 || plan->rejections > 0)) || implicit_is_stale(&stages->implicit, refactors);
    PhdaeStatus status = find_stages(self, plan, renews, message);
    if (status == PHDAE_FAILED && !renews && nonlinear)
        status = find_stages(self, plan, renews = true, message);
    TRY(status);
    find_bends(stages);
    const int count = stages->tableau->stages;
    result->x = base->next;
    result->quadrature = (Quadrature){
        .inner = count - 1, .share = stages->tableau->c, .collocated = true, .least = count, .most = count};
    result->estimate = report(self, plan, renews);
    return PHDAE_OK;
}

const StepperKind radau_kind = {sizeof(Radau),
                                {.exponent = 4, .safety = RADAU_SAFETY, .most_growth = RADAU_MOST_GROWTH},
                                prepare,
                                one_step_start,
                                attempt,
                                one_step_accept,
                                one_step_interpolate,
                                NULL,
                                NULL};
