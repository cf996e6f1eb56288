/* The interface of the linear solvers. It lives among the models because a model may bring a solver of its own. */
#ifndef MODELS_LINEAR_SOLVER_H
#define MODELS_LINEAR_SOLVER_H

#include "phdae/model.h"

/* Each solver is a struct that starts with this one. */
typedef struct LinearSolver LinearSolver;
struct LinearSolver {
    /* Factors alpha E - Df(x), or the constant core alpha E + A if x is NULL. PHDAE_FAILED: singular. */
    PhdaeStatus (*factor)(LinearSolver *solver, double alpha, const double *x, PhdaeMessage *message);
    /* Overwrites b with the solution. */
    void (*solve)(LinearSolver *solver, double *b);
    void (*destroy)(LinearSolver *solver);
    /* Optional, for a model with reduced kernels: takes b's algebraic rows to be zero, and leaves them untouched. */
    void (*solve_reduced)(LinearSolver *solver, double *b);
};

/* If it sets *solver, the caller destroys that even after a failure. */
typedef PhdaeStatus LinearSolverFactory(PhdaeModel *model, LinearSolver **solver, PhdaeMessage *message);

#endif
