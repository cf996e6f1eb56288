/* IDA with every advantage that EOP has: our vector kernels, linear solvers and Newton iteration, and no algebraic
 * variables to carry where the model can do without them. IDA keeps its formulas, its error test and its choice of
 * step and order. */
#include "solvers/methods/ida/ida.h"

#include "base/vector.h"
#include "solvers/tuning.h"

#include <math.h>

/* The rate of contraction that factors for another alpha cause. */
static double mismatch(const Implicit *implicit)
{
    return fabs(implicit->alpha - implicit->matrix->alpha) / (implicit->alpha + implicit->matrix->alpha);
}

/* Says in *fresh whether it took a Jacobian. */
static PhdaeStatus update_matrix(Implicit *implicit, bool *fresh)
{
    const double bearable =
        fmin(IDA_LEAST_MISMATCH + implicit->matrix->solver->factor_cost * IDA_MISMATCH_PER_SOLVE, IDA_MOST_MISMATCH);
    const bool refactors = 2.0 * mismatch(implicit) > bearable;
    *fresh = implicit_is_stale(implicit, refactors);
    if (*fresh)
        implicit_linearize(implicit, AT(implicit->t, implicit->base, implicit->u));
    if (*fresh || refactors)
        TRY(implicit_factor(implicit, NULL));
    implicit->newton.mismatch = mismatch(implicit);
    return PHDAE_OK;
}

/* Sets the residual at the end of the first correction. */
static void try_correction(IdaCorrector *self, const double *correction)
{
    Implicit *implicit = &self->implicit;
    Newton *newton = &implicit->newton;
    implicit_weigh_rows(implicit, implicit->base, IDA_NEWTON_TOLERANCE * implicit->scales->rtol);
    vector_sum(newton->n, 1.0, implicit->base, 1.0, correction, newton->trial);
    newton->kind->residual(newton, newton->trial, newton->trial_residual);
}

/* Goes on from the first correction, and replaces it by the whole one. */
static PhdaeStatus iterate(IdaCorrector *self, const double *weight, bool fresh, double *correction)
{
    Implicit *implicit = &self->implicit;
    Newton *newton = &implicit->newton;
    const NewtonGoal goal = {.weight = weight,
                             .unit = implicit->scales->rtol,
                             .tolerance = IDA_NEWTON_TOLERANCE,
                             .renewal = RENEW_WHEN_SLOW,
                             .fresh = fresh,
                             .most_corrections = IDA_MOST_CORRECTIONS};
    vector_copy(newton->n, implicit->base, self->x);
    vector_copy(newton->n, correction, newton->correction);
    self->rate = 1.0;
    TRY(newton_resume(newton, self->x, &goal, true, NULL));
    vector_sum(newton->n, 1.0, self->x, -1.0, implicit->base, correction);
    self->rate = fmin(0.5, fmax(newton->rate - mismatch(implicit), 0.5 * newton->rate));
    self->trusted_steps = 0;
    return PHDAE_OK;
}

/* One correction is enough if the rate last seen says so. But a nonlinear row without mass can change its slope by any
 * factor within a step; and where the Jacobian has made much of a difference, the residual must be seen to fall. */
static PhdaeStatus correct(Ida *ida, const double *weight, double *correction)
{
    IdaCorrector *self = &ida->corrector;
    Implicit *implicit = &self->implicit;
    Newton *newton = &implicit->newton;
    bool fresh = false;
    ida->solver_status = update_matrix(implicit, &fresh);
    TRY(ida->solver_status);
    const double rate = self->rate + mismatch(implicit);
    const bool trusts = !implicit->massless && self->trusted_steps++ < IDA_STEPS_ON_TRUST;
    newton->kind->residual(newton, (double *)implicit->base, correction);
    const double effect = trusts && implicit->inverse_mass ? implicit_reach(implicit, correction, 0.0, NULL) : 0.0;
    const bool keeps_residual = !trusts || effect > 2.0 * self->last_size + 1.0 ||
                                !convergence_is_near(self->last_size, rate, IDA_NEWTON_TOLERANCE);
    if (keeps_residual)
        vector_copy(newton->n, correction, newton->residual);
    implicit_solve(implicit, correction);
    const double size = newton_norm(newton, correction, weight);
    if (!isfinite(size)) {
        ida->undefined_at = implicit->t;
        self->rate = 1.0;
        jacobian_age_note(&newton->age, NAN, 0);
        return PHDAE_FAILED;
    }
    self->last_size = size;
    const bool enough = trusts && convergence_is_near(size, rate, IDA_NEWTON_TOLERANCE);
    if (enough && effect <= 2.0 * size + 1.0)
        return PHDAE_OK;
    if (!keeps_residual)
        newton->kind->residual(newton, (double *)implicit->base, newton->residual);
    try_correction(self, correction);
    return enough && convergence_rows_fell(&newton->rows, newton->residual, newton->trial_residual)
               ? PHDAE_OK
               : iterate(self, weight, fresh, correction);
}

