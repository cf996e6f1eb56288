/* Radau IIA of order 5, after Hairer and Wanner, Solving Ordinary Differential Equations II, section IV.8: simplified
 * Newton on one real and one complex system, started from the last step's polynomial. */
#include "base/lanes.h"
#include "base/vector.h"
#include "solvers/methods/one_step.h"
#include "solvers/methods/radau/tableau.h"
#include "solvers/nonlinear/implicit.h"
#include "solvers/system/complex.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

enum { STAGES = RADAU_STAGES, LAST = STAGES - 1, MOST_ITERATIONS = 7 };

/* The settings, which scripts/rival-sweep.sh can vary. The first two are Hairer and Wanner's. */
static const double safety = 0.9;
static const double most_growth = 8.0;
/* Where the Jacobian is taken, as a share of the step. */
static const double jacobian_point = 0.6;
/* The step grows no further than keeps Newton's contraction below this. */
static const double aimed_rate = 0.4;
/* A slower contraction is worth a new Jacobian. */
static const double wasteful_rate = 0.001;
/* The error that Newton's method may leave, over the step's true error; and over the tolerance at most, since the next
 * step's prediction magnifies it. */
static const double newton_share = 1.0;
static const double newton_ceiling = 0.003;

/* A correction this far below the tolerance that no longer shrinks is rounding. So is one up to the tolerance, if it is
 * so small a part of the state that a circuit's gain can make it from rounding. */
static const double harmless_correction = 0.03;
static const double magnified_rounding = 1e-10;
/* Over a relative change this small no model bends, so a new Jacobian cannot be far too large. */
static const double straight_change = 1e-5;

typedef struct Radau {
    OneStep base;
    ComplexSolver complex_solver;
    Implicit rows; /* for the test that the residual has fallen */
    double *z[STAGES];
    double *residual[STAGES];

    double tolerance;     /* of Newton's method */
    double leftover;      /* the error after a correction, over that correction, as last seen */
    double contraction;   /* of the last iteration */
    int iterations;       /* that it took */
    double jacobian_time; /* the start of the step in which it was taken */
} Radau;

/* result[i] = sum of matrix[i][j] x[j] */
KERNEL void mix(const double matrix[STAGES][STAGES], const Lanes *x, Lanes *result)
{
    UNROLLED
    for (int i = 0; i < STAGES; i++)
        result[i] = matrix[i][0] * x[0] + matrix[i][1] * x[1] + matrix[i][2] * x[2];
}

KERNEL void load_stages(double *const *vectors, int i, int count, Lanes *result)
{
    UNROLLED
    for (int stage = 0; stage < STAGES; stage++)
        result[stage] = lanes_load(vectors[stage] + i, count);
}

static bool extrapolates(const OneStep *base)
{
    return base->continues && base->rejections < 2;
}

/* Extrapolates the last step's polynomial. */
static void predict(Radau *self, double h)
{
    const OneStep *base = &self->base;
    for (int stage = 0; stage < STAGES; stage++) {
        if (!extrapolates(base)) {
            vector_fill(base->n, 0.0, self->z[stage]);
            continue;
        }
        const double ahead = radau_c[stage] * h / base->base.length;
        const double hump = -(1.0 + ahead) * ahead;
        vector_sum(base->n, 1.0, base->x, -1.0, base->x_old, self->z[stage]);
        vector_combine(base->n, 3, (const double[]){ahead, hump, hump * (1.0 + ahead)},
                       (const double *const[]){self->z[stage], base->bend[0], base->bend[1]}, self->z[stage]);
    }
}

/* Writes a stage's state, and its rate into work[1]. */
static void place_stage(const Radau *self, int stage, double h, double *x)
{
    const double *a = radau_a_inverse[stage];
    const double alpha = 1.0 / h;
    vector_combine_pair(self->base.n, 4, (const double *const[]){self->z[0], self->z[1], self->z[2], self->base.x},
                        (const double[]){stage == 0, stage == 1, stage == 2, 1.0}, x,
                        (const double[]){alpha * a[0], alpha * a[1], alpha * a[2], 0.0}, self->base.work[1]);
}

