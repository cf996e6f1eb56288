/* Tells a Newton iteration that has reached the rounding inside a model from one that has lost its way.
 *
 * That rounding cannot be told from the state: exp(z) - 1 errs by 1e-16 however small z is. But if a far longer step
 * than the stalled correction still behaves as the Jacobian says, then the root is as near as the model can show. */
#ifndef SOLVERS_STALL_H
#define SOLVERS_STALL_H

#include "base/vector.h"

/* The multiple of the correction at which to look. */
static const double STALL_REACH = 1000.0;

/* `distant` is the correction found there, and is overwritten. */
static inline bool stall_is_rounding(int n, const double *correction, double *distant)
{
    vector_axpy(n, STALL_REACH - 1.0, correction, distant);
    return vector_max_norm(n, distant) <= 0.1 * STALL_REACH * vector_max_norm(n, correction);
}

#endif
