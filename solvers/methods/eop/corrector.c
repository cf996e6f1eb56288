/* EOP's linear solve is one Newton correction from the prediction, with a matrix alpha E + M. That has the formula's
 * order for any M, but is stable only while M is near enough to the Jacobian. The residual after the correction tells
 * whether it is, at the cost of one evaluation and no solve. Where it is not, Newton's method goes on. */
#include "solvers/methods/eop/eop.h"

#include "base/vector.h"
#include "solvers/tuning.h"

static bool is_adaptive(const Eop *eop)
{
    return eop->base.settings.adaptive;
}

static void measure_distance(Eop *eop)
{
    const Newton *newton = &eop->implicit.newton;
    if (!system_has_index_two(eop->base.system)) {
        eop->distance = vector_rms_distance(newton->n, eop->next, eop->predicted, eop->base.scales->weight);
        return;
    }
    vector_sum(newton->n, 1.0, eop->next, -1.0, eop->predicted, eop->implicit.rate);
    eop->distance = scales_error_but_multipliers(eop->base.scales, eop->implicit.rate);
}

static double relative_tolerance(const Eop *eop)
{
    return is_adaptive(eop)
               ? EOP_NEWTON_TOLERANCE * eop->base.scales->rtol
               : fmax(NEWTON_TIGHT_TOLERANCE, fmin(EOP_FIXED_NEWTON_SHARE * eop->distance, NEWTON_CERTAIN));
}

/* In a row that is stiff, the residual must fall by as much as the predictor magnifies an error. */
static double stiff_share(const Formula *formula)
{
    return fmin(ROW_MOST_LEFT, EOP_STIFF_MARGIN / (double)((1U << (unsigned)formula->points) - 1U));
}

static bool massless_rows_fell(Eop *eop, double share)
{
    const Newton *newton = &eop->implicit.newton;
    implicit_weigh_rows(&eop->implicit, eop->predicted, relative_tolerance(eop));
    int standing = 0;
    for (int i = 0; i < newton->n; i++)
        standing |= (eop->implicit.inverse_mass[i] == 0.0) &
                    !(fabs(newton->trial_residual[i]) <= share * fabs(newton->residual[i]) + newton->rows.rounding[i]);
    return !standing;
}

/* The most that g's rate may be of alpha. */
static double stiffness_limit(const Eop *eop, const Formula *formula)
{
    static const double fixed[HISTORY_MOST] = EOP_FIXED_STIFFNESS;
    static const double adaptive[HISTORY_MOST] = EOP_ADAPTIVE_STIFFNESS;
    if (is_adaptive(eop))
        return adaptive[formula->points - 1];
    if (!eop->base.settings.may_linearize)
        return EOP_LAST_RESORT * fixed[formula->points];
    return eop->base.matrix->linearized ? EOP_LINEARIZED_STIFFNESS : fixed[formula->points];
}

/* A bound on the rate at which a second correction would contract, from the residual after the first. */
static double bound_rate(Eop *eop, const Formula *formula, bool has_first_residual)
{
    Newton *newton = &eop->implicit.newton;
    newton->kind->residual(newton, eop->next, newton->trial_residual);
    const double reach = implicit_reach(&eop->implicit, newton->trial_residual, stiff_share(formula),
                                        has_first_residual ? newton->residual : NULL);
    return reach / fmax(eop->distance, is_adaptive(eop) ? 1.0 : LEAST_FIXED_ERROR);
}

static PhdaeStatus iterate(Eop *eop, bool resumes, PhdaeMessage *message)
{
    const Scales *scales = eop->base.scales;
    Newton *newton = &eop->implicit.newton;
    const bool adaptive = is_adaptive(eop);
    const NewtonGoal goal = {.weight = adaptive ? scales->weight : NULL,
                             .size = scales->size,
                             .unit = scales->rtol,
                             .tolerance = relative_tolerance(eop) / scales->rtol,
                             .renewal = RENEW_WHEN_SLOW,
                             .most_corrections = adaptive ? EOP_MOST_CORRECTIONS : FIXED_MOST_CORRECTIONS};
    implicit_weigh_rows(&eop->implicit, eop->predicted, relative_tolerance(eop));
    vector_swap(&eop->next, &newton->trial);
    vector_copy(newton->n, eop->predicted, eop->next);
    PhdaeStatus status = resumes ? newton_resume(newton, eop->next, &goal, true, message)
                                 : newton_solve(newton, eop->next, &goal, message);
    if (status == PHDAE_FAILED && !adaptive) {
        /* A long step's prediction can lie far up an exponential, where the last state does not. */
        vector_copy(newton->n, eop->history.x[0], eop->next);
        TRY(newton->kind->linearize(newton, eop->next, message));
        status = newton_solve(newton, eop->next, &goal, message);
    }
    eop->fit.iterating = true;
    measure_distance(eop);
    return status;
}