static void find_residuals(Radau *self, Step step)
{
    const OneStep *base = &self->base;
    for (int stage = 0; stage < STAGES; stage++) {
        place_stage(self, stage, step.length, base->work[0]);
        one_step_residual(base, stage == LAST ? step.end : base->base.t + radau_c[stage] * step.length, base->work[0],
                          base->work[1], self->residual[stage]);
    }
}

/* Turns the residuals into the transformed corrections. */
static void solve(Radau *self)
{
    double *const residual[] = {self->residual[0], self->residual[1], self->residual[2]};
    FOR_BLOCKS(self->base.n, i, count, {
        Lanes given[STAGES];
        Lanes transformed[STAGES];
        load_stages(residual, i, count, given);
        mix(radau_t_inverse, given, transformed);
        UNROLLED
        for (int stage = 0; stage < STAGES; stage++)
            lanes_store(residual[stage] + i, count, transformed[stage]);
    });
    step_matrix_solve(&self->base.base.integrator->matrix, residual[0]);
    complex_solve(&self->complex_solver, residual[1], residual[2]);
}

/* Adds the corrections to the stages, sets `next`, and returns their norm. */
static double correct(Radau *self)
{
    const OneStep base = self->base;
    const Scales *scales = &base.base.integrator->scales;
    const double rtol = scales->rtol;
    const double atol = scales_atol(scales);
    const double share = scales_size_share(scales);
    const double *size = scales->atol > 0.0 ? base.x : scales->size;
    double *const residual[] = {self->residual[0], self->residual[1], self->residual[2]};
    double *const z[] = {self->z[0], self->z[1], self->z[2]};
    Lanes squares = {0};
    FOR_BLOCKS(base.n, i, count, {
        Lanes transformed[STAGES];
        Lanes change[STAGES];
        Lanes old[STAGES];
        load_stages(residual, i, count, transformed);
        load_stages(z, i, count, old);
        mix(radau_t, transformed, change);
        const Lanes x = lanes_load(base.x + i, count);
        const Lanes next = x + (old[LAST] + change[LAST]);
        const Lanes weight = scales_block(rtol, atol, share, lanes_load(size + i, count), x, next);
        lanes_store(base.next + i, count, next);
        UNROLLED
        for (int stage = 0; stage < STAGES; stage++) {
            lanes_store(z[stage] + i, count, old[stage] + change[stage]);
            squares += (weight * change[stage]) * (weight * change[stage]);
        }
    });
    return sqrt(lanes_sum(squares) / (STAGES * base.n));
}

/* result = f - E rate, for a known f */
static void subtract_rate(const OneStep *base, const double *f, const double *rate, double *result)
{
    const PhdaeModel *model = base->base.integrator->model;
    if (model->kernels->reduced) {
        vector_sum(base->n, 1.0, f, -1.0, rate, result);
        return;
    }
    vector_copy(base->n, f, result);
    model_add_E(model, -1.0, rate, result);
}

/* As newton.h explains, a small correction alone proves nothing. The next step needs f at the end anyway. */
static bool residual_fell(Radau *self, Step step)
{
    OneStep *base = &self->base;
    const Scales *scales = &base->base.integrator->scales;
    place_stage(self, LAST, step.length, base->work[0]);
    one_step_residual(base, step.end, base->next, NULL, base->next_f);
    base->has_next_f = true;
    if (!vector_is_finite(base->n, base->next_f))
        return false;
    if (base->linear)
        return true;
    subtract_rate(base, base->next_f, base->work[1], self->rows.newton.trial_residual);
    return newton_rows_fell(&self->rows.newton) ||
           (self->jacobian_time == base->base.t &&
            vector_rms_norm(base->n, self->z[LAST], scales->weight) * scales->rtol <= straight_change);
}

