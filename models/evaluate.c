/* The public view of a model's kernels. */
#include "phdae/evaluate.h"

#include "base/vector.h"
#include "models/model.h"

void phdae_model_start(const PhdaeModel *model, double *x)
{
    vector_copy(model->n, model->x0, x);
}

void phdae_model_input(const PhdaeModel *model, double t, double *u)
{
    if (model->ports > 0)
        input_value(model->input, t, SIDE_AFTER, u);
}

void phdae_model_f(PhdaeModel *model, double t, const double *x, const double *u, double *f)
{
    model->calls.f++;
    model->kernels->residual(model, AT(t, x, u), NULL, f);
}

size_t phdae_model_pattern(const PhdaeModel *model, PhdaeEntry *entries)
{
    const Sparse *pencil = &model->pencil;
    for (int j = 0; entries && j < model->n; j++)
        for (int k = pencil->start[j]; k < pencil->start[j + 1]; k++)
            entries[k] = (PhdaeEntry){pencil->row[k], j, model->pencil_E[k]};
    return (size_t)sparse_count(pencil);
}

void phdae_model_jacobian(PhdaeModel *model, double t, const double *x, const double *u, double *values)
{
    model->calls.jacobians++;
    model->calls.differences += model->kernels->jacobian(model, AT(t, x, u), model->nominal, values);
    vector_scale(sparse_count(&model->pencil), -1.0, values, values);
}

void phdae_model_add_mass(const PhdaeModel *model, double scale, const double *x, double *result)
{
    model_add_E(model, scale, x, result);
}

PhdaeEnergy phdae_model_energy(PhdaeModel *model, double t, const double *x, const double *u, double *gradient,
                               double *y)
{
    model->calls.energies += model->energy != ENERGY_NONE;
    return model->kernels->energy(model, AT(t, x, u), gradient, y);
}
