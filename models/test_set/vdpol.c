/* VDPOL of Hairer and Wanner, Solving Ordinary Differential Equations II, IV.10: van der Pol's oscillator,
 *     epsilon x'' = (1 - x^2) x' - x. */
#include "phdae/phdae.h"

static const double epsilon = 1e-6;

static void dynamics(const PhdaePoint *at, double *f)
{
    const double x = at->x[0], v = at->x[1];
    f[0] = v;
    f[1] = ((1.0 - x * x) * v - x) / epsilon;
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    const PhdaeModelSpec spec = {
        .size = sizeof spec, .states = 2, .f = dynamics, .x0 = (const double[]){2, 0}, .t_end = 2.0};
    return phdae_model_create(&spec, model, message);
}
