/* Whether a matrix is symmetric with a positive diagonal, as it is for diffusion, and for waves once the velocities are
 * eliminated. */
#ifndef SOLVERS_LINEAR_SYMMETRY_H
#define SOLVERS_LINEAR_SYMMETRY_H

#include "base/arena.h"
#include "base/sparse.h"

/* The index of each entry's transpose, or -1. NULL when out of memory. */
const int *symmetry_mirror(const Sparse *pattern, Arena *arena);
bool symmetry_holds(const Sparse *pattern, const int *mirror, const double *value);

#endif
