#include "solvers/constraint.h"

#include "base/memory.h"
#include "base/sparse_lu.h"
#include "base/status.h"
#include "base/vector.h"
#include "solvers/stall.h"

#include <math.h>

enum { MOST_TRIALS = 400 };
static const double tolerance = 1e-14; /* of a correction, against the algebraic variables */

static const double slow_rate = 0.02; /* a slower contraction is worth a new Jacobian */

struct Constraint {
    PhdaeModel *model;
    long *solves;
    const double *u;
    Sparse rows;  /* W^T */
    Sparse block; /* W^T (A + Dg) V */
    SparseLu *lu;
    bool factored;
    double *jacobian;
    double *residual;
    double *trial;
    double *last_solution;
    double *correction;
    double *next_correction;
};

static PhdaeStatus factor(Constraint *self, const double *x, PhdaeMessage *message)
{
    PhdaeModel *model = self->model;
    const Sparse *V = &model->structure.right_null;
    const Sparse *pencil = &model->pencil;
    const double *jacobian = pencil->value;
    if (model->nonlinear_constraint) {
        model->kernels->jacobian(model, AT(0.0, x, self->u), NULL, self->jacobian);
        jacobian = self->jacobian;
    }
    double *column = self->next_correction;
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
    const PhdaeStatus status = sparse_lu_factor(self->lu, &self->block, message);
    self->factored = status == PHDAE_OK;
    if (status == PHDAE_FAILED)
        message_set(message, "the constraint's Jacobian is singular or not finite");
    return status;
}

/* Newton's correction along V at x, from the factors as they are. Returns its size. */
static double find_correction(Constraint *self, const double *u, const double *x, double *correction)
{
    PhdaeModel *model = self->model;
    model->kernels->residual(model, AT(0.0, x, u), NULL, self->residual);
    sparse_apply_transpose(&model->structure.left_null, self->residual, correction);
    sparse_lu_solve(self->lu, correction);
    ++*self->solves;
    return vector_max_norm(model->structure.algebraic, correction);
}

static double algebraic_size(const Sparse *V, const double *x)
{
    double size = 0.0;
    for (int k = 0; k < sparse_count(V); k++)
        size = fabs(x[V->row[k]]) > size ? fabs(x[V->row[k]]) : size;
    return size;
}

/* Sets `trial` to x plus a multiple of the correction, and finds the next correction there. */
static double look_ahead(Constraint *self, const double *u, double multiple, const double *x)
{
    vector_copy(self->model->n, x, self->trial);
    sparse_apply(&self->model->structure.right_null, multiple, self->correction, self->trial);
    return find_correction(self, u, self->trial, self->next_correction);
}

static bool at_rounding_level(Constraint *self, const double *u, const double *x, double size)
{
    const double reach = stall_reach(size, algebraic_size(&self->model->structure.right_null, x));
    if (reach == 0.0)
        return false;
    look_ahead(self, u, reach, x);
    return stall_is_rounding(self->model->structure.algebraic, reach, self->correction, self->next_correction);
}

/* Moves x if the correction at the damped step is the smaller one, a test that does not depend on the rows' units. */
static bool try_step(Constraint *self, const double *u, double damping, double *x, double *size)
{
    const PhdaeModel *model = self->model;
    const double next_size = look_ahead(self, u, damping, x);
    if (!(next_size < (1.0 - damping / 4) * *size))
        return false;
    vector_copy(model->n, self->trial, x);
    vector_copy(model->structure.algebraic, self->next_correction, self->correction);
    *size = next_size;
    return true;
}

