/* Solves with (mu alpha E + M), for a complex mu, beside a step matrix alpha E + M. A step matrix may have any number
 * of these, each with its own mu, and it frees them. */
#ifndef SOLVERS_SYSTEM_COMPLEX_H
#define SOLVERS_SYSTEM_COMPLEX_H

#include "solvers/system/step_matrix.h"

typedef struct ComplexSolver {
    StepMatrix *matrix;
    ComplexFactors *factors; /* NULL if the linear solver is iterative, which needs the members below */
    ComplexNumber mu;
    double *residual; /* the real parts, and a system's room later the imaginary ones */
    double *image;
} ComplexSolver;

PhdaeStatus complex_create(ComplexSolver *solver, StepMatrix *matrix, PhdaeMessage *message);
/* Must follow each factorization of the step matrix. The real part of mu must be positive, and its modulus near 1.
 * PHDAE_FAILED: singular. */
PhdaeStatus complex_factor(ComplexSolver *solver, ComplexNumber mu, PhdaeMessage *message);
/* As step_matrix_solve, with the imaginary parts `apart` places after the real ones. An iteration leaves a relative
 * error of about a hundredth, in the norm of the step solver's weights, or gives NaN. */
void complex_solve(ComplexSolver *solver, double *b, int apart);

#endif
