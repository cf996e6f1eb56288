/* The members of an ensemble side by side, before their ports are joined. The linear ones merge into constant matrices,
 * and cost no more than one model would. The others are called one by one. */
#ifndef MODELS_CONNECT_STACK_H
#define MODELS_CONNECT_STACK_H

#include "models/connect/callee.h"
#include "models/connect/dependence.h"
#include "models/linear_model.h"

/* f = Bu - Ax,  y = Cx + Du;  or the derivatives of f and y. */
typedef struct StateSpace {
    Sparse A, B, C, D;
} StateSpace;

typedef struct Stack {
    Callee *called;
    Dependence (*dependence)[DEPENDENCE_KINDS]; /* of each of those */
    int called_count;
    StateSpace linear; /* of the linear members; zero for the others */
    LinearTerms terms; /* likewise, but without N; the others are never absent */
    StateSpace slopes; /* of all members */
} Stack;

/* For a zeroed stack, which the caller frees even after a failure. It gives a variable to each output of the ensemble
 * that needs one, and then makes E. */
PhdaeStatus stack_create(Ensemble *ensemble, Stack *stack, Sparse *E, PhdaeMessage *message);
void stack_free(Stack *stack);

/* Brings `slopes` to a point that has all members' inputs. Returns the most evaluations of f that any took. */
int stack_linearize(Stack *stack, const PhdaePoint *at, const double *size);

#endif
