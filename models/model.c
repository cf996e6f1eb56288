/* What all kinds of model share. */
#include "models/model.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "models/structure/index.h"

#include <dlfcn.h>
#include <float.h>
#include <math.h>

static PhdaeStatus build_pencil(PhdaeModel *model, PhdaeMessage *message)
{
    Sparse others;
    TRY(sparse_add(0.0, &model->E, 0.0, &model->g_pattern, &others, message));
    const PhdaeStatus status = sparse_add(1.0, &model->A, 1.0, &others, &model->pencil, message);
    sparse_free(&others);
    TRY(status);
    model->pencil_E = vector_create(sparse_count(&model->pencil));
    if (!model->pencil_E)
        return OUT_OF_MEMORY(message);
    for (int j = 0; j < model->n; j++)
        for (int k = model->E.start[j]; k < model->E.start[j + 1]; k++)
            model->pencil_E[sparse_find(&model->pencil, model->E.row[k], j)] = model->E.value[k];
    return PHDAE_OK;
}

static PhdaeStatus classify_constraint(PhdaeModel *model, PhdaeMessage *message)
{
    const Sparse *W = &model->structure.left_null;
    bool *in_constraint = ALLOCATE(bool, model->n);
    if (!in_constraint)
        return OUT_OF_MEMORY(message);
    for (int k = 0; k < sparse_count(W); k++)
        in_constraint[W->row[k]] = true;
    for (int k = 0; k < sparse_count(&model->g_pattern); k++)
        model->nonlinear_constraint |= in_constraint[model->g_pattern.row[k]];
    for (int k = 0; k < sparse_count(&model->B); k++)
        model->forced_constraint |= in_constraint[model->B.row[k]] && model->B.value[k] != 0.0;
    model->forced_constraint |= model->whole && model->structure.algebraic > 0;
    free(in_constraint);
    return PHDAE_OK;
}

/* At index two the forces of the algebraic variables are part of the constraint. */
static bool g_reads_algebraic(const PhdaeModel *model)
{
    const Sparse *V = &model->structure.right_null;
    for (int k = 0; k < sparse_count(V); k++)
        if (model->g_pattern.start[V->row[k] + 1] > model->g_pattern.start[V->row[k]])
            return true;
    return false;
}

static PhdaeStatus settle_index(PhdaeModel *model, PhdaeMessage *message)
{
    Multipliers *multipliers = &model->structure.multipliers;
    const PhdaeStatus status = index_settle(&model->E, &model->structure, &model->A, NULL, message);
    if (status == PHDAE_NO_MEMORY || multipliers->count == 0 || !g_reads_algebraic(model))
        return status;
    multipliers_free(multipliers);
    model->nonlinear_constraint = true;
    return PHDAE_OK;
}

PhdaeStatus model_finish(PhdaeModel *model, PhdaeMessage *message)
{
    TRY(structure_analyse(&model->E, &model->structure, &model->note, message));
    TRY(build_pencil(model, message));
    sparse_drop_values(&model->g_pattern);
    TRY(model_prepare_products(model, message));
    TRY(classify_constraint(model, message));
    if (!model->nonlinear_constraint)
        TRY(settle_index(model, message));
    model->dynamic = model->kernels->reduced ? model->n - model->structure.algebraic : model->n;
    model->size = model->n;
    return PHDAE_OK;
}

PhdaeStatus model_examine_index(const PhdaeModel *model, double *jacobian, IndexQuestion question,
                                Multipliers *multipliers, PhdaeMessage *message)
{
    /* A blocking diode leaves a slope 1e-12 of its neighbours', so no more than rounding may count as zero. */
    Sparse matrix = model->pencil;
    Sparse errors = model->pencil;
    matrix.value = jacobian;
    errors.value = vector_create(sparse_count(&matrix));
    if (!errors.value)
        return OUT_OF_MEMORY(message);
    for (int k = 0; k < sparse_count(&matrix); k++)
        errors.value[k] = DBL_EPSILON * fabs(jacobian[k]);
    const Pencil pencil = {&model->E, &model->structure, &matrix, &errors};
    const PhdaeStatus status = question == FIND_MULTIPLIERS ? index_find_multipliers(pencil, multipliers, message)
                                                            : index_check(pencil, multipliers, message);
    free(errors.value);
    return status;
}

void model_pencil_values(const PhdaeModel *model, double alpha, const double *jacobian, double *values)
{
    vector_sum(sparse_count(&model->pencil), alpha, model->pencil_E, 1.0, jacobian ? jacobian : model->pencil.value,
               values);
}

int phdae_model_states(const PhdaeModel *model)
{
    return model ? model->n : 0;
}

int phdae_model_ports(const PhdaeModel *model)
{
    return model ? model->ports : 0;
}

double phdae_model_end_time(const PhdaeModel *model)
{
    return model && model->t_end > 0.0 ? model->t_end : 5.0;
}

const char *phdae_model_note(const PhdaeModel *model)
{
    return model ? model->note.text : "";
}

/* NOLINTNEXTLINE(misc-no-recursion): an explicit form has none of its own */
void phdae_model_destroy(PhdaeModel *model)
{
    if (!model || model->holders-- > 0)
        return;
    if (model->kernels && model->kernels->release)
        model->kernels->release(model);
    if (model->linear_analysis)
        model->linear_analysis->destroy(model->linear_analysis);
    phdae_model_destroy(model->explicit_form);
    model_free_products(model);
    sparse_free(&model->E);
    sparse_free(&model->A);
    sparse_free(&model->B);
    sparse_free(&model->g_pattern);
    sparse_free(&model->pencil);
    structure_free(&model->structure);
    phdae_input_destroy(model->input);
    free(model->x0);
    free(model->nominal);
    free(model->band_order);
    free(model->pencil_E);
    if (model->plugin)
        dlclose(model->plugin);
    free(model);
}
