/* The members of a network side by side, before their ports are joined. The linear ones merge into constant matrices,
 * and cost no more than one model would. The others are called one by one. */
#ifndef MODELS_CONNECT_STACK_H
#define MODELS_CONNECT_STACK_H

#include "models/connect/dependence.h"
#include "models/connect/network.h"
#include "models/linear_model.h"

/* f = Bu - Ax,  y = Cx + Du;  or the derivatives of f and y. */
typedef struct StateSpace {
    Sparse A, B, C, D;
} StateSpace;

typedef struct CalledMember {
    Member member;
    Dependence dependence[DEPENDENCE_KINDS];
    PhdaeEnergy energy; /* at its last call */
} CalledMember;

typedef struct Stack {
    CalledMember *called;
    int called_count;
    StateSpace linear; /* of the linear members; zero for the others */
    LinearTerms terms; /* likewise, but without N; Q is never absent */
    StateSpace slopes; /* of all members */
} Stack;

/* For a zeroed stack, which the caller frees even after a failure. It gives a variable to each output of the network
 * that needs one, and then makes E. */
PhdaeStatus stack_create(Network *network, Stack *stack, Sparse *E, PhdaeMessage *message);
void stack_free(Stack *stack);

/* Brings `slopes` to a point that has all members' inputs. Returns the most evaluations of f that any took. */
int stack_linearize(Stack *stack, const PhdaePoint *at, const double *size);

#endif
