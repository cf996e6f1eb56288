/* E5 of Hairer and Wanner, Solving Ordinary Differential Equations II, IV.10: a pyrolysis (Datta 1967), whose
 * intermediates stay seven decades and more below the reactant's start. */
#include "phdae/phdae.h"

static void dynamics(const PhdaePoint *at, double *f)
{
    const double *x = at->x;
    const double initiation = 7.89e-10 * x[0], capture = 1.1e7 * x[0] * x[2];
    f[0] = -initiation - capture;
    f[1] = initiation - 1.13e9 * x[1] * x[2];
    f[3] = capture - 1.13e3 * x[3];
    f[2] = f[1] - f[3]; /* keeps x2 - x3 - x4 = 0 to rounding */
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    const PhdaeModelSpec spec = {
        .size = sizeof spec, .states = 4, .f = dynamics, .x0 = (const double[]){1.76e-3, 0, 0, 0}, .t_end = 1e5};
    return phdae_model_create(&spec, model, message);
}
