#include "solvers/methods/one_step.h"

#include "base/vector.h"

#include <stdlib.h>

/* Where the dense output is tested: far from the points at which either method fits it. */
static const double test_point = 0.4;
static const double least_ratio = 0.2;

enum { OWN_VECTORS = 8, MOST_VECTORS = OWN_VECTORS + 2 * MOST_BENDS };

static size_t list_vectors(OneStep *self, double **vectors[MOST_VECTORS])
{
    double **const own[OWN_VECTORS] = {&self->x_old,  &self->x,       &self->f,       &self->next,
                                       &self->next_f, &self->work[0], &self->work[1], &self->work[2]};
    size_t count = 0;
    for (; count < OWN_VECTORS; count++)
        vectors[count] = own[count];
    for (int k = 0; self->kind && k < self->kind->bends; k++) {
        vectors[count++] = &self->bend[k];
        vectors[count++] = &self->next_bend[k];
    }
    return count;
}

PhdaeStatus one_step_prepare(OneStep *self, const OneStepKind *kind, PhdaeMessage *message)
{
    Integrator *integrator = self->base.integrator;
    const PhdaeModel *model = integrator->model;
    self->kind = kind;
    self->n = model->dynamic;
    self->linear = sparse_count(&model->g_pattern) == 0;
    integrator->matrix.solver->weight = integrator->scales.weight;
    double **vectors[MOST_VECTORS];
    if (!vector_create_all(model->n, list_vectors(self, vectors), vectors))
        return OUT_OF_MEMORY(message);
    if (model->structure.algebraic == 0 || !model->structure.diagonal || model->kernels->reduced)
        return PHDAE_OK;
    self->differential_weight = vector_create(self->n);
    return self->differential_weight ? PHDAE_OK : OUT_OF_MEMORY(message);
}

void one_step_free(OneStep *self)
{
    double **vectors[MOST_VECTORS];
    for (size_t count = list_vectors(self, vectors); count > 0; count--)
        free(*vectors[count - 1]);
    free(self->differential_weight);
}

void one_step_weigh(OneStep *self)
{
    const Integrator *integrator = self->base.integrator;
    const Scales *scales = &integrator->scales;
    scales_weigh(scales, self->n, self->x, self->next, scales->weight);
    for (int i = 0; self->differential_weight && i < self->n; i++)
        self->differential_weight[i] = integrator->model->structure.diagonal[i] != 0.0 ? scales->weight[i] : 0.0;
}

double one_step_differential_norm(const OneStep *self, const double *error)
{
    const double *weight = self->differential_weight;
    return vector_rms_norm(self->n, error, weight ? weight : self->base.integrator->scales.weight);
}

double one_step_norm(const OneStep *self, const double *error)
{
    const Integrator *integrator = self->base.integrator;
    return integrator_exempts_algebraic(integrator) ? one_step_differential_norm(self, error)
                                                    : vector_rms_norm(self->n, error, integrator->scales.weight);
}

void one_step_residual(const OneStep *self, double t, const double *x, const double *rate, double *result)
{
    Integrator *integrator = self->base.integrator;
    const PhdaePoint at = timeline_point(&integrator->timeline, t, x);
    model_residual(integrator->model, &at, rate, result);
    integrator->outcome.stats.residuals++;
}

/* The first step moves the state by a hundredth of its size, at most. After a jump the last length is a better guess.
 */
PhdaeStatus one_step_start(Stepper *stepper, const double *x, PhdaeMessage *message)
{
    OneStep *self = (OneStep *)stepper;
    Integrator *integrator = stepper->integrator;
    Timeline *timeline = &integrator->timeline;
    vector_copy(self->n, x, self->x);
    vector_copy(self->n, x, self->next);
    one_step_weigh(self);
    one_step_residual(self, stepper->t, self->x, NULL, self->f);
    if (!vector_is_finite(self->n, self->f))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    self->continues = false;
    if (self->proposed == 0.0) {
        const PhdaePoint at = timeline_point(timeline, stepper->t, self->x);
        ode_consistent_rate(integrator->ode, &at, self->work[0]);
        const double size = fmax(one_step_norm(self, integrator->scales.size), 1.0);
        self->proposed = fmin(0.01 * size / one_step_norm(self, self->work[0]), 1e-3 * timeline->span);
    }
    self->proposed = fmax(self->proposed, 100 * timeline_resolution(timeline, stepper->t));
    return PHDAE_OK;
}

