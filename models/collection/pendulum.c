/* A lossless pendulum:  q' = p,  p' = -sin q.  From q = 2 at rest, sin(q/2) = k cd(t), with the modulus k = sin 1. */
#include "phdae/phdae.h"

#include <math.h>

static void dynamics(const PhdaePoint *at, double *f)
{
    f[0] = at->x[1];
    f[1] = -sin(at->x[0]);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): there is no port, so no output */
static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    (void)y;
    const double half_sine = sin(0.5 * at->x[0]), p = at->x[1];
    gradient[0] = sin(at->x[0]);
    gradient[1] = p;
    return (PhdaeEnergy){2.0 * half_sine * half_sine + 0.5 * p * p, 0.0};
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    const double x0[] = {2.0, 0.0};
    const PhdaeModelSpec spec = {
        .size = sizeof spec, .states = 2, .f = dynamics, .power_balance = power_balance, .x0 = x0, .t_end = 20.0};
    return phdae_model_create(&spec, model, message);
}
