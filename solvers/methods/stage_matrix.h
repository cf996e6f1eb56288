/* The small matrices with which collocation methods combine their stages. */
#ifndef SOLVERS_METHODS_STAGE_MATRIX_H
#define SOLVERS_METHODS_STAGE_MATRIX_H

#include "solvers/nonlinear/newton.h"

enum { STAGE_MATRIX_SIZE = 5 };

/* A method with fewer stages uses the leading block. */
typedef double StageMatrix[STAGE_MATRIX_SIZE][STAGE_MATRIX_SIZE];

/* result[i] = sum of matrix[i][j] x[j], for vectors of this Newton's stages. The result may be x. */
void stage_matrix_apply(const Newton *newton, const StageMatrix matrix, const double *x, double *result);

#endif
