#include "models/explicit_constraint.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "models/structure/matrix_tools.h"

/* A sum of more rows than this would be a dense row. */
enum { MOST_SUMMED_ROWS = 64 };

/* T E x' = T f, where T keeps the independent rows of E, and has those of W^T in place of the others. */
typedef struct ExplicitForm {
    PhdaeModel base;
    PhdaeModel *original;
    Sparse T;
    Sparse slopes; /* takes values on the original's pencil to those of T times it on ours */
    double *f;
    double *jacobian;
} ExplicitForm;

static void residual(PhdaeModel *model, const PhdaePoint *at, const double *rate, double *result)
{
    const ExplicitForm *self = (const ExplicitForm *)model;
    self->original->kernels->residual(self->original, at, NULL, self->f);
    vector_fill(model->n, 0.0, result);
    sparse_apply(&self->T, 1.0, self->f, result);
    if (rate)
        model_add_E(model, -1.0, rate, result);
}

static int jacobian(PhdaeModel *model, const PhdaePoint *at, const double *size, double *values)
{
    const ExplicitForm *self = (const ExplicitForm *)model;
    const int evaluations = self->original->kernels->jacobian(self->original, at, size, self->jacobian);
    vector_fill(self->slopes.rows, 0.0, values);
    sparse_apply(&self->slopes, 1.0, self->jacobian, values);
    return evaluations;
}

static PhdaeEnergy energy(PhdaeModel *model, const PhdaePoint *at, double *gradient, double *y)
{
    PhdaeModel *original = ((const ExplicitForm *)model)->original;
    return original->kernels->energy(original, at, gradient, y);
}

static void release(PhdaeModel *model)
{
    ExplicitForm *self = (ExplicitForm *)model;
    sparse_free(&self->T);
    sparse_free(&self->slopes);
    free(self->f);
    free(self->jacobian);
}

static PhdaeStatus find_T(const PhdaeModel *model, Sparse *T, PhdaeMessage *message)
{
    const Sparse *W = &model->structure.left_null;
    const IndexList basic = {model->structure.basic_rows, model->n - W->columns};
    Sparse transposed;
    TRY(sparse_create(model->n, model->n, basic.count + sparse_count(W), &transposed, message));
    for (int i = 0, equation = 0, count = 0; i < model->n; i++) {
        if (index_list_find(basic, i) >= 0) {
            transposed.row[count] = i;
            transposed.value[count++] = 1.0;
        } else {
            for (int k = W->start[equation]; k < W->start[equation + 1]; k++) {
                transposed.row[count] = W->row[k];
                transposed.value[count++] = W->value[k];
            }
            equation++;
        }
        transposed.start[i + 1] = count;
    }
    const PhdaeStatus status = sparse_transpose(&transposed, T, message);
    sparse_free(&transposed);
    return status;
}

static PhdaeStatus keep_basic_rows(const PhdaeModel *original, Sparse *E, PhdaeMessage *message)
{
    const IndexList basic = {original->structure.basic_rows, original->n - original->structure.algebraic};
    TRY(matrix_copy(&original->E, E, message));
    for (int k = 0; k < sparse_count(E); k++)
        E->value[k] = index_list_find(basic, E->row[k]) >= 0 ? E->value[k] : 0.0;
    sparse_drop_zeros(E);
    return PHDAE_OK;
}

static PhdaeStatus map_slopes(ExplicitForm *self, PhdaeMessage *message)
{
    const Sparse *from = &self->original->pencil, *to = &self->base.pencil, *T = &self->T;
    Sparse *slopes = &self->slopes;
    int count = 0;
    for (int k = 0; k < sparse_count(from); k++)
        count += T->start[from->row[k] + 1] - T->start[from->row[k]];
    TRY(sparse_create(sparse_count(to), sparse_count(from), count, slopes, message));
    count = 0;
    for (int j = 0; j < from->columns; j++)
        for (int k = from->start[j]; k < from->start[j + 1]; k++) {
            for (int t = T->start[from->row[k]]; t < T->start[from->row[k] + 1]; t++) {
                slopes->row[count] = sparse_find(to, T->row[t], j);
                slopes->value[count] = T->value[t];
                count += slopes->row[count] >= 0; /* a place that only E had may be gone */
            }
            slopes->start[k + 1] = count;
        }
    return PHDAE_OK;
}

static PhdaeStatus build(ExplicitForm *self, PhdaeMessage *message)
{
    const PhdaeModel *original = self->original;
    PhdaeModel *model = &self->base;
    self->f = vector_create(model->n);
    self->jacobian = vector_create(sparse_count(&original->pencil));
    if (!self->f || !self->jacobian)
        return OUT_OF_MEMORY(message);
    TRY(find_T(original, &self->T, message));
    TRY(keep_basic_rows(original, &model->E, message));
    TRY(sparse_multiply(&self->T, &original->A, &model->A, message));
    TRY(sparse_multiply(&self->T, &original->B, &model->B, message));
    TRY(sparse_multiply(&self->T, &original->g_pattern, &model->g_pattern, message));
    TRY(model_finish(model, message));
    const bool alike = model->structure.algebraic == original->structure.algebraic &&
                       model->structure.multipliers.count == original->structure.multipliers.count;
    return alike ? map_slopes(self, message) : PHDAE_BAD_MODEL;
}

PhdaeStatus model_add_explicit_form(PhdaeModel *model, PhdaeMessage *message)
{
    static const ModelKernels kernels = {
        .residual = residual, .jacobian = jacobian, .energy = energy, .release = release};
    const Sparse *W = &model->structure.left_null;
    int longest = 0;
    for (int j = 0; j < W->columns; j++)
        longest = W->start[j + 1] - W->start[j] > longest ? W->start[j + 1] - W->start[j] : longest;
    if (longest < 2 || longest > MOST_SUMMED_ROWS)
        return PHDAE_OK;
    ExplicitForm *self = ALLOCATE(ExplicitForm, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    self->original = model;
    self->base = (PhdaeModel){.kernels = &kernels,
                              .n = model->n,
                              .ports = model->ports,
                              .whole = model->whole,
                              .differenced = model->differenced,
                              .energy = model->energy == ENERGY_EFFORT ? ENERGY_PORTS : model->energy,
                              .t_end = model->t_end};
    const PhdaeStatus status = build(self, NULL);
    if (status == PHDAE_OK)
        model->explicit_form = &self->base;
    else
        phdae_model_destroy(&self->base);
    /* Rounding in the sums may make the rank or the index look different. The original then has to do. */
    return status == PHDAE_NO_MEMORY ? OUT_OF_MEMORY(message) : PHDAE_OK;
}

void model_combine_rows(const PhdaeModel *model, double *b)
{
    const ExplicitForm *form = (const ExplicitForm *)model->explicit_form;
    if (!form)
        return;
    vector_copy(model->n, b, form->f);
    vector_fill(model->n, 0.0, b);
    sparse_apply(&form->T, 1.0, form->f, b);
}
