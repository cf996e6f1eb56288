#include "models/linear_model.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "models/check/linear_checks.h"
#include "models/explicit_constraint.h"
#include "models/matrix_builder.h"
#include "models/model.h"
#include "models/spec.h"
#include "models/structure/matrix_tools.h"

#include <string.h>

typedef struct LinearModel {
    PhdaeModel model;
    Sparse Q; /* absent for the identity */
    Sparse R;
    SparseProduct Q_product;
    SparseProduct R_product;
    double *effort;
    double *work;
    Findings findings;
} LinearModel;

static void residual(PhdaeModel *model, const PhdaePoint *at, const double *rate, double *result)
{
    vector_fill(model->n, 0.0, result);
    model_add_linear_part(model, at, rate, result);
}

static int jacobian(PhdaeModel *model, const PhdaePoint *at, const double *size, double *values)
{
    (void)at, (void)size;
    vector_copy(sparse_count(&model->pencil), model->pencil.value, values);
    return 0;
}

static void effort(PhdaeModel *model, const double *x, double *e)
{
    const LinearModel *self = (const LinearModel *)model;
    if (self->Q.start)
        sparse_product_assign(&self->Q_product, x, e);
    else
        vector_copy(model->n, x, e);
}

/* Both forms are semidefinite only to the digits that were saved. Unlike fmax, this keeps NaN. */
static double not_negative(double value)
{
    return value < 0.0 ? 0.0 : value;
}

static PhdaeEnergy energy(PhdaeModel *model, const PhdaePoint *at, double *gradient, double *y)
{
    const double *x = at->x;
    const LinearModel *self = (const LinearModel *)model;
    const double *e = x;
    if (self->Q.start) {
        effort(model, x, self->effort);
        e = self->effort;
    }
    double *slope = gradient ? gradient : self->work;
    model_apply_effort(model, e, slope, y);
    const double stored = 0.5 * vector_dot(model->n, slope, x);
    sparse_product_assign(&self->R_product, e, self->work);
    return (PhdaeEnergy){not_negative(stored), not_negative(vector_dot(model->n, e, self->work))};
}

static void release(PhdaeModel *model)
{
    LinearModel *self = (LinearModel *)model;
    sparse_product_free(&self->Q_product);
    sparse_product_free(&self->R_product);
    sparse_free(&self->Q);
    sparse_free(&self->R);
    free(self->effort);
    free(self->work);
}

static const ModelKernels kernels = {
    .residual = residual, .jacobian = jacobian, .energy = energy, .effort = effort, .release = release};

static PhdaeStatus check_size(const NamedMatrix *part, const NamedMatrix *J, bool square, PhdaeMessage *message)
{
    const Sparse *matrix = &part->matrix;
    const int n = J->matrix.rows;
    if (matrix->start && (matrix->rows != n || (square && matrix->columns != n)))
        return FAIL(message, PHDAE_BAD_INPUT, "%s is %d x %d, but %s is %d x %d, so it must have %d rows%s", part->name,
                    matrix->rows, matrix->columns, J->name, n, n, n, square ? " and columns" : "");
    return PHDAE_OK;
}

static PhdaeStatus check_sizes(const LinearParts *parts, PhdaeMessage *message)
{
    const Sparse *J = &parts->J.matrix;
    if (!J->start || !parts->B.matrix.start)
        return FAIL(message, PHDAE_BAD_INPUT, "the matrix %s is missing", J->start ? "B (or G)" : "J");
    if (J->rows != J->columns || J->rows < 1)
        return FAIL(message, PHDAE_BAD_INPUT, "%s is %d x %d, but must be square and not empty", parts->J.name, J->rows,
                    J->columns);
    TRY(check_size(&parts->E, &parts->J, true, message));
    TRY(check_size(&parts->R, &parts->J, true, message));
    TRY(check_size(&parts->Q, &parts->J, true, message));
    TRY(check_size(&parts->B, &parts->J, false, message));
    return memory_require(400.0 * J->rows + 100.0 * sparse_count(J), "a model of this size", message);
}

