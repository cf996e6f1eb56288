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

static void release(MatrixSolver *solver)
{
    sparse_lu_destroy(((KluSolver *)solver)->lu);
}

PhdaeStatus klu_create(const Sparse *pattern, MatrixSolver **solver, PhdaeMessage *message)
{
    KluSolver *self = ALLOCATE(KluSolver, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    *self = (KluSolver){.base = {factor, solve, release}, .matrix = *pattern};
    *solver = &self->base;
    Arena *arena = &self->base.arena;
    self->matrix.value = arena_reserve(arena, sparse_count(pattern));
    self->size = arena_vector(arena, pattern->columns);
    TRY(arena_status(arena, message));
    return sparse_lu_create(pattern, &self->lu, message);
}
