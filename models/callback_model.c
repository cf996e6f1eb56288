/* A model given through the public callbacks. */
#include "models/callback_model.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "models/differences.h"
#include "models/explicit_constraint.h"
#include "models/matrix_builder.h"
#include "models/model.h"
#include "models/spec.h"

#include <math.h>
#include <string.h>

typedef struct CallbackModel {
    PhdaeModel base;
    PhdaeModelSpec spec; /* only its callbacks and data stay valid */
    void *data_copy;
    double *work;

    /* The Jacobian's values are supplied, or found by differences. */
    double *supplied;
    int supplied_count;
    Differences differences;
    int *slot; /* the place of each in the pencil; NULL for a linear model */
} CallbackModel;

static PhdaePoint with_data(const CallbackModel *self, const PhdaePoint *at)
{
    return (PhdaePoint){at->t, at->x, at->u, self->spec.data};
}

/* The part of f that the callbacks give: all of it, or -g. */
static void evaluate(PhdaeModel *model, const PhdaePoint *at, double *result)
{
    const CallbackModel *self = (const CallbackModel *)model;
    vector_fill(model->n, 0.0, result);
    if (self->spec.f) {
        const PhdaePoint point = with_data(self, at);
        self->spec.f(&point, result);
    } else if (self->spec.g) {
        self->spec.g(self->spec.data, at->x, result);
        vector_scale(model->n, -1.0, result, result);
    }
}

static void residual(PhdaeModel *model, const PhdaePoint *at, const double *rate, double *result)
{
    const CallbackModel *self = (const CallbackModel *)model;
    if (model->whole || !model->nonlinear_constraint) {
        evaluate(model, at, result);
        model_add_linear_part(model, at, rate, result);
        return;
    }
    /* Bu - Ax cancels first, or its large terms would round away a g as small as a blocking diode's current. */
    vector_fill(model->n, 0.0, result);
    model_add_linear_part(model, at, rate, result);
    evaluate(model, at, self->work);
    vector_axpy(model->n, 1.0, self->work, result);
}

static void add_supplied_jacobian(CallbackModel *self, const PhdaePoint *at, double *values)
{
    const PhdaePoint point = with_data(self, at);
    const double sign = self->spec.f ? -1.0 : 1.0;
    vector_fill(self->supplied_count, 0.0, self->supplied);
    if (self->spec.f)
        self->spec.f_jacobian(&point, self->supplied);
    else
        self->spec.g_jacobian(point.data, point.x, self->supplied);
    for (int k = 0; k < self->supplied_count; k++)
        values[self->slot[k]] += sign * self->supplied[k];
}

static int jacobian(PhdaeModel *model, const PhdaePoint *at, const double *size, double *values)
{
    CallbackModel *self = (CallbackModel *)model;
    vector_copy(sparse_count(&model->pencil), model->pencil.value, values);
    if (self->supplied) {
        add_supplied_jacobian(self, at, values);
    } else if (self->slot) {
        const double *slope = differences_find(&self->differences, model, evaluate, at, size);
        for (int k = 0; k < sparse_count(&model->g_pattern); k++)
            values[self->slot[k]] -= slope[k];
    }
    return self->differences.evaluations;
}

static void effort(PhdaeModel *model, const double *x, double *e)
{
    const CallbackModel *self = (const CallbackModel *)model;
    vector_fill(model->n, 0.0, e);
    self->spec.energy(self->spec.data, x, e);
}

static PhdaeEnergy energy(PhdaeModel *model, const PhdaePoint *at, double *gradient, double *y)
{
    const CallbackModel *self = (const CallbackModel *)model;
    const PhdaePoint point = with_data(self, at);
    double *written = gradient && !self->spec.energy ? gradient : self->work;
    vector_fill(model->n, model->energy == ENERGY_NONE ? NAN : 0.0, written);
    vector_fill(model->ports, model->energy < ENERGY_PORTS ? NAN : 0.0, y);
    if (self->spec.power_balance)
        return self->spec.power_balance(&point, written, y);
    if (!self->spec.energy)
        return (PhdaeEnergy){self->spec.hamiltonian ? self->spec.hamiltonian(&point, written) : NAN, NAN};
    const PhdaeEnergy result = self->spec.energy(point.data, point.x, written);
    model_apply_effort(model, written, gradient, y);
    return result;
}

