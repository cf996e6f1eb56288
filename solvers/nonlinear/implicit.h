/* The equation of an implicit step,  f(t, x, u) = E (base_rate + alpha (x - base)),  for Newton's method. */
#ifndef SOLVERS_NONLINEAR_IMPLICIT_H
#define SOLVERS_NONLINEAR_IMPLICIT_H

#include "solvers/nonlinear/constraint.h"
#include "solvers/system/step_matrix.h"

typedef struct Implicit {
    Newton newton;
    StepMatrix *matrix;
    const Scales *scales;
    Constraint *projection; /* if set, each iterate is first moved onto this constraint */

    /* Set for each step. */
    double t;
    double *u;
    double alpha; /* may differ a little from the matrix's */
    const double *base;
    const double *base_rate; /* NULL: zero */

    /* A residual r in a row with a mass moves its variable by about r / (alpha mass) at most, whatever the Jacobian. */
    double *inverse_mass; /* 0 for a row without, and for one that a correction solves exactly; NULL: all are 1 */
    bool massless;        /* some nonlinear row has none */
    double *rate;
    double *push;              /* at index two: room for two vectors */
    double relative_tolerance; /* for which the rows' bounds were found */
    bool rows_weighed;         /* for the factors and the weights at hand */
} Implicit;

/* A method of several stages puts a NewtonKind of its own in afterwards. */
PhdaeStatus implicit_create(Implicit *implicit, StepMatrix *matrix, const Scales *scales, int stages,
                            PhdaeMessage *message);

/* Takes the time, and the input there, from a point. */
void implicit_set_time(Implicit *implicit, const PhdaePoint *at);
/* Takes a new Jacobian at the point. */
void implicit_linearize(Implicit *implicit, const PhdaePoint *at);
/* Whether the Jacobian is worth renewing. One that must be factored anyway comes cheaper. */
bool implicit_is_stale(const Implicit *implicit, bool refactors);
/* For the present alpha. */
PhdaeStatus implicit_factor(Implicit *implicit, PhdaeMessage *message);
/* Overwrites a residual with its correction. */
void implicit_solve(const Implicit *implicit, double *b);

/* Sets the rows' bounds for an iteration near x, unless they are up to date. */
void implicit_weigh_rows(Implicit *implicit, const double *x, double relative_tolerance);
/* The most that a residual, less a share of an `earlier` one that may be NULL, can move the state, over the tolerance.
 */
double implicit_reach(const Implicit *implicit, const double *residual, double share, const double *earlier);

#endif
