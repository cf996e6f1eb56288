/* A model given through the public callbacks. */
#include "models/model.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "models/differences.h"

#include <math.h>

enum { LARGEST_WITHOUT_PATTERN = 100, MOST_STATES = 200000000 };

typedef struct CallbackModel {
    PhdaeModel base;
    PhdaeModelSpec spec; /* only its callbacks and data stay valid */
    double *work;

    /* With a supplied Jacobian: its values, and the place of each in the pencil. */
    double *supplied;
    int *slot;

    Differences differences; /* without one */
} CallbackModel;

static void evaluate_g(PhdaeModel *model, const double *x, double *g)
{
    const CallbackModel *self = (const CallbackModel *)model;
    vector_fill(model->n, 0.0, g);
    self->spec.g(self->spec.data, x, g);
}

static void add_forcing(PhdaeModel *model, const double *x, const double *u, double *b)
{
    CallbackModel *self = (CallbackModel *)model;
    sparse_apply(&model->B, 1.0, u, b);
    if (!self->spec.g)
        return;
    evaluate_g(model, x, self->work);
    vector_axpy(model->n, -1.0, self->work, b);
}

static void residual(PhdaeModel *model, const double *x, const double *rate, const double *u, double *result)
{
    vector_fill(model->n, 0.0, result);
    sparse_apply(&model->A, -1.0, x, result);
    add_forcing(model, x, u, result);
    if (rate)
        sparse_apply(&model->E, -1.0, rate, result);
}

static void add_supplied_jacobian(CallbackModel *self, const double *x, double *values)
{
    const int count = (int)self->spec.g_pattern.count;
    vector_fill(count, 0.0, self->supplied);
    self->spec.g_jacobian(self->spec.data, x, self->supplied);
    for (int k = 0; k < count; k++)
        values[self->slot[k]] += self->supplied[k];
}

static void jacobian(PhdaeModel *model, const double *x, double *values)
{
    CallbackModel *self = (CallbackModel *)model;
    vector_copy(sparse_count(&model->pencil), model->pencil.value, values);
    if (self->spec.g_jacobian)
        add_supplied_jacobian(self, x, values);
    else if (self->spec.g)
        differences_add(&self->differences, model, evaluate_g, x, values);
}

static PhdaeEnergy evaluate_energy(CallbackModel *self, const double *x, double *e)
{
    vector_fill(self->base.n, 0.0, e);
    return self->spec.energy(self->spec.data, x, e);
}

static PhdaeEnergy energy(PhdaeModel *model, const double *x, double *y)
{
    CallbackModel *self = (CallbackModel *)model;
    const PhdaeEnergy result = evaluate_energy(self, x, self->work);
    sparse_apply_transpose(&model->B, self->work, y);
    /* Solvers rely on the energy to show a state that is not finite, and a user's may ignore some variables. */
    return vector_is_finite(model->n, x) ? result : (PhdaeEnergy){NAN, NAN};
}

static void effort(PhdaeModel *model, const double *x, double *e)
{
    evaluate_energy((CallbackModel *)model, x, e);
}

static void release(PhdaeModel *model)
{
    CallbackModel *self = (CallbackModel *)model;
    if (self->spec.destroy)
        self->spec.destroy(self->spec.data);
    free(self->work);
    free(self->supplied);
    free(self->slot);
    differences_free(&self->differences);
}

static PhdaeStatus check_spec(const PhdaeModelSpec *spec, PhdaeMessage *message)
{
    if (spec->states < 1 || spec->states > MOST_STATES || spec->ports < 0 || spec->ports > MOST_STATES)
        return FAIL(message, PHDAE_BAD_INPUT, "a model needs 1 to %d states and 0 or more ports, not %d and %d",
                    MOST_STATES, spec->states, spec->ports);
    if (!spec->energy)
        return FAIL(message, PHDAE_BAD_INPUT, "the model has no energy callback");
    if (!spec->g && (spec->g_jacobian || spec->g_pattern.count > 0))
        return FAIL(message, PHDAE_BAD_INPUT, "the model has a g_pattern or a g_jacobian, but no g");
    if (spec->g_jacobian && spec->g_pattern.count == 0)
        return FAIL(message, PHDAE_BAD_INPUT, "g_jacobian needs a g_pattern, which says where its values go");
    if (spec->g && spec->g_pattern.count == 0 && spec->states > LARGEST_WITHOUT_PATTERN)
        return FAIL(message, PHDAE_BAD_INPUT,
                    "a nonlinear model of more than %d states needs a g_pattern: the places where dg/dx may be "
                    "non-zero",
                    LARGEST_WITHOUT_PATTERN);
    if (spec->x0 && !vector_is_finite(spec->states, spec->x0))
        return FAIL(message, PHDAE_BAD_INPUT, "the model's x0 is not finite");
    return memory_require(100.0 * spec->states, "the model", message);
}

