/* What constraint.c and multipliers.c ask of each other. All work at the constraint's `at`. */
#ifndef SOLVERS_NONLINEAR_CONSTRAINT_PARTS_H
#define SOLVERS_NONLINEAR_CONSTRAINT_PARTS_H

#include "solvers/nonlinear/constraint.h"

/* Sets the rows' bounds. Overwrites `f`. */
void constraint_find_rounding(Constraint *self, const double *x);
/* Leaves the solution for this residual in `packed`. */
void constraint_solve_packed(Constraint *self, const double *residual);
/* Solves the constraint itself, and then the hidden one. */
PhdaeStatus constraint_move_onto(Constraint *self, double *x, double tolerance, PhdaeMessage *message);
PhdaeStatus constraint_find_multipliers(Constraint *self, double *x, double tolerance, PhdaeMessage *message);

#endif
