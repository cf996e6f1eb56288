/* The Rosenbrock method Rodas5P: one Jacobian, one factorization and eight solves a step, and no iteration. */
#include "base/lanes.h"
#include "base/vector.h"
#include "solvers/methods/one_step.h"
#include "solvers/methods/rodas/tableau.h"
#include "solvers/tuning.h"

enum { STAGES = RODAS_STAGES, LAST = STAGES - 1 };

typedef struct Rodas {
    OneStep base;
    double *k[STAGES];
    double *drift; /* df/dt */
    double jacobian_time;
} Rodas;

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
        lanes_store(s.base.next + i, count, lanes_load(s.base.base.x + i, count) + change);
        lanes_store(s.base.work[1] + i, count, alpha * rate);
    });
}

static void find_stages(Rodas *self, Step step)
{
    OneStep *base = &self->base;
    const double h = step.length;
    const bool drifts = system_drift(base->base.system, step.start, h, base->base.x, base->f, self->drift);
    vector_copy(base->n, base->f, self->k[0]);
    for (int stage = 0; stage < STAGES; stage++) {
        if (stage > 0) {
            WITH_CONSTANT(fixed, stage, 1, LAST, place_stage(self, fixed, h));
            one_step_residual(base, rodas_c[stage] == 1.0 ? step.end : step.start + rodas_c[stage] * h, base->next,
                              base->work[1], self->k[stage]);
        }
        if (drifts && rodas_d[stage] != 0.0)
            vector_axpy(base->n, rodas_d[stage] * h, self->drift, self->k[stage]);
        step_matrix_solve(base->base.matrix, self->k[stage]);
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

static Switching linearize(Rodas *self, double t, const double *x)
{
    StepMatrix *matrix = self->base.base.matrix;
    const double alpha = matrix->alpha;
    const PhdaePoint at = system_point(matrix->system, t, x);
    step_matrix_linearize(matrix, &at);
    self->jacobian_time = t;
    return step_matrix_switching(matrix, alpha);
}

/* Finishes a step that has passed the error tests, and may raise its error.
 *
 * A nonlinear constraint is solved, so the algebraic variables need no error test, which the stages' magnified rounding
 * would often fail. The next step's Jacobian is taken now. If a switch has opened, or the constraint has moved the
 * state far, the old one has hidden that from the estimate, so the end of the step is tested with the new one. If a
 * switch has closed, the step may have ended far up an exponential, which only the old one shows. */
static PhdaeStatus confirm(Rodas *self, Step step, double *error, PhdaeMessage *message)
{
    OneStep *base = &self->base;
    const Stepper *stepper = &base->base;
    bool moved = false;
    if (stepper->system->nonlinear_constraint) {
        vector_copy(base->n, base->next, base->work[0]);
        TRY(constraint_solve(stepper->constraint, step.end, base->next, RODAS_CONSTRAINT_SHARE * stepper->scales->rtol,
                             message));
        moved = !(vector_rms_distance(base->n, base->work[0], base->next, stepper->scales->weight) <= 1.0);
    }
    *error = one_step_error(base, step, *error);
    if (!(*error <= 1.0))
        return PHDAE_OK;
    TRY(one_step_evaluate_end(base, step, message));
    if (stepper->system->linear)
        return PHDAE_OK;
    const Switching switching = linearize(self, step.end, base->next);
    double hidden = switching.closed ? one_step_defect(base, step, 1.0) : 0.0;
    if ((switching.opened || moved) && hidden <= 1.0) {
        TRY(step_matrix_factor(stepper->matrix, 1.0 / (rodas_gamma * step.length), message));
        hidden = one_step_defect(base, step, 1.0);
    }
    *error = *error > hidden ? *error : hidden;
    return PHDAE_OK;
}

static PhdaeStatus attempt(Stepper *stepper, const StepPlan *plan, Attempt *result, PhdaeMessage *message)
{
    Rodas *self = (Rodas *)stepper;
    OneStep *base = &self->base;
    const Step step = plan->step;
    const double alpha = 1.0 / (rodas_gamma * step.length);
    const bool linear = stepper->system->linear;
    TRY(one_step_begin(base, plan, message));
    if (!linear && (self->jacobian_time != step.start || plan->taken == 0))
        linearize(self, step.start, stepper->x);
    vector_scale(base->n, RODAS_SOLVE_ACCURACY, stepper->scales->weight, base->solve_weight);
    if (!step_matrix_serves(stepper->matrix, alpha, RODAS_SAME_STEP * stepper->scales->rtol))
        TRY(step_matrix_factor(stepper->matrix, alpha, message));
    find_stages(self, step);
    finish_step(self);
    scales_weigh(stepper->scales, stepper->x, base->next);
    result->x = base->next;
    result->quadrature = power_lobatto_rule(2);
    result->estimate.saving = linear ? 1.0 + stepper->matrix->solver->factor_cost : 0.0;
    result->estimate.error = scales_error_before_solving(stepper->scales, self->k[LAST]);
    return result->estimate.error <= 1.0 ? confirm(self, step, &result->estimate.error, message) : PHDAE_OK;
}

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    (void)message;
    Rodas *self = (Rodas *)stepper;
    System *system = stepper->system;
    one_step_prepare(&self->base, RODAS_BENDS);
    for (int stage = 0; stage < STAGES; stage++)
        self->k[stage] = arena_vector(&system->arena, system->room);
    self->drift = arena_vector(&system->arena, system->room);
    self->base.solve_weight = arena_vector(&system->arena, system->n);
    step_matrix_watch_diagonal(stepper->matrix);
    return PHDAE_OK;
}

const StepperKind rodas_kind = {sizeof(Rodas),
                                {.exponent = 5, .safety = RODAS_SAFETY, .most_growth = RODAS_MOST_GROWTH},
                                prepare,
                                one_step_start,
                                attempt,
                                one_step_accept,
                                one_step_interpolate,
                                NULL,
                                NULL};
