/* Solves with (mu alpha E + M), for a complex mu, beside a step matrix alpha E + M. */
#ifndef SOLVERS_SYSTEM_COMPLEX_H
#define SOLVERS_SYSTEM_COMPLEX_H

#include "solvers/system/step_matrix.h"

typedef struct ComplexNumber {
    double re;
    double im;
} ComplexNumber;

typedef struct ComplexSolver {
    StepMatrix *matrix;
    ComplexNumber mu; /* its real part must be positive, and its modulus near 1 */

    /* A dense matrix has complex factors of its own; `factors` is NULL for any other. */
    int height; /* of a column's real or imaginary part, in whole registers */
    double *factors;
    double *scale; /* of each row */
    int *pivot;    /* the row of each column's */

    double *residual[2]; /* real and imaginary parts */
    double *image[2];
} ComplexSolver;

void complex_create(ComplexSolver *solver, StepMatrix *matrix, ComplexNumber mu);

/* Must follow each factorization of the step matrix. PHDAE_FAILED: singular. */
PhdaeStatus complex_factor(ComplexSolver *solver, PhdaeMessage *message);
/* As step_matrix_solve, to a relative error of about a hundredth at least, in the norm of the step solver's weights. A
 * solve that cannot be done gives NaN. */
void complex_solve(ComplexSolver *solver, double *re, double *im);

#endif