static void schedule_check(Fit *fit, double misfit)
{
    const int longer = 2 * fit->interval + 1;
    if (!(misfit <= 1.0))
        fit->interval = 0;
    else if (misfit > EOP_NEAR_MISFIT)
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
    const long jacobians = eop->base.system->stats.jacobians;
    const PhdaeStatus status = iterate(eop, resumes, message);
    const bool sufficed =
        status == PHDAE_OK && newton->corrections == 1 && eop->base.system->stats.jacobians == jacobians;
    schedule_check(&eop->fit, sufficed ? EOP_MASSLESS_MARGIN * newton->rate / stiff_share(formula) : INFINITY);
    return status;
}

/* Whether a fixed step has moved some variable from its prediction by half its size, as one up an exponential does. */
static bool leaps(const Eop *eop)
{
    const double *size = eop->base.scales->size;
    int far = 0;
    for (int i = 0; i < eop->implicit.newton.n && !is_adaptive(eop); i++)
        far |= 2 * fabs(eop->next[i] - eop->predicted[i]) > fmax(size[i], fabs(eop->history.x[0][i]));
    return far;
}

/* `resumes`: Newton's arrays hold the first correction. `projected`: the constraint has been solved since. */
static PhdaeStatus check(Eop *eop, const Formula *formula, bool resumes, bool projected, PhdaeMessage *message)
{
    const System *system = eop->base.system;
    const bool may_linearize = eop->base.settings.may_linearize;
    Fit *fit = &eop->fit;
    if (eop->implicit.massless && may_linearize && !(projected && system->structure->diagonal))
        return check_massless(eop, formula, resumes, message);
    const double rate = bound_rate(eop, formula, resumes || projected);
    const double misfit = rate / stiffness_limit(eop, formula);
    schedule_check(fit, misfit);
    fit->distance = eop->distance;
    /* A Jacobian that has aged holds the step down well before it makes the step unstable. */
    if (may_linearize && eop->base.matrix->linearized && misfit > EOP_AGED_MISFIT)
        eop->implicit.newton.age.wasted += misfit;
    fit->misfits = misfit <= 1.0 ? 0 : fit->misfits + 1;
    /* A step that is merely at its stability limit is left alone for a while, and under `never` to the error control.
     */
    const int patience = !is_adaptive(eop) && formula->points <= 2 ? EOP_LOW_ORDER_PATIENCE : EOP_PATIENCE;
    const bool persists = fit->misfits > (fit->iterating ? 0 : patience) || (fit->misfits > 0 && leaps(eop));
    if (rate <= EOP_GROSS_MISFIT && !(persists && (may_linearize || !is_adaptive(eop))))
        return PHDAE_OK;
    if (may_linearize)
        return iterate(eop, resumes, message);
    if (isnan(rate))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    return FAIL(message, PHDAE_FAILED, "g is too stiff for one solve a step without a Jacobian, and %s is never",
                option_name(system->notes.called_from_c, "jacobian").text);
}

static PhdaeStatus factor(Eop *eop, PhdaeMessage *message)
{
    Implicit *implicit = &eop->implicit;
    if (eop->base.settings.may_linearize && implicit_is_stale(implicit, eop->base.matrix->alpha != implicit->alpha))
        implicit_linearize(implicit, AT(implicit->t, eop->predicted, implicit->u));
    const PhdaeStatus status = implicit_factor(implicit, message);
    if (status != PHDAE_FAILED || !eop->base.settings.may_linearize || eop->base.system->linear)
        return status;
    /* A alone may leave the constraint out, and a prediction may lie where the model is not defined. */
    implicit_linearize(implicit, AT(implicit->t, eop->history.x[0], implicit->u));
    return implicit_factor(implicit, message);
}