/* Of the first correction. A constraint's slope can change by any factor within a step, so the last step's rate says
 * nothing there. */
static double expected_leftover(const Radau *self, double h)
{
    const Stepper *stepper = &self->base.base;
    if (stepper->integrator->model->nonlinear_constraint || !self->base.continues)
        return 1.0;
    const double growth = fmax(1.0, h / stepper->length);
    return growth * growth * pow(fmax(self->leftover, DBL_EPSILON), 0.8);
}

static PhdaeStatus iterate(Radau *self, Step step, PhdaeMessage *message)
{
    double leftover = expected_leftover(self, step.length);
    const double rtol = self->base.base.integrator->scales.rtol;
    const double harmless = fmax(harmless_correction, fmin(1.0, magnified_rounding / rtol));
    double before = 0.0;
    self->leftover = 1.0;
    self->contraction = 0.0;
    for (self->iterations = 1; self->iterations <= MOST_ITERATIONS; self->iterations++) {
        find_residuals(self, step);
        if (self->iterations == 1)
            vector_copy(self->base.n, self->residual[LAST], self->rows.newton.residual);
        solve(self);
        const double size = correct(self);
        if (!isfinite(size))
            return FAIL(message, PHDAE_FAILED, NOT_FINITE);
        const double rate = self->contraction = before > 0.0 ? size / before : 0.0;
        const bool stalled = rate > 0.8 && size <= harmless;
        if (self->iterations > 1)
            leftover = stalled ? 1.0 : rate < 0.99 ? rate / (1.0 - rate) : INFINITY;
        if ((stalled || leftover * size <= self->tolerance) && residual_fell(self, step)) {
            self->leftover = leftover;
            return PHDAE_OK;
        }
        const double hope = size * leftover * pow(rate, MOST_ITERATIONS - self->iterations);
        if (!(hope <= self->tolerance) && size > harmless)
            break;
        before = size;
    }
    return FAIL(message, PHDAE_FAILED,
                "Newton's method does not converge at any step length; the model may be discontinuous here");
}

/* A Jacobian from within the step is nearer to those of all stages than one from its start. */
static void linearize(Radau *self, double h)
{
    OneStep *base = &self->base;
    Integrator *integrator = base->base.integrator;
    vector_sum(base->n, 1.0, base->x, jacobian_point / radau_c[1], self->z[1], base->work[0]);
    const double ahead = extrapolates(base) ? jacobian_point * h : 0.0;
    const PhdaePoint at = timeline_point(&integrator->timeline, base->base.t + ahead, base->work[0]);
    step_matrix_linearize(&integrator->matrix, &at);
    self->jacobian_time = base->base.t;
}

static PhdaeStatus factor(Radau *self, double h, PhdaeMessage *message)
{
    OneStep *base = &self->base;
    Integrator *integrator = base->base.integrator;
    StepMatrix *matrix = &integrator->matrix;
    /* Steps of one length differ by the rounding of their times. */
    if (fabs(matrix->alpha * h - radau_gamma) <= 1e-6)
        return PHDAE_OK;
    TRY(step_matrix_factor(matrix, radau_gamma / h, message));
    self->rows.alpha = matrix->alpha;
    if (!base->linear)
        implicit_weigh_rows(&self->rows, base->x, 0.1 * integrator->scales.rtol);
    const PhdaeStatus status = complex_factor(&self->complex_solver, message);
    matrix->alpha = status == PHDAE_OK ? matrix->alpha : 0.0;
    return status;
}

