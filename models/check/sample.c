#include "models/check/sample.h"

#include "base/memory.h"
#include "base/sparse_lu.h"
#include "base/status.h"
#include "base/vector.h"
#include "models/matrix_builder.h"
#include "models/structure/matrix_tools.h"

#include <float.h>
#include <math.h>

PhdaeStatus sample_create(PhdaeModel *model, Sample *sample, PhdaeMessage *message)
{
    *sample = (Sample){.model = model};
    double **const of_entries[] = {&sample->jacobian, &sample->start_jacobian};
    double **const of_states[] = {&sample->x,        &sample->step, &sample->f,    &sample->f_terms,
                                  &sample->gradient, &sample->e,    &sample->rate, &sample->work};
    double **const of_ports[] = {&sample->u, &sample->u_step, &sample->y};
    if (!vector_create_all(sparse_count(&model->pencil), COUNT_OF(of_entries), of_entries) ||
        !vector_create_all(model->n, COUNT_OF(of_states), of_states) ||
        !vector_create_all(model->ports, COUNT_OF(of_ports), of_ports))
        return OUT_OF_MEMORY(message);
    return PHDAE_OK;
}

void sample_free(Sample *sample)
{
    double *const vectors[] = {sample->x,
                               sample->step,
                               sample->f,
                               sample->f_terms,
                               sample->gradient,
                               sample->e,
                               sample->rate,
                               sample->work,
                               sample->u,
                               sample->u_step,
                               sample->y,
                               sample->jacobian,
                               sample->start_jacobian};
    for (size_t k = 0; k < COUNT_OF(vectors); k++)
        free(vectors[k]);
}

double sample_random(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    const double uniform = (double)(*seed >> 11U) * 0x1p-52 - 1.0;
    return copysign(0.3, uniform) + 0.7 * uniform;
}

void sample_g(const Sample *sample, const double *x, double *g)
{
    PhdaeModel *model = sample->model;
    model->kernels->residual(model, AT(sample->t, x, sample->u), NULL, g);
    sparse_apply(&model->A, 1.0, x, g);
    sparse_apply(&model->B, -1.0, sample->u, g);
    vector_scale(model->n, -1.0, g, g);
}

/* Nobody tells the terms of a function, so its slopes times the variables stand for them. The slopes at the start count
 * too, since a law that has saturated keeps its size but not its slope. Below DBL_MIN, as ahead of a wave,
 * rounding no longer shrinks with the number. */
static void estimate_terms(Sample *sample)
{
    const PhdaeModel *model = sample->model;
    const Sparse *pencil = &model->pencil;
    for (int i = 0; i < model->n; i++)
        sample->f_terms[i] = fmax(fabs(sample->f[i]), DBL_MIN);
    sparse_apply_magnitudes(&model->B, 1.0, sample->u, sample->f_terms);
    for (int j = 0; j < model->n; j++)
        for (int k = pencil->start[j]; k < pencil->start[j + 1]; k++) {
            const double slope = fmax(fabs(sample->jacobian[k]), fabs(sample->start_jacobian[k]));
            sample->f_terms[pencil->row[k]] +=
                fmax(isfinite(slope) ? slope : 0.0, fabs(pencil->value[k])) * fmax(fabs(sample->x[j]), DBL_MIN);
        }
}

bool sample_evaluate(Sample *sample)
{
    PhdaeModel *model = sample->model;
    const PhdaePoint at = {sample->t, sample->x, sample->u, NULL};
    model->kernels->residual(model, &at, NULL, sample->f);
    sample->energy = model->kernels->energy(model, &at, sample->gradient, sample->y);
    if (model->energy == ENERGY_EFFORT)
        model->kernels->effort(model, sample->x, sample->e);
    for (int i = 0; i < model->n; i++)
        sample->work[i] = fabs(sample->step[i]);
    model->kernels->jacobian(model, &at, sample->work, sample->jacobian);
    estimate_terms(sample);
    const bool stored = isfinite(sample->energy.stored) && vector_is_finite(model->n, sample->gradient);
    const bool ports = isfinite(sample->energy.dissipation) && vector_is_finite(model->ports, sample->y);
    return vector_is_finite(model->n, sample->f_terms) && vector_is_finite(model->n, sample->e) &&
           (stored || model->energy < ENERGY_STORED) && (ports || model->energy < ENERGY_PORTS);
}

PhdaeStatus sample_check_constraint(const Sample *sample, double tolerance, PhdaeMessage *message)
{
    const Sparse *W = &sample->model->structure.left_null;
    for (int column = 0; column < W->columns; column++) {
        double sum = 0.0;
        double terms = 0.0;
        int largest = W->start[column];
        for (int k = W->start[column]; k < W->start[column + 1]; k++) {
            sum += W->value[k] * sample->f[W->row[k]];
            terms += fabs(W->value[k]) * sample->f_terms[W->row[k]];
            if (fabs(W->value[k] * sample->f[W->row[k]]) > fabs(W->value[largest] * sample->f[W->row[largest]]))
                largest = k;
        }
        if (!(fabs(sum) <= tolerance * terms))
            return FAIL(message, PHDAE_BAD_MODEL, "misses the algebraic equation %s row %d by %.7g",
                        W->start[column + 1] - W->start[column] > 1 ? "that includes" : "in", W->row[largest] + 1,
                        fabs(sum));
    }
    return PHDAE_OK;
}

/* The independent rows of E, and below them -W^T Df, which is regular if the index is one. With `held`, the lower rows
 * hold the algebraic variables still instead. */
