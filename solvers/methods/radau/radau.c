/* Radau IIA of order 5, after Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.8: simplified
 * Newton on one real and one complex system, started from the last step's polynomial. */
#include "base/lanes.h"
#include "base/vector.h"
#include "solvers/methods/one_step.h"
#include "solvers/methods/radau/tableau.h"
#include "solvers/nonlinear/implicit.h"
#include "solvers/system/complex.h"
#include "solvers/tuning.h"

#include <float.h>

enum { STAGES = RADAU_STAGES, LAST = STAGES - 1 };

/* The equations for the stages' increments. */
typedef struct Collocation {
    Implicit implicit;
    OneStep *base;
    ComplexSolver complex_solver;
    Step step;
    int stride;
    double *z;
} Collocation;

typedef struct Radau {
    OneStep base;
    Collocation stages;
    double tolerance;     /* of Newton's method */
    double expected_rate; /* of its contraction */
} Radau;

/* result[i] = sum of matrix[i][j] x[j], for vectors of stages */
static void mix(const Collocation *self, const double matrix[STAGES][STAGES], const double *x, double *result)
{
    const int n = self->base->n;
    const int stride = self->stride;
    FOR_BLOCKS(n, i, count, {
        const Lanes given[STAGES] = {lanes_load(x + i, count), lanes_load(x + stride + i, count),
                                     lanes_load(x + 2 * stride + i, count)};
        UNROLLED
        for (int k = 0; k < STAGES; k++)
            lanes_store(result + k * stride + i, count,
                        matrix[k][0] * given[0] + matrix[k][1] * given[1] + matrix[k][2] * given[2]);
    });
}

/* Writes a stage's state, and its rate into work[1]. */
static void place_stage(const Collocation *self, const double *z, int stage, double *x)
{
    const double *a = radau_a_inverse[stage];
    const double alpha = 1.0 / self->step.length;
    vector_combine_pair(self->base->n, 4,
                        (const double *const[]){z, z + self->stride, z + 2 * self->stride, self->base->base.x},
                        (const double[]){stage == 0, stage == 1, stage == 2, 1.0}, x,
                        (const double[]){alpha * a[0], alpha * a[1], alpha * a[2], 0.0}, self->base->work[1]);
}

static void find_residuals(Newton *newton, double *z, double *residual)
{
    const Collocation *self = (const Collocation *)newton;
    const Step step = self->step;
    double *const *work = self->base->work;
    for (int stage = 0; stage < STAGES; stage++) {
        place_stage(self, z, stage, work[0]);
        one_step_residual(self->base, stage == LAST ? step.end : step.start + radau_c[stage] * step.length, work[0],
                          work[1], residual + stage * self->stride);
    }
}

static void solve(Newton *newton, const double *residual, double *correction)
{
    Collocation *self = (Collocation *)newton;
    mix(self, radau_t_inverse, residual, correction);
    step_matrix_solve(self->implicit.matrix, correction);
    complex_solve(&self->complex_solver, correction + self->stride, self->stride);
    mix(self, radau_t, correction, correction);
}

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    static const NewtonKind kind = {find_residuals, solve, NULL};
    Radau *self = (Radau *)stepper;
    Collocation *stages = &self->stages;
    one_step_prepare(&self->base, 2);
    TRY(implicit_create(&stages->implicit, stepper->matrix, stepper->scales, STAGES, message));
    stages->implicit.newton.kind = &kind;
    stages->base = &self->base;
    stages->stride = stages->implicit.newton.stride;
    stages->z = arena_vector(&stepper->system->arena, STAGES * stages->stride);
    TRY(complex_create(&stages->complex_solver, stepper->matrix, message));
    /* The estimate is of order 3, so the step's true error is about the root of rtol times the tolerance. */
    const double rtol = stepper->scales->rtol;
    self->tolerance =
        fmax(RADAU_LEAST_NEWTON_ERROR / rtol, fmin(RADAU_NEWTON_CEILING, RADAU_NEWTON_SHARE * sqrt(rtol)));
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
        vector_fill(STAGES * self->stride, 0.0, self->z);
        return;
    }
    double *change = self->z + LAST * self->stride;
    vector_sum(base->n, 1.0, base->base.x, -1.0, base->x_old, change);
    for (int stage = 0; stage < STAGES; stage++) {
        const double ahead = radau_c[stage] * plan->step.length / base->base.last.length;
        const double hump = -(1.0 + ahead) * ahead;
        vector_combine(base->n, 3, (const double[]){ahead, hump, hump * (1.0 + ahead)},
                       (const double *const[]){change, base->bend[0], base->bend[1]}, self->z + stage * self->stride);
    }
}

