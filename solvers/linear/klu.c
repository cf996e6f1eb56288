/* SuiteSparse's KLU. */
#include "solvers/linear/matrix_solver.h"

#include "base/memory.h"
#include "base/sparse_lu.h"
#include "base/status.h"
#include "base/vector.h"

typedef struct KluSolver {
    MatrixSolver base;
    Sparse matrix; /* borrows the pattern */
    double *size;  /* of each unknown */
    SparseLu *lu;
} KluSolver;

static PhdaeStatus factor(MatrixSolver *solver, const MatrixValues *values, PhdaeMessage *message)
{
    KluSolver *self = (KluSolver *)solver;
    scale_columns(&self->matrix, values, self->size, self->matrix.value);
    sparse_lu_prefer_diagonal(self->lu, diagonal_preference(values));
    TRY(sparse_lu_factor(self->lu, &self->matrix, message));
    const double entries = sparse_lu_entries(self->lu);
    const double overhead = 5.0 * self->matrix.columns;
    solver->work = (SolverWork){sparse_lu_updates(self->lu) + 2.0 * (entries + overhead), entries + overhead};
    return PHDAE_OK;
}

static const char *solve(MatrixSolver *solver, const double *weight, double *b)
{
    (void)weight;
    KluSolver *self = (KluSolver *)solver;
    sparse_lu_solve(self->lu, b);
    vector_multiply(self->matrix.columns, self->size, b, b);
    return NULL;
}

static void destroy(MatrixSolver *solver)
{
    KluSolver *self = (KluSolver *)solver;
    sparse_lu_destroy(self->lu);
    free(self->matrix.value);
    free(self->size);
    free(self);
}

PhdaeStatus klu_create(const Sparse *pattern, MatrixSolver **solver, PhdaeMessage *message)
{
    KluSolver *self = ALLOCATE(KluSolver, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    *self = (KluSolver){.base = {.factor = factor, .solve = solve, .destroy = destroy}, .matrix = *pattern};
    *solver = &self->base;
    self->matrix.value = vector_create(sparse_count(pattern));
    self->size = vector_create(pattern->columns);
    return self->matrix.value && self->size ? sparse_lu_create(pattern, &self->lu, message) : OUT_OF_MEMORY(message);
}
