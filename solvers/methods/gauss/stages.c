/* Simplified Newton on one complex system, one real one, or both, as in radau.c. */
#include "solvers/methods/gauss/stages.h"

#include "base/vector.h"

#include <math.h>

void stages_find_increments(const Stages *stages, const double *state)
{
    const Newton *newton = &stages->implicit.newton;
    for (int stage = 0; stage < newton->stages; stage++)
        vector_sum(newton->n, 1.0, state + stage * newton->stride, -1.0, stages->x, stages->z[stage]);
}

static void project(const Stages *self, double *state)
{
    const Newton *newton = &self->implicit.newton;
    for (int stage = 0; stage < newton->stages; stage++) {
        double *x = state + stage * newton->stride;
        if (constraint_solve_at(self->implicit.projection, &self->at[stage], x, 0.0, NULL) != PHDAE_OK)
            vector_fill(newton->n, NAN, x);
    }
}

static void find_residuals(Newton *newton, double *state, double *residual)
{
    const Stages *self = (const Stages *)newton;
    System *system = self->implicit.matrix->system;
    const double *diagonal = self->implicit.projection ? system->structure->diagonal : NULL;
    if (self->implicit.projection)
        project(self, state);
    stages_find_increments(self, state);
    for (int stage = 0; stage < newton->stages; stage++, state += newton->stride, residual += newton->stride) {
        double weight[GAUSS_MOST_STAGES];
        for (int j = 0; j < newton->stages; j++)
            weight[j] = self->tableau->a_inverse[stage][j] / self->h;
        vector_combine(newton->n, newton->stages, weight, (const double *const *)self->z, self->work[0]);
        system_residual(system, AT(self->at[stage].t, state, self->at[stage].u), self->work[0], residual);
        /* What is left of a constraint that has been solved is the model's rounding. */
        for (int i = 0; diagonal && i < newton->n; i++)
            residual[i] *= diagonal[i] != 0.0;
    }
}

static void solve(Newton *newton, const double *residual, double *correction)
{
    Stages *self = (Stages *)newton;
    const int real = newton->stages % 2;
    stage_matrix_apply(newton, self->tableau->t_inverse, residual, correction);
    if (real)
        step_matrix_solve(self->implicit.matrix, correction);
    if (newton->stages == 1)
        return;
    complex_solve(&self->complex_solver, correction + real * newton->stride, newton->stride);
    stage_matrix_apply(newton, self->tableau->t, correction, correction);
}

static PhdaeStatus factor(Stages *self, PhdaeMessage *message)
{
    Implicit *implicit = &self->implicit;
    if (implicit->matrix->alpha != implicit->alpha) {
        implicit->rows_weighed = false;
        PhdaeStatus status = implicit_factor(implicit, message);
        if (status == PHDAE_OK && implicit->newton.stages > 1)
            status = complex_factor(&self->complex_solver, self->tableau->mu, message);
        implicit->matrix->alpha = status == PHDAE_OK ? implicit->alpha : 0.0;
        TRY(status);
    }
    implicit_weigh_rows(implicit, self->x, GAUSS_NEWTON_TOLERANCE);
    return PHDAE_OK;
}

/* One Jacobian serves all stages, so it is taken amid them. */
static void linearize_amid(Stages *self, const double *state)
{
    const Newton *newton = &self->implicit.newton;
    const PhdaePoint *at = &self->at[1];
    vector_sum(newton->n, 0.5, state + (newton->stages - 2) * newton->stride, 0.5, state + newton->stride,
               self->work[0]);
    implicit_linearize(&self->implicit, AT(at->t, self->work[0], at->u));
}

static PhdaeStatus linearize(Newton *newton, const double *state, PhdaeMessage *message)
{
    Stages *self = (Stages *)newton;
    if (!self->implicit.matrix->system->linear)
        (newton->stages > 1 ? linearize_amid : average_linearize)(self, state);
    return factor(self, message);
}

PhdaeStatus stages_create(Stages *stages, const Stepper *stepper, PhdaeMessage *message)
{
    static const NewtonKind collocation = {find_residuals, solve, linearize};
    static const NewtonKind average = {average_residual, solve, linearize};
    System *system = stepper->system;
    const int count = stepper->settings.variant;
    TRY(implicit_create(&stages->implicit, stepper->matrix, stepper->scales, count, message));
    stages->implicit.newton.kind = count > 1 ? &collocation : &average;
    stages->tableau = &gauss_tableaus[count - 1];
    stages->state = arena_vector(&system->arena, count * stages->implicit.newton.stride);
    stages->inputs = arena_vector(&system->arena, count * system->ports);
    for (int k = 0; k <= count; k++)
        stages->z[k] = arena_reserve(&system->arena, system->n);
    for (size_t k = 0; k < COUNT_OF(stages->work); k++)
        stages->work[k] = arena_reserve(&system->arena, system->room);
    if (count == 1)
        average_create(stages, system);
    return count > 1 ? complex_create(&stages->complex_solver, stepper->matrix, message) : PHDAE_OK;
}

void stages_set_step(Stages *stages, Step step, const double *x)
{
    System *system = stages->implicit.matrix->system;
    Timeline *timeline = &system->timeline;
    const bool outpaced = timeline_input_outpaces(timeline, step.start, step.end);
    stages->x = x;
    stages->h = step.length;
    stages->implicit.alpha = stages->tableau->gamma / step.length;
    for (int stage = 0; stage < stages->tableau->stages; stage++) {
        const PhdaePoint at = system_point(system, step.start + stages->tableau->c[stage] * step.length, NULL);
        double *u = stages->inputs + stage * system->ports;
        vector_copy(system->ports, outpaced ? timeline_mean_input(timeline, step.start, step.end) : at.u, u);
        stages->at[stage] = (PhdaePoint){at.t, NULL, u, NULL};
    }
}

PhdaeStatus stages_solve(Stages *stages, bool renews, PhdaeMessage *message)
{
    Newton *newton = &stages->implicit.newton;
    const NewtonGoal goal = {.size = stages->implicit.scales->size,
                             .unit = 1.0,
                             .tolerance = GAUSS_NEWTON_TOLERANCE,
                             .renewal = RENEW_WHEN_SLOW,
                             .fresh = renews || stages->implicit.matrix->system->linear,
                             .most_corrections = FIXED_MOST_CORRECTIONS};
    newton->corrections = 0;
    newton->kind->residual(newton, stages->state, newton->residual);
    if (!vector_is_finite(newton->n, newton->residual + (newton->stages - 1) * newton->stride))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    TRY(renews ? linearize(newton, stages->state, message) : factor(stages, message));
    solve(newton, newton->residual, newton->correction);
    return newton_resume(newton, stages->state, &goal, false, message);
}