/* A Jacobian from within the step is nearer to those of all stages than one from its start. */
static void linearize(Collocation *self, const StepPlan *plan)
{
    const OneStep *base = self->base;
    vector_sum(base->n, 1.0, base->base.x, RADAU_JACOBIAN_POINT / radau_c[1], self->z + self->stride, base->work[0]);
    const double ahead = extrapolates(plan) ? RADAU_JACOBIAN_POINT * plan->step.length : 0.0;
    const PhdaePoint at = system_point(base->base.system, plan->step.start + ahead, base->work[0]);
    implicit_linearize(&self->implicit, &at);
}

static PhdaeStatus factor(Collocation *self, PhdaeMessage *message)
{
    Implicit *implicit = &self->implicit;
    if (step_matrix_serves(implicit->matrix, radau_gamma / self->step.length, SAME_STEP))
        return PHDAE_OK;
    implicit->alpha = radau_gamma / self->step.length;
    TRY(implicit_factor(implicit, message));
    implicit_weigh_rows(implicit, self->base->base.x, RADAU_ROW_TOLERANCE * implicit->scales->rtol);
    const ComplexNumber mu = {radau_alpha / radau_gamma, radau_beta / radau_gamma};
    const PhdaeStatus status = complex_factor(&self->complex_solver, mu, message);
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
 * can change by any factor within a step, so that says nothing there. The next step needs f at the end anyway. */
static bool is_first_enough(Radau *self, const StepPlan *plan, double size)
{
    OneStep *base = &self->base;
    Newton *newton = &self->stages.implicit.newton;
    if (base->base.system->nonlinear_constraint || plan->taken == 0)
        return false;
    const double growth = fmax(1.0, plan->step.length / base->base.last.length);
    self->expected_rate = growth * growth * powf((float)fmax(self->expected_rate, DBL_EPSILON), RADAU_RATE_FADING);
    if (!convergence_is_near(size, self->expected_rate, self->tolerance) ||
        one_step_evaluate_end(base, plan->step, NULL) != PHDAE_OK)
        return false;
    place_stage(&self->stages, newton->trial, LAST, base->work[0]);
    subtract_rate(base, base->next_f, base->work[1], newton->trial_residual);
    return base->base.system->linear ||
           convergence_rows_fell(&newton->rows, newton->residual + LAST * newton->stride, newton->trial_residual);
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
    vector_sum(STAGES * stages->stride, 1.0, stages->z, 1.0, newton->correction, newton->trial);
    vector_sum(base->n, 1.0, base->base.x, 1.0, newton->trial + LAST * stages->stride, base->next);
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
                             .most_corrections = RADAU_MOST_CORRECTIONS};
    find_residuals(newton, newton->trial, newton->trial_residual);
    const PhdaeStatus status = newton_resume(newton, stages->z, &goal, true, message);
    self->expected_rate = status == PHDAE_OK ? newton->rate : 1.0;
    TRY(status);
    vector_sum(base->n, 1.0, base->base.x, 1.0, stages->z + LAST * stages->stride, base->next);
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
    vector_sum(base->n, alpha, self->stages.z + LAST * self->stages.stride, alpha, base->next_bend[0], rate);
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

static PhdaeStatus attempt(Stepper *stepper, const StepPlan *plan, Attempt *result, PhdaeMessage *message)
{
    Radau *self = (Radau *)stepper;
    OneStep *base = &self->base;
    Collocation *stages = &self->stages;
    const Newton *newton = &stages->implicit.newton;
    TRY(one_step_begin(base, plan, message));
    stages->step = plan->step;
    const bool nonlinear = !stepper->system->linear;
    const bool refactors = !step_matrix_serves(stepper->matrix, radau_gamma / plan->step.length, SAME_STEP);
    bool renews =
        (nonlinear && (plan->taken == 0 || plan->rejections > 0)) || implicit_is_stale(&stages->implicit, refactors);
    PhdaeStatus status = find_stages(self, plan, renews, message);
    if (status == PHDAE_FAILED && !renews && nonlinear)
        status = find_stages(self, plan, renews = true, message);
    TRY(status);
    const double *z = stages->z;
    vector_combine_pair(base->n, STAGES, (const double *const[]){z, z + stages->stride, z + 2 * stages->stride},
                        radau_bend[0], base->next_bend[0], radau_bend[1], base->next_bend[1]);
    result->x = base->next;
    result->quadrature =
        (Quadrature){.inner = LAST, .share = radau_c, .collocated = true, .least = STAGES, .most = STAGES};
    result->estimate = (ErrorEstimate){
        .error = one_step_error(base, plan->step, estimate_error(self, plan)),
        .caution = RADAU_PATIENCE / (RADAU_PATIENCE + newton->corrections),
        .reach = renews && newton->corrections > 1 ? fmax(RADAU_LEAST_REACH, RADAU_AIMED_RATE / newton->rate) : 0.0,
        .saving = implicit_is_stale(&stages->implicit, false) ? 0.0 : 1.0 + stepper->matrix->solver->factor_cost};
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
