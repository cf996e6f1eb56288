/* The matrix alpha E + M of an implicit step, with its solver. M is the model's A until it is first linearized. */
#ifndef SOLVERS_SYSTEM_STEP_MATRIX_H
#define SOLVERS_SYSTEM_STEP_MATRIX_H

#include "solvers/system/system.h"

#define SINGULAR_MATRIX "the step's matrix is singular or not finite"

typedef struct StepMatrix {
    System *system;
    LinearSolver *solver;
    ComplexFactors *complex_factors; /* a list of all that were made beside the real ones */
    Jacobian jacobian;
    bool linearized;
    bool finite;
    long differences;      /* the evaluations that M took */
    double factored_alpha; /* of the factors that there are, if only those of an older M; or 0 */
    double alpha;          /* of the factors at hand; 0 if there are none */

    /* For step_matrix_switching; NULL until step_matrix_watch_diagonal. */
    int *diagonal_place;
    double *diagonal;
} StepMatrix;

/* Free it even after a failure. */
PhdaeStatus step_matrix_create(StepMatrix *matrix, System *system, const char *solver, PhdaeMessage *message);
void step_matrix_free(StepMatrix *matrix);

/* Makes -Df at the point the new M. */
void step_matrix_linearize(StepMatrix *matrix, const PhdaePoint *at);
/* Whether the factors at hand are those for alpha, to within a share of it. */
bool step_matrix_serves(const StepMatrix *matrix, double alpha, double slack);
/* Does nothing if those factors are at hand. PHDAE_FAILED: singular. */
PhdaeStatus step_matrix_factor(StepMatrix *matrix, double alpha, PhdaeMessage *message);
/* b must have the system's room. */
void step_matrix_solve(StepMatrix *matrix, double *b);
/* force = M change */
void step_matrix_force(const StepMatrix *matrix, const double *change, double *force);
/* terms = (alpha |E| + |M|) scale, with the alpha at hand; M is left out for a system that keeps its stiffness. */
void step_matrix_terms(const StepMatrix *matrix, const double *scale, double *terms);

/* Whether some diagonal entry of alpha E + M has fallen or risen steeply since the last call, as at a switch. */
typedef struct Switching {
    bool opened;
    bool closed;
} Switching;
void step_matrix_watch_diagonal(StepMatrix *matrix);
Switching step_matrix_switching(StepMatrix *matrix, double alpha);

#endif
