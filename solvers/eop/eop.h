/* The EOP-GSAV step, which the fixed and the adaptive method share at every order. docs/scheme.md states it. */
#ifndef SOLVERS_EOP_EOP_H
#define SOLVERS_EOP_EOP_H

#include "solvers/eop/history.h"
#include "solvers/eop/steep.h"
#include "solvers/method.h"

/* How much energy counts as large in this problem. */
typedef struct EnergyScale {
    double energy;
    double step_work; /* that the ports can do in one fixed step */
    double offset;    /* |H(0)|, which says nothing of the motion */
} EnergyScale;

typedef struct Eop {
    Stepper base;
    History history;
    double *next;      /* the new state, from right-hand side to relaxed */
    double *predicted; /* where g is evaluated */
    double *memory;    /* unless `next` can stand in for it */
    double *u;
    Steep steep;
    Implicit implicit; /* the last formula solved */
    double alpha;      /* of the factors at hand; 0 if there are none */
    double c0;
    EnergyScale scale;
    double *y;      /* at the last state before relaxation */
    double *y_next; /* at the new one */
    double *mean_u; /* over the step */
} Eop;

/* A step of BDF type: x' = alpha x - (the states with the weights `memory`), and g at those with `prediction`. */
typedef struct Formula {
    int points;
    double alpha;
    Weights prediction;
    Weights memory;
} Formula;

/* The scalar part of a step. */
typedef struct Balance {
    PhdaeEnergy energy; /* before relaxation */
    double port_work;
    double budget;
    double xi;
    double eta;
} Balance;

PhdaeStatus eop_prepare(Eop *eop, int points, PhdaeMessage *message);
void eop_release(Eop *eop);
/* Empties the history but for x. The first time, also chooses C0 and sets r. */
PhdaeStatus eop_start(Eop *eop, const double *x, PhdaeMessage *message);

/* The states here hold only the model's `dynamic` variables. */
PhdaeEnergy eop_energy(const Eop *eop, const double *x, double *y);

/* The formula from the polynomial through the newest `points` states, for a step of length h. */
Formula eop_formula(const History *history, int points, double h, double alpha);
/* Finds `next`, the state at t before relaxation, from the `states` that the formula weighs: the one linear solve, then
 * the constraint's if the model and the scheme call for it. */
PhdaeStatus eop_solve(Eop *eop, const Formula *formula, double *const *states, double t, const double *u,
                      PhdaeMessage *message);
/* Does that step again by Newton's method if a steep constraint has spoilt it, and says so in *redone. */
PhdaeStatus eop_mend(Eop *eop, bool *redone, PhdaeMessage *message);
/* The constraint's part of eop_solve. */
PhdaeStatus eop_constrain(Eop *eop, double t, PhdaeMessage *message);
/* Changes nothing but y_next, so the step can still be rejected. Takes mean_u as set for this step. */
Balance eop_balance(Eop *eop, double h, int order);
/* Relaxes `next`, makes it the newest state, and updates r. */
PhdaeStatus eop_accept(Eop *eop, Step step, const Balance *balance, PhdaeMessage *message);

/* |x . grad H| / 2 at the newest state. For a quadratic H that is H; it tells more where H has wells, and happens to
 * equal H(0). Overwrites `predicted`. */
double eop_virial(Eop *eop);
/* For the newest state and its energy. Takes one factorization, and a solve for each port up to eight, unless the input
 * is zero. Overwrites `next`. */
PhdaeStatus eop_energy_scale(Eop *eop, double first_energy, EnergyScale *scale, PhdaeMessage *message);

#endif
