/* A symmetric method does not damp what is too fast for its step, so such a variable goes back and forth for ever. */
#ifndef SOLVERS_METHODS_RINGING_H
#define SOLVERS_METHODS_RINGING_H

#include "solvers/methods/method.h"

/* Start from {0}. */
typedef struct Ringing {
    int suspect;   /* the variable that may be ringing */
    int reversals; /* of it, step after step */
} Ringing;

/* Looks at three states in a row, of which the last is at t, and says in a note if `rule` rings. */
void ringing_listen(Ringing *ringing, const Stepper *stepper, const double *const state[3], double t, const char *rule);

#endif
