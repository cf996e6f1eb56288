/* What a diagonal preconditioner lacks for a symmetric positive definite matrix: the smooth modes.
 *
 * Neighbours are joined in fours, those groups in fours again, and so on. Each level adds its own diagonal correction,
 * as in the preconditioner of Bramble, Pasciak and Xu (1990), so that applying it takes no product with the matrix. */
#ifndef SOLVERS_LINEAR_MULTILEVEL_H
#define SOLVERS_LINEAR_MULTILEVEL_H

#include "base/sparse.h"

typedef struct Multilevel Multilevel;

/* The matrix is symmetric once its rows are multiplied by `row_scale`. A group moves as a multiple of `smooth`, which
 * carries the unknowns' units. Borrows nothing. Gives NULL if memory is short, or if grouping gains nothing. */
Multilevel *multilevel_create(const Sparse *matrix, const double *row_scale, const double *smooth);
/* z += scale * (the correction for the residual r) */
void multilevel_add(const Multilevel *levels, double scale, const double *r, double *z);
void multilevel_destroy(Multilevel *levels);

#endif
