#include "solvers/nonlinear/constraint.h"

#include "base/memory.h"
#include "base/sparse_lu.h"
#include "base/status.h"
#include "base/vector.h"
#include "solvers/tuning.h"

#include <float.h>
#include <math.h>

enum { MOST_CORRECTIONS = 300 };

struct Constraint {
    Newton newton;
    PhdaeModel *model;
    const double *size;
    long *solves;
    PhdaePoint at;
    Sparse rows;  /* W^T */
    Sparse block; /* -W^T Df V */
    SparseLu *lu;
    bool factored;
    double *jacobian;
    double *f;
    double *algebraic; /* a vector of the block's size */
    double *last_solution;
};

static void find_jacobian(Constraint *self, const double *x)
{
    self->model->kernels->jacobian(self->model, AT(self->at.t, x, self->at.u), self->size, self->jacobian);
}

static void assemble_block(Constraint *self, const double *jacobian)
{
    const Sparse *V = &self->model->structure.right_null;
    const Sparse *pencil = &self->model->pencil;
    double *column = self->algebraic;
    vector_fill(V->columns, 0.0, column);
    for (int j = 0; j < V->columns; j++) {
        for (int v = V->start[j]; v < V->start[j + 1]; v++)
            for (int k = pencil->start[V->row[v]]; k < pencil->start[V->row[v] + 1]; k++)
                for (int w = self->rows.start[pencil->row[k]]; w < self->rows.start[pencil->row[k] + 1]; w++)
                    column[self->rows.row[w]] += self->rows.value[w] * jacobian[k] * V->value[v];
        for (int k = self->block.start[j]; k < self->block.start[j + 1]; k++) {
            self->block.value[k] = column[self->block.row[k]];
            column[self->block.row[k]] = 0.0;
        }
    }
}

/* From the size of the terms in each row, |W^T| |Df| |x|. */
static void find_rounding(Constraint *self, const double *x)
{
    Newton *newton = &self->newton;
    Sparse jacobian = self->model->pencil;
    jacobian.value = self->jacobian;
    vector_fill(newton->n, 0.0, self->f);
    sparse_apply_magnitudes(&jacobian, 1.0, x, self->f);
    sparse_apply_magnitudes(&jacobian, ABSOLUTE_SHARE, self->size, self->f);
    vector_fill(newton->rows, 0.0, newton->rounding);
    sparse_apply_magnitudes(&self->rows, 8 * DBL_EPSILON, self->f, newton->rounding);
    vector_scale(newton->rows, 10.0, newton->rounding, newton->slack);
}

static PhdaeStatus linearize(Newton *newton, const double *x, PhdaeMessage *message)
{
    Constraint *self = (Constraint *)newton;
    if (self->model->nonlinear_constraint) {
        find_jacobian(self, x);
        find_rounding(self, x);
    }
    assemble_block(self, self->model->nonlinear_constraint ? self->jacobian : self->model->pencil.value);
    const bool finite = vector_is_finite(sparse_count(&self->block), self->block.value);
    const PhdaeStatus status = finite ? sparse_lu_factor(self->lu, &self->block, message) : PHDAE_FAILED;
    self->factored = status == PHDAE_OK;
    if (status == PHDAE_FAILED)
        message_set(message, "its Jacobian is singular or not finite");
    return status;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): NewtonKind lets other kinds move x */
static void find_residual(Newton *newton, double *x, double *residual)
{
    Constraint *self = (Constraint *)newton;
    self->model->kernels->residual(self->model, AT(self->at.t, x, self->at.u), NULL, self->f);
    sparse_apply_transpose(&self->model->structure.left_null, self->f, residual);
}

static void solve_block(Constraint *self)
{
    sparse_lu_solve(self->lu, self->algebraic);
    ++*self->solves;
}

static void solve(Newton *newton, const double *residual, double *correction)
{
    Constraint *self = (Constraint *)newton;
    vector_copy(newton->rows, residual, self->algebraic);
    solve_block(self);
    vector_fill(newton->n, 0.0, correction);
    sparse_apply(&self->model->structure.right_null, 1.0, self->algebraic, correction);
}

static PhdaeStatus solve_linear(Constraint *self, double *x, PhdaeMessage *message)
{
    if (!self->factored)
        TRY(linearize(&self->newton, x, message));
    find_residual(&self->newton, x, self->algebraic);
    solve_block(self);
    if (!vector_is_finite(self->model->structure.algebraic, self->algebraic))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    sparse_apply(&self->model->structure.right_null, 1.0, self->algebraic, x);
    return PHDAE_OK;
}

/* Keeps its Jacobian from one call to the next, for as long as that converges fast. */
static PhdaeStatus iterate(Constraint *self, double *x, double tolerance, PhdaeMessage *message)
{
    const NewtonGoal goal = {.size = self->size,
                             .unit = 1.0,
                             .tolerance = tolerance,
                             .renewal = RENEW_WHEN_SLOW,
                             .fresh = !self->factored,
                             .most_corrections = MOST_CORRECTIONS};
    if (!self->factored)
        TRY(linearize(&self->newton, x, message));
    const PhdaeStatus status = newton_solve(&self->newton, x, &goal, message);
    self->factored &= status == PHDAE_OK && self->newton.corrections < 4;
    return status;
}