static void interpolate(const OneStep *self, const double *from, const double *to, double *const *bend, double s,
                        double *result)
{
    const double hump = s * (1.0 - s);
    vector_combine(self->n, 2 + self->kind->bends, (const double[]){1.0 - s, s, hump, hump * s, hump * s * s},
                   (const double *const[]){from, to, bend[0], bend[1], bend[2]}, result);
}

const double *one_step_defect(OneStep *self, Step step, double s)
{
    const double hump = s * (1.0 - s);
    const double slope = 1.0 - 2.0 * s;
    const double alpha = 1.0 / step.length;
    const double *const terms[] = {self->x, self->next, self->next_bend[0], self->next_bend[1], self->next_bend[2]};
    const double value[] = {1.0 - s, s, hump, hump * s, hump * s * s};
    const double rate[] = {-alpha, alpha, alpha * slope, alpha * (slope * s + hump),
                           alpha * s * (slope * s + 2.0 * hump)};
    vector_combine_pair(self->n, 2 + self->kind->bends, terms, value, self->work[0], rate, self->work[1]);
    one_step_residual(self, self->base.t + s * step.length, self->work[0], self->work[1], self->work[2]);
    step_matrix_solve(&self->base.integrator->matrix, self->work[2]);
    return self->work[2];
}

/* A stiff variable is accurate at the end of a step of any length, so the method's own estimate does not see how far
 * off it is in between. The dense output's residual does, once the step's matrix has turned it into a correction.
 * Algebraic variables need not count, since the output solves for them. */
static double dense_output_error(OneStep *self, Step step)
{
    return one_step_differential_norm(self, one_step_defect(self, step, test_point));
}

static PhdaeStatus satisfy_constraint(const OneStep *self, double t, double *x, PhdaeMessage *message)
{
    Integrator *integrator = self->base.integrator;
    if (integrator->model->kernels->reduced)
        return PHDAE_OK;
    const PhdaePoint at = timeline_point(&integrator->timeline, t, x);
    return constraint_solve(integrator->constraint, &at, x, 1e-4 * integrator->scales.rtol, message);
}

static PhdaeStatus correct_energy(OneStep *self, Step step, double *share, PhdaeMessage *message)
{
    Integrator *integrator = self->base.integrator;
    balance_begin_nodes(&integrator->balance);
    for (int k = 0; k < BALANCE_NODES; k++) {
        const double s = self->kind->nodes[k];
        const double t = self->base.t + s * step.length;
        interpolate(self, self->x, self->next, self->next_bend, s, self->work[0]);
        if (!self->kind->collocates)
            TRY(satisfy_constraint(self, t, self->work[0], message));
        balance_add_node(integrator, t, self->work[0], NULL);
    }
    TRY(balance_correct(integrator, step, integrator->method->info.order, 1.0, self->next, share, message));
    if (*share == 0.0)
        return PHDAE_OK;
    self->has_next_f = false;
    return satisfy_constraint(self, step.end, self->next, message);
}

/* Sets *error to the largest of the errors over the tolerance, unless the step could not be taken at all. */
static PhdaeStatus try_step(OneStep *self, Step step, double *error, PhdaeMessage *message)
{
    double estimate = 0.0;
    double share = 0.0;
    self->has_next_f = false;
    TRY(self->kind->attempt(self, step, &estimate, message));
    const double between = estimate <= 1.0 ? dense_output_error(self, step) : 0.0;
    if (!isfinite(estimate + between))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    estimate = fmax(estimate, between);
    if (estimate <= 1.0 && balance_corrects(&self->base.integrator->balance)) {
        const PhdaeStatus status = correct_energy(self, step, &share, message);
        if (status != PHDAE_OK && !(share > 1.0))
            return status;
    }
    estimate = fmax(estimate, share);
    if (estimate <= 1.0 && !self->has_next_f) {
        one_step_residual(self, step.end, self->next, NULL, self->next_f);
        if (!vector_is_finite(self->n, self->next_f))
            return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    }
    if (estimate <= 1.0 && self->kind->confirm)
        TRY(self->kind->confirm(self, step, &estimate, message));
    *error = estimate;
    return PHDAE_OK;
}

