/* Dense output for a method whose own is of too low an order, or that has none. With s the share of a step, and
 * r = s - 1/2,
 *
 *     x(s) = (1 - s) x(0) + s x(1) + s (1 - s) (bend[0] + r bend[1] + r^2 bend[2] + r^3 bend[3]).
 *
 * The method's curve is replaced by the cubic with the system's slopes at both ends, and for orders above 4 twice by
 * the quintic with two more slopes, taken on the curve at hand. Each gains an order. But a stiff variable's slope is
 * its error times a huge rate, so a curve is kept only if it fits the equation better than the last. */
#ifndef SOLVERS_METHODS_HERMITE_H
#define SOLVERS_METHODS_HERMITE_H

#include "solvers/methods/method.h"

enum { CURVE_MOST_BENDS = 4 };

typedef struct Curve {
    const double *from;
    const double *to;
    int bends;
    double *const *bend;
} Curve;

/* s may lie beyond the step. */
void curve_evaluate(const Curve *curve, int n, double s, double *x);

typedef struct Hermite {
    const Stepper *stepper;
    Constraint constraint; /* its own, so that looking does not change the trajectory */
    bool fitted;           /* to the last step; the method clears it whenever that changes */
    Curve curve;
    double *bend[2][CURVE_MOST_BENDS];
    double *slope[CURVE_MOST_BENDS];
    double *work[2];
} Hermite;

/* Free it even after a failure. */
PhdaeStatus hermite_create(Hermite *hermite, const Stepper *stepper, PhdaeMessage *message);
void hermite_free(Hermite *hermite);

/* At a time within the stepper's last step, of which the method knows the curve `own`. */
void hermite_interpolate(Hermite *hermite, Curve own, double t, double *x);

#endif