/* Damped Newton that keeps its Jacobian, from one call to the next too, for as long as it converges fast. */
static PhdaeStatus iterate(Constraint *self, const double *u, double *x, PhdaeMessage *message)
{
    const Sparse *V = &self->model->structure.right_null;
    if (!self->factored)
        TRY(factor(self, x, message));
    double size = find_correction(self, u, x, self->correction);
    double damping = 1.0;
    bool fresh = false;
    for (int trial = 0; trial < MOST_TRIALS && isfinite(size); trial++) {
        if (size <= tolerance * algebraic_size(V, x)) {
            sparse_apply(V, 1.0, self->correction, x);
            return PHDAE_OK;
        }
        const double earlier_size = size;
        const bool moved = try_step(self, u, damping, x, &size);
        if (moved && damping == 1.0 && size <= slow_rate * earlier_size) {
            fresh = false;
        } else if (moved || !fresh) {
            TRY(factor(self, x, message));
            size = find_correction(self, u, x, self->correction);
            damping = fmin(1.0, 4 * damping);
            fresh = true;
        } else if (at_rounding_level(self, u, x, size)) {
            return PHDAE_OK;
        } else {
            damping /= 4;
        }
    }
    return FAIL(message, PHDAE_FAILED, "%s",
                isfinite(size) ? "Newton's method found no solution of the constraint" : NOT_FINITE);
}

/* Moves x along each column of V until that column's last variable is as it was in the last solution. */
static void recall_last_solution(Constraint *self, double *x)
{
    const Sparse *V = &self->model->structure.right_null;
    for (int j = 0; j < V->columns; j++) {
        const int last = V->start[j + 1] - 1;
        const double move = (self->last_solution[V->row[last]] - x[V->row[last]]) / V->value[last];
        for (int k = V->start[j]; k <= last; k++)
            x[V->row[k]] += move * V->value[k];
    }
}

static PhdaeStatus solve_nonlinear(Constraint *self, const double *u, double *x, PhdaeMessage *message)
{
    PhdaeStatus status = iterate(self, u, x, message);
    if (status == PHDAE_FAILED) {
        /* A linear step can throw the guess far up an exponential. */
        recall_last_solution(self, x);
        self->factored = false;
        status = iterate(self, u, x, message);
    }
    if (status == PHDAE_OK)
        vector_copy(self->model->n, x, self->last_solution);
    return status;
}

PhdaeStatus constraint_solve(Constraint *constraint, const double *u, double *x, PhdaeMessage *message)
{
    PhdaeModel *model = constraint->model;
    constraint->u = u;
    if (model->kernels->reduced)
        model->kernels->reduced->complete(model, x);
    if (!constraint->lu)
        return PHDAE_OK;
    if (model->nonlinear_constraint)
        return solve_nonlinear(constraint, u, x, message);
    if (!constraint->factored)
        TRY(factor(constraint, x, message));
    if (!isfinite(find_correction(constraint, u, x, constraint->correction)))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    sparse_apply(&model->structure.right_null, 1.0, constraint->correction, x);
    return PHDAE_OK;
}

PhdaeStatus constraint_create(PhdaeModel *model, long *solves, Constraint **constraint, PhdaeMessage *message)
{
    Constraint *self = *constraint = ALLOCATE(Constraint, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    self->model = model;
    self->solves = solves;
    const Structure *structure = &model->structure;
    if (structure->algebraic == 0 || model->kernels->reduced)
        return PHDAE_OK;

    self->jacobian = vector_create(model->nonlinear_constraint ? sparse_count(&model->pencil) : 0);
    self->trial = vector_create(model->nonlinear_constraint ? model->n : 0);
    self->last_solution = vector_create(model->nonlinear_constraint ? model->n : 0);
    self->residual = vector_create(model->n);
    self->correction = vector_create(structure->algebraic);
    self->next_correction = vector_create(structure->algebraic);
    if (!self->jacobian || !self->trial || !self->last_solution || !self->residual || !self->correction ||
        !self->next_correction)
        return OUT_OF_MEMORY(message);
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
    sparse_free(&constraint->rows);
    sparse_free(&constraint->block);
    sparse_lu_destroy(constraint->lu);
    free(constraint->jacobian);
    free(constraint->residual);
    free(constraint->trial);
    free(constraint->last_solution);
    free(constraint->correction);
    free(constraint->next_correction);
    free(constraint);
}