static PhdaeStatus supply_defaults(LinearParts *parts, PhdaeMessage *message)
{
    const int n = parts->J.matrix.rows;
    if (!parts->E.matrix.start) {
        parts->E.name[0] = '\0';
        TRY(sparse_identity(n, &parts->E.matrix, message));
    }
    if (!parts->Q.matrix.start) {
        parts->Q.name[0] = '\0';
        TRY(sparse_identity(n, &parts->Q.matrix, message));
    }
    if (!parts->R.matrix.start)
        TRY(sparse_create(n, n, 0, &parts->R.matrix, message));
    Sparse *const matrices[] = {&parts->E.matrix, &parts->J.matrix, &parts->R.matrix, &parts->Q.matrix,
                                &parts->B.matrix};
    for (size_t k = 0; k < COUNT_OF(matrices); k++)
        sparse_drop_zeros(matrices[k]);
    return PHDAE_OK;
}

static bool is_identity(const Sparse *matrix)
{
    for (int j = 0; j < matrix->columns; j++)
        if (matrix->start[j + 1] != j + 1 || matrix->row[j] != j || matrix->value[j] != 1.0)
            return false;
    return true;
}

static Sparse take(NamedMatrix *part)
{
    const Sparse matrix = part->matrix;
    part->matrix = (Sparse){0};
    return matrix;
}

static PhdaeStatus multiply_out(const LinearParts *parts, Sparse *A, PhdaeMessage *message)
{
    Sparse difference;
    TRY(sparse_add(1.0, &parts->R.matrix, -1.0, &parts->J.matrix, &difference, message));
    const PhdaeStatus status = sparse_multiply(&difference, &parts->Q.matrix, A, message);
    sparse_free(&difference);
    if (status == PHDAE_OK && !vector_is_finite(sparse_count(A), A->value))
        return FAIL(message, PHDAE_BAD_INPUT, "the entries of (J - R)Q overflow");
    return status;
}

static PhdaeStatus assemble(LinearModel *self, LinearParts *parts, PhdaeMessage *message)
{
    PhdaeModel *model = &self->model;
    const int n = model->n = model->size = parts->J.matrix.rows;
    model->ports = parts->B.matrix.columns;
    model->energy = ENERGY_EFFORT;
    model->E = take(&parts->E);
    model->B = take(&parts->B);
    TRY(multiply_out(parts, &model->A, message));
    TRY(sparse_create(n, n, 0, &model->g_pattern, message));
    TRY(phdae_input_create(model->ports, &(PhdaeInputSpec){.size = sizeof(PhdaeInputSpec)}, &model->input, message));
    double **const vectors[] = {&model->x0, &self->effort, &self->work};
    return vector_create_all(n, COUNT_OF(vectors), vectors) ? PHDAE_OK : OUT_OF_MEMORY(message);
}

static PhdaeStatus prepare_energy(LinearModel *self, LinearParts *parts, PhdaeMessage *message)
{
    self->R = take(&parts->R);
    TRY(sparse_product_create(&self->R, false, &self->R_product, message));
    if (is_identity(&parts->Q.matrix))
        return PHDAE_OK;
    self->Q = take(&parts->Q);
    return sparse_product_create(&self->Q, false, &self->Q_product, message);
}

/* Sets `usable` unless the index is above two. */
static PhdaeStatus build(LinearModel *self, LinearParts *parts, bool *usable, PhdaeMessage *message)
{
    PhdaeModel *model = &self->model;
    Findings *findings = &self->findings;
    TRY(check_sizes(parts, message));
    TRY(supply_defaults(parts, message));
    TRY(check_linear_parts(parts, findings, message));
    TRY(assemble(self, parts, message));
    PhdaeMessage detail = {""};
    PhdaeStatus status = model_finish(model, &detail);
    if (status == PHDAE_OK)
        status = check_linear_index(parts, model, &detail);
    if (status == PHDAE_OK)
        structure_describe(&model->structure, &detail);
    TRY(findings_record(findings, CHECK_INDEX, status, &detail, message));
    if (model->structure.left_null.start)
        TRY(findings_record(findings, CHECK_ENERGY, check_linear_energy(parts, model, &detail), &detail, message));
    else
        findings_enter(findings, CHECK_ENERGY, PHDAE_CHECK_SKIPPED, "needs the rank of E");
    TRY(prepare_energy(self, parts, message));
    *usable = status == PHDAE_OK;
    return PHDAE_OK;
}

