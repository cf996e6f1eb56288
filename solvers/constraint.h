/* Solves a model's algebraic rows, W^T (f(x) + Bu) = 0, for its algebraic variables. Ex stays as it is. */
#ifndef SOLVERS_CONSTRAINT_H
#define SOLVERS_CONSTRAINT_H

#include "models/model.h"

#define NOT_FINITE "the model gave a value that is not finite"

typedef struct Constraint Constraint;

/* Adds each linear solve to *solves. Destroy the result even after a failure. */
PhdaeStatus constraint_create(PhdaeModel *model, long *solves, Constraint **constraint, PhdaeMessage *message);
void constraint_destroy(Constraint *constraint);

/* x's algebraic variables are the first guess. PHDAE_FAILED: no solution was found. */
PhdaeStatus constraint_solve(Constraint *constraint, const double *u, double *x, PhdaeMessage *message);

#endif
