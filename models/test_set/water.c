/* WATER of the Test Set for IVP Solvers: 18 tubes between 13 nodes, of which two have a buffer. The state is the flows,
 * the friction factors, and the pressures with the buffers' first. The loss jumps where a flow turns turbulent.
 * The balances of the nodes without a buffer give index two. With index=1 they are differentiated once, which keeps
 * the solution. */
#include "phdae/phdae.h"

#include <math.h>

enum {
    TUBES = 18,
    NODES = 13,
    FRICTION = TUBES,
    BUFFERED = 2 * TUBES,
    UNBUFFERED = BUFFERED + 2,
    STATES = BUFFERED + NODES
};

/* Nodes count from 1, as in the Test Set. */
static const int ends[TUBES][2] = {{1, 2}, {2, 3}, {2, 6},  {3, 4}, {3, 5},  {4, 5},   {5, 10}, {6, 5},  {7, 4},
                                   {7, 8}, {8, 5}, {8, 10}, {9, 8}, {11, 9}, {11, 12}, {12, 7}, {12, 8}, {13, 11}};
static const int pressure_of[NODES + 1] = {-1, 38, 39, 40, 41, 36, 42, 43, 37, 44, 45, 46, 47, 48};

static const double area = 3.14159265358979323846 / 4.0; /* of a tube, whose diameter is 1 */
static const double mass_per_area = 1e6;                 /* the density times a tube's length */
static const double buffer_capacity = 200.0 / 9.8e3;
static const double viscosity = 1.31e-6;
static const double roughness = 2e-4;
static const double critical_reynolds = 2300.0;
static const double hour = 3600.0;

/* The forces on the flows, and Colebrook and White's law for the friction factors. */
static void tube_laws(const double *x, double *f)
{
    for (int k = 0; k < TUBES; k++) {
        const double speed = x[k] / area, reynolds = fabs(speed) / viscosity;
        const double friction = x[FRICTION + k], root = sqrt(friction);
        const double loss =
            mass_per_area * speed * (reynolds > critical_reynolds ? friction * speed : 32.0 * viscosity);
        f[k] = x[pressure_of[ends[k][0]]] - x[pressure_of[ends[k][1]]] - loss;
        f[FRICTION + k] =
            1.0 / root - 1.74 + 2.0 * log10(2.0 * roughness + 18.7 / (fmax(reynolds, critical_reynolds) * root));
    }
}

/* At the time of h hours, nodes 1 and 13 are supplied in proportion to 1 - cos(exp(-h) - 1), and node 10 gives off
 * 1e-6 h^2 (3 h^2 - 92 h + 720). */
static void dynamics(const PhdaePoint *at, double *f)
{
    tube_laws(at->x, f);
    for (int k = 0; k < TUBES; k++) {
        f[pressure_of[ends[k][0]]] -= at->x[k];
        f[pressure_of[ends[k][1]]] += at->x[k];
    }
    const double h = at->t / hour, supply = 1.0 - cos(expm1(-h));
    f[pressure_of[1]] += supply / 200.0;
    f[pressure_of[13]] += supply / 80.0;
    f[pressure_of[10]] -= 1e-6 * h * h * (720.0 + h * (3.0 * h - 92.0));
}

static void dynamics_of_index_one(const PhdaePoint *at, double *f)
{
    tube_laws(at->x, f);
    for (int k = 0; k < TUBES; k++) {
        const int from = pressure_of[ends[k][0]], to = pressure_of[ends[k][1]];
        const double flow_rate = f[k] * area / mass_per_area;
        f[from] -= from < UNBUFFERED ? at->x[k] : flow_rate;
        f[to] += to < UNBUFFERED ? at->x[k] : flow_rate;
    }
    const double h = at->t / hour, supply_rate = -sin(expm1(-h)) * exp(-h) / hour;
    f[pressure_of[1]] += supply_rate / 200.0;
    f[pressure_of[13]] += supply_rate / 80.0;
    f[pressure_of[10]] -= 1e-6 * h * (1440.0 + h * (12.0 * h - 276.0)) / hour;
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    const int index = phdae_whole_parameter(parameters, "index", 2, 1, 2);
    double x0[STATES] = {0};
    PhdaeEntry E[TUBES + 2] = {{BUFFERED, BUFFERED, buffer_capacity}, {BUFFERED + 1, BUFFERED + 1, buffer_capacity}};
    for (int k = 0; k < TUBES; k++) {
        E[2 + k] = (PhdaeEntry){k, k, mass_per_area / area};
        x0[FRICTION + k] = 0.047519404529185289807;
    }
    for (int k = BUFFERED; k < STATES; k++)
        x0[k] = 109800.0;
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = STATES,
                                 .E = PHDAE_MATRIX(E),
                                 .f = index == 2 ? dynamics : dynamics_of_index_one,
                                 .x0 = x0,
                                 .t_end = 17.0 * hour};
    return phdae_model_create(&spec, model, message);
}