/* The residual of the collocation polynomial at the step's start, as a correction. */
static double estimate_error(Radau *self, double h)
{
    OneStep *base = &self->base;
    StepMatrix *matrix = &base->base.integrator->matrix;
    double *rate = base->work[1];
    double *error = base->work[2];
    vector_sum(base->n, 1.0 / h, self->z[LAST], 1.0 / h, base->next_bend[0], rate);
    subtract_rate(base, base->f, rate, error);
    step_matrix_solve(matrix, error);
    const double estimate = one_step_norm(base, error);
    if (estimate <= 1.0 || (base->continues && base->rejections == 0))
        return estimate;
    /* A stiff variable that starts off its slow course shows as an error at any length, unless this is repeated. */
    vector_sum(base->n, 1.0, base->x, 1.0, error, base->work[0]);
    one_step_residual(base, base->base.t, base->work[0], rate, error);
    step_matrix_solve(matrix, error);
    return fmin(estimate, one_step_norm(base, error));
}

static PhdaeStatus find_stages(Radau *self, Step step, bool renews, PhdaeMessage *message)
{
    predict(self, step.length);
    if (renews && !self->base.linear)
        linearize(self, step.length);
    TRY(factor(self, step.length, message));
    return iterate(self, step, message);
}

static PhdaeStatus attempt(OneStep *base, Step step, double *error, PhdaeMessage *message)
{
    Radau *self = (Radau *)base;
    const bool renews = !base->keeps_jacobian || base->rejections > 0;
    base->keeps_jacobian = false;
    PhdaeStatus status = find_stages(self, step, renews, message);
    if (status == PHDAE_FAILED && !renews && !base->linear)
        status = find_stages(self, step, true, message);
    TRY(status);
    const bool limits = self->jacobian_time == base->base.t && self->iterations > 2;
    base->most_growth = limits ? fmax(0.7, fmin(most_growth, aimed_rate / self->contraction)) : most_growth;
    base->keeps_jacobian = base->linear || self->iterations <= 2 || self->contraction <= wasteful_rate;
    base->safety = safety * (2 * MOST_ITERATIONS + 1) / (2 * MOST_ITERATIONS + self->iterations);
    vector_combine_pair(base->n, STAGES, (const double *const *)self->z, radau_bend[0], base->next_bend[0],
                        radau_bend[1], base->next_bend[1]);
    one_step_weigh(base);
    *error = estimate_error(self, step.length);
    return PHDAE_OK;
}

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    static const OneStepKind kind = {attempt, NULL, 2, 4.0, radau_c, true};
    Radau *self = (Radau *)stepper;
    Integrator *integrator = stepper->integrator;
    TRY(one_step_prepare(&self->base, &kind, message));
    /* The estimate is of order 3, so the step's true error is about the root of rtol times the tolerance. */
    const double rtol = integrator->scales.rtol;
    self->tolerance = fmax(10 * DBL_EPSILON / rtol, fmin(newton_ceiling, newton_share * sqrt(rtol)));
    double **const vectors[] = {&self->z[0],        &self->z[1],        &self->z[2],
                                &self->residual[0], &self->residual[1], &self->residual[2]};
    const ComplexNumber mu = {radau_alpha / radau_gamma, radau_beta / radau_gamma};
    const bool dense = strcmp(integrator->job.options.linear, "dense") == 0;
    const bool made = vector_create_all(integrator->model->n, COUNT_OF(vectors), vectors) &&
                      implicit_create(&self->rows, integrator) &&
                      complex_create(&self->complex_solver, &integrator->matrix, mu, dense);
    return made ? PHDAE_OK : OUT_OF_MEMORY(message);
}

static PhdaeStatus start(Stepper *stepper, const double *x, PhdaeMessage *message)
{
    Radau *self = (Radau *)stepper;
    self->jacobian_time = NAN;
    self->base.keeps_jacobian = false;
    return one_step_start(stepper, x, message);
}

static void release(Stepper *stepper)
{
    Radau *self = (Radau *)stepper;
    one_step_free(&self->base);
    complex_free(&self->complex_solver);
    implicit_free(&self->rows);
    for (int stage = 0; stage < STAGES; stage++) {
        free(self->z[stage]);
        free(self->residual[stage]);
    }
}

const StepperKind radau_kind = {sizeof(Radau), prepare, start, one_step_advance, one_step_state_at, release};
