/* The matrix alpha E + M of an implicit step, with its solver. M is the model's A until it is first linearized. All
 * work is counted. */
#ifndef SOLVERS_SYSTEM_STEP_MATRIX_H
#define SOLVERS_SYSTEM_STEP_MATRIX_H

#include "models/model.h"
#include "phdae/integrate.h"

#define SINGULAR_MATRIX "the step's matrix is singular or not finite"

typedef struct StepMatrix {
    PhdaeModel *model;
    const double *size; /* of the variables */
    PhdaeStats *stats;
    LinearSolver *solver;
    Jacobian jacobian;
    bool linearized;
    bool finite;
    double alpha; /* of the factors at hand; 0 if there are none */
} StepMatrix;

/* For a matrix whose first three members are set. Free it even after a failure. */
PhdaeStatus step_matrix_create(StepMatrix *matrix, const char *solver, PhdaeMessage *message);
void step_matrix_free(StepMatrix *matrix);

/* Makes -Df at the point the new M. */
void step_matrix_linearize(StepMatrix *matrix, const PhdaePoint *at);
/* Does nothing if those factors are at hand. PHDAE_FAILED: singular. */
PhdaeStatus step_matrix_factor(StepMatrix *matrix, double alpha, PhdaeMessage *message);
/* terms = (alpha |E| + |M|) scale, with the alpha at hand. Not for a solver that works from the state. */
void step_matrix_terms(const StepMatrix *matrix, const double *scale, double *terms);
/* Solves for the model's `dynamic` variables. b must have room for all n. */
void step_matrix_solve(StepMatrix *matrix, double *b);

#endif
