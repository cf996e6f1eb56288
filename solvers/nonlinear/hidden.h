/* The hidden constraint of index two: that the constraint's derivative along the solution is zero too. */
#ifndef SOLVERS_NONLINEAR_HIDDEN_H
#define SOLVERS_NONLINEAR_HIDDEN_H

#include "solvers/system/system.h"

/* What finding that derivative needs. Each array has a place for each constraint, but for `point` and `f`. */
typedef struct HiddenConstraint {
    System *system;
    double *point;
    double *f;
    double *value; /* of the constraint at the start of the path */
    double *doubt; /* of the best derivative so far */
    double *quotient;
    double *table; /* the last row of each constraint's Neville table */
} HiddenConstraint;

void hidden_create(HiddenConstraint *hidden, System *system);

/* Writes d/ds W^T f(t + s, x + s slope) at s = 0, from the side on which the input's segment has more room. `f` is its
 * value at the point, and `rounding` that of each constraint. The point's u is as before afterwards. */
void hidden_differentiate(HiddenConstraint *hidden, const PhdaePoint *at, const double *f, const double *slope,
                          const double *rounding, double *derivative);

#endif
