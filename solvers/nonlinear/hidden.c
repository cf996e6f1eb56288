/* Neither the input's time scale nor the constraint's curvature is known, so no one spacing would do. As in Ridders's
 * method, difference quotients over ever shorter spacings are extrapolated, and each row keeps its steadiest result. */
#include "solvers/nonlinear/hidden.h"

#include "base/vector.h"
#include "solvers/tuning.h"

#include <float.h>
#include <math.h>

void hidden_create(HiddenConstraint *hidden, System *system)
{
    Arena *arena = &system->arena;
    const int rows = system->algebraic;
    *hidden = (HiddenConstraint){system,
                                 .point = arena_vector(arena, system->n),
                                 .f = arena_vector(arena, system->n),
                                 .value = arena_vector(arena, rows),
                                 .doubt = arena_vector(arena, rows),
                                 .quotient = arena_vector(arena, rows),
                                 .table = arena_vector(arena, HIDDEN_ORDER * rows)};
}

/* The longest spacing, with its sign. A time outside the segment is one that the forecast looks at. */
static double first_spacing(const HiddenConstraint *self, const PhdaePoint *at, const double *slope)
{
    System *system = self->system;
    Timeline *timeline = &system->timeline;
    const bool inside = at->t >= timeline->inner_start && at->t <= timeline->inner_end;
    const double ahead = (inside ? timeline->inner_end : timeline->end) - at->t;
    const double behind = at->t - (inside ? timeline->inner_start : timeline->start);
    double speed = 0.0;
    for (int i = 0; i < system->n; i++) {
        const double size = fabs(at->x[i]) + system->size[i];
        speed += system->size[i] > 0.0 ? (slope[i] / size) * (slope[i] / size) : 0.0;
    }
    const double usual = timeline->span > 0.0 ? timeline->span / SCAN_WINDOWS_IN_SPAN : HIDDEN_BLIND_SPACING;
    const double wanted = fmin(usual, fmax(sqrt(system->n / speed), HIDDEN_LEAST_START * usual));
    if (timeline->held || ahead >= wanted || !(ahead > 0.0 || behind > 0.0))
        return wanted;
    return ahead >= behind ? ahead : -fmin(wanted, behind);
}

/* Extends each row's table by the quotient at spacing[0]; the `earlier` ones follow it. Returns whether every row is
 * now as steady as its rounding allows, that of the time included. */
static bool extrapolate(HiddenConstraint *self, double t, const double *spacing, int earlier, const double *rounding,
                        double *derivative)
{
    int unsteady = 0;
    for (int i = 0; i < self->system->algebraic; i++) {
        double *table = self->table + HIDDEN_ORDER * i;
        double estimate = self->quotient[i];
        const double noise = (rounding[i] + DBL_EPSILON * fabs(t * estimate)) / fabs(spacing[0]);
        double least_change = INFINITY;
        for (int k = 0; k < earlier; k++) {
            const double change = estimate - table[k];
            table[k] = estimate;
            estimate += change * spacing[0] / (spacing[k + 1] - spacing[0]);
            const double doubt = (fabs(change) > least_change ? fabs(change) : least_change) + noise;
            least_change = HIDDEN_LEAST_GAIN * fabs(change);
            if (doubt < self->doubt[i]) {
                self->doubt[i] = doubt;
                derivative[i] = estimate;
            }
        }
        if (earlier < HIDDEN_ORDER)
            table[earlier] = estimate;
        unsteady |= !(self->doubt[i] <= HIDDEN_SHRINKING * noise + HIDDEN_PRECISION * fabs(derivative[i]));
    }
    return !unsteady;
}

void hidden_differentiate(HiddenConstraint *hidden, const PhdaePoint *at, const double *f, const double *slope,
                          const double *rounding, double *derivative)
{
    System *system = hidden->system;
    Timeline *timeline = &system->timeline;
    const Sparse *W = &system->structure->left_null;
    const int rows = system->algebraic;
    sparse_apply_transpose(W, f, hidden->value);
    vector_fill(rows, INFINITY, hidden->doubt);
    vector_fill(rows, NAN, derivative);
    double spacing[HIDDEN_ORDER + 1] = {0};
    double wanted = first_spacing(hidden, at, slope);
    for (int level = 0, earlier = 0; level < HIDDEN_MOST_LEVELS; level++) {
        const double t = at->t + wanted;
        wanted /= HIDDEN_SHRINKING;
        if (t == at->t || (earlier > 0 && t - at->t == spacing[0]))
            break;
        for (int k = HIDDEN_ORDER; k > 0; k--)
            spacing[k] = spacing[k - 1];
        spacing[0] = t - at->t;
        vector_sum(system->n, 1.0, at->x, spacing[0], slope, hidden->point);
        const PhdaePoint there = timeline_point_ahead(timeline, t, hidden->point);
        system_evaluate(system, &there, NULL, hidden->f);
        sparse_apply_transpose(W, hidden->f, hidden->quotient);
        vector_axpy(rows, -1.0, hidden->value, hidden->quotient);
        vector_scale(rows, 1.0 / spacing[0], hidden->quotient, hidden->quotient);
        const bool finite = vector_is_finite(rows, hidden->quotient);
        if (finite && extrapolate(hidden, t, spacing, earlier, rounding, derivative))
            break;
        earlier = finite ? earlier + (earlier < HIDDEN_ORDER) : 0;
    }
    timeline_point_ahead(timeline, at->t, NULL);
}
