/* The Fermi-Pasta-Ulam-Tsingou chain of Hairer, Lubich and Wanner, Geometric Numerical Integration, I.5: three stiff
 * linear springs between four soft quartic ones. The state is the stiff springs' centres, their stretches, and then
 * the momenta in that order. */
#include "phdae/phdae.h"

enum { SPRINGS = 3, POSITIONS = 2 * SPRINGS };

static const double omega = 50.0;

static double hamiltonian(const PhdaePoint *at, double *gradient)
{
    const double *centre = at->x, *stretch = at->x + SPRINGS;
    double H = 0.0, force[SPRINGS + 1];
    for (int k = 0; k <= SPRINGS; k++) {
        const double soft =
            (k < SPRINGS ? centre[k] - stretch[k] : 0.0) - (k > 0 ? centre[k - 1] + stretch[k - 1] : 0.0);
        force[k] = soft * soft * soft;
        H += 0.25 * force[k] * soft;
    }
    for (int k = 0; k < SPRINGS; k++) {
        gradient[k] = force[k] - force[k + 1];
        gradient[SPRINGS + k] = omega * omega * stretch[k] - force[k] - force[k + 1];
        H += 0.5 * omega * omega * stretch[k] * stretch[k];
    }
    for (int k = POSITIONS; k < 2 * POSITIONS; k++) {
        gradient[k] = at->x[k];
        H += 0.5 * at->x[k] * at->x[k];
    }
    return H;
}

static void dynamics(const PhdaePoint *at, double *f)
{
    double gradient[2 * POSITIONS];
    hamiltonian(at, gradient);
    for (int k = 0; k < POSITIONS; k++) {
        f[k] = gradient[POSITIONS + k];
        f[POSITIONS + k] = -gradient[k];
    }
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 2 * POSITIONS,
                                 .f = dynamics,
                                 .hamiltonian = hamiltonian,
                                 .x0 = (const double[]){1, 0, 0, 1.0 / omega, 0, 0, 1, 0, 0, 1, 0, 0},
                                 .t_end = 50.0};
    return phdae_model_create(&spec, model, message);
}
