/* Integrates the power over a step, from the polynomial through its values at a few times. */
#ifndef SOLVERS_ENERGY_POWER_H
#define SOLVERS_ENERGY_POWER_H

#include "solvers/system/system.h"

enum { POWER_MOST_NODES = 8 };

/* u . y and K, or their integrals W and D. */
typedef struct Flow {
    double supplied;
    double dissipated;
} Flow;

/* Returns H, and writes its gradient and the power. A model without ports is supplied with its net power, grad H . x'.
 */
double power_evaluate(System *system, double t, const double *x, double *gradient, Flow *power);

/* Where a step's power is taken, and how many of the newest values, those of earlier steps included, are integrated. */
typedef struct Quadrature {
    int inner;           /* nodes within the step, on its dense output */
    const double *share; /* of the step, at which each lies */
    bool collocated;     /* the dense output satisfies the constraint there */
    bool open;           /* the step's end is no node */
    int least;
    int most; /* beyond the least, for as long as their terms fall */
} Quadrature;

/* Lobatto's rule of 1 to 3 inner nodes, whose order is 4 to 8. */
Quadrature power_lobatto_rule(int inner);
/* Adams and Moulton's, on the ends of the last steps. */
Quadrature power_multistep_rule(int order);

/* Modified divided differences, as in Shampine and Gordon's Adams code. Start from {0}. */
typedef struct PowerTable {
    int count;
    double t;                     /* of the newest node */
    double age[POWER_MOST_NODES]; /* the time from each node to that */
    Flow difference[POWER_MOST_NODES];
} PowerTable;

void power_extend(PowerTable *table, double t, Flow power);
/* Takes from `least` to *nodes of the newest nodes, and says in *nodes how many. */
Flow power_integrate(const PowerTable *table, double from, double to, int least, int *nodes);

#endif
