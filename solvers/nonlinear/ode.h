/* The model as an ODE in its `dynamic` variables, with the constraint solved at each evaluation. */
#ifndef SOLVERS_NONLINEAR_ODE_H
#define SOLVERS_NONLINEAR_ODE_H

#include "solvers/control/scales.h"
#include "solvers/nonlinear/constraint.h"
#include "solvers/system/timeline.h"

typedef struct Ode Ode;

/* Borrows all that it is given, and counts each evaluation in *residuals. Destroy the result even after a failure. */
PhdaeStatus ode_create(const Scales *scales, Constraint *constraint, long *residuals, Ode **ode, PhdaeMessage *message);
void ode_destroy(Ode *ode);

/* A rate with E rate = f, which leaves the algebraic variables where they are. The state must be consistent. */
void ode_consistent_rate(Ode *ode, const PhdaePoint *at, double *rate);
/* The same after solving the constraint in x, which is the state of `at`. */
PhdaeStatus ode_rate(Ode *ode, const PhdaePoint *at, double *x, double *rate, PhdaeMessage *message);

/* dx/dt at a consistent x, that of the algebraic variables included. Overwrites `work`. */
PhdaeStatus ode_slope(Ode *ode, Timeline *timeline, double t, const double *x, double *slope, double *work,
                      PhdaeMessage *message);

#endif
