/* The EOP step of Sharma, Bartel and Schaller, which the fixed and the adaptive method share at every order.
 * docs/scheme.md states it. */
#ifndef SOLVERS_METHODS_EOP_EOP_H
#define SOLVERS_METHODS_EOP_EOP_H

#include "solvers/methods/eop/history.h"
#include "solvers/nonlinear/implicit.h"

/* What is known of how well the matrix fits the model. */
typedef struct Fit {
    int interval;    /* between checks */
    int countdown;   /* to the next */
    double distance; /* at the last one */
    int misfits;     /* steps in a row on which one correction was not enough */
    double wasted;   /* solves that a new Jacobian might have spared */
    bool iterating;  /* some step has needed Newton's method */
    bool rows_weighed;
} Fit;

/* The paper's relaxation of one step. */
typedef struct Relaxation {
    PhdaeEnergy energy; /* before it */
    double port_work;
    double budget;
    double shift; /* C0, or more if the energy in play has outgrown it */
    double xi;
    double eta;
} Relaxation;

typedef struct Eop {
    Stepper base;
    History history;
    double *next;      /* the new state */
    double *predicted; /* where g is evaluated */
    double *predicted_rate;
    double distance; /* between those two, with the scales' weights; NaN if nobody needed it */
    Implicit implicit;
    Fit fit;

    /* For the relaxation. */
    double *y;      /* at the last state before it */
    double *y_next; /* at the new one */
    double *mean_u; /* over the step */
    double first_energy;
    double energy_range; /* the furthest that H has been from that */
    double largest_flow; /* of energy, through the ports or lost, in one step */
    bool warned;
} Eop;

/* A step of BDF type: x' = P' + alpha (x - P), with P the polynomial through the newest `points` states. */
typedef struct Formula {
    int points;
    double alpha;
    Weights prediction; /* P */
    Weights slope;      /* P' */
    Weights memory;     /* alpha P - P' */
} Formula;

PhdaeStatus eop_prepare(Eop *eop, int points, PhdaeMessage *message);
void eop_release(Eop *eop);
/* Empties the history but for x. */
void eop_start(Eop *eop, const double *x);
/* Renews the scales' weights from the newest state and an older one. */
void eop_weigh(Eop *eop, int older);
Formula eop_formula(const History *history, int points, double h, double alpha);
/* Makes `next` the newest state. */
void eop_accept(Eop *eop, Step step);

/* Finds `next`, the state at the time of `at`, from the `states` that the formula weighs: by one correction where that
 * is enough, and else by Newton's method. */
PhdaeStatus eop_correct(Eop *eop, const Formula *formula, double *const *states, const PhdaePoint *at,
                        PhdaeMessage *message);
/* Solves the constraint in `next`, if the model and the scheme call for it. */
PhdaeStatus eop_constrain(Eop *eop, double t, PhdaeMessage *message);

/* Changes nothing but y_next, so the step can still be rejected. Takes mean_u as set for this step. */
Relaxation relaxation_find(Eop *eop, Step step, int order);
/* Judges a fixed step by its relaxation. Fails, or under the published scheme warns once. */
PhdaeStatus relaxation_guard(Eop *eop, Step step, Relaxation *relaxation, PhdaeMessage *message);
/* Relaxes `next`, and updates r. */
PhdaeStatus relaxation_apply(Eop *eop, Step step, const Relaxation *relaxation, PhdaeMessage *message);
/* Fails with the trouble, or under the published scheme warns of the first. */
PhdaeStatus eop_trouble(Eop *eop, const char *trouble, PhdaeMessage *message);

#endif
