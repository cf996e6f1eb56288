/* The general sparse solver. */
#include "solvers/linear/linear.h"

#include "base/memory.h"
#include "base/sparse_lu.h"
#include "base/status.h"
#include "base/vector.h"

typedef struct KluSolver {
    LinearSolver base;
    PhdaeModel *model;
    Sparse matrix; /* borrows the pencil's pattern */
    SparseLu *lu;
} KluSolver;

static PhdaeStatus factor(LinearSolver *solver, double alpha, const Jacobian *jacobian, PhdaeMessage *message)
{
    KluSolver *self = (KluSolver *)solver;
    model_pencil_values(self->model, alpha, jacobian ? jacobian->values : NULL, self->matrix.value);
    return sparse_lu_factor(self->lu, &self->matrix, message);
}

static void solve(LinearSolver *solver, double *b)
{
    sparse_lu_solve(((KluSolver *)solver)->lu, b);
}

static void destroy(LinearSolver *solver)
{
    KluSolver *self = (KluSolver *)solver;
    sparse_lu_destroy(self->lu);
    free(self->matrix.value);
    free(self);
}

PhdaeStatus klu_solver_create(PhdaeModel *model, LinearSolver **solver, PhdaeMessage *message)
{
    KluSolver *self = ALLOCATE(KluSolver, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    *self = (KluSolver){
        .base = {.factor = factor, .solve = solve, .destroy = destroy}, .model = model, .matrix = model->pencil};
    *solver = &self->base;
    self->matrix.value = vector_create(sparse_count(&model->pencil));
    return self->matrix.value ? sparse_lu_create(&self->matrix, &self->lu, message) : OUT_OF_MEMORY(message);
}