/* Tells IDA how far the step after the one to t may grow. A step that ends before the last one repeats it. */
static void limit_growth(IdaCorrector *self, void *memory, double t)
{
    const bool was_held = self->since_rejection < IDA_STEPS_HELD;
    self->since_rejection = t < self->last_end ? 0 : self->since_rejection + was_held;
    self->repeats = t < self->last_end ? self->repeats + 1 : 0;
    self->last_end = t;
    if (was_held != (self->since_rejection < IDA_STEPS_HELD))
        IDASetEtaFixedStepBounds(memory, 1.0, was_held ? IDA_WORTHWHILE_GROWTH : IDA_HELD_GROWTH);
}

/* IDA answers a step's third failed error test by dropping to order 1, and where an algebraic variable has a high gain
 * it may take thousands of steps to climb back. A step that it is told has not converged only shrinks. */
static bool risks_order(const IdaCorrector *self, N_Vector correction, N_Vector weight)
{
    return self->repeats >= 2 && self->repeats < 2 + IDA_MOST_REPRIEVES &&
           N_VWrmsNorm(correction, weight) > IDA_SURELY_PASSES;
}

static bool leaps_zero(Ida *self, Step step, N_Vector correction)
{
    Scales *scales = self->base.scales;
    if (!scales->any_sign || scales->system->keeps_stiffness)
        return false;
    vector_sum(self->n, 1.0, self->corrector.implicit.base, 1.0, NV_DATA_S(correction), self->work);
    return signs_leap_zero(scales, step, self->latest, self->work);
}

static int error_weights(N_Vector x, N_Vector weight, void *data)
{
    Ida *self = data;
    IdaCorrector *corrector = &self->corrector;
    self->latest = NV_DATA_S(x);
    if (self->weighings >= IDA_FIRST_WEIGHINGS && corrector->since_rejection > 0 &&
        ++corrector->since_weighing < IDA_STEPS_PER_WEIGHING)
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
    const PhdaePoint at = system_point(self->base.system, t, NULL);
    implicit_set_time(implicit, &at);
    implicit->base = NV_DATA_S(predicted);
    implicit->base_rate = NV_DATA_S(predicted_rate);
    const PhdaeStatus status = correct(self, self->base.scales->weight, NV_DATA_S(correction));
    double h = 0.0;
    IDAGetCurrentStep(memory, &h);
    const Step step = {t - h, h, t};
    if (noise_watch(self->base.noise, step, self->latest, self->corrector.repeats))
        ida_hand_over_weights(self, weight);
    if (status == PHDAE_OK && !risks_order(&self->corrector, correction, weight) && !leaps_zero(self, step, correction))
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

/* IDA can leave out single variables, but a multiplier may be a combination of them. */
static double norm_at_index_two(const VectorFamily *vectors, const double *x)
{
    const Ida *self = (const Ida *)((const char *)vectors - offsetof(Ida, vectors));
    return scales_error(self->base.scales, x);
}

PhdaeStatus ida_set_up_tuned(Ida *ida, PhdaeMessage *message)
{
    const Stepper *stepper = &ida->base;
    IdaCorrector *self = &ida->corrector;
    ida->vectors.norm = system_has_index_two(stepper->system) ? norm_at_index_two : NULL;
    ida->state = sundials_vector_create(ida->n, stepper->system->room, ida->context, &ida->vectors);
    ida->rate = sundials_vector_create(ida->n, stepper->system->room, ida->context, &ida->vectors);
    self->x = arena_reserve(&stepper->system->arena, ida->n);
    self->solver = SUNNonlinSolNewEmpty(ida->context);
    if (!ida->state || !ida->rate || !self->solver)
        return OUT_OF_MEMORY(message);
    TRY(implicit_create(&self->implicit, stepper->matrix, stepper->scales, 1, message));
    stepper->matrix->solver->weight = stepper->scales->weight;
    self->solver->content = ida;
    self->solver->ops->gettype = root_finder;
    self->solver->ops->solve = solve_step;
    self->solver->ops->setsysfn = ignore_system;
    if (IDAInit(ida->memory, ida_residual, 0.0, ida->state, ida->rate) != IDA_SUCCESS ||
        IDASetNonlinearSolver(ida->memory, self->solver) != IDA_SUCCESS || ida->vectors.starved)
        return OUT_OF_MEMORY(message);
    self->since_rejection = IDA_STEPS_HELD;
    IDAWFtolerances(ida->memory, error_weights);
    IDASetEtaFixedStepBounds(ida->memory, 1.0, IDA_WORTHWHILE_GROWTH);
    IDASetEtaMax(ida->memory, IDA_MOST_GROWTH);
    IDASetEtaLow(ida->memory, IDA_LEAST_SHRINKING);
    return PHDAE_OK;
}