/* Moves x along each column of V until that column's last variable is as it was in the last solution, plus a nudge. */
static void recall_last_solution(Constraint *self, double nudge, double *x)
{
    const Sparse *V = &self->model->structure.right_null;
    for (int j = 0; j < V->columns; j++) {
        const int last = V->start[j + 1] - 1;
        const int i = V->row[last];
        const double wanted =
            self->last_solution[i] + nudge * (2 + sin(j)) * (self->size[i] > 0.0 ? self->size[i] : 1.0);
        const double move = (wanted - x[i]) / V->value[last];
        for (int k = V->start[j]; k < last; k++)
            x[V->row[k]] += move * V->value[k];
        x[i] = wanted;
    }
}

static PhdaeStatus solve_nonlinear(Constraint *self, double *x, double tolerance, PhdaeMessage *message)
{
    /* A guess may lie far up an exponential, or just where the Jacobian is singular. */
    static const double nudges[] = {0.0, 1e-2, -1e-2};
    PhdaeStatus status = iterate(self, x, tolerance, message);
    for (size_t i = 0; i < COUNT_OF(nudges) && status == PHDAE_FAILED; i++) {
        recall_last_solution(self, nudges[i], x);
        status = iterate(self, x, tolerance, message);
    }
    if (status == PHDAE_OK)
        vector_copy(self->model->n, x, self->last_solution);
    if (status == PHDAE_FAILED)
        message_prepend(message, "the constraint could not be solved: ");
    return status;
}

PhdaeStatus constraint_solve(Constraint *constraint, const PhdaePoint *at, double *x, double tolerance,
                             PhdaeMessage *message)
{
    PhdaeModel *model = constraint->model;
    if (model->kernels->reduced)
        model->kernels->reduced->complete(model, x);
    if (!constraint->lu)
        return PHDAE_OK;
    constraint->at = *at;
    return model->nonlinear_constraint
               ? solve_nonlinear(constraint, x, fmax(tolerance, NEWTON_TIGHT_TOLERANCE), message)
               : solve_linear(constraint, x, message);
}

void constraint_forget(Constraint *constraint, const double *x)
{
    if (!constraint->last_solution)
        return;
    constraint->factored = false;
    vector_copy(constraint->model->n, x, constraint->last_solution);
}

PhdaeStatus constraint_start(Constraint *constraint, const PhdaePoint *at, double *x, PhdaeMessage *message)
{
    PhdaeModel *model = constraint->model;
    constraint_forget(constraint, x);
    const PhdaeStatus status = constraint_solve(constraint, at, x, 0.0, message);
    if (!model->nonlinear_constraint || status == PHDAE_NO_MEMORY)
        return status;
    /* Without a solution the guess must do: a constraint that ignores a variable does so everywhere. */
    find_jacobian(constraint, x);
    if (vector_is_finite(sparse_count(&model->pencil), constraint->jacobian))
        TRY(model_check_index(model, constraint->jacobian, message));
    return status;
}

PhdaeStatus constraint_create(PhdaeModel *model, const double *size, long *solves, Constraint **constraint,
                              PhdaeMessage *message)
{
    static const NewtonKind kind = {find_residual, solve, linearize};
    Constraint *self = *constraint = ALLOCATE(Constraint, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    *self = (Constraint){.model = model, .size = size};
    self->solves = solves;
    const Structure *structure = &model->structure;
    if (structure->algebraic == 0 || model->kernels->reduced)
        return PHDAE_OK;

    self->f = vector_create(model->n);
    self->algebraic = vector_create(structure->algebraic);
    if (!self->f || !self->algebraic)
        return OUT_OF_MEMORY(message);
    if (model->nonlinear_constraint) {
        self->jacobian = vector_create(sparse_count(&model->pencil));
        self->last_solution = vector_create(model->n);
        if (!self->jacobian || !self->last_solution ||
            !newton_create(&self->newton, &kind, model->n, structure->algebraic, model->n))
            return OUT_OF_MEMORY(message);
    }
    TRY(sparse_transpose(&structure->left_null, &self->rows, message));
    Sparse columns;
    TRY(sparse_multiply(&model->pencil, &structure->right_null, &columns, message));
    const PhdaeStatus status = sparse_multiply(&self->rows, &columns, &self->block, message);
    sparse_free(&columns);
    TRY(status);
    return sparse_lu_create(&self->block, &self->lu, message);
}

void constraint_destroy(Constraint *constraint)
{
    if (!constraint)
        return;
    newton_free(&constraint->newton);
    sparse_free(&constraint->rows);
    sparse_free(&constraint->block);
    sparse_lu_destroy(constraint->lu);
    free(constraint->jacobian);
    free(constraint->f);
    free(constraint->algebraic);
    free(constraint->last_solution);
    free(constraint);
}
