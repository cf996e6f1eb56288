/* How far midpoint's Newton matrix M = E/dt - Df/2 strays from M0, its value at x = 0. For models of three states. */
#ifndef REFERENCE_FROZEN_H
#define REFERENCE_FROZEN_H

#include "solvers/integrator.h"

/* Maxima of 2-norms, over the midpoints of a run's steps. */
typedef struct Frozen {
    double contraction;         /* of I - M0^-1 M */
    double variation;           /* of Df - Df(0) */
    double reference_variation; /* the same on the reference solution */
} Frozen;

PhdaeStatus frozen_measure(const Job *midpoint, const Job *reference, Frozen *frozen, PhdaeMessage *message);

#endif
