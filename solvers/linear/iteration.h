/* SUNDIALS' conjugate gradients or GMRES on a sparse matrix, preconditioned by its diagonal D. Both measure a
 * residual r by the weighted root mean square of D^-1 r, so neither depends on the units of rows or columns. */
#ifndef SOLVERS_LINEAR_ITERATION_H
#define SOLVERS_LINEAR_ITERATION_H

#include "base/sparse.h"

#include <stdbool.h>

typedef struct MatrixIteration MatrixIteration;

/* Borrows the pattern. If it sets *iteration, the caller destroys that even after a failure. */
PhdaeStatus iteration_create(const Sparse *pattern, MatrixIteration **iteration, PhdaeMessage *message);
/* Creates both methods, where iteration_load would create each when it first needs it. */
PhdaeStatus iteration_reserve(MatrixIteration *iteration, PhdaeMessage *message);
/* Takes new values. Uses conjugate gradients if they are symmetric. PHDAE_FAILED: the diagonal has a zero. */
PhdaeStatus iteration_load(MatrixIteration *iteration, const double *value, PhdaeMessage *message);
bool iteration_is_symmetric(const MatrixIteration *iteration);
/* Of one iteration, in the units of SolverWork. */
double iteration_work(const MatrixIteration *iteration);

/* Takes a right-hand side and the weights, and returns the residual of x = 0. Without b, takes one that excites all
 * modes, and the smoothest most. Without weights, each unknown is measured by its share of the diagonal. */
double iteration_begin(MatrixIteration *iteration, const double *b, const double *weight);
/* Starts from x = 0. Returns the number of iterations, or -1 if `most` do not bring the residual down to `tolerance`.
 */
int iteration_run(MatrixIteration *iteration, double tolerance, int most);
const double *iteration_solution(const MatrixIteration *iteration);
/* Its weighted root mean square. */
double iteration_solution_size(const MatrixIteration *iteration);

void iteration_destroy(MatrixIteration *iteration);

#endif
