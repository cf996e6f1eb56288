/* Mends steps on a nonlinear constraint that is far steeper than its linear part, as a diode with a small leak is.
 *
 * The constant matrix then pins the state to its prediction, so the step is wrong and its error estimate small. That
 * shows when a second solve fails to shrink the residual of the fully implicit formula. From the first step where it
 * does, that formula is solved by Newton's method, with a Jacobian that is renewed only when it must be. */
#ifndef SOLVERS_EOP_STEEP_H
#define SOLVERS_EOP_STEEP_H

#include "solvers/run.h"

typedef struct Steep {
    bool linearised;
    double alpha; /* of the factors, once it is */
    double *rate;
    double *residual;
    double *row_size;
    double *move;
    double *trial;
} Steep;

/* The formula x' = alpha x - memory at the time t, with its input and its prediction. */
typedef struct Implicit {
    double t;
    double alpha;
    const double *memory;
    const double *u;
    const double *predicted;
} Implicit;

/* False when out of memory; free it even then. */
bool steep_create(Steep *steep, int n);
void steep_free(Steep *steep);

/* Whether the constant matrix served for the step that gave x, whose constraint is solved. */
bool steep_core_fits(Steep *steep, Run *run, const Implicit *step, const double *x);
/* Finds x by Newton's method, as all later steps must then be. */
PhdaeStatus steep_solve(Steep *steep, Run *run, const Implicit *step, double *x, PhdaeMessage *message);

#endif
