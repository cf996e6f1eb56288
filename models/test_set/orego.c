/* OREGO of the Test Set for IVP Solvers: the Oregonator of Field and Noyes (1974), an oscillating reaction. */
#include "phdae/phdae.h"

static const double s = 77.27, q = 8.375e-6, w = 0.161;

static void dynamics(const PhdaePoint *at, double *f)
{
    const double *x = at->x;
    f[0] = s * (x[1] + x[0] * (1.0 - x[1] - q * x[0]));
    f[1] = (x[2] - x[1] * (1.0 + x[0])) / s;
    f[2] = w * (x[0] - x[2]);
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    const PhdaeModelSpec spec = {
        .size = sizeof spec, .states = 3, .f = dynamics, .x0 = (const double[]){1, 2, 3}, .t_end = 360.0};
    return phdae_model_create(&spec, model, message);
}
