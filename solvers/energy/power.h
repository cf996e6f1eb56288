/* Integrates the power over a step, from the polynomial through its values at a few times. */
#ifndef SOLVERS_ENERGY_POWER_H
#define SOLVERS_ENERGY_POWER_H

enum { POWER_MOST_NODES = 8 };

/* u . y and K, or their integrals W and D. */
typedef struct Flow {
    double supplied;
    double dissipated;
} Flow;

/* Modified divided differences, as in Shampine and Gordon's Adams code. Start from {0}. */
typedef struct PowerTable {
    int count;
    double t;                     /* of the newest node */
    double age[POWER_MOST_NODES]; /* the time from each node to that */
    Flow difference[POWER_MOST_NODES];
} PowerTable;

/* result = the table with a later node added. They may be the same. */
void power_extend(const PowerTable *table, double t, Flow power, PowerTable *result);

/* Takes `least` nodes, and up to `most` for as long as their terms fall, and says in
 * *used how many it took. *last_term is the net size of the last term, which estimates the error. */
Flow power_integrate(const PowerTable *table, double from, double to, int least, int most, int *used,
                     double *last_term);

/* The nodes of Gauss's rule of 1 to 4 points, as shares of the step. */
const double *power_gauss_nodes(int points);

#endif
