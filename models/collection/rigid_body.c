/* Euler's equations of a free rigid body. The solution is Jacobi's (sn, cn, dn) with the parameter m = 0.51. */
#include "phdae/phdae.h"

static const double m = 0.51;

static void dynamics(const PhdaePoint *at, double *f)
{
    const double *x = at->x;
    f[0] = x[1] * x[2];
    f[1] = -x[0] * x[2];
    f[2] = -m * x[0] * x[1];
}

/* NOLINTNEXTLINE(readability-non-const-parameter): there is no port, so no output */
static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    (void)y;
    const double *x = at->x;
    gradient[0] = (1.0 + m) * x[0];
    gradient[1] = x[1];
    gradient[2] = x[2];
    return (PhdaeEnergy){0.5 * ((1.0 + m) * x[0] * x[0] + x[1] * x[1] + x[2] * x[2]), 0.0};
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 3,
                                 .f = dynamics,
                                 .power_balance = power_balance,
                                 .x0 = (const double[]){0.0, 1.0, 1.0},
                                 .t_end = 20.0};
    return phdae_model_create(&spec, model, message);
}
