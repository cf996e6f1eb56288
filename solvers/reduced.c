#include "solvers/reduced.h"

#include "base/memory.h"
#include "base/sparse_lu.h"
#include "base/status.h"
#include "base/vector.h"

#include <math.h>

struct Reduced {
    Run *run;
    double *inverse_diagonal; /* of a diagonal E, with zero for zero */
    SparseLu *basic;          /* of any other E's nonsingular part */
    double *basic_rate;
};

static PhdaeStatus copy_basic_part(const PhdaeModel *model, Sparse *part, PhdaeMessage *message)
{
    const Sparse *E = &model->E;
    const int rank = model->n - model->structure.algebraic;
    TRY(sparse_create(rank, rank, sparse_count(E), part, message));
    int *place_after = ALLOCATE(int, model->n); /* 0 for a row that is left out */
    if (!place_after)
        return OUT_OF_MEMORY(message);
    for (int i = 0; i < rank; i++)
        place_after[model->structure.basic_rows[i]] = i + 1;
    for (int j = 0, count = 0; j < rank; j++) {
        const int column = model->structure.basic_columns[j];
        for (int k = E->start[column]; k < E->start[column + 1]; k++) {
            if (place_after[E->row[k]] > 0) {
                part->row[count] = place_after[E->row[k]] - 1;
                part->value[count++] = E->value[k];
            }
        }
        part->start[j + 1] = count;
    }
    free(place_after);
    return PHDAE_OK;
}

static PhdaeStatus factor_basic_part(Reduced *self, PhdaeMessage *message)
{
    Sparse part;
    PhdaeStatus status = copy_basic_part(self->run->model, &part, message);
    if (status == PHDAE_OK)
        status = sparse_lu_create(&part, &self->basic, message);
    if (status == PHDAE_OK)
        status = sparse_lu_factor(self->basic, &part, message);
    sparse_free(&part);
    if (status == PHDAE_FAILED)
        return FAIL(message, PHDAE_BAD_MODEL, "E is too ill-conditioned for its rank to be told");
    return status;
}

PhdaeStatus reduced_create(Run *run, Reduced **reduced, PhdaeMessage *message)
{
    const PhdaeModel *model = run->model;
    Reduced *self = *reduced = ALLOCATE(Reduced, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    self->run = run;
    if (model->kernels->reduced)
        return PHDAE_OK;
    const double *diagonal = model->structure.diagonal;
    if (!diagonal) {
        self->basic_rate = vector_create(model->n);
        return self->basic_rate ? factor_basic_part(self, message) : OUT_OF_MEMORY(message);
    }
    self->inverse_diagonal = vector_create(model->n);
    if (!self->inverse_diagonal)
        return OUT_OF_MEMORY(message);
    for (int i = 0; i < model->n; i++)
        self->inverse_diagonal[i] = diagonal[i] != 0.0 ? 1.0 / diagonal[i] : 0.0;
    return PHDAE_OK;
}

void reduced_destroy(Reduced *reduced)
{
    if (!reduced)
        return;
    free(reduced->inverse_diagonal);
    sparse_lu_destroy(reduced->basic);
    free(reduced->basic_rate);
    free(reduced);
}

static void rate_at_consistent(Reduced *self, const double *x, const double *u, double *rate)
{
    PhdaeModel *model = self->run->model;
    self->run->outcome.stats.residuals++;
    if (model->kernels->reduced) {
        model->kernels->reduced->residual(model, AT(0.0, x, u), NULL, rate);
        return;
    }
    model->kernels->residual(model, AT(0.0, x, u), NULL, rate);
    if (self->inverse_diagonal) {
        vector_multiply(model->n, self->inverse_diagonal, rate, rate);
        return;
    }
    const int rank = model->n - model->structure.algebraic;
    for (int i = 0; i < rank; i++)
        self->basic_rate[i] = rate[model->structure.basic_rows[i]];
    sparse_lu_solve(self->basic, self->basic_rate);
    vector_fill(model->n, 0.0, rate);
    for (int j = 0; j < rank; j++)
        rate[model->structure.basic_columns[j]] = self->basic_rate[j];
}

PhdaeStatus reduced_rate(Reduced *reduced, double t, double *x, double *rate, PhdaeMessage *message)
{
    Run *run = reduced->run;
    const double *u = run_input(run, t);
    if (!run->model->kernels->reduced)
        TRY(constraint_solve(run->constraint, u, x, message));
    rate_at_consistent(reduced, x, u, rate);
    return PHDAE_OK;
}

PhdaeStatus reduced_slope(Reduced *reduced, double t, const double *x, double *slope, double *work,
                          PhdaeMessage *message)
{
    Run *run = reduced->run;
    PhdaeModel *model = run->model;
    rate_at_consistent(reduced, x, run_input(run, t), slope);
    if (!vector_is_finite(model->dynamic, slope))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    if (model->kernels->reduced)
        model->kernels->reduced->complete(model, slope); /* that constraint is linear, so the slope obeys it too */
    if (model->kernels->reduced || model->structure.algebraic == 0)
        return PHDAE_OK;

    /* The algebraic part is a difference over a time that is short for both the input and the state. */
    const double state_time = vector_max_norm(model->n, x) / vector_max_norm(model->n, slope);
    const double input_time = run_next_stop(run, t) - t;
    const double wanted = fmax(1e-7 * (state_time > 0.0 ? fmin(state_time, input_time) : input_time),
                               fmin(run_resolution(run, t), input_time));
    const double delay = (t + wanted) - t;
    vector_sum(model->n, 1.0, x, delay, slope, work);
    TRY(constraint_solve(run->constraint, run_input(run, t + delay), work, message));
    vector_sum(model->n, 1.0, work, -1.0, x, slope);
    vector_scale(model->n, 1.0 / delay, slope, slope);
    return PHDAE_OK;
}
