/* The Cartesian pendulum in the form of Gear, Gupta and Leimkuhler (1985), with mass, length and gravity 1:
 *     q' = v - mu q,    v' = -lambda q - (0, 1),    0 = q . v,    0 = (q . q - 1) / 2.
 * That has index two. With index=1 both constraints are differentiated once, which keeps the solution.
 * The state is q, v, lambda and mu, which stays 0. */
#include "phdae/phdae.h"

enum { LAMBDA = 4, MU, STATES };

static void motion(const double *x, double *f)
{
    const double *q = x, *v = x + 2;
    f[0] = v[0] - x[MU] * q[0];
    f[1] = v[1] - x[MU] * q[1];
    f[2] = -x[LAMBDA] * q[0];
    f[3] = -x[LAMBDA] * q[1] - 1.0;
}

static void dynamics(const PhdaePoint *at, double *f)
{
    const double *q = at->x, *v = at->x + 2;
    motion(at->x, f);
    f[LAMBDA] = q[0] * v[0] + q[1] * v[1];
    f[MU] = 0.5 * (q[0] * q[0] + q[1] * q[1] - 1.0);
}

static void dynamics_of_index_one(const PhdaePoint *at, double *f)
{
    const double *q = at->x, *v = at->x + 2;
    motion(at->x, f);
    f[LAMBDA] = f[0] * v[0] + f[1] * v[1] + q[0] * f[2] + q[1] * f[3];
    f[MU] = q[0] * f[0] + q[1] * f[1];
}

static double hamiltonian(const PhdaePoint *at, double *gradient)
{
    const double *x = at->x;
    gradient[1] = 1.0;
    gradient[2] = x[2];
    gradient[3] = x[3];
    return 0.5 * (x[2] * x[2] + x[3] * x[3]) + x[1] + 1.0;
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    const int index = phdae_whole_parameter(parameters, "index", 2, 1, 2);
    const PhdaeEntry E[] = {{0, 0, 1.0}, {1, 1, 1.0}, {2, 2, 1.0}, {3, 3, 1.0}};
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = STATES,
                                 .E = PHDAE_MATRIX(E),
                                 .f = index == 2 ? dynamics : dynamics_of_index_one,
                                 .hamiltonian = hamiltonian,
                                 .x0 = (const double[STATES]){1.0},
                                 .t_end = 10.0};
    return phdae_model_create(&spec, model, message);
}
