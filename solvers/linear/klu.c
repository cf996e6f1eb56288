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
    double *packed;
    SparseLu *lu;
} KluSolver;

static PhdaeStatus factor(MatrixSolver *solver, const MatrixValues *values, PhdaeMessage *message)
{
    KluSolver *self = (KluSolver *)solver;
    pack_matrix(&self->matrix, solver->parts, values, self->size, self->matrix.value);
    sparse_lu_prefer_diagonal(self->lu, diagonal_preference(values));
    TRY(sparse_lu_factor(self->lu, &self->matrix, message));
    const double entries = sparse_lu_entries(self->lu);
    const double overhead = 5.0 * self->matrix.columns;
    solver->work = (SolverWork){sparse_lu_updates(self->lu) + 2.0 * (entries + overhead), entries + overhead};
    return PHDAE_OK;
}

static const char *solve(MatrixSolver *solver, const double *weight, double *b, int apart)
{
    (void)weight;
    KluSolver *self = (KluSolver *)solver;
    double *x = pack_vector(self->matrix.columns, solver->parts, b, apart, self->packed);
    sparse_lu_solve(self->lu, x);
    unpack_solution(self->matrix.columns, solver->parts, self->size, x, b, apart);
    return NULL;
}

static PhdaeStatus reserve(MatrixSolver *solver, PhdaeMessage *message)
{
    KluSolver *self = (KluSolver *)solver;
    return sparse_lu_reserve(self->lu, &self->matrix, message);
}

static void release(MatrixSolver *solver)
{
    sparse_lu_destroy(((KluSolver *)solver)->lu);
}

PhdaeStatus klu_create(PivotPattern shape, int parts, MatrixSolver **solver, PhdaeMessage *message)
{
    const Sparse *pattern = shape.pattern;
    KluSolver *self = ALLOCATE(KluSolver, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    *self =
        (KluSolver){.base = {.factor = factor, .solve = solve, .release = release, .parts = parts, .reserve = reserve},
                    .matrix = *pattern};
    *solver = &self->base;
    Arena *arena = &self->base.arena;
    self->matrix.value = arena_reserve(arena, parts * sparse_count(pattern));
    self->size = arena_vector(arena, pattern->columns);
    self->packed = arena_reserve(arena, parts * pattern->columns);
    TRY(arena_status(arena, message));
    TRY(sparse_lu_create_paired(shape, &self->lu, message));
    if (parts == COMPLEX_PARTS)
        sparse_lu_make_complex(self->lu);
    return PHDAE_OK;
}
