/* The Rosenbrock method Rodas5P: one Jacobian, one factorization and eight solves a step, and no iteration. */
#include "base/lanes.h"
#include "base/memory.h"
#include "base/vector.h"
#include "solvers/methods/one_step.h"
#include "solvers/methods/rodas/tableau.h"

#include <stdlib.h>

enum { STAGES = RODAS_STAGES, LAST = STAGES - 1 };

/* The settings, which scripts/rival-sweep.sh can vary. */
static const double safety = 0.75;
static const double most_growth = 6.0;
/* The spacing of the differences in time, over the step. */
static const double time_shift = 0x1p-10;
/* Later stages magnify the error of a solve, so an iterative solver must be this much more accurate than usual. */
static const double solve_accuracy = 30.0;

typedef struct Rodas {
    OneStep base;
    double *k[STAGES];
    double *drift; /* df/dt */
    bool drifts;   /* that is not zero */
    double *input_rate;
    double *solve_weight;
    double jacobian_time;
    bool moved;          /* solving the constraint changed the trial step by more than the tolerance */
    int *diagonal_place; /* in the pencil, or -1; NULL for a model with a reduced form, which cannot lose its stiffness
                          */
    double *diagonal;    /* of the Jacobian, in magnitude */
} Rodas;

/* df/dt by a difference of order 2 that stays inside the step, and so on this side of every kink. Where f is split,
 * only the input needs one. */
static void find_drift(Rodas *self, double h)
{
    OneStep *base = &self->base;
    Timeline *timeline = &base->base.integrator->timeline;
    const PhdaeModel *model = base->base.integrator->model;
    const double t = timeline_point(timeline, base->base.t, NULL).t;
    const double shift = fmax(time_shift * h, fmin(1e3 * timeline_resolution(timeline, t), 0.25 * h));
    const double near = fmin(t + shift, timeline->inner_end) - t;
    const double far = fmin(t + 2.0 * shift, timeline->inner_end) - t;
    self->drifts = false;
    if (!(near > 0.0 && far > near))
        return;
    const double times[] = {t + near, t + far};
    const double weight[] = {far / near / (far - near), -near / far / (far - near)};
    const int n = model->whole ? base->n : model->ports;
    double *rate = model->whole ? self->drift : self->input_rate;
    double *change = self->input_rate + model->ports;
    double *first_input = change + model->ports;
    if (model->whole)
        change = base->work[0];
    else
        vector_copy(n, timeline_point(timeline, t, NULL).u, first_input);
    for (int point = 0; point < 2; point++) {
        if (model->whole)
            one_step_residual(base, times[point], base->x, NULL, change);
        vector_sum(n, 1.0, model->whole ? change : timeline_point(timeline, times[point], NULL).u, -1.0,
                   model->whole ? base->f : first_input, change);
        if (point == 0 && vector_max_norm(n, change) == 0.0)
            return;
        vector_sum(n, weight[point], change, point, point == 0 ? change : rate, rate);
    }
    self->drifts = true;
    if (!model->whole)
        sparse_product_assign(&model->products.B, rate, self->drift);
}

/* Writes the stage's state into `next`, and into work[1] the rate at which its residual is the right-hand side. */
KERNEL void place_stage(const Rodas *self, int stage, double h)
{
    const Rodas s = *self;
    const double alpha = -1.0 / h;
    FOR_BLOCKS(s.base.n, i, count, {
        Lanes change = {0};
        Lanes rate = {0};
        UNROLLED
        for (int j = 0; j < stage; j++) {
            const Lanes k = lanes_load(s.k[j] + i, count);
            change += rodas_a[stage][j] * k;
            rate += rodas_C[stage][j] * k;
        }
        lanes_store(s.base.next + i, count, lanes_load(s.base.x + i, count) + change);
        lanes_store(s.base.work[1] + i, count, alpha * rate);
    });
}

