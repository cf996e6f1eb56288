/* Estimates the fastest mode of a system by the power method, on differences of its rate. */
#ifndef SOLVERS_NONLINEAR_SPECTRUM_H
#define SOLVERS_NONLINEAR_SPECTRUM_H

#include "solvers/control/choice.h"
#include "solvers/nonlinear/constraint.h"

typedef struct Spectrum {
    Constraint *constraint; /* which must be linear */
    double *mode;           /* as far as it has been found; each estimate goes on from there */
    unsigned estimates;
} Spectrum;

/* At a consistent x. It takes three evaluations, and seven the first time. */
Stiffness spectrum_estimate(Spectrum *spectrum, double t, const double *x);

#endif
