/* The books of the energy balance, H_new - H_old = W - D. They are closed after a step has been accepted, so they can
 * neither reject it nor choose the next. docs/scheme.md gives the rule. */
#ifndef SOLVERS_ENERGY_BALANCE_H
#define SOLVERS_ENERGY_BALANCE_H

#include "solvers/energy/power.h"
#include "solvers/energy/projection.h"

/* One step's line in the books, or the sum of all. */
typedef struct Booking {
    Flow flow;
    double defect;
} Booking;

/* H and the power at the end of a step. */
typedef struct Reading {
    double stored;
    Flow power;
} Reading;

typedef struct EnergyBalance {
    bool corrects; /* else every mismatch is a defect */
    EnergyAudit *audit;
    Projection projection;
    double *gradient;

    /* Only differences of H enter, so a constant in it changes nothing but its rounding. */
    double evaluated; /* H as last evaluated; NaN until the books are open */
    double unbooked;  /* that, less the H that the books give */
    double lowest;
    double highest;
    Booking sums;

    /* The last step. */
    Step step;
    Booking last;
    Flow adjustment; /* the part of its flow that is mismatch */
    PowerTable table;
    int nodes;

    double largest_power;
    double least_loss; /* K, since the last step's start */
    bool has_sources;  /* K has been negative */

    /* Where the loss dwarfs the tolerance, no state is moved, and the books need be kept only for whoever reads them.
     */
    bool passive;
    int rest; /* steps before the next reading */
    int last_rest;
    int readings; /* in a row */

    long steps;
    long last_audit;
    double unexplained; /* the mismatches since then */
} EnergyBalance;

void balance_create(EnergyBalance *balance, EnergyAudit *audit, bool corrects);

/* Opens a segment at the consistent x, and books any change of H since the last step as supplied. PHDAE_FAILED: H or
 * the power is not finite. */
PhdaeStatus balance_open(EnergyBalance *balance, double t, const double *x, PhdaeMessage *message);
/* Before that: an impulse has supplied this much, and what it has not stored at x is dissipated. */
void balance_book_impulse(EnergyBalance *balance, double t, const double *x, double supplied);
/* Takes the power at one of the quadrature's inner nodes. */
void balance_add_node(EnergyBalance *balance, double t, const double *x);

typedef enum Settlement { SETTLED_IN_BOOKS, SETTLED_BY_MOVE, LEFT_AS_DEFECT } Settlement;
/* Books the step that has ended at x. It may move x, by no more than `bound` in the norm of the scales' weights. */
Settlement balance_close(EnergyBalance *balance, Step step, Quadrature rule, double bound, double *x);

/* The same in parts, for an adaptive method. The first returns false while the balance rests; otherwise it takes the
 * reading, and decides whether the step is passive. None of that depends on whether passive steps are booked. */
bool balance_read(EnergyBalance *balance, Step step, int history, double *x, Reading *reading);
/* Whether no power flows at either end, so that the step needs no inner nodes. */
bool balance_is_idle(const EnergyBalance *balance, Step step, const Reading *reading);
Settlement balance_book(EnergyBalance *balance, Step step, Quadrature rule, double bound, Reading reading, double *x);
/* In place of that, for a passive step. */
void balance_pass(EnergyBalance *balance, Step step, Reading reading);
Reading balance_reading(const EnergyBalance *balance, double t, const double *x);

static inline double balance_stored(const EnergyBalance *balance)
{
    return balance->evaluated - balance->unbooked;
}

/* The sums at a time within the last step. */
Booking balance_sums_at(const EnergyBalance *balance, double t);
/* Takes back the part of the last step after t, where H is `stored`. */
void balance_cut(EnergyBalance *balance, double t, double stored);

#endif
