#include "solvers/linear/matrix_solver.h"

#include "base/blas.h"
#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"

#include <amd.h>

void pack_matrix(const Sparse *pattern, int parts, const MatrixValues *values, double *size, double *packed)
{
    const int entries = sparse_count(pattern);
    if (!values->weight && parts == REAL_PARTS) {
        vector_fill(pattern->columns, 1.0, size);
        vector_copy(entries, values->value, packed);
        return;
    }
    for (int j = 0; j < pattern->columns; j++) {
        const double own = size[j] = values->weight ? 1.0 / values->weight[j] : 1.0;
        for (ptrdiff_t k = pattern->start[j]; k < pattern->start[j + 1]; k++)
            scalar_store(parts, packed + parts * k, 1,
                         scalar_scaled(own, scalar_load(parts, values->value + k, entries)));
    }
}

double *pack_vector(int n, int parts, double *b, int apart, double *packed)
{
    if (parts == REAL_PARTS)
        return b;
    for (int i = 0; i < n; i++)
        scalar_store(parts, packed + 2 * i, 1, scalar_load(parts, b + i, apart));
    return packed;
}

void unpack_solution(int n, int parts, const double *size, const double *packed, double *b, int apart)
{
    if (parts == REAL_PARTS)
        vector_multiply(n, size, packed, b);
    for (int i = 0; parts == COMPLEX_PARTS && i < n; i++)
        scalar_store(parts, b + i, apart, scalar_scaled(size[i], scalar_load(parts, packed + 2 * i, 1)));
}

PhdaeStatus fill_estimate(PivotPattern shape, Fill *fill, PhdaeMessage *message)
{
    if (shape.partner) {
        Ordering ordering;
        TRY(ordering_find(shape, false, &ordering, message));
        free(ordering.unknown);
        *fill = ordering.fill;
        return PHDAE_OK;
    }
    const Sparse *pattern = shape.pattern;
    double info[AMD_INFO];
    int *order = ALLOCATE(int, pattern->columns);
    const bool ordered =
        order && amd_order(pattern->columns, pattern->start, pattern->row, order, NULL, info) >= AMD_OK;
    free(order);
    if (!ordered)
        return OUT_OF_MEMORY(message);
    *fill = (Fill){info[AMD_LNZ] + pattern->columns, info[AMD_NMULTSUBS_LU]};
    return PHDAE_OK;
}

PhdaeStatus pivoting_create(PivotPattern shape, int parts, MatrixSolver **solver, PhdaeMessage *message)
{
    if (dense_suits(shape.pattern))
        return dense_create(shape, parts, solver, message);
    Fill fill;
    TRY(fill_estimate(shape, &fill, message));
    const bool heavy = fill.updates > SUPERNODAL_LEAST_UPDATES * fill.entries;
    return (heavy && blas_is_usable() ? supernodal_create : klu_create)(shape, parts, solver, message);
}

PhdaeStatus matrix_solver_reserve(MatrixSolver *solver, PhdaeMessage *message)
{
    return solver && solver->reserve ? solver->reserve(solver, message) : PHDAE_OK;
}

void matrix_solver_destroy(MatrixSolver *solver)
{
    if (!solver)
        return;
    if (solver->release)
        solver->release(solver);
    arena_free(&solver->arena);
    free(solver);
}

PhdaeStatus matrix_solver_kept(PhdaeStatus status, MatrixSolver **solver)
{
    if (status != PHDAE_OK) {
        matrix_solver_destroy(*solver);
        *solver = NULL;
    }
    return status;
}
