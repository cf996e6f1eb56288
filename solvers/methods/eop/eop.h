/* The EOP step of Sharma, Bartel and Schaller, which the fixed and the adaptive method share at every order. */
#ifndef SOLVERS_METHODS_EOP_EOP_H
#define SOLVERS_METHODS_EOP_EOP_H

#include "solvers/methods/eop/history.h"
#include "solvers/methods/method.h"
#include "solvers/nonlinear/implicit.h"

/* What is known of how well the matrix fits the model. */
typedef struct Fit {
    int interval;    /* between checks */
    int countdown;   /* to the next */
    double distance; /* at the last one */
    int misfits;     /* steps in a row on which one correction was not enough */
    bool iterating;  /* some step has needed Newton's method */
} Fit;

typedef struct Eop {
    Stepper base;
    History history;
    double *next;      /* the new state */
    double *predicted; /* where g is evaluated */
    double *predicted_rate;
    double distance; /* between those two, with the scales' weights; 0 if nobody needed it */
    Implicit implicit;
    Fit fit;
} Eop;

PhdaeStatus eop_prepare(Eop *eop, int points, PhdaeMessage *message);
/* Empties the history but for x. */
void eop_start(Eop *eop, const double *x);
/* Renews the scales' weights from the newest state and an older one. */
void eop_weigh(Eop *eop, int older);
/* Finds `next`, the state at the time of `at`, from the `states` that the formula weighs: by one correction where that
 * is enough, and else by Newton's method. */
PhdaeStatus eop_correct(Eop *eop, const Formula *formula, double *const *states, const PhdaePoint *at,
                        PhdaeMessage *message);
/* Makes `next` the newest state. */
void eop_accept(Stepper *stepper);

#endif