static PhdaeStatus assemble_tangent(const Sample *sample, bool held, Sparse *matrix, PhdaeMessage *message)
{
    const PhdaeModel *model = sample->model;
    const IndexList rows = {model->structure.basic_rows, model->n - model->structure.algebraic};
    Sparse jacobian = model->pencil;
    jacobian.value = sample->jacobian;
    Sparse lower;
    TRY(matrix_inner(&model->structure.left_null, &jacobian, &lower, message));
    PhdaeMatrixBuilder builder = {0};
    for (int j = 0; j < model->n; j++) {
        for (int k = model->E.start[j]; k < model->E.start[j + 1]; k++) {
            const int place = index_list_find(rows, model->E.row[k]);
            if (place >= 0)
                phdae_matrix_add(&builder, place, j, model->E.value[k]);
        }
        for (int k = lower.start[j]; !held && k < lower.start[j + 1]; k++)
            phdae_matrix_add(&builder, rows.count + lower.row[k], j, lower.value[k]);
    }
    for (int k = 0; held && k < model->structure.algebraic; k++)
        phdae_matrix_add(&builder, rows.count + k, model->structure.free_columns[k], 1.0);
    sparse_free(&lower);
    return matrix_finish(&builder, model->n, model->n, matrix, message);
}

/* The move of the algebraic variables that takes up this much of f. */
static void algebraic_move(const PhdaeModel *model, SparseLu *tangent, const double *f, double *move)
{
    const int rank = model->n - model->structure.algebraic;
    vector_fill(rank, 0.0, move);
    sparse_apply_transpose(&model->structure.left_null, f, move + rank);
    sparse_lu_solve(tangent, move);
}

/* Whether H moves when t and u do. Uses `rate` as scratch. */
static bool is_fed_through(Sample *sample, SparseLu *tangent)
{
    PhdaeModel *model = sample->model;
    double *other_u = sample->u_step;
    vector_axpy(model->ports, 1.0, sample->u, other_u);
    model->kernels->residual(model, AT(sample->t + sample->t_step, sample->x, other_u), NULL, sample->work);
    vector_axpy(model->ports, -1.0, sample->u, other_u);
    vector_axpy(model->n, -1.0, sample->f, sample->work);
    algebraic_move(model, tangent, sample->work, sample->rate);
    double terms = 0.0;
    for (int i = 0; i < model->n; i++)
        terms += fabs(sample->gradient[i]) * (fabs(sample->x[i]) + fabs(sample->rate[i]));
    return fabs(vector_dot(model->n, sample->gradient, sample->rate)) > 1e-9 * terms;
}

static void find_rate(Sample *sample, SparseLu *tangent)
{
    const PhdaeModel *model = sample->model;
    const int rank = model->n - model->structure.algebraic;
    for (int k = 0; k < model->n; k++)
        sample->rate[k] = k < rank ? sample->f[model->structure.basic_rows[k]] : 0.0;
    sparse_lu_solve(tangent, sample->rate);
}

/* At index two the sample stays where the integrator put it. It serves if H ignores the algebraic variables, whose
 * rates are then not needed. */
static void accept_with(Sample *sample, SparseLu *tangent)
{
    const Structure *structure = &sample->model->structure;
    const Sparse *V = &structure->right_null;
    sample->on_constraint = sample_check_constraint(sample, 1e-12, NULL) == PHDAE_OK;
    for (int j = 0; j < V->columns; j++) {
        double slope = 0.0;
        double terms = 0.0;
        for (int k = V->start[j]; k < V->start[j + 1]; k++) {
            slope += V->value[k] * sample->gradient[V->row[k]];
            terms += fabs(V->value[k] * sample->gradient[V->row[k]]);
        }
        sample->on_constraint &= fabs(slope) <= 1e-12 * terms;
    }
    find_rate(sample, tangent);
}

static void settle_with(Sample *sample, SparseLu *tangent)
{
    const PhdaeModel *model = sample->model;
    const int rank = model->n - model->structure.algebraic;
    bool finite = true;
    for (int round = 0; round < 2 && rank < model->n && finite; round++) {
        algebraic_move(model, tangent, sample->f, sample->rate);
        vector_axpy(model->n, 1.0, sample->rate, sample->x);
        finite = sample_evaluate(sample);
    }
    sample->on_constraint = finite && sample_check_constraint(sample, 1e-12, NULL) == PHDAE_OK;
    sample->fed_through = sample->on_constraint && is_fed_through(sample, tangent);
    find_rate(sample, tangent);
}

static PhdaeStatus try_tangent(Sample *sample, bool held, PhdaeMessage *message)
{
    Sparse matrix;
    TRY(assemble_tangent(sample, held, &matrix, message));
    SparseLu *tangent = NULL;
    PhdaeStatus status = sparse_lu_create(&matrix, &tangent, message);
    if (status == PHDAE_OK)
        status = sparse_lu_factor(tangent, &matrix, message);
    if (status == PHDAE_OK)
        (held ? accept_with : settle_with)(sample, tangent);
    sparse_lu_destroy(tangent);
    sparse_free(&matrix);
    return status;
}

PhdaeStatus sample_settle(Sample *sample, PhdaeMessage *message)
{
    sample->on_constraint = sample->fed_through = false;
    PhdaeStatus status = try_tangent(sample, false, message);
    sample->has_multipliers = status == PHDAE_FAILED;
    if (sample->has_multipliers)
        status = try_tangent(sample, true, message);
    return status == PHDAE_NO_MEMORY ? status : PHDAE_OK;
}