/* The paper's own form, (alpha E + A) x = E memory + Bu - g(predicted), which spares a pass over the state. */
static PhdaeStatus solve_for_state(Eop *eop, const Formula *formula, const double *const *states, PhdaeMessage *message)
{
    System *system = eop->base.system;
    LinearSolver *solver = eop->base.matrix->solver;
    vector_combine_pair(system->n, formula->points, states, formula->prediction.of, eop->predicted, formula->memory.of,
                        eop->next);
    TRY(factor(eop, message));
    system_add_forcing(system, AT(eop->implicit.t, eop->predicted, eop->implicit.u), eop->next);
    const double *weight = solver->weight;
    solver->weight = NULL;
    step_matrix_solve(eop->base.matrix, eop->next);
    solver->weight = weight;

    const bool due = eop->base.settings.may_linearize && eop->fit.countdown-- <= 0;
    eop->distance = 0.0;
    if (due || is_adaptive(eop) || !eop->base.settings.relaxed)
        measure_distance(eop);
    if (!due)
        return PHDAE_OK;
    vector_combine(system->n, formula->points, formula->slope.of, states, eop->predicted_rate);
    return check(eop, formula, false, false, message);
}

/* next = predicted + correction; returns the norm of the correction. */
static double add_correction(const Eop *eop, const double *correction)
{
    const int n = eop->implicit.newton.n;
    const double *weight = eop->base.scales->weight;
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
    if (eop->base.system->linear || (eop->base.settings.published && !eop->base.settings.may_linearize))
        return false;
    const double plausible = is_adaptive(eop) ? EOP_PLAUSIBLE_DISTANCE : EOP_PLAUSIBLE_GROWTH * eop->fit.distance;
    return eop->fit.countdown-- <= 0 || eop->implicit.massless ||
           !(implicit_reach(&eop->implicit, residual, 0.0, NULL) <= plausible);
}

PhdaeStatus eop_correct(Eop *eop, const Formula *formula, double *const *states, const PhdaePoint *at,
                        PhdaeMessage *message)
{
    const MethodSettings *settings = &eop->base.settings;
    StepMatrix *matrix = eop->base.matrix;
    Implicit *implicit = &eop->implicit;
    Newton *newton = &implicit->newton;
    const double *const *terms = (const double *const *)states;
    const bool index_two = system_has_index_two(eop->base.system);
    implicit_set_time(implicit, at);
    implicit->alpha = formula->alpha;
    implicit->base = eop->predicted;
    implicit->base_rate = eop->predicted_rate;
    if (system_adds_forcing(eop->base.system) && !matrix->linearized && newton->age.wasted == 0.0)
        return solve_for_state(eop, formula, terms, message);

    vector_combine_pair(newton->n, formula->points, terms, formula->prediction.of, eop->predicted, formula->slope.of,
                        eop->predicted_rate);
    TRY(factor(eop, message));
    newton->kind->residual(newton, eop->predicted, eop->next);
    const bool due = is_check_due(eop, eop->next);
    if (due)
        vector_copy(newton->n, eop->next, newton->residual);
    step_matrix_solve(matrix, eop->next);
    if (due)
        vector_copy(newton->n, eop->next, newton->correction);
    eop->distance = add_correction(eop, eop->next);
    if (index_two)
        measure_distance(eop);

    /* With a Jacobian in the matrix the correction serves the constraint too. */
    const bool projects = settings->solves_constraint &&
                          (!settings->may_linearize || !(matrix->linearized || eop->fit.iterating || index_two));
    if (projects) {
        const double tolerance = is_adaptive(eop) ? EOP_CONSTRAINT_SHARE * eop->base.scales->rtol : 0.0;
        const PhdaeStatus status = constraint_solve(eop->base.constraint, at->t, eop->next, tolerance, message);
        if (status != PHDAE_OK)
            return status == PHDAE_FAILED && settings->may_linearize ? iterate(eop, false, message) : status;
        measure_distance(eop);
    }
    return due ? check(eop, formula, !projects, projects, message) : PHDAE_OK;
}
