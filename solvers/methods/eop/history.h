/* The last few states, at any spacing, and the polynomials through them. */
#ifndef SOLVERS_METHODS_EOP_HISTORY_H
#define SOLVERS_METHODS_EOP_HISTORY_H

#include <stdbool.h>

enum { EOP_HIGHEST_ORDER = 5, HISTORY_MOST = EOP_HIGHEST_ORDER + 1 };

typedef struct History {
    int capacity;
    int count;
    double *x[HISTORY_MOST];  /* newest first */
    double age[HISTORY_MOST]; /* the time from each to the newest */
} History;

/* Weights for the states, newest first. */
typedef struct Weights {
    double of[HISTORY_MOST];
} Weights;

/* False when out of memory; free it even then. */
bool history_create(History *history, int capacity, int n);
void history_free(History *history);

/* Makes *x the newest state, `step` after the last, and gives back in its place the memory of the oldest. */
void history_push(History *history, double step, double **x);

/* The polynomial through the newest `points` states, at the time `ahead` of the newest. */
Weights history_value(const History *history, int points, double ahead);

void history_combine(const History *history, int n, int points, const Weights *weights, double *result);

#endif
