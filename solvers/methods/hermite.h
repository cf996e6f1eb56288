/* Dense output for a method that has none: the cubic with the system's slopes at both ends of the last step. A stiff
 * variable's slope is its error times a huge rate, so a straight line is taken where that fits the equation better. */
#ifndef SOLVERS_METHODS_HERMITE_H
#define SOLVERS_METHODS_HERMITE_H

#include "solvers/methods/method.h"

typedef struct Hermite {
    const Stepper *stepper;
    bool fitted; /* to the last step; the method clears it */
    double *bend[2];
    double *work[3];
} Hermite;

void hermite_create(Hermite *hermite, const Stepper *stepper);
/* At a share of the stepper's last step, which began at `before`. */
void hermite_interpolate(Hermite *hermite, const double *before, double share, double *x);

#endif
