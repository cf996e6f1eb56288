/* A direct solver for a matrix that is no model's pencil, and whose unknowns have no known sizes. */
#include "solvers/linear/elimination.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"

typedef struct SaddleSolver {
    MatrixSolver base;
    const Sparse *pattern;
    int *partner;
    double *weight;
    EliminationPlan *plan;
    MatrixSolver *inner;
} SaddleSolver;

static PhdaeStatus factor(MatrixSolver *solver, const MatrixValues *values, PhdaeMessage *message)
{
    SaddleSolver *self = (SaddleSolver *)solver;
    vector_fill(self->pattern->columns, 1.0, self->weight);
    saddle_weigh((PivotPattern){self->pattern, self->partner}, values->value, self->weight);
    return self->inner->factor(self->inner, &(MatrixValues){.value = values->value, .weight = self->weight}, message);
}

static const char *solve(MatrixSolver *solver, const double *weight, double *b, int apart)
{
    MatrixSolver *inner = ((SaddleSolver *)solver)->inner;
    return inner->solve(inner, weight, b, apart);
}

static PhdaeStatus reserve(MatrixSolver *solver, PhdaeMessage *message)
{
    return matrix_solver_reserve(((SaddleSolver *)solver)->inner, message);
}

static void release(MatrixSolver *solver)
{
    SaddleSolver *self = (SaddleSolver *)solver;
    matrix_solver_destroy(self->inner);
    elimination_plan_destroy(self->plan);
    free(self->partner);
}

static PhdaeStatus saddle_solver_create(const Sparse *pattern, MatrixSolver **solver, PhdaeMessage *message)
{
    SaddleSolver *self = ALLOCATE(SaddleSolver, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    *self = (SaddleSolver){.base = {factor, solve, release, REAL_PARTS, .reserve = reserve}, .pattern = pattern};
    *solver = &self->base;
    TRY(saddle_find_partners(pattern, NULL, &self->partner, message));
    self->weight = arena_reserve(&self->base.arena, pattern->columns);
    self->plan = elimination_plan_create((PivotPattern){pattern, self->partner}, FOR_DIRECT);
    return self->weight && self->plan ? elimination_create(self->plan, REAL_PARTS, &self->inner, message)
                                      : OUT_OF_MEMORY(message);
}

PhdaeStatus direct_create(const Sparse *pattern, bool is_saddle, MatrixSolver **solver, PhdaeMessage *message)
{
    const PivotPattern shape = {pattern, NULL};
    if (pattern->columns <= DENSE_ALWAYS)
        return dense_create(shape, REAL_PARTS, solver, message);
    return is_saddle ? saddle_solver_create(pattern, solver, message) : klu_create(shape, REAL_PARTS, solver, message);
}
