/* IDA with every advantage that EOP has: our vector kernels, linear solvers and Newton iteration, and no algebraic
 * variables to carry where the model can do without them. IDA keeps its formulas, its error test and its choice of
 * step and order. */
#include "solvers/methods/ida/ida.h"

#include "base/lanes.h"
#include "base/vector.h"

#include <math.h>
#include <stdlib.h>

/* The settings, from scripts/rival-sweep.sh. */
/* The step changes if it can grow by the first factor, and then by the second at most; if it must shrink, by the third
 * at least. */
static const double worthwhile_growth = 3.2;
static const double most_growth = 10.0;
static const double least_shrinking = 0.7;
/* After a rejection the step may not grow for so many steps. IDA raises its order only after some steps of one length,
 * and can otherwise stay at a low one, with every other step rejected. */
static const double steps_held = 5;
/* The error weights are kept for so many steps. */
static const double steps_per_weighing = 4;
/* The error that Newton's method may leave, over the tolerance. */
static const double newton_tolerance = 0.1;
/* A slower contraction is worth a new Jacobian with the next factorization, and one slower still at once. */
static const double wasteful_rate = 0.005;
static const double slow_rate = 0.1;
/* One correction is taken on trust for so many steps after the rate was last measured. */
static const double steps_on_trust = 16;
/* The relative change of alpha that is worth a factorization, where that is cheap, and the most where it is not. */
static const double least_mismatch = 0.03;
static const double most_mismatch = 0.4;

enum { MOST_CORRECTIONS = 8, MOST_REPRIEVES = 3 };

/* IDA insists on one, though only its own Newton solver would call it. */
static int residual(double t, N_Vector x, N_Vector rate, N_Vector result, void *data)
{
    Ida *self = data;
    Integrator *integrator = self->base.integrator;
    const PhdaePoint at = timeline_point(&integrator->timeline, t, NV_DATA_S(x));
    model_residual(integrator->model, &at, NV_DATA_S(rate), NV_DATA_S(result));
    return ida_residual_flag(self, t, NV_DATA_S(result));
}

/* With factors for another alpha, a correction is right for stiff variables and off by the ratio for the others. This
 * splits the difference, as IDA's own solver does. */
static void solve_in_place(const Implicit *implicit, double *b)
{
    StepMatrix *matrix = &implicit->integrator->matrix;
    step_matrix_solve(matrix, b);
    if (implicit->alpha != matrix->alpha)
        vector_scale(implicit->newton.n, 2.0 / (1.0 + implicit->alpha / matrix->alpha), b, b);
}

static void solve(Newton *newton, const double *residual_value, double *correction)
{
    vector_copy(newton->n, residual_value, correction);
    solve_in_place((const Implicit *)newton, correction);
}

static double mismatch(const Implicit *implicit)
{
    const double factored = implicit->integrator->matrix.alpha;
    return fabs(implicit->alpha - factored) / (implicit->alpha + factored);
}

/* Says in *fresh whether it took a Jacobian. */
static PhdaeStatus update_matrix(IdaCorrector *self, bool *fresh)
{
    Implicit *implicit = &self->implicit;
    StepMatrix *matrix = &implicit->integrator->matrix;
    const bool linear = sparse_count(&matrix->model->g_pattern) == 0;
    const double bearable = fmin(least_mismatch + matrix->solver->factor_cost / 50, most_mismatch);
    const bool refactors = 2.0 * mismatch(implicit) > bearable;
    *fresh = !linear && (self->rate > slow_rate || (refactors && self->rate > wasteful_rate));
    if (*fresh)
        step_matrix_linearize(matrix, AT(implicit->t, implicit->base, implicit->u));
    if (!*fresh && !refactors)
        return PHDAE_OK;
    self->rows_weighed = false;
    return step_matrix_factor(matrix, implicit->alpha, NULL);
}

/* Sets the residual at the end of the first correction. */
static void try_correction(IdaCorrector *self, const double *correction)
{
    Implicit *implicit = &self->implicit;
    Newton *newton = &implicit->newton;
    if (!self->rows_weighed)
        implicit_weigh_rows(implicit, implicit->base, newton_tolerance * implicit->integrator->scales.rtol);
    self->rows_weighed = true;
    vector_sum(newton->n, 1.0, implicit->base, 1.0, correction, newton->trial);
    newton->kind->residual(newton, newton->trial, newton->trial_residual);
}

