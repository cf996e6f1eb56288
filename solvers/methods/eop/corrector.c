/* EOP's linear solve is one Newton correction from the prediction, with a matrix alpha E + M. That has the formula's
 * order for any M, but is stable only while M is near enough to the Jacobian. The residual after the correction tells
 * whether it is, at the cost of one evaluation and no solve. Where it is not, Newton's method goes on. */
#include "solvers/methods/eop/eop.h"

#include "base/vector.h"
#include "solvers/tuning.h"

/* The distance from the prediction that an adaptive step of order 5 may have is 6. */
static const double plausible_distance = 8.0;
enum { MOST_ADAPTIVE_CORRECTIONS = 6, MOST_FIXED_CORRECTIONS = 200, LEAST_WASTE = 4 };

static bool is_adaptive(const Eop *eop)
{
    return eop->base.integrator->method->info.adaptive;
}

/* The most that the residual can move the state, less a share of `earlier`, in the norm of the scales' weights. */
static double reach_of(const Eop *eop, const double *residual, double share, const double *earlier)
{
    const Implicit *implicit = &eop->implicit;
    const double *weight = eop->base.integrator->scales.weight;
    const double *inverse_mass = implicit->inverse_mass;
    const int n = implicit->newton.n;
    Lanes squares = {0};
    FOR_BLOCKS(n, i, count, {
        Lanes excess = lanes_abs(lanes_load(residual + i, count));
        if (earlier)
            excess = lanes_max((Lanes){0}, excess - share * lanes_abs(lanes_load(earlier + i, count)));
        excess *= lanes_load(weight + i, count);
        if (inverse_mass)
            excess *= lanes_load(inverse_mass + i, count);
        squares += excess * excess;
    });
    return sqrt(lanes_sum(squares) / n) / implicit->alpha;
}

static double relative_tolerance(const Eop *eop)
{
    /* A fixed step's own error is a little below its distance from the prediction. */
    return is_adaptive(eop) ? NEWTON_STEP_TOLERANCE * eop->base.integrator->scales.rtol
                            : fmax(NEWTON_TIGHT_TOLERANCE, fmin(1e-4 * eop->distance, 1e-7));
}

static void weigh_rows(Eop *eop)
{
    if (!eop->fit.rows_weighed || !is_adaptive(eop))
        implicit_weigh_rows(&eop->implicit, eop->predicted, relative_tolerance(eop));
    eop->fit.rows_weighed = true;
}

static bool massless_rows_fell(Eop *eop, double share)
{
    const Newton *newton = &eop->implicit.newton;
    weigh_rows(eop);
    int standing = 0;
    for (int i = 0; i < newton->n; i++)
        standing |= (eop->implicit.inverse_mass[i] == 0.0) &
                    !(fabs(newton->trial_residual[i]) <= share * fabs(newton->residual[i]) + newton->rounding[i]);
    return !standing;
}

/* In a row that is stiff, the residual must fall by as much as the predictor magnifies an error. */
static double stiff_share(const Formula *formula)
{
    return fmin(0.3, 0.6 / (double)((1U << (unsigned)formula->points) - 1U));
}

/* The most that g's rate may be of alpha. From order 3 on that is the characteristic polynomial's limit at -1, with a
 * margin. Below, a fixed step could bear more of a damping but not of an oscillation, and in the adaptive method a low
 * order is itself a sign of instability. Once there is a Jacobian, a fixed step has no reason to come near the limit.
 */
static double stiffness_limit(const Eop *eop, const Formula *formula)
{
    static const double fixed[HISTORY_MOST] = {0.0, 0.3, 0.3, 0.3, 0.25, 0.19};
    static const double adaptive[HISTORY_MOST] = {0.0, 0.05, 0.15, 0.27, 0.18, 0.135};
    if (is_adaptive(eop))
        return adaptive[formula->points - 1];
    const Integrator *integrator = eop->base.integrator;
    if (!integrator->may_linearize)
        return 2.5 * fixed[formula->points];
    return integrator->matrix.linearized ? 0.05 : fixed[formula->points];
}