PhdaeStatus linear_model_examine(LinearParts *parts, PhdaeModel **model, Findings *findings, PhdaeMessage *message)
{
    *model = NULL;
    LinearModel *self = ALLOCATE(LinearModel, 1);
    if (!self) {
        linear_parts_free(parts);
        return OUT_OF_MEMORY(message);
    }
    self->model.kernels = &kernels;
    bool usable = false;
    const PhdaeStatus status = build(self, parts, &usable, message);
    linear_parts_free(parts);
    *findings = self->findings;
    if (usable)
        *model = &self->model;
    else
        phdae_model_destroy(&self->model);
    return status;
}

PhdaeStatus linear_model_create(LinearParts *parts, PhdaeModel **model, PhdaeMessage *message)
{
    Findings findings;
    TRY(linear_model_examine(parts, model, &findings, message));
    const Finding *fault = findings_first(&findings, PHDAE_CHECK_FAULT);
    const Finding *remark = findings_first(&findings, PHDAE_CHECK_NOTE);
    if (*model && remark)
        message_append(&(*model)->note, "%s%s", (*model)->note.text[0] ? "; " : "", remark->detail.text);
    PhdaeStatus status = fault ? FAIL(message, PHDAE_BAD_MODEL, "%s", fault->detail.text) : PHDAE_OK;
    if (*model && !fault && (*model)->structure.multipliers.count > 0)
        status = model_add_explicit_form(*model, message);
    if (status != PHDAE_OK) {
        phdae_model_destroy(*model);
        *model = NULL;
    }
    return status;
}

static PhdaeStatus import_parts(const PhdaeLinearSpec *spec, LinearParts *parts, PhdaeMessage *message)
{
    const int n = spec->states;
    TRY(spec_check(&(PhdaeModelSpec){.states = n, .ports = spec->ports}, message));
    if (spec->E.count > 0)
        TRY(matrix_import("E", n, n, spec->E, &parts->E.matrix, message));
    if (spec->Q.count > 0)
        TRY(matrix_import("Q", n, n, spec->Q, &parts->Q.matrix, message));
    TRY(matrix_import("J", n, n, spec->J, &parts->J.matrix, message));
    TRY(matrix_import("R", n, n, spec->R, &parts->R.matrix, message));
    return matrix_import("B", n, spec->ports, spec->B, &parts->B.matrix, message);
}

PhdaeStatus phdae_model_create_linear(const PhdaeLinearSpec *spec, PhdaeModel **model, PhdaeMessage *message)
{
    if (!model)
        return FAIL(message, PHDAE_BAD_INPUT, "the place for the model is NULL");
    *model = NULL;
    PhdaeLinearSpec ours;
    TRY(memory_import(&ours, sizeof ours, SIZE_THROUGH(PhdaeLinearSpec, B), spec, "PhdaeLinearSpec", message));
    LinearParts parts = {.E.name = "E", .J.name = "J", .R.name = "R", .Q.name = "Q", .B.name = "B"};
    PhdaeStatus status = import_parts(&ours, &parts, message);
    if (status == PHDAE_OK)
        status = linear_model_create(&parts, model, message);
    linear_parts_free(&parts);
    return status;
}

const Findings *linear_model_findings(const PhdaeModel *model)
{
    return model->kernels == &kernels ? &((const LinearModel *)model)->findings : NULL;
}

void linear_parts_free(LinearParts *parts)
{
    sparse_free(&parts->E.matrix);
    sparse_free(&parts->J.matrix);
    sparse_free(&parts->R.matrix);
    sparse_free(&parts->Q.matrix);
    sparse_free(&parts->B.matrix);
}
