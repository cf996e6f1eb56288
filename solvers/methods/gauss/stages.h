/* The equations for a step's stages, as Newton's method sees them. Its unknowns are the stages' states. */
#ifndef SOLVERS_METHODS_GAUSS_STAGES_H
#define SOLVERS_METHODS_GAUSS_STAGES_H

#include "solvers/methods/gauss/tableau.h"
#include "solvers/methods/method.h"
#include "solvers/nonlinear/implicit.h"
#include "solvers/system/complex.h"
#include "solvers/tuning.h"

/* Gauss's rule on [0, 1]. */
typedef struct AverageRule {
    int count;
    double node[AVF_MOST_NODES];
    double weight[AVF_MOST_NODES];
} AverageRule;

typedef struct Stages {
    Implicit implicit;
    const GaussTableau *tableau;
    ComplexSolver complex_solver;
    double *state;                    /* of each stage, Newton's stride apart */
    double *z[GAUSS_MOST_STAGES + 1]; /* their increments, and then the step's */
    double *work[2];

    /* Of the step on trial. */
    const double *x;
    double h;
    PhdaePoint at[GAUSS_MOST_STAGES]; /* the stages' times and inputs */
    double *inputs;

    /* With one stage, f at the middle gives way to its average over the straight line of the step. */
    const AverageRule *rule; /* in an array of those with 1 node, 2 nodes and so on */
    bool told;               /* that the average was not found */
} Stages;

/* stages.c */
PhdaeStatus stages_create(Stages *stages, const Stepper *stepper, PhdaeMessage *message);
void stages_set_step(Stages *stages, Step step, const double *x);
/* Sets z from the states. */
void stages_find_increments(const Stages *stages, const double *state);
/* Improves `state` until it solves the equations to rounding. `renews`: it first takes a new Jacobian. */
PhdaeStatus stages_solve(Stages *stages, bool renews, PhdaeMessage *message);

/* average.c */
void average_create(Stages *stages, System *system);
void average_residual(Newton *newton, double *middle, double *residual);
/* For a solved step: takes more nodes, and solves again, until the average is exact to rounding. */
PhdaeStatus average_refine(Stages *stages, const StepPlan *plan, PhdaeMessage *message);

#endif
