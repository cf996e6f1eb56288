/* Chooses the adaptive method's step and order. Each change costs a factorization, so it changes them seldom. */
#ifndef SOLVERS_EOP_CONTROLLER_H
#define SOLVERS_EOP_CONTROLLER_H

#include "solvers/eop/eop.h"
#include "solvers/eop/error_norm.h"

typedef struct Controller {
    Eop *eop;
    ErrorNorm norm; /* with the tolerances for one step */
    int weight_age;

    double h; /* of the next step */
    int order;
    int held;     /* steps since either changed */
    bool shrunk;  /* the last change was made to forestall a failure */
    bool ramping; /* still growing from a first step, without waiting between changes */
} Controller;

/* False when out of memory. */
bool controller_create(Controller *controller, Eop *eop);
void controller_free(Controller *controller);

/* Chooses a first step, of order 1, from the newest state and its slope. */
void controller_start(Controller *controller, const double *slope);

/* The error over the tolerance of the step in eop->next, which is not yet in the history. */
typedef struct Estimate {
    double error;  /* as it was taken */
    double steady; /* as it would be if all the history's steps had its length */
} Estimate;
Estimate controller_estimate(Controller *controller, double alpha);

/* These choose the next step, and overwrite eop->predicted. */
void controller_accept(Controller *controller, Estimate estimate, bool after_failure);
void controller_reject(Controller *controller, Estimate estimate, bool after_failure);

#endif
