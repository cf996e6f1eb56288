/* ROBER of the Test Set for IVP Solvers, with the conservation of mass in place of its third equation. */
#include "phdae/phdae.h"

static void dynamics(const PhdaePoint *at, double *f)
{
    const double *x = at->x;
    f[0] = 1e4 * x[1] * x[2] - 0.04 * x[0];
    f[1] = -f[0] - 3e7 * x[1] * x[1];
    f[2] = x[0] + x[1] + x[2] - 1.0;
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    const PhdaeEntry E[] = {{0, 0, 1.0}, {1, 1, 1.0}};
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 3,
                                 .E = PHDAE_MATRIX(E),
                                 .f = dynamics,
                                 .x0 = (const double[]){1, 0, 0},
                                 .t_end = 1e11};
    return phdae_model_create(&spec, model, message);
}
