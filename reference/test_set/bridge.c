/* A built-in model's equations, for measure_scipy.py to call through ctypes. None of the library's solvers is used. */
#include "models/catalogue.h"
#include "models/model.h"

PHDAE_API PhdaeModel *bridge_load(const char *name, const char *setting);
/* Writes x0, and E by rows into zeros. */
PHDAE_API void bridge_describe(const PhdaeModel *model, double *x0, double *E);
PHDAE_API double bridge_next_jump(const PhdaeModel *model, double t);
/* On the stretch between two jumps that began at `since`. `u` is room for the input. */
PHDAE_API void bridge_f(PhdaeModel *model, double since, double t, const double *x, double *u, double *f);

PhdaeModel *bridge_load(const char *name, const char *setting)
{
    PhdaeModel *model = NULL;
    return model_load(name, true, &setting, setting[0] != '\0', &model, NULL) == PHDAE_OK ? model : NULL;
}

void bridge_describe(const PhdaeModel *model, double *x0, double *E)
{
    for (int j = 0; j < model->n; j++) {
        x0[j] = model->x0[j];
        for (int k = model->E.start[j]; k < model->E.start[j + 1]; k++)
            E[model->E.row[k] * model->n + j] = model->E.value[k];
    }
}

double bridge_next_jump(const PhdaeModel *model, double t)
{
    return input_next_jump(model->input, t);
}

void bridge_f(PhdaeModel *model, double since, double t, const double *x, double *u, double *f)
{
    input_value(model->input, t, t > since ? SIDE_BEFORE : SIDE_AFTER, u);
    model->kernels->residual(model, AT(t, x, u), NULL, f);
}
