/* The error measures. */
#ifndef REFERENCE_ERRORS_H
#define REFERENCE_ERRORS_H

#include "phdae/integrate.h"

typedef struct Errors {
    double state;
    double energy;
} Errors;

/* Maxima along a trajectory, of the state's 2-norm and of the energy's magnitude. Starts zeroed. */
typedef struct Deviation {
    Errors absolute; /* of the difference from the exact solution */
    Errors size;     /* of the exact solution */
} Deviation;

/* Reads only `x` and `energy` of the samples. */
void deviation_add(Deviation *deviation, int n, const PhdaeSample *sample, const PhdaeSample *exact);
/* NaN for a quantity that is exactly zero throughout. */
Errors deviation_relative(const Deviation *deviation);

#endif