/* A bound on the rate at which a second correction would contract, from the residual after the first. */
static double bound_rate(Eop *eop, const Formula *formula, bool has_first_residual)
{
    Newton *newton = &eop->implicit.newton;
    newton->kind->residual(newton, eop->next, newton->trial_residual);
    const double reach =
        reach_of(eop, newton->trial_residual, stiff_share(formula), has_first_residual ? newton->residual : NULL);
    return reach / fmax(eop->distance, is_adaptive(eop) ? 1.0 : 1e-11);
}

static PhdaeStatus iterate(Eop *eop, bool resumes, PhdaeMessage *message)
{
    Integrator *integrator = eop->base.integrator;
    const Scales *scales = &integrator->scales;
    Newton *newton = &eop->implicit.newton;
    const bool adaptive = is_adaptive(eop);
    const NewtonGoal goal = {.weight = adaptive ? scales->weight : NULL,
                             .size = scales->size,
                             .unit = scales->rtol,
                             .tolerance = relative_tolerance(eop) / scales->rtol,
                             .renewal = RENEW_WHEN_SLOW,
                             .most_corrections = adaptive ? MOST_ADAPTIVE_CORRECTIONS : MOST_FIXED_CORRECTIONS};
    const long jacobians = integrator->outcome.stats.jacobians;
    weigh_rows(eop);
    vector_swap(&eop->next, &newton->trial);
    vector_copy(newton->n, eop->predicted, eop->next);
    PhdaeStatus status = (resumes ? newton_resume : newton_solve)(newton, eop->next, &goal, message);
    if (status == PHDAE_FAILED && !adaptive) {
        /* A long step's prediction can lie far up an exponential, where the last state does not. */
        vector_copy(newton->n, eop->history.x[0], eop->next);
        TRY(newton->kind->linearize(newton, eop->next, message));
        status = newton_solve(newton, eop->next, &goal, message);
    }
    eop->fit.iterating = true;
    if (integrator->outcome.stats.jacobians > jacobians)
        eop->fit.wasted = 0.0;
    else if (newton->rate > EOP_WASTEFUL_RATE || newton->corrections > 1)
        eop->fit.wasted += newton->corrections;
    if (status != PHDAE_OK)
        eop->fit.wasted = INFINITY;
    TRY(status);
    eop->distance = vector_rms_distance(newton->n, eop->next, eop->predicted, scales->weight);
    return PHDAE_OK;
}

static void schedule_check(Fit *fit, double misfit)
{
    const int longer = 2 * fit->interval + 1;
    if (!(misfit <= 1.0))
        fit->interval = 0;
    else if (misfit > 0.6)
        fit->interval /= 4;
    else
        fit->interval = longer < EOP_STEPS_PER_CHECK ? longer : EOP_STEPS_PER_CHECK;
    fit->countdown = fit->interval;
}

/* Rows without a mass give no bound, and where they nearly cancel, as at a floating node, their residuals show little.
 * Only a second solve can tell, so that is spared only while it keeps finding nothing. */
static PhdaeStatus check_massless(Eop *eop, const Formula *formula, bool resumes, PhdaeMessage *message)
{
    const Newton *newton = &eop->implicit.newton;
    const double rate = bound_rate(eop, formula, true);
    if (resumes && eop->fit.countdown >= 0 && rate <= stiffness_limit(eop, formula) &&
        massless_rows_fell(eop, stiff_share(formula)))
        return PHDAE_OK;
    const long jacobians = eop->base.integrator->outcome.stats.jacobians;
    const PhdaeStatus status = iterate(eop, resumes, message);
    const bool sufficed = newton->corrections == 1 && eop->base.integrator->outcome.stats.jacobians == jacobians;
    schedule_check(&eop->fit, status == PHDAE_OK && sufficed ? 5 * newton->rate / stiff_share(formula) : INFINITY);
    return status;
}