static void release(PhdaeModel *model)
{
    CallbackModel *self = (CallbackModel *)model;
    if (self->spec.destroy)
        self->spec.destroy(self->spec.data);
    free(self->data_copy);
    free(self->work);
    free(self->supplied);
    free(self->slot);
    differences_free(&self->differences);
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

static PhdaeStatus prepare_jacobian(CallbackModel *self, PhdaeMatrix given, PhdaeMessage *message)
{
    const PhdaeModel *model = &self->base;
    const Sparse *pattern = &model->g_pattern;
    const bool supplied = self->spec.g_jacobian || self->spec.f_jacobian;
    self->slot = ALLOCATE(int, supplied ? (int)given.count : sparse_count(pattern));
    if (!self->slot)
        return OUT_OF_MEMORY(message);
    if (!supplied) {
        for (int j = 0; j < model->n; j++)
            for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++)
                self->slot[k] = sparse_find(&model->pencil, pattern->row[k], j);
        return differences_create(pattern, pattern, &self->differences, message);
    }
    for (size_t k = 0; k < given.count; k++)
        self->slot[k] = sparse_find(&model->pencil, given.entries[k].row, given.entries[k].column);
    self->supplied_count = (int)given.count;
    self->supplied = vector_create(self->supplied_count);
    return self->supplied ? PHDAE_OK : OUT_OF_MEMORY(message);
}

static PhdaeStatus import_matrices(PhdaeModel *model, const PhdaeModelSpec *spec, PhdaeMessage *message)
{
    const int n = model->n;
    const PhdaeMatrix pattern = spec->f ? spec->f_pattern : spec->g_pattern;
    TRY(spec->f && spec->E.count == 0 ? sparse_identity(n, &model->E, message)
                                      : matrix_import("E", n, n, spec->E, &model->E, message));
    TRY(matrix_import("A", n, n, spec->A, &model->A, message));
    TRY(matrix_import("B", n, spec->ports, spec->B, &model->B, message));
    if ((spec->f || spec->g) && pattern.count == 0)
        return full_pattern(n, &model->g_pattern, message);
    return matrix_import(spec->f ? "f_pattern" : "g_pattern", n, n, pattern, &model->g_pattern, message);
}

static EnergyDetail energy_detail(const PhdaeModelSpec *spec)
{
    if (spec->energy)
        return ENERGY_EFFORT;
    if (spec->power_balance)
        return ENERGY_PORTS;
    return spec->hamiltonian ? ENERGY_STORED : ENERGY_NONE;
}

/* An input that shares the model's data shares its copy. */
static PhdaeStatus adopt_data_and_input(CallbackModel *self, PhdaeMessage *message)
{
    PhdaeModelSpec *spec = &self->spec;
    PhdaeInputSpec input = {.size = sizeof input};
    if (spec->input)
        TRY(input_import_spec(spec->input, &input, message));
    if (spec->data && spec->data_size > 0) {
        self->data_copy = malloc(spec->data_size);
        if (!self->data_copy)
            return OUT_OF_MEMORY(message);
        input.data = input.data == spec->data ? self->data_copy : input.data;
        spec->data = memcpy(self->data_copy, spec->data, spec->data_size);
    }
    return phdae_input_create(spec->ports, &input, &self->base.input, message);
}

static PhdaeStatus build(CallbackModel *self, PhdaeMessage *message)
{
    PhdaeModel *model = &self->base;
    const PhdaeModelSpec *spec = &self->spec;
    TRY(spec_check(spec, message));
    const int n = model->n = spec->states;
    model->ports = spec->ports;
    model->whole = spec->f != NULL;
    model->interpreted = spec->interpreted != 0;
    model->differenced = !spec->f_jacobian && !spec->g_jacobian;
    model->energy = energy_detail(spec);
    model->t_end = spec->t_end;
    TRY(import_matrices(model, spec, message));
    TRY(adopt_data_and_input(self, message));
    double **const vectors[] = {&model->x0, &self->work, &model->nominal};
    if (!vector_create_all(n, spec->nominal ? 3 : 2, vectors))
        return OUT_OF_MEMORY(message);
    if (spec->x0)
        vector_copy(n, spec->x0, model->x0);
    if (spec->nominal)
        vector_copy(n, spec->nominal, model->nominal);
    TRY(model_finish(model, message));
    TRY(model_add_explicit_form(model, message));
    return spec->f || spec->g ? prepare_jacobian(self, spec->f ? spec->f_pattern : spec->g_pattern, message) : PHDAE_OK;
}

const PhdaeModelSpec *callback_model_spec(const PhdaeModel *model)
{
    return model->kernels->residual == residual ? &((const CallbackModel *)model)->spec : NULL;
}

PhdaeStatus phdae_model_create(const PhdaeModelSpec *spec, PhdaeModel **model, PhdaeMessage *message)
{
    static const ModelKernels kernels = {
        .residual = residual, .jacobian = jacobian, .energy = energy, .effort = effort, .release = release};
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
