/* What joining the ports adds to the members' equations. With z for the state of the whole,
 *
 *     u = L z + G v + K y,    E z' = f(z, u) + T y - V z.
 *
 * L holds C, and the columns of the ensemble's K whose outputs have variables; K here keeps the others. T and V write
 * the rows 0 = y - z of those variables, and 0 = -C^T y. */
#ifndef MODELS_CONNECT_CLOSURE_H
#define MODELS_CONNECT_CLOSURE_H

#include "models/connect/stack.h"

/* result = base + scale * left * right, on a fixed pattern. */
typedef struct ChainLink {
    const Sparse *base;
    double scale;
    const Sparse *left, *right;
    Sparse result;
} ChainLink;

enum { CHAIN_LINKS = 5 };

/* The chain rule, for the derivatives by one argument. It must stay where it was created. */
typedef struct ChainRule {
    ChainLink link[CHAIN_LINKS];
} ChainRule;

typedef struct Closure {
    Sparse L, K, T, V;
    ChainRule by_state;
} Closure;

/* For a zeroed closure, which borrows the slopes. The caller frees it even after a failure. */
PhdaeStatus closure_create(const Ensemble *ensemble, const StateSpace *slopes, Closure *closure, PhdaeMessage *message);
void closure_free(Closure *closure);

/* Minus the derivative of f + T y by z, as of the last update. */
static inline const Sparse *closure_jacobian(const Closure *closure)
{
    return &closure->by_state.link[CHAIN_LINKS - 1].result;
}

/* Follows a change of the slopes' values. `work` has a place for each variable and port. */
void closure_update(Closure *closure, double *work);

/* The size of the terms in each entry of closure_jacobian. */
PhdaeStatus closure_terms(const Closure *closure, const StateSpace *slopes, Sparse *terms, PhdaeMessage *message);

/* The derivative of f + T y by v. */
PhdaeStatus closure_input_matrix(const Closure *closure, const StateSpace *slopes, const Sparse *G, Sparse *B,
                                 PhdaeMessage *message);

#endif