/* Whether a fixed step has moved some variable from its prediction by half its size, as one up an exponential does. */
static bool leaps(const Eop *eop)
{
    const double *size = eop->base.integrator->scales.size;
    int far = 0;
    for (int i = 0; i < eop->implicit.newton.n && !is_adaptive(eop); i++)
        far |= fabs(eop->next[i] - eop->predicted[i]) > 0.5 * fmax(size[i], fabs(eop->history.x[0][i]));
    return far;
}

/* `resumes`: Newton's arrays hold the first correction. `projected`: the constraint has been solved since. */
static PhdaeStatus check(Eop *eop, const Formula *formula, bool resumes, bool projected, PhdaeMessage *message)
{
    const Integrator *integrator = eop->base.integrator;
    Fit *fit = &eop->fit;
    if (eop->implicit.massless && integrator->may_linearize && !(projected && integrator->model->structure.diagonal))
        return check_massless(eop, formula, resumes, message);
    const double rate = bound_rate(eop, formula, resumes || projected);
    const double misfit = rate / stiffness_limit(eop, formula);
    schedule_check(fit, misfit);
    fit->distance = eop->distance;
    /* A Jacobian that has aged holds the step down well before it makes the step unstable. */
    if (integrator->may_linearize && integrator->matrix.linearized && misfit > EOP_AGED_MISFIT)
        fit->wasted += misfit;
    fit->misfits = misfit <= 1.0 ? 0 : fit->misfits + 1;
    /* A step that is merely at its stability limit is left alone for a while, and under `never` to the error control.
     */
    const int patience = !is_adaptive(eop) && formula->points <= 2 ? EOP_STIFF_PATIENCE : 2;
    const bool persists = fit->misfits > (fit->iterating ? 0 : patience) || (fit->misfits > 0 && leaps(eop));
    if (rate <= EOP_GROSS_MISFIT && !(persists && (integrator->may_linearize || !is_adaptive(eop))))
        return PHDAE_OK;
    if (integrator->may_linearize)
        return iterate(eop, resumes, message);
    if (isnan(rate))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    return FAIL(message, PHDAE_FAILED, "g is too stiff for one solve a step without a Jacobian, and %s is never",
                job_option_name(&integrator->job, "jacobian").text);
}

/* Renews the Jacobian once the old one has cost more solves than that does, or along with a new alpha. */
static PhdaeStatus factor(Eop *eop, PhdaeMessage *message)
{
    Implicit *implicit = &eop->implicit;
    StepMatrix *matrix = &eop->base.integrator->matrix;
    Fit *fit = &eop->fit;
    const bool changed = matrix->alpha != implicit->alpha;
    if (fit->wasted > (changed && matrix->linearized ? 0.0 : LEAST_WASTE + matrix->solver->factor_cost)) {
        step_matrix_linearize(matrix, AT(implicit->t, eop->predicted, implicit->u));
        fit->wasted = 0.0;
    }
    fit->rows_weighed &= matrix->alpha == implicit->alpha;
    const PhdaeStatus status = step_matrix_factor(matrix, implicit->alpha, message);
    if (status != PHDAE_FAILED || !eop->base.integrator->may_linearize || sparse_count(&matrix->model->g_pattern) == 0)
        return status;
    /* A alone may leave the constraint out, and a prediction may lie where the model is not defined. */
    step_matrix_linearize(matrix, AT(implicit->t, eop->history.x[0], implicit->u));
    return step_matrix_factor(matrix, implicit->alpha, message);
}

