/* ROBER of the Test Set for IVP Solvers: Robertson's reactions (1966), over eleven decades of time.
 * If an error takes x1 below zero, the solution runs away. */
#include "phdae/phdae.h"

static void dynamics(const PhdaePoint *at, double *f)
{
    const double *x = at->x;
    const double conversion = 0.04 * x[0] - 1e4 * x[1] * x[2], pairing = 3e7 * x[1] * x[1];
    f[0] = -conversion;
    f[1] = conversion - pairing;
    f[2] = pairing;
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    const PhdaeModelSpec spec = {
        .size = sizeof spec, .states = 3, .f = dynamics, .x0 = (const double[]){1, 0, 0}, .t_end = 1e11};
    return phdae_model_create(&spec, model, message);
}
