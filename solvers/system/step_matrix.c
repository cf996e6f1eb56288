#include "solvers/system/step_matrix.h"

#include "base/status.h"
#include "base/vector.h"
#include "solvers/linear/linear.h"

#include <stdlib.h>

PhdaeStatus step_matrix_create(StepMatrix *matrix, const char *solver, PhdaeMessage *message)
{
    PhdaeModel *model = matrix->model;
    TRY(linear_create(model, solver, &matrix->solver, message));
    const bool from_state = matrix->solver->from_state;
    double **const room[] = {from_state ? &matrix->jacobian.x : &matrix->jacobian.values};
    return vector_reserve_all(from_state ? model->dynamic : sparse_count(&model->pencil), 1, room)
               ? PHDAE_OK
               : OUT_OF_MEMORY(message);
}

void step_matrix_free(StepMatrix *matrix)
{
    linear_destroy(matrix->solver);
    free(matrix->jacobian.x);
    free(matrix->jacobian.values);
}

void step_matrix_linearize(StepMatrix *matrix, const PhdaePoint *at)
{
    PhdaeModel *model = matrix->model;
    if (matrix->jacobian.x)
        vector_copy(model->dynamic, at->x, matrix->jacobian.x);
    else
        model->kernels->jacobian(model, at, matrix->size, matrix->jacobian.values);
    /* An infinite slope would make every correction zero. */
    matrix->finite = matrix->jacobian.x || vector_is_finite(sparse_count(&model->pencil), matrix->jacobian.values);
    matrix->stats->jacobians++;
    matrix->linearized = true;
    matrix->alpha = 0.0;
}

PhdaeStatus step_matrix_factor(StepMatrix *matrix, double alpha, PhdaeMessage *message)
{
    if (alpha == matrix->alpha)
        return PHDAE_OK;
    if (matrix->linearized && !matrix->finite)
        return FAIL(message, PHDAE_FAILED, SINGULAR_MATRIX);
    matrix->stats->factorizations++;
    const PhdaeStatus status =
        matrix->solver->factor(matrix->solver, alpha, matrix->linearized ? &matrix->jacobian : NULL, message);
    matrix->alpha = status == PHDAE_OK ? alpha : 0.0;
    if (status == PHDAE_FAILED)
        message_set(message, SINGULAR_MATRIX);
    return status;
}

void step_matrix_solve(StepMatrix *matrix, double *b)
{
    matrix->stats->solves++;
    linear_solve_dynamic(matrix->model, matrix->solver, b);
}

void step_matrix_terms(const StepMatrix *matrix, const double *scale, double *terms)
{
    const PhdaeModel *model = matrix->model;
    Sparse M = model->pencil;
    M.value = matrix->linearized ? matrix->jacobian.values : M.value;
    vector_fill(model->n, 0.0, terms);
    sparse_apply_magnitudes(&M, 1.0, scale, terms);
    sparse_apply_magnitudes(&model->E, matrix->alpha, scale, terms);
}
