/* The equation of an implicit step,  f(t, x, u) = E (base_rate + alpha (x - base)),  as a system for Newton's method.
 */
#ifndef SOLVERS_NONLINEAR_IMPLICIT_H
#define SOLVERS_NONLINEAR_IMPLICIT_H

#include "solvers/methods/method.h"

typedef struct Implicit {
    Newton newton;
    Integrator *integrator;
    bool projects; /* each iterate is first moved onto the constraint */

    /* Set for each step. */
    double t;
    double *u;
    double alpha;
    const double *base;
    const double *base_rate; /* NULL: zero */

    /* A residual r in a row with a mass moves its variable by about r / (alpha mass) at most, whatever the Jacobian. */
    double *inverse_mass; /* 0 for a row without, and for one that a correction solves exactly; NULL: all are 1 */
    bool massless;        /* some nonlinear row has none */
    double *rate;
    double relative_tolerance; /* for which the rows' slack was found */
} Implicit;

/* False when out of memory; free it even then. */
bool implicit_create(Implicit *implicit, Integrator *integrator);
void implicit_free(Implicit *implicit);

/* Takes the time, and the input there, from a point. */
void implicit_set_time(Implicit *implicit, const PhdaePoint *at);
/* Sets the rows' slack and rounding for an iteration near x. They hold for as long as the factors and the sizes do. */
void implicit_weigh_rows(Implicit *implicit, const double *x, double relative_tolerance);

#endif
