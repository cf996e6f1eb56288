/* The last few states, at any spacing, and the polynomials through them. */
#ifndef SOLVERS_METHODS_EOP_HISTORY_H
#define SOLVERS_METHODS_EOP_HISTORY_H

#include "base/arena.h"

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

void history_create(History *history, int capacity, int room, Arena *arena);

/* Makes *x the newest state, `step` after the last, and gives back in its place the memory of the oldest. */
void history_push(History *history, double step, double **x);

/* The polynomial through the newest `points` states, at the time `ahead` of the newest. */
void history_evaluate(const History *history, int n, int points, double ahead, double *result);

/* A step of BDF type: x' = P' + alpha (x - P), with P the polynomial through the newest `points` states. */
typedef struct Formula {
    int points;
    double alpha;
    Weights prediction; /* P */
    Weights slope;      /* P' */
    Weights memory;     /* alpha P - P' */
} Formula;

Formula history_formula(const History *history, int points, double h, double alpha);

#endif
