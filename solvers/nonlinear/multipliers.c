/* The multipliers of index two, which follow from the hidden constraint. */
#include "base/vector.h"
#include "solvers/nonlinear/constraint_parts.h"
#include "solvers/tuning.h"

#include <math.h>

/* Sets the slope to the rate at x, with the algebraic variables' as it was, and `algebraic` to the hidden residual. */
static void find_hidden_residual(Constraint *self, const double *x)
{
    System *system = self->system;
    const Structure *structure = system->structure;
    const PhdaePoint at = {self->at.t, x, self->at.u, NULL};
    const bool differenced = system->nonlinear_constraint || system->forced_constraint;
    for (int j = 0; j < system->algebraic; j++)
        self->algebraic[j] = self->slope[structure->free_columns[j]];
    if (differenced)
        constraint_find_rounding(self, x);
    system_evaluate(system, &at, NULL, self->f);
    vector_copy(system->n, self->f, self->slope);
    system_divide_by_E(system, self->slope);
    sparse_apply(&structure->right_null, 1.0, self->algebraic, self->slope);
    vector_fill(system->algebraic, 0.0, self->algebraic);
    if (differenced)
        hidden_differentiate(&self->hidden, &at, self->f, self->slope, self->newton.rows.rounding, self->algebraic);
    else
        sparse_apply(&self->matrix.slopes, -1.0, self->slope, self->algebraic);
}

/* Whether the last correction of the algebraic variables leaves the hidden rows as they are. A switch may have closed.
 */
static bool index_holds(const Constraint *self)
{
    double *const change = self->newton.residual;
    double *const terms = self->newton.trial_residual;
    vector_fill(self->system->algebraic, 0.0, change);
    vector_fill(self->system->algebraic, 0.0, terms);
    sparse_apply(&self->matrix.block, 1.0, self->algebraic, change);
    sparse_apply_magnitudes(&self->matrix.block, INDEX_CHANGE, self->algebraic, terms);
    int changed = 0;
    for (int i = 0; i < self->system->algebraic; i++)
        changed |= self->system->multipliers->is_hidden[i] & (fabs(change[i]) > terms[i]) &
                   (fabs(change[i]) > self->newton.rows.slack[i]);
    return !changed;
}

static double relative_size(const Constraint *self, const double *x, const double *change)
{
    double largest = 0.0;
    const double fallback = vector_max_norm(self->system->n, x) + LEAST_TOLERANCE;
    for (int i = 0; i < self->system->n; i++) {
        const double size = fabs(x[i]) + self->scales->size[i];
        const double relative = fabs(change[i]) / (self->scales->size[i] > 0.0 ? size : fallback);
        largest = relative > largest || isnan(relative) ? relative : largest;
    }
    return largest;
}

/* Returns the correction's relative size. A multiplier may be nothing but noise, and so may the rates that it sets, so
 * it is the lesser of the two changes. `fastest` is the largest relative rate so far. */
static double correct_multipliers(Constraint *self, double *x, double *fastest)
{
    const int n = self->system->n;
    find_hidden_residual(self, x);
    constraint_solve_packed(self, self->algebraic);
    constraint_matrix_unpack(&self->matrix, self->packed, self->move, self->algebraic);
    vector_axpy(n, 1.0, self->move, self->slope);
    const double of_rates = relative_size(self, x, self->move);
    vector_fill(n, 0.0, self->move);
    sparse_apply(&self->system->structure->right_null, 1.0, self->algebraic, self->move);
    vector_axpy(n, 1.0, self->move, x);
    *fastest = fmax(*fastest, fmax(of_rates, relative_size(self, x, self->slope)));
    return of_rates > 0.0 ? fmin(of_rates / *fastest, relative_size(self, x, self->move)) : of_rates;
}

/* For an x on the constraint. The iteration goes on to rounding, which shows as slowness with a new Jacobian. */
PhdaeStatus constraint_find_multipliers(Constraint *self, double *x, double tolerance, PhdaeMessage *message)
{
    const double span = self->system->timeline.span;
    double fastest = span > 0.0 ? 1.0 / span : 0.0;
    double last = INFINITY;
    bool renewed = false;
    vector_fill(self->system->n, 0.0, self->slope);
    for (int k = 0; k < MULTIPLIER_MOST_CORRECTIONS; k++) {
        renewed |= !self->factored;
        if (!self->factored)
            TRY(self->newton.kind->linearize(&self->newton, x, message));
        const double size = correct_multipliers(self, x, &fastest);
        if (!isfinite(size))
            return FAIL(message, PHDAE_FAILED, NOT_FINITE);
        if (!self->system->nonlinear_constraint)
            return PHDAE_OK;
        if (!index_holds(self))
            return FAIL(message, PHDAE_FAILED, "the index has changed: a multiplier now enters its own constraint");
        const bool slow = size > MULTIPLIER_SLOW_RATE * last;
        if (size <= fmax(tolerance, slow && renewed ? MULTIPLIER_ROUNDING : MULTIPLIER_SETTLED))
            return PHDAE_OK;
        TRY(constraint_move_onto(self, x, tolerance, message));
        self->factored &= !slow;
        last = size;
    }
    return FAIL(message, PHDAE_FAILED, "the hidden constraint could not be solved for the multipliers");
}

void constraint_impulse(Constraint *constraint, const double *before, const double *x, double *impulse)
{
    const int n = constraint->system->n;
    vector_sum(n, 1.0, x, -1.0, before, constraint->move);
    vector_fill(constraint->system->algebraic, 0.0, constraint->algebraic);
    sparse_apply(&constraint->matrix.slopes, 1.0, constraint->move, constraint->algebraic);
    constraint_solve_packed(constraint, constraint->algebraic);
    constraint_matrix_unpack(&constraint->matrix, constraint->packed, constraint->move, constraint->algebraic);
    vector_fill(n, 0.0, impulse);
    sparse_apply(&constraint->system->structure->right_null, 1.0, constraint->algebraic, impulse);
}

void constraint_size_multipliers(const Constraint *constraint, const double *x)
{
    const System *system = constraint->system;
    const Sparse *V = &system->structure->right_null, *forces = &constraint->matrix.forces;
    if (!system_has_index_two(system) || !system->nonlinear_constraint || constraint->scales->nominal)
        return;
    const double time = FORECAST_SHARE_OF_SPAN * (system->timeline.span > 0.0 ? system->timeline.span : 1.0);
    double *size = constraint->scales->size;
    double *momentum = constraint->move;
    vector_fill(system->n, 0.0, momentum);
    sparse_apply_magnitudes(constraint->matrix.E, 1.0, x, momentum);
    sparse_apply_magnitudes(constraint->matrix.E, 1.0, size, momentum);
    for (int j = 0; j < V->columns; j++) {
        double effect = 0.0;
        for (int k = forces->start[j]; k < forces->start[j + 1]; k++)
            effect += momentum[forces->row[k]] > 0.0 ? time * fabs(forces->value[k]) / momentum[forces->row[k]] : 0.0;
        const int i = system->structure->free_columns[j];
        if (system->multipliers->is_multiplier[j] && V->start[j + 1] - V->start[j] == 1 && effect > 0.0)
            size[i] = fmax(size[i], 1.0 / effect);
    }
}