/* Goes on from the first correction, and replaces it by the whole one. */
static PhdaeStatus iterate(IdaCorrector *self, const double *weight, bool fresh, double *correction)
{
    Implicit *implicit = &self->implicit;
    Newton *newton = &implicit->newton;
    const NewtonGoal goal = {.weight = weight,
                             .unit = implicit->integrator->scales.rtol,
                             .tolerance = newton_tolerance,
                             .renewal = RENEW_WHEN_SLOW,
                             .fresh = fresh,
                             .most_corrections = MOST_CORRECTIONS};
    vector_copy(newton->n, implicit->base, self->x);
    vector_copy(newton->n, correction, newton->correction);
    self->rate = 1.0;
    TRY(newton_resume(newton, self->x, &goal, NULL));
    vector_sum(newton->n, 1.0, self->x, -1.0, implicit->base, correction);
    self->rate = fmin(0.5, fmax(newton->rate - mismatch(implicit), 0.5 * newton->rate));
    self->trusted_steps = 0;
    return PHDAE_OK;
}

/* The most that a residual can move the state, whatever the Jacobian. */
static double greatest_effect(const Implicit *implicit, const double *residual_value, const double *weight)
{
    const double *inverse_mass = implicit->inverse_mass;
    Lanes squares = {0};
    FOR_BLOCKS(implicit->newton.n, i, count, {
        const Lanes effect =
            lanes_load(residual_value + i, count) * lanes_load(inverse_mass + i, count) * lanes_load(weight + i, count);
        squares += effect * effect;
    });
    return sqrt(lanes_sum(squares) / implicit->newton.n) / implicit->alpha;
}

/* One correction is enough if the rate last seen says so. But a nonlinear row without mass can change its slope by any
 * factor within a step; and where the Jacobian has made much of a difference, the residual must be seen to fall. */
static PhdaeStatus correct(Ida *ida, const double *weight, double *correction)
{
    IdaCorrector *self = &ida->corrector;
    Implicit *implicit = &self->implicit;
    Newton *newton = &implicit->newton;
    bool fresh = false;
    ida->solver_status = update_matrix(self, &fresh);
    TRY(ida->solver_status);
    const double rate = self->rate + mismatch(implicit);
    const double leftover = rate < 1.0 ? rate / (1.0 - rate) : INFINITY;
    const bool trusts = !implicit->massless && self->trusted_steps++ < steps_on_trust;
    newton->kind->residual(newton, (double *)implicit->base, correction);
    const double effect = trusts && implicit->inverse_mass ? greatest_effect(implicit, correction, weight) : 0.0;
    const bool keeps_residual =
        !trusts || effect > 2.0 * self->last_size + 1.0 || leftover * self->last_size > newton_tolerance;
    if (keeps_residual)
        vector_copy(newton->n, correction, newton->residual);
    solve_in_place(implicit, correction);
    const double size = vector_rms_norm(newton->n, correction, weight);
    if (!isfinite(size)) {
        ida->undefined_at = implicit->t;
        self->rate = 1.0;
        return PHDAE_FAILED;
    }
    self->last_size = size;
    const bool enough = trusts && leftover * size <= newton_tolerance;
    if (enough && effect <= 2.0 * size + 1.0)
        return PHDAE_OK;
    if (!keeps_residual)
        newton->kind->residual(newton, (double *)implicit->base, newton->residual);
    try_correction(self, correction);
    return enough && newton_rows_fell(newton) ? PHDAE_OK : iterate(self, weight, fresh, correction);
}

/* Tells IDA how far the step after the one to t may grow. A step that ends before the last one repeats it. */
static void limit_growth(IdaCorrector *self, void *memory, double t)
{
    const bool was_held = self->since_rejection < steps_held;
    self->since_rejection = t < self->last_end ? 0 : self->since_rejection + was_held;
    self->repeats = t < self->last_end ? self->repeats + 1 : 0;
    self->last_end = t;
    if (was_held != (self->since_rejection < steps_held))
        IDASetEtaFixedStepBounds(memory, 1.0, was_held ? worthwhile_growth : 1e3);
}

/* IDA answers a step's third failed error test by dropping to order 1, and where an algebraic variable has a high gain
 * it may take thousands of steps to climb back. A step that it is told has not converged only shrinks. */
