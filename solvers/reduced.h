/* The model with its algebraic variables eliminated: an ODE in the leading `dynamic` variables. */
#ifndef SOLVERS_REDUCED_H
#define SOLVERS_REDUCED_H

#include "solvers/run.h"

typedef struct Reduced Reduced;

/* Destroy the result even after a failure. */
PhdaeStatus reduced_create(Run *run, Reduced **reduced, PhdaeMessage *message);
void reduced_destroy(Reduced *reduced);

/* A rate with E rate = f(x) + Bu(t), which leaves the algebraic variables where they are. First solves the constraint
 * in x, unless the model's kernels need none of that. Touches only the `dynamic` variables. */
PhdaeStatus reduced_rate(Reduced *reduced, double t, double *x, double *rate, PhdaeMessage *message);

/* dx/dt of all n variables at a consistent x, as the DAE solvers need it to start. Overwrites `work`. */
PhdaeStatus reduced_slope(Reduced *reduced, double t, const double *x, double *slope, double *work,
                          PhdaeMessage *message);

#endif
