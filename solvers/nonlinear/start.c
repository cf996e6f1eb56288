/* A consistent start, which also shows the index of a nonlinear constraint. */
#include "base/vector.h"
#include "solvers/nonlinear/constraint.h"
#include "solvers/tuning.h"

#include <math.h>

/* Without a solution the guess must do: a constraint that ignores a variable does so everywhere. */
static PhdaeStatus solve_and_check(Constraint *self, double t, double *x, PhdaeMessage *message)
{
    System *system = self->system;
    constraint_forget(self, x);
    if (system_has_index_two(system) && constraint_project(self, t, x, 0.0, NULL) == PHDAE_OK)
        constraint_size_multipliers(self, x);
    const PhdaeStatus status = constraint_solve(self, t, x, 0.0, message);
    if (!system->nonlinear_constraint || status == PHDAE_NO_MEMORY)
        return status;
    const double *judged = vector_is_finite(system->n, x) ? x : self->last_solution;
    const PhdaePoint at = system_point(system, t, judged);
    const Sparse jacobian = system_jacobian(system, &at, self->jacobian.value);
    if (vector_is_finite(sparse_count(&jacobian), jacobian.value))
        TRY(system_check_index(system, jacobian, message));
    return status;
}

/* A slope may vanish at x by chance, or on one side of it, so only what is singular on both sides counts. */
static PhdaeStatus find_index(Constraint *self, double t, const double *x, PhdaeMessage *message)
{
    System *system = self->system;
    double *shift = system->scratch[1];
    double *near = system->scratch[2];
    for (int i = 0; i < system->n; i++)
        shift[i] = x[i] != 0.0 ? fabs(x[i]) : self->scales->size[i] > 0.0 ? self->scales->size[i] : 1.0;
    /* x itself serves only if the model is defined on neither side. */
    static const double nudges[] = {CONSTRAINT_NUDGE, -CONSTRAINT_NUDGE, 0.0};
    bool first = true;
    for (size_t k = 0; k < COUNT_OF(nudges) && (first || nudges[k] != 0.0); k++) {
        vector_scatter(system->n, x, nudges[k], shift, 0, near);
        const PhdaePoint at = system_point(system, t, near);
        const Sparse jacobian = system_jacobian(system, &at, self->jacobian.value);
        if (vector_is_finite(sparse_count(&jacobian), jacobian.value)) {
            TRY(system_find_multipliers(system, jacobian, first, message));
            first = false;
        }
    }
    return PHDAE_OK;
}

PhdaeStatus constraint_start(Constraint *constraint, double t, double *x, PhdaeMessage *message)
{
    System *system = constraint->system;
    double *guess = system->scratch[0];
    if (system->nonlinear_constraint)
        vector_copy(system->n, x, guess);
    const PhdaeStatus status = solve_and_check(constraint, t, x, message);
    if (status != PHDAE_BAD_MODEL)
        return status;
    TRY(find_index(constraint, t, guess, message));
    if (!system_has_index_two(system))
        return status;
    constraint_free(constraint);
    TRY(constraint_create(constraint, constraint->scales, message));
    timeline_begin_segment(&system->timeline, t, INFINITY);
    vector_copy(system->n, guess, x);
    return solve_and_check(constraint, t, x, message);
}
