/* When an iteration has converged, and when its Jacobian should be renewed. Both see only numbers.
 *
 * A small correction alone proves nothing, since a Jacobian that has become too large, as when a diode stops
 * conducting, makes any residual look small. So the residual must have fallen too, in every row where it matters. */
#ifndef SOLVERS_NONLINEAR_CONVERGENCE_H
#define SOLVERS_NONLINEAR_CONVERGENCE_H

#include <stdbool.h>

/* Whether the corrections that would follow one of this size, each `rate` times the last, sum to the tolerance at most.
 */
bool convergence_is_near(double size, double rate, double tolerance);

typedef struct RowBounds {
    int count;
    double *slack;    /* a residual that is harmless, for each row */
    double *rounding; /* and one that is no more than rounding */
} RowBounds;

bool convergence_rows_fell(const RowBounds *rows, const double *before, const double *after);

/* A Jacobian is renewed once the corrections that a new one would have spared have cost more than its price. */
typedef struct JacobianAge {
    double wasted; /* solves, since it was taken */
} JacobianAge;

/* After an iteration, with the rate that it ended at. One that has failed, with the rate NaN, wastes any price. */
void jacobian_age_note(JacobianAge *age, double rate, int corrections);

static inline bool jacobian_is_stale(const JacobianAge *age, double price)
{
    return age->wasted > price;
}

#endif
