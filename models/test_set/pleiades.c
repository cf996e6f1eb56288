/* PLEI of the Test Set for IVP Solvers: seven stars in a plane, with the masses 1 to 7 and several close encounters.
 * The state is their x, their y, and then the velocities in that order. */
#include "phdae/phdae.h"

#include <math.h>

enum { STARS = 7, POSITIONS = 2 * STARS };

static double mass(int position)
{
    return position % STARS + 1;
}

/* Adds the potential's gradient to `slope`. */
static double potential(const double *q, double *slope)
{
    double V = 0.0;
    for (int i = 0; i < STARS; i++)
        for (int j = 0; j < i; j++) {
            const double dx = q[i] - q[j], dy = q[STARS + i] - q[STARS + j], square = dx * dx + dy * dy;
            const double bond = mass(i) * mass(j) / sqrt(square), pull = bond / square;
            V -= bond;
            slope[i] += pull * dx;
            slope[j] -= pull * dx;
            slope[STARS + i] += pull * dy;
            slope[STARS + j] -= pull * dy;
        }
    return V;
}

static void dynamics(const PhdaePoint *at, double *f)
{
    potential(at->x, f + POSITIONS);
    for (int k = 0; k < POSITIONS; k++) {
        f[k] = at->x[POSITIONS + k];
        f[POSITIONS + k] /= -mass(k);
    }
}

static double hamiltonian(const PhdaePoint *at, double *gradient)
{
    double H = potential(at->x, gradient);
    for (int k = POSITIONS; k < 2 * POSITIONS; k++) {
        gradient[k] = mass(k) * at->x[k];
        H += 0.5 * gradient[k] * at->x[k];
    }
    return H;
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    const double x0[2 * POSITIONS] = {3, 3, -1, -3, 2, -2,   2,    3, -3, 2, 0,     0, -4, 4,
                                      0, 0, 0,  0,  0, 1.75, -1.5, 0, 0,  0, -1.25, 1, 0,  0};
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 2 * POSITIONS,
                                 .f = dynamics,
                                 .hamiltonian = hamiltonian,
                                 .x0 = x0,
                                 .t_end = 3.0};
    return phdae_model_create(&spec, model, message);
}
