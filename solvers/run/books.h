/* Keeps a run's energy as its options ask: the balance, the auxiliary energy, or only the sums. */
#ifndef SOLVERS_RUN_BOOKS_H
#define SOLVERS_RUN_BOOKS_H

#include "solvers/energy/auxiliary.h"
#include "solvers/energy/balance.h"
#include "solvers/methods/method.h"

typedef struct Books {
    bool has_sums; /* the balance's are kept */
    bool relaxes;
    bool has_r;
    EnergyAudit audit;
    EnergyBalance balance;
    Auxiliary auxiliary;
} Books;

/* For an integrator whose stepper has its settings. */
void books_create(PhdaeIntegrator *integrator, bool has_auxiliary);
/* At a start, a jump or a restart, with x consistent. r is left for later unless the scales are known. */
PhdaeStatus books_open(Books *books, double t, const double *x, bool scaled, PhdaeMessage *message);
/* Before a step is accepted. */
PhdaeStatus books_relax(Books *books, const Attempt *attempt, PhdaeMessage *message);
/* After that. It may move the stepper's state. */
PhdaeStatus books_close(PhdaeIntegrator *integrator, const Attempt *attempt, PhdaeMessage *message);
/* Before the books are opened at x, to which this impulse of the multipliers has led. */
void books_take_impulse(Books *books, double t, const double *x, const double *impulse);

#endif
