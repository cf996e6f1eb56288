#include "solvers/nonlinear/ode.h"

#include "base/memory.h"
#include "base/sparse_lu.h"
#include "base/status.h"
#include "base/vector.h"

#include <math.h>

struct Ode {
    PhdaeModel *model;
    const Scales *scales;
    Constraint *constraint;
    long *residuals;
    double *inverse_diagonal; /* of a diagonal E, with zero for zero; NULL for the identity */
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

static PhdaeStatus factor_basic_part(Ode *self, PhdaeMessage *message)
{
    Sparse part;
    PhdaeStatus status = copy_basic_part(self->model, &part, message);
    if (status == PHDAE_OK)
        status = sparse_lu_create(&part, &self->basic, message);
    if (status == PHDAE_OK)
        status = sparse_lu_factor(self->basic, &part, message);
    sparse_free(&part);
    if (status == PHDAE_FAILED)
        return FAIL(message, PHDAE_BAD_MODEL, "E is too ill-conditioned for its rank to be told");
    return status;
}

PhdaeStatus ode_create(const Scales *scales, Constraint *constraint, long *residuals, Ode **ode, PhdaeMessage *message)
{
    PhdaeModel *model = scales->model;
    Ode *self = *ode = ALLOCATE(Ode, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    *self = (Ode){.model = model, .scales = scales, .constraint = constraint};
    self->residuals = residuals;
    const double *diagonal = model->structure.diagonal;
    int ones = 0;
    while (diagonal && ones < model->dynamic && diagonal[ones] == 1.0)
        ones++;
    if (ones == model->dynamic)
        return PHDAE_OK;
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

void ode_destroy(Ode *ode)
{
    if (!ode)
        return;
    free(ode->inverse_diagonal);
    sparse_lu_destroy(ode->basic);
    free(ode->basic_rate);
    free(ode);
}

void ode_consistent_rate(Ode *ode, const PhdaePoint *at, double *rate)
{
    PhdaeModel *model = ode->model;
    ++*ode->residuals;
    model_residual(model, at, NULL, rate);
    if (ode->inverse_diagonal)
        vector_multiply(model->n, ode->inverse_diagonal, rate, rate);
    if (!ode->basic)
        return;
    const int rank = model->n - model->structure.algebraic;
    for (int i = 0; i < rank; i++)
        ode->basic_rate[i] = rate[model->structure.basic_rows[i]];
    sparse_lu_solve(ode->basic, ode->basic_rate);
    vector_fill(model->n, 0.0, rate);
    for (int j = 0; j < rank; j++)
        rate[model->structure.basic_columns[j]] = ode->basic_rate[j];
}

static bool has_algebraic(const PhdaeModel *model)
{
    return model->structure.algebraic > 0 && !model->kernels->reduced;
}

PhdaeStatus ode_rate(Ode *ode, const PhdaePoint *at, double *x, double *rate, PhdaeMessage *message)
{
    if (has_algebraic(ode->model))
        TRY(constraint_solve(ode->constraint, at, x, fmin(1e-4 * ode->scales->rtol, 1e-9), message));
    ode_consistent_rate(ode, at, rate);
    return PHDAE_OK;
}

PhdaeStatus ode_slope(Ode *ode, Timeline *timeline, double t, const double *x, double *slope, double *work,
                      PhdaeMessage *message)
{
    const int n = ode->model->dynamic;
    PhdaePoint at = timeline_point(timeline, t, x);
    ode_consistent_rate(ode, &at, slope);
    if (!vector_is_finite(n, slope))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    if (!has_algebraic(ode->model))
        return PHDAE_OK;

    /* The algebraic part is a difference over a time that is short for both the input and the state. */
    const double room = fmin(timeline_next_breakpoint(timeline, t) - t, timeline->span);
    double time = fmin(room, timeline_longest_step(timeline, t, NULL));
    for (int i = 0; i < n; i++) {
        const double size = fmax(fabs(x[i]), ode->scales->size[i]);
        time = size > 0.0 && size < time * fabs(slope[i]) ? size / fabs(slope[i]) : time;
    }
    const double delay = (at.t + fmax(1e-6 * time, fmin(100 * timeline_resolution(timeline, t), room / 4))) - at.t;
    if (!(delay > 0.0))
        return PHDAE_OK;
    vector_sum(n, 1.0, x, delay, slope, work);
    at = timeline_point(timeline, at.t + delay, work);
    TRY(constraint_solve(ode->constraint, &at, work, 0.0, message));
    vector_sum(n, 1.0, work, -1.0, x, slope);
    vector_scale(n, 1.0 / delay, slope, slope);
    return PHDAE_OK;
}