/* Gustafsson's predictive control: an error that is growing is taken to go on so. */
static double next_ratio(const OneStep *self, double length, double error)
{
    const double root = -1.0 / self->kind->exponent;
    const double trend = self->continues ? length / self->base.length * pow(error / self->last_error, root) : 1.0;
    const double ratio = fmax(least_ratio, self->safety * pow(error, root) * fmin(1.0, trend));
    const double cost = self->base.integrator->matrix.solver->factor_cost;
    if (self->keeps_jacobian && ratio > (cost > 0.0 ? 0.9 : 1.0) && ratio < fmin(1.2 + cost / 30, 2.5))
        return 1.0;
    return fmin(ratio, self->rejections > 0 ? 1.0 : self->most_growth);
}

static void accept(OneStep *self, Step step, double error)
{
    vector_swap(&self->x_old, &self->x);
    vector_swap(&self->x, &self->next);
    vector_swap(&self->f, &self->next_f);
    for (int k = 0; k < MOST_BENDS; k++)
        vector_swap(&self->bend[k], &self->next_bend[k]);
    self->last_error = fmax(error, 1e-2);
    self->continues = true;
    self->base.length = step.length;
    self->base.t = step.end;
    self->base.integrator->outcome.stats.steps++;
}

/* Lands on the stop, in two equal steps if one would leave a short rest. */
static Step step_towards(const Timeline *timeline, double t, double h, double longest, double stop)
{
    if (t + fmin(1.05 * h, longest) + timeline_resolution(timeline, t + h) >= stop)
        return (Step){stop - t, stop};
    const double end = t + fmin(h, 0.5 * (stop - t));
    return (Step){end - t, end};
}

/* What the last step left of the constraint's residual shows as an error in a step of any length. */
static void settle_start(OneStep *self)
{
    Integrator *integrator = self->base.integrator;
    double *x = self->work[0];
    vector_copy(self->n, self->x, x);
    const PhdaePoint at = timeline_point(&integrator->timeline, self->base.t, x);
    constraint_forget(integrator->constraint, x);
    if (constraint_solve(integrator->constraint, &at, x, 0.0, NULL) != PHDAE_OK)
        return;
    vector_copy(self->n, x, self->x);
    one_step_residual(self, self->base.t, self->x, NULL, self->f);
}

PhdaeStatus one_step_advance(Stepper *stepper, PhdaeMessage *message)
{
    OneStep *self = (OneStep *)stepper;
    Integrator *integrator = stepper->integrator;
    Timeline *timeline = &integrator->timeline;
    const double t = stepper->t;
    const double stop = timeline_next_breakpoint(timeline, t);
    const double longest = timeline_longest_step(timeline, t, NULL);
    const PhdaePoint at = timeline_point(timeline, t, self->x);
    scales_follow(&integrator->scales, &at);
    for (self->rejections = 0;; self->rejections++) {
        const double h = fmin(self->proposed, longest);
        const Step step = step_towards(timeline, t, h, longest, stop);
        double error = INFINITY;
        const PhdaeStatus status = try_step(self, step, &error, message);
        if (status != PHDAE_OK && status != PHDAE_FAILED)
            return status;
        if (error <= 1.0) {
            const double ratio = next_ratio(self, step.length, fmax(error, 1e-10));
            self->proposed = ratio > 1.0 ? fmax(h, ratio * step.length) : ratio * step.length;
            accept(self, step, error);
            return PHDAE_OK;
        }
        integrator->outcome.stats.rejected++;
        if (self->rejections % 2 == 1 && integrator->model->structure.algebraic > 0 &&
            !integrator->model->kernels->reduced)
            settle_start(self);
        const double ratio = status == PHDAE_OK ? self->safety * pow(error, -1.0 / self->kind->exponent) : 0.5;
        self->proposed = fmin(h, step.length) * (self->rejections >= 2 ? least_ratio : fmax(least_ratio, ratio));
        if (self->proposed < timeline_resolution(timeline, t))
            return status == PHDAE_OK ? FAIL(message, PHDAE_FAILED, STEP_UNDERFLOW) : status;
    }
}

PhdaeStatus one_step_state_at(Stepper *stepper, double t, double *x, PhdaeMessage *message)
{
    (void)message;
    const OneStep *self = (const OneStep *)stepper;
    if (t == stepper->t)
        vector_copy(self->n, self->x, x);
    else
        interpolate(self, self->x_old, self->x, self->bend, 1.0 - (stepper->t - t) / stepper->length, x);
    return PHDAE_OK;
}
