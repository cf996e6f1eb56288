/* The interface of the linear solvers. It lives among the models because a model may bring a solver of its own. */
#ifndef MODELS_LINEAR_SOLVER_H
#define MODELS_LINEAR_SOLVER_H

#include "base/complex_number.h"
#include "phdae/model.h"

#include <stdbool.h>

/* -Df at a state. */
typedef struct Jacobian {
    double *x;      /* the `dynamic` variables; set for a solver that works `from_state` */
    double *values; /* on the pattern of the model's pencil; set for any other */
} Jacobian;

/* The factors for one complex alpha. A solver can have any number of them, beside its real ones. */
typedef struct ComplexFactors ComplexFactors;
struct ComplexFactors {
    PhdaeStatus (*factor)(ComplexFactors *factors, ComplexNumber alpha, const Jacobian *jacobian,
                          PhdaeMessage *message);
    /* Solves for the `dynamic` variables, with zero in any rows beyond them. The imaginary parts lie `apart` places
     * after the real ones, and each has room for all n. */
    void (*solve)(ComplexFactors *factors, double *b, int apart);
    void (*destroy)(ComplexFactors *factors);
    ComplexFactors *next; /* for their owner's list */
};

/* Each solver is a struct that starts with this one. */
typedef struct LinearSolver LinearSolver;
struct LinearSolver {
    /* Factors alpha E - Df, or alpha E + A if `jacobian` is NULL. PHDAE_FAILED: singular. */
    PhdaeStatus (*factor)(LinearSolver *solver, double alpha, const Jacobian *jacobian, PhdaeMessage *message);
    /* Overwrites b with the solution. */
    void (*solve)(LinearSolver *solver, double *b);
    void (*destroy)(LinearSolver *solver);
    /* Optional, for a model with a reduced form: takes b's algebraic rows to be zero, and leaves them untouched. */
    void (*solve_reduced)(LinearSolver *solver, double *b);
    /* NULL for an iterative solver. If it sets *factors, the caller destroys them even after a failure. They are used
     * only while the solver lives. */
    PhdaeStatus (*create_complex)(LinearSolver *solver, ComplexFactors **factors, PhdaeMessage *message);
    bool from_state;    /* it linearises the model itself */
    double factor_cost; /* of a factorization, in solves; 0 if it is only a few */

    /* For an iterative solver. Its user sets the weights; b is then a residual, and its solution a correction whose
     * error must be far below 1 in the root mean square with those weights. NULL: solve to rounding. */
    const double *weight;
    const char *note; /* what the user should be told; whoever tells them sets it back to NULL */
};

/* What the general solvers have found out about a model's pattern, which they keep with the model. */
typedef struct LinearAnalysis LinearAnalysis;
struct LinearAnalysis {
    void (*destroy)(LinearAnalysis *analysis);
};

/* If it sets *solver, the caller destroys that even after a failure. */
typedef PhdaeStatus LinearSolverFactory(PhdaeModel *model, LinearSolver **solver, PhdaeMessage *message);

#endif
