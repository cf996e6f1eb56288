/* One period of Arenstorf's orbit around the earth and the moon, from Hairer, Norsett and Wanner, Solving Ordinary
 * Differential Equations I, II.0. The state is the position and the velocity in the rotating frame, and H is Jacobi's
 * integral. */
#include "phdae/phdae.h"

#include <math.h>

static const double moon = 0.012277471; /* its share of the mass */

/* Writes the potential's gradient too. */
static double potential(const double *q, double *slope)
{
    const double earth = 1.0 - moon, a = q[0] + moon, b = q[0] - earth;
    const double to_earth = sqrt(a * a + q[1] * q[1]), to_moon = sqrt(b * b + q[1] * q[1]);
    const double earth_pull = earth / (to_earth * to_earth * to_earth),
                 moon_pull = moon / (to_moon * to_moon * to_moon);
    slope[0] = earth_pull * a + moon_pull * b - q[0];
    slope[1] = (earth_pull + moon_pull - 1.0) * q[1];
    return -0.5 * (q[0] * q[0] + q[1] * q[1]) - earth / to_earth - moon / to_moon;
}

static void dynamics(const PhdaePoint *at, double *f)
{
    const double *v = at->x + 2;
    double slope[2];
    potential(at->x, slope);
    f[0] = v[0];
    f[1] = v[1];
    f[2] = 2.0 * v[1] - slope[0];
    f[3] = -2.0 * v[0] - slope[1];
}

static double hamiltonian(const PhdaePoint *at, double *gradient)
{
    const double *v = at->x + 2;
    gradient[2] = v[0];
    gradient[3] = v[1];
    return potential(at->x, gradient) + 0.5 * (v[0] * v[0] + v[1] * v[1]);
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 4,
                                 .f = dynamics,
                                 .hamiltonian = hamiltonian,
                                 .x0 = (const double[]){0.994, 0, 0, -2.00158510637908252240537862224},
                                 .t_end = 17.0652165601579625588917206249};
    return phdae_model_create(&spec, model, message);
}
