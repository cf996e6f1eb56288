/* Chooses the adaptive method's step and order. Each change costs a factorization, so it changes them seldom. */
#ifndef SOLVERS_METHODS_EOP_CONTROLLER_H
#define SOLVERS_METHODS_EOP_CONTROLLER_H

#include "solvers/methods/eop/eop.h"

typedef struct Controller {
    Eop *eop;
    int weight_age;
    bool all_sized; /* until then the weights are renewed at every step */

    double h; /* of the next step */
    int order;
    int held;      /* steps since either changed; a rejection sets it back further */
    int order_age; /* and since the order did */
    int next_order_check;
    int low_steps; /* at order 1 or 2, less those above */
    bool shrunk;   /* the last change was made to forestall a failure */
    bool ramping;  /* still growing from a first step, without waiting between changes */
} Controller;

/* Chooses a first step, of order 1, from the newest state and its slope. */
void controller_start(Controller *controller, const double *slope);

/* Before each step: keeps the weights up to date. */
void controller_weigh(Controller *controller);

/* The error over the tolerance of the step in eop->next, which is not yet in the history. */
typedef struct ErrorEstimate {
    double error;  /* as it was taken */
    double steady; /* as it would be if all the history's steps had its length */
} ErrorEstimate;
ErrorEstimate controller_estimate(const Controller *controller, double alpha);

/* These choose the next step, and overwrite eop->predicted. */
void controller_accept(Controller *controller, ErrorEstimate estimate, bool after_failure);
void controller_reject(Controller *controller, ErrorEstimate estimate, bool after_failure);

#endif
