/* A double pendulum in Cartesian coordinates, in the form of Gear, Gupta and Leimkuhler, which has index two. Unit
 * masses at a and b hang on rods of unit length. With q = (a, b), c = (|a|^2 - 1, |b - a|^2 - 1) / 2 and G = dc/dq,
 *     q' = v - G^T mu,    v' = -(0, 9.81, 0, 9.81) - 0.1 v - G^T lambda + u (-a2, a1, 0, 0),    0 = G v,    0 = c.
 * The state is q, v, the rods' tensions lambda, and mu, which stays 0. The input is the torque at the first joint, and
 * the output is that joint's angular velocity. */
#include "phdae/phdae.h"

#include <math.h>
#include <string.h>

enum { COORDINATES = 4, RODS = 2, V = COORDINATES, LAMBDA = V + COORDINATES, MU = LAMBDA + RODS, STATES = MU + RODS };

static const double gravity = 9.81;
static const double damping = 0.1;

static void torque(void *data, double t, double *u)
{
    (void)data;
    u[0] = 2.0 * sin(3.0 * t);
}

/* Each rod, from its upper end to its lower one, or the rate of that. */
static double rod(const double *q, int r, int axis)
{
    return r == 0 ? q[axis] : q[2 + axis] - q[axis];
}

/* The sign with which a rod depends on a mass's place. */
static const double incidence[RODS][2] = {{1.0, 0.0}, {-1.0, 1.0}};

static double G(const double *q, int r, int k)
{
    return incidence[r][k / 2] * rod(q, r, k % 2);
}

static void dynamics(const PhdaePoint *at, double *f)
{
    const double *q = at->x, *v = q + V, *lambda = q + LAMBDA, *mu = q + MU;
    for (int k = 0; k < COORDINATES; k++) {
        f[k] = v[k] - G(q, 0, k) * mu[0] - G(q, 1, k) * mu[1];
        f[V + k] = -(k % 2) * gravity - damping * v[k] - G(q, 0, k) * lambda[0] - G(q, 1, k) * lambda[1];
    }
    f[V] -= at->u[0] * q[1];
    f[V + 1] += at->u[0] * q[0];
    for (int r = 0; r < RODS; r++) {
        f[LAMBDA + r] = rod(q, r, 0) * rod(v, r, 0) + rod(q, r, 1) * rod(v, r, 1);
        f[MU + r] = 0.5 * (rod(q, r, 0) * rod(q, r, 0) + rod(q, r, 1) * rod(q, r, 1) - 1.0);
    }
}

enum { ENTRIES = 2 + 2 * COORDINATES + 9 * 6 }; /* the rods depend on six coordinates in all */

/* df/dx. The places, of which some repeat, are the same at every state. */
static void list_slopes(const double *x, double u, PhdaeEntry *entry)
{
    *entry++ = (PhdaeEntry){V, 1, -u};
    *entry++ = (PhdaeEntry){V + 1, 0, u};
    for (int k = 0; k < COORDINATES; k++) {
        *entry++ = (PhdaeEntry){k, V + k, 1.0};
        *entry++ = (PhdaeEntry){V + k, V + k, -damping};
    }
    for (int r = 0; r < RODS; r++)
        for (int k = 0; k < 2 * (r + 1); k++) {
            *entry++ = (PhdaeEntry){k, MU + r, -G(x, r, k)};
            *entry++ = (PhdaeEntry){V + k, LAMBDA + r, -G(x, r, k)};
            *entry++ = (PhdaeEntry){MU + r, k, G(x, r, k)};
            *entry++ = (PhdaeEntry){LAMBDA + r, V + k, G(x, r, k)};
            *entry++ = (PhdaeEntry){LAMBDA + r, k, G(x + V, r, k)};
            for (int j = k % 2; j < COORDINATES; j += 2) {
                const double curvature = incidence[r][k / 2] * incidence[r][j / 2];
                *entry++ = (PhdaeEntry){k, j, -curvature * x[MU + r]};
                *entry++ = (PhdaeEntry){V + k, j, -curvature * x[LAMBDA + r]};
            }
        }
}

static void jacobian(const PhdaePoint *at, double *values)
{
    PhdaeEntry slopes[ENTRIES];
    list_slopes(at->x, at->u[0], slopes);
    for (int k = 0; k < ENTRIES; k++)
        values[k] = slopes[k].value;
}

static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    const double *q = at->x, *v = q + V;
    const double squares = v[0] * v[0] + v[1] * v[1] + v[2] * v[2] + v[3] * v[3];
    gradient[1] = gradient[3] = gravity;
    memcpy(gradient + V, v, COORDINATES * sizeof *v);
    y[0] = q[0] * v[1] - q[1] * v[0];
    return (PhdaeEnergy){0.5 * squares + gravity * (q[1] + q[3]), damping * squares};
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    const double x0[STATES] = {1.0, 0.0, 2.0, 0.0};
    PhdaeEntry E[LAMBDA], pattern[ENTRIES];
    for (int k = 0; k < LAMBDA; k++)
        E[k] = (PhdaeEntry){k, k, 1.0};
    list_slopes(x0, 0.0, pattern);
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = STATES,
                                 .ports = 1,
                                 .E = PHDAE_MATRIX(E),
                                 .f = dynamics,
                                 .f_pattern = PHDAE_MATRIX(pattern),
                                 .f_jacobian = jacobian,
                                 .power_balance = power_balance,
                                 .x0 = x0,
                                 .input = &(PhdaeInputSpec){.size = sizeof(PhdaeInputSpec), .value = torque},
                                 .t_end = 5.0};
    return phdae_model_create(&spec, model, message);
}