static bool risks_order(const IdaCorrector *self, N_Vector correction, N_Vector weight)
{
    const double surely_passes = 0.7;
    return self->repeats >= 2 && self->repeats < 2 + MOST_REPRIEVES && N_VWrmsNorm(correction, weight) > surely_passes;
}

static int error_weights(N_Vector x, N_Vector weight, void *data)
{
    Ida *self = data;
    IdaCorrector *corrector = &self->corrector;
    if (self->weighings >= IDA_FIRST_LOOKS && corrector->since_rejection > 0 &&
        ++corrector->since_weighing < steps_per_weighing)
        return 0;
    corrector->since_weighing = 0;
    return ida_error_weights(x, weight, data);
}

/* Finds the correction to IDA's prediction. */
static int solve_step(SUNNonlinearSolver solver, N_Vector guess, N_Vector correction, N_Vector weight, double tolerance,
                      int wants_setup, void *memory)
{
    (void)guess, (void)tolerance, (void)wants_setup;
    Ida *self = solver->content;
    Implicit *implicit = &self->corrector.implicit;
    N_Vector predicted = NULL;
    N_Vector predicted_rate = NULL;
    N_Vector unused = NULL;
    void *data = NULL;
    double t = 0.0;
    IDAGetNonlinearSystemData(memory, &t, &predicted, &predicted_rate, &unused, &unused, &unused, &implicit->alpha,
                              &data);
    limit_growth(&self->corrector, memory, t);
    const PhdaePoint at = timeline_point(&implicit->integrator->timeline, t, NULL);
    implicit_set_time(implicit, &at);
    implicit->base = NV_DATA_S(predicted);
    implicit->base_rate = NV_DATA_S(predicted_rate);
    const PhdaeStatus status = correct(self, NV_DATA_S(weight), NV_DATA_S(correction));
    if (status == PHDAE_OK && !risks_order(&self->corrector, correction, weight))
        return 0;
    if (status == PHDAE_OK || status == PHDAE_FAILED)
        return SUN_NLS_CONV_RECVR;
    self->solver_status = status;
    return IDA_LSETUP_FAIL;
}

static SUNNonlinearSolver_Type root_finder(SUNNonlinearSolver solver)
{
    (void)solver;
    return SUNNONLINEARSOLVER_ROOTFIND;
}

static int ignore_system(SUNNonlinearSolver solver, SUNNonlinSolSysFn system)
{
    (void)solver, (void)system;
    return 0;
}

PhdaeStatus ida_set_up_tuned(Ida *ida, PhdaeMessage *message)
{
    const PhdaeModel *model = ida->base.integrator->model;
    IdaCorrector *self = &ida->corrector;
    ida->n = model->dynamic;
    ida->state = ida_vector_create(ida->n, model->n, ida->context, &ida->starved);
    ida->rate = ida_vector_create(ida->n, model->n, ida->context, &ida->starved);
    self->x = vector_create(ida->n);
    self->solver = SUNNonlinSolNewEmpty(ida->context);
    if (!ida->state || !ida->rate || !self->x || !self->solver ||
        !implicit_create(&self->implicit, ida->base.integrator))
        return OUT_OF_MEMORY(message);
    self->kind = *self->implicit.newton.kind;
    self->kind.solve = solve;
    self->implicit.newton.kind = &self->kind;
    self->solver->content = ida;
    self->solver->ops->gettype = root_finder;
    self->solver->ops->solve = solve_step;
    self->solver->ops->setsysfn = ignore_system;
    if (IDAInit(ida->memory, residual, ida->base.t, ida->state, ida->rate) != IDA_SUCCESS ||
        IDASetNonlinearSolver(ida->memory, self->solver) != IDA_SUCCESS || ida->starved)
        return OUT_OF_MEMORY(message);
    self->since_rejection = (int)steps_held;
    IDAWFtolerances(ida->memory, error_weights);
    IDASetEtaFixedStepBounds(ida->memory, 1.0, worthwhile_growth);
    IDASetEtaMax(ida->memory, most_growth);
    IDASetEtaLow(ida->memory, least_shrinking);
    return PHDAE_OK;
}

void ida_free_corrector(IdaCorrector *corrector)
{
    if (corrector->solver)
        SUNNonlinSolFreeEmpty(corrector->solver);
    implicit_free(&corrector->implicit);
    free(corrector->x);
}
