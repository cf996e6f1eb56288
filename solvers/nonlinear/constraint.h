/* Solves a model's algebraic rows, W^T f(t, x, u) = 0, for its algebraic variables. Ex stays as it is. */
#ifndef SOLVERS_NONLINEAR_CONSTRAINT_H
#define SOLVERS_NONLINEAR_CONSTRAINT_H

#include "models/model.h"
#include "solvers/nonlinear/newton.h"

typedef struct Constraint Constraint;

/* Borrows the variables' `size`, and adds each linear solve to *solves. Destroy the result even after a failure. */
PhdaeStatus constraint_create(PhdaeModel *model, const double *size, long *solves, Constraint **constraint,
                              PhdaeMessage *message);
void constraint_destroy(Constraint *constraint);

/* At the time and input of `at`, to a relative tolerance. x's algebraic variables are the first guess. PHDAE_FAILED: no
 * solution was found. */
PhdaeStatus constraint_solve(Constraint *constraint, const PhdaePoint *at, double *x, double tolerance,
                             PhdaeMessage *message);

/* The same for a start, which may be far from consistent. Refuses an index above one there with PHDAE_BAD_MODEL. */
PhdaeStatus constraint_start(Constraint *constraint, const PhdaePoint *at, double *x, PhdaeMessage *message);

/* Drops what was learnt at other states, and takes the consistent x for the last solution. */
void constraint_forget(Constraint *constraint, const double *x);

#endif
