/* HIRES of the Test Set for IVP Solvers (Schaefer 1975): eight reactants in a plant's response to light. */
#include "phdae/phdae.h"

static void dynamics(const PhdaePoint *at, double *f)
{
    const double *x = at->x;
    const double binding = 280.0 * x[5] * x[7];
    f[0] = -1.71 * x[0] + 0.43 * x[1] + 8.32 * x[2] + 0.0007;
    f[1] = 1.71 * x[0] - 8.75 * x[1];
    f[2] = -10.03 * x[2] + 0.43 * x[3] + 0.035 * x[4];
    f[3] = 8.32 * x[1] + 1.71 * x[2] - 1.12 * x[3];
    f[4] = -1.745 * x[4] + 0.43 * (x[5] + x[6]);
    f[5] = -binding + 0.69 * x[3] + 1.71 * x[4] - 0.43 * x[5] + 0.69 * x[6];
    f[6] = binding - 1.81 * x[6];
    f[7] = -f[6];
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 8,
                                 .f = dynamics,
                                 .x0 = (const double[]){1, 0, 0, 0, 0, 0, 0, 0.0057},
                                 .t_end = 321.8122};
    return phdae_model_create(&spec, model, message);
}