/* The paper's own form, (alpha E + A) x = E memory + Bu - g(predicted), which spares a pass over the state. */
static PhdaeStatus solve_reduced(Eop *eop, const Formula *formula, const double *const *states, PhdaeMessage *message)
{
    Integrator *integrator = eop->base.integrator;
    PhdaeModel *model = integrator->model;
    const int n = model->dynamic;
    vector_combine_pair(n, formula->points, states, formula->prediction.of, eop->predicted, formula->memory.of,
                        eop->next);
    TRY(factor(eop, message));
    model->kernels->reduced->add_forcing(model, AT(eop->implicit.t, eop->predicted, eop->implicit.u), eop->next);
    integrator->outcome.stats.residuals++;
    const double *weight = integrator->matrix.solver->weight;
    integrator->matrix.solver->weight = NULL;
    step_matrix_solve(&integrator->matrix, eop->next);
    integrator->matrix.solver->weight = weight;

    const bool due = integrator->may_linearize && eop->fit.countdown-- <= 0;
    const bool measured = due || is_adaptive(eop) || balance_corrects(&integrator->balance);
    eop->distance = measured ? vector_rms_distance(n, eop->next, eop->predicted, integrator->scales.weight) : NAN;
    if (!due)
        return PHDAE_OK;
    vector_combine(n, formula->points, formula->slope.of, states, eop->predicted_rate);
    return check(eop, formula, false, false, message);
}

/* next = predicted + correction; returns the norm of the correction. */
static double add_correction(const Eop *eop, const double *correction)
{
    const int n = eop->implicit.newton.n;
    const double *weight = eop->base.integrator->scales.weight;
    const double *predicted = eop->predicted;
    double *next = eop->next;
    Lanes squares = {0};
    FOR_BLOCKS(n, i, count, {
        const Lanes change = lanes_load(correction + i, count);
        const Lanes weighted = change * lanes_load(weight + i, count);
        lanes_store(next + i, count, lanes_load(predicted + i, count) + change);
        squares += weighted * weighted;
    });
    return sqrt(lanes_sum(squares) / n);
}

/* A residual that could not move the state far even with M = 0 cannot hide an error, so checks can wait. */
static bool is_check_due(Eop *eop, const double *residual)
{
    const Integrator *integrator = eop->base.integrator;
    if (sparse_count(&integrator->model->g_pattern) == 0 || (integrator->published && !integrator->may_linearize))
        return false;
    const double plausible = is_adaptive(eop) ? plausible_distance : 4 * eop->fit.distance;
    return eop->fit.countdown-- <= 0 || eop->implicit.massless || !(reach_of(eop, residual, 0.0, NULL) <= plausible);
}

PhdaeStatus eop_correct(Eop *eop, const Formula *formula, double *const *states, const PhdaePoint *at,
                        PhdaeMessage *message)
{
    Integrator *integrator = eop->base.integrator;
    Implicit *implicit = &eop->implicit;
    Newton *newton = &implicit->newton;
    const double *const *terms = (const double *const *)states;
    implicit_set_time(implicit, at);
    implicit->alpha = formula->alpha;
    implicit->base = eop->predicted;
    implicit->base_rate = eop->predicted_rate;
    if (integrator->model->kernels->reduced && !integrator->matrix.linearized && eop->fit.wasted == 0.0)
        return solve_reduced(eop, formula, terms, message);

    vector_combine_pair(newton->n, formula->points, terms, formula->prediction.of, eop->predicted, formula->slope.of,
                        eop->predicted_rate);
    TRY(factor(eop, message));
    newton->kind->residual(newton, eop->predicted, eop->next);
    const bool due = is_check_due(eop, eop->next);
    if (due)
        vector_copy(newton->n, eop->next, newton->residual);
    step_matrix_solve(&integrator->matrix, eop->next);
    if (due)
        vector_copy(newton->n, eop->next, newton->correction);
    eop->distance = add_correction(eop, eop->next);

    /* With a Jacobian in the matrix the correction serves the constraint too. */
    const bool projects = integrator_solves_constraint(integrator) &&
                          (!integrator->may_linearize || !(integrator->matrix.linearized || eop->fit.iterating));
    if (projects) {
        const PhdaeStatus status = eop_constrain(eop, at->t, message);
        if (status != PHDAE_OK)
            return status == PHDAE_FAILED && integrator->may_linearize ? iterate(eop, false, message) : status;
        eop->distance = vector_rms_distance(newton->n, eop->next, eop->predicted, integrator->scales.weight);
    }
    return due ? check(eop, formula, !projects, projects, message) : PHDAE_OK;
}
