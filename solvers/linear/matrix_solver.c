#include "solvers/linear/matrix_solver.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"

#include <amd.h>

void scale_columns(const Sparse *pattern, const MatrixValues *values, double *size, double *scaled)
{
    if (!values->weight) {
        vector_fill(pattern->columns, 1.0, size);
        vector_copy(sparse_count(pattern), values->value, scaled);
        return;
    }
    for (int j = 0; j < pattern->columns; j++) {
        const double own = size[j] = 1.0 / values->weight[j];
        for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++)
            scaled[k] = values->value[k] * own;
    }
}

PhdaeStatus fill_estimate(const Sparse *pattern, Fill *fill, PhdaeMessage *message)
{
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

PhdaeStatus pivoting_create(const Sparse *pattern, MatrixSolver **solver, PhdaeMessage *message)
{
    if (dense_suits(pattern))
        return dense_create(pattern, solver, message);
    Fill fill;
    TRY(fill_estimate(pattern, &fill, message));
    const bool heavy = fill.updates > SUPERNODAL_LEAST_UPDATES * fill.entries;
    return (heavy ? supernodal_create : klu_create)(pattern, solver, message);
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