static PhdaeStatus import_matrix(const char *name, int rows, int columns, PhdaeMatrix given, Sparse *matrix,
                                 PhdaeMessage *message)
{
    if (given.count > 0 && !given.entries)
        return FAIL(message, PHDAE_BAD_INPUT, "%s has %zu entries, but their array is NULL", name, given.count);
    for (size_t k = 0; k < given.count; k++)
        if (!isfinite(given.entries[k].value))
            return FAIL(message, PHDAE_BAD_INPUT, "%s: the entry at row %d, column %d (counting from 0) is not finite",
                        name, given.entries[k].row, given.entries[k].column);
    const PhdaeStatus status = sparse_from_entries(rows, columns, given, matrix, message);
    if (status == PHDAE_BAD_INPUT)
        message_prepend(message, "%s: ", name);
    return status;
}

static PhdaeStatus full_pattern(int n, Sparse *pattern, PhdaeMessage *message)
{
    TRY(sparse_create(n, n, n * n, pattern, message));
    for (int k = 0; k < n * n; k++) {
        pattern->row[k] = k % n;
        pattern->value[k] = 0.0;
        pattern->start[k / n + 1] = k + 1;
    }
    return PHDAE_OK;
}

static PhdaeStatus prepare_jacobian(CallbackModel *self, PhdaeMessage *message)
{
    const PhdaeModel *model = &self->base;
    const PhdaeMatrix pattern = self->spec.g_pattern;
    if (!self->spec.g_jacobian)
        return differences_create(model, &self->differences, message);
    self->supplied = vector_create((int)pattern.count);
    self->slot = ALLOCATE(int, pattern.count);
    if (!self->supplied || !self->slot)
        return OUT_OF_MEMORY(message);
    for (size_t k = 0; k < pattern.count; k++)
        self->slot[k] = sparse_find(&model->pencil, pattern.entries[k].row, pattern.entries[k].column);
    return PHDAE_OK;
}

static PhdaeStatus build(CallbackModel *self, PhdaeMessage *message)
{
    static const PhdaeInputSpec no_input = {.size = sizeof no_input};
    PhdaeModel *model = &self->base;
    const PhdaeModelSpec *spec = &self->spec;
    TRY(check_spec(spec, message));
    const int n = model->n = spec->states;
    model->ports = spec->ports;
    TRY(import_matrix("E", n, n, spec->E, &model->E, message));
    TRY(import_matrix("A", n, n, spec->A, &model->A, message));
    TRY(import_matrix("B", n, spec->ports, spec->B, &model->B, message));
    if (spec->g && spec->g_pattern.count == 0)
        TRY(full_pattern(n, &model->g_pattern, message));
    else
        TRY(import_matrix("g_pattern", n, n, spec->g_pattern, &model->g_pattern, message));
    TRY(phdae_input_create(spec->ports, spec->input ? spec->input : &no_input, &model->input, message));
    model->x0 = vector_create(n);
    self->work = vector_create(n);
    if (!model->x0 || !self->work)
        return OUT_OF_MEMORY(message);
    if (spec->x0)
        vector_copy(n, spec->x0, model->x0);
    TRY(model_finish(model, message));
    return spec->g ? prepare_jacobian(self, message) : PHDAE_OK;
}

PhdaeStatus phdae_model_create(const PhdaeModelSpec *spec, PhdaeModel **model, PhdaeMessage *message)
{
    static const ModelKernels kernels = {.add_forcing = add_forcing,
                                         .residual = residual,
                                         .jacobian = jacobian,
                                         .energy = energy,
                                         .effort = effort,
                                         .release = release};
    if (model)
        *model = NULL;
    PhdaeModelSpec ours;
    TRY(memory_import(&ours, sizeof ours, SIZE_THROUGH(PhdaeModelSpec, destroy), spec, "PhdaeModelSpec", message));
    CallbackModel *self = model ? ALLOCATE(CallbackModel, 1) : NULL;
    if (!self) {
        if (ours.destroy)
            ours.destroy(ours.data);
        return model ? OUT_OF_MEMORY(message) : FAIL(message, PHDAE_BAD_INPUT, "the place for the model is NULL");
    }
    self->base.kernels = &kernels;
    self->spec = ours;
    const PhdaeStatus status = build(self, message);
    if (status == PHDAE_OK)
        *model = &self->base;
    else
        phdae_model_destroy(&self->base);
    return status;
}