static void find_stages(Rodas *self, Step step)
{
    OneStep *base = &self->base;
    const double h = step.length;
    vector_copy(base->n, base->f, self->k[0]);
    for (int stage = 0; stage < STAGES; stage++) {
        if (stage > 0) {
            WITH_CONSTANT(fixed, stage, 1, LAST, place_stage(self, fixed, h));
            one_step_residual(base, rodas_c[stage] == 1.0 ? step.end : base->base.t + rodas_c[stage] * h, base->next,
                              base->work[1], self->k[stage]);
        }
        if (self->drifts && rodas_d[stage] != 0.0)
            vector_axpy(base->n, rodas_d[stage] * h, self->drift, self->k[stage]);
        step_matrix_solve(&base->base.integrator->matrix, self->k[stage]);
    }
}

static void finish_step(const Rodas *self)
{
    const Rodas s = *self;
    FOR_BLOCKS(s.base.n, i, count, {
        UNROLLED
        for (int b = 0; b < RODAS_BENDS; b++) {
            Lanes bend = {0};
            UNROLLED
            for (int j = 0; j < STAGES; j++)
                bend += rodas_bend[b][j] * lanes_load(s.k[j] + i, count);
            lanes_store(s.base.next_bend[b] + i, count, bend);
        }
        lanes_store(s.base.next + i, count, lanes_load(s.base.next + i, count) + lanes_load(s.k[LAST] + i, count));
    });
}

/* A nonlinear constraint is solved at the end of each step, so the algebraic variables need no error test, which the
 * stages' magnified rounding would often fail. What a large move of theirs means for the others is seen in `confirm`.
 */
static PhdaeStatus project(Rodas *self, Step step, PhdaeMessage *message)
{
    OneStep *base = &self->base;
    Integrator *integrator = base->base.integrator;
    double *before = base->work[0];
    vector_copy(base->n, base->next, before);
    const PhdaePoint at = timeline_point(&integrator->timeline, step.end, base->next);
    TRY(constraint_solve(integrator->constraint, &at, base->next, 1e-2 * integrator->scales.rtol, message));
    self->moved = !(vector_rms_distance(base->n, before, base->next, integrator->scales.weight) <= 1.0);
    return PHDAE_OK;
}

/* Whether some diagonal entry of the step's matrix has changed fourfold. */
typedef struct Switching {
    bool opened;
    bool closed;
} Switching;

static Switching linearize(Rodas *self, double t, const double *x)
{
    Integrator *integrator = self->base.base.integrator;
    StepMatrix *matrix = &integrator->matrix;
    const double alpha = matrix->alpha;
    const PhdaePoint at = timeline_point(&integrator->timeline, t, x);
    step_matrix_linearize(matrix, &at);
    self->jacobian_time = t;
    int softened = 0;
    int stiffened = 0;
    for (int i = 0; self->diagonal_place && i < self->base.n; i++) {
        const int k = self->diagonal_place[i];
        const double now = k < 0 ? 0.0 : fabs(matrix->jacobian.values[k]);
        const double inertia = k < 0 ? 0.0 : alpha * fabs(matrix->model->pencil_E[k]);
        softened |= self->diagonal[i] > 4.0 * (now + inertia);
        stiffened |= inertia > 0.0 && now > 4.0 * (self->diagonal[i] + inertia);
        self->diagonal[i] = now;
    }
    return (Switching){softened, stiffened};
}

/* Takes the next step's Jacobian now. If a switch has opened, the old one has held its variable still and hidden that
 * from the estimate, so the end of the step is tested with the new one. If one has closed, the step may
 * have ended far up an exponential, which only the old one shows. */
