/* Tells a Newton iteration that has reached the rounding inside a model from one that has lost its way.
 *
 * That rounding cannot be told from the state: exp(z) - 1 errs by 1e-16 however small z is. But if the stalled
 * correction is tiny, and a far longer step still behaves as the Jacobian says, then the root is as near as the model
 * can show. Neither would do alone: the first depends on units, and a nonlinearity that saturates passes the second. */
#ifndef SOLVERS_STALL_H
#define SOLVERS_STALL_H

#include "base/vector.h"

#include <math.h>

/* The multiple of a correction at which to look, from its size and that of what it corrects. 0: it is not tiny. */
static inline double stall_reach(double correction, double corrected)
{
    const double tiny = fmax(1e-6 * corrected, 1e-14);
    return correction > 0.0 && correction <= tiny ? fmax(1000.0, fmin(tiny / correction, 1e9)) : 0.0;
}

/* `distant` is the correction found there, and is overwritten. */
static inline bool stall_is_rounding(int n, double reach, const double *correction, double *distant)
{
    vector_axpy(n, reach - 1.0, correction, distant);
    return vector_max_norm(n, distant) <= 0.1 * reach * vector_max_norm(n, correction);
}

#endif