static PhdaeStatus confirm(OneStep *base, Step step, double *error, PhdaeMessage *message)
{
    Rodas *self = (Rodas *)base;
    if (base->linear)
        return PHDAE_OK;
    const Switching switching = linearize(self, step.end, base->next);
    double hidden = switching.closed ? one_step_differential_norm(base, one_step_defect(base, step, 1.0)) : 0.0;
    if ((switching.opened || self->moved) && hidden <= 1.0) {
        TRY(step_matrix_factor(&base->base.integrator->matrix, 1.0 / (rodas_gamma * step.length), message));
        hidden = one_step_differential_norm(base, one_step_defect(base, step, 1.0));
    }
    *error = fmax(*error, hidden);
    return isfinite(hidden) ? PHDAE_OK : FAIL(message, PHDAE_FAILED, NOT_FINITE);
}

static PhdaeStatus attempt(OneStep *base, Step step, double *error, PhdaeMessage *message)
{
    Rodas *self = (Rodas *)base;
    Integrator *integrator = base->base.integrator;
    StepMatrix *matrix = &integrator->matrix;
    if (!base->linear && self->jacobian_time != base->base.t)
        linearize(self, base->base.t, base->x);
    if (base->rejections > 0)
        scales_weigh(&integrator->scales, base->n, base->x, base->x, integrator->scales.weight);
    vector_scale(base->n, solve_accuracy, integrator->scales.weight, self->solve_weight);
    /* Steps of one length differ by the rounding of their times. */
    if (fabs(matrix->alpha * rodas_gamma * step.length - 1.0) > 1e-2 * integrator->scales.rtol)
        TRY(step_matrix_factor(matrix, 1.0 / (rodas_gamma * step.length), message));
    find_drift(self, step.length);
    find_stages(self, step);
    finish_step(self);
    one_step_weigh(base);
    *error = one_step_differential_norm(base, self->k[LAST]);
    return *error <= 1.0 && integrator->model->nonlinear_constraint ? project(self, step, message) : PHDAE_OK;
}

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    static const double gauss_nodes[BALANCE_NODES] = {0.1127016653792583, 0.5, 0.8872983346207417};
    static const OneStepKind kind = {attempt, confirm, RODAS_BENDS, 5.0, gauss_nodes, false};
    Rodas *self = (Rodas *)stepper;
    const PhdaeModel *model = stepper->integrator->model;
    TRY(one_step_prepare(&self->base, &kind, message));
    self->base.safety = safety;
    self->base.most_growth = most_growth;
    self->base.keeps_jacobian = self->base.linear;
    self->input_rate = vector_create(3 * model->ports);
    double **vectors[STAGES + 2] = {&self->drift, &self->solve_weight};
    for (int stage = 0; stage < STAGES; stage++)
        vectors[stage + 2] = &self->k[stage];
    if (!self->input_rate || !vector_create_all(model->n, COUNT_OF(vectors), vectors))
        return OUT_OF_MEMORY(message);
    stepper->integrator->matrix.solver->weight = self->solve_weight;
    if (model->kernels->reduced)
        return PHDAE_OK;
    self->diagonal_place = ALLOCATE(int, model->n);
    self->diagonal = vector_create(model->n);
    if (!self->diagonal_place || !self->diagonal)
        return OUT_OF_MEMORY(message);
    for (int i = 0; i < model->n; i++)
        self->diagonal_place[i] = sparse_find(&model->pencil, i, i);
    return PHDAE_OK;
}

static PhdaeStatus start(Stepper *stepper, const double *x, PhdaeMessage *message)
{
    ((Rodas *)stepper)->jacobian_time = NAN;
    return one_step_start(stepper, x, message);
}

static void release(Stepper *stepper)
{
    Rodas *self = (Rodas *)stepper;
    one_step_free(&self->base);
    for (int stage = 0; stage < STAGES; stage++)
        free(self->k[stage]);
    free(self->drift);
    free(self->diagonal_place);
    free(self->diagonal);
    free(self->input_rate);
    free(self->solve_weight);
}

const StepperKind rodas_kind = {sizeof(Rodas), prepare, start, one_step_advance, one_step_state_at, release};
