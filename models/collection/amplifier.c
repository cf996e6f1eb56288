/* The transistor amplifier of the Test Set for IVP Solvers:  E x' + G x + i(x) = B u,  for eight node voltages.
 * Three capacitors join two nodes each, so E is singular although none of its rows is zero. */
#include "phdae/phdae.h"

#include <math.h>

enum { NODES = 8, TRANSISTORS = 2, TERMINALS = 3 };

static const double pi = 3.14159265358979323846;
static const double saturation_current = 1e-6;
static const double thermal_voltage = 0.026;
static const int base_node[TRANSISTORS] = {1, 4};
static const double share[TERMINALS] = {0.01, -1.0, 0.99}; /* of the current, at base, emitter and collector */
static const double conductance[NODES] = {9 / 9e3, 2 / 9e3, 1 / 9e3, 1 / 9e3, 2 / 9e3, 1 / 9e3, 1 / 9e3, 1 / 9e3};

static void sources(void *data, double t, double *u)
{
    (void)data;
    u[0] = 0.1 * sin(200.0 * pi * t); /* the signal */
    u[1] = 6.0;                       /* the supply */
}

static void currents(void *data, const double *x, double *i)
{
    (void)data;
    for (int k = 0; k < TRANSISTORS; k++) {
        const int b = base_node[k];
        const double current = saturation_current * expm1((x[b] - x[b + 1]) / thermal_voltage);
        for (int terminal = 0; terminal < TERMINALS; terminal++)
            i[b + terminal] = share[terminal] * current;
    }
}

static void jacobian(void *data, const double *x, double *values)
{
    (void)data;
    for (int k = 0; k < TRANSISTORS; k++) {
        const int b = base_node[k];
        const double slope = saturation_current / thermal_voltage * exp((x[b] - x[b + 1]) / thermal_voltage);
        for (int terminal = 0; terminal < TERMINALS; terminal++) {
            *values++ = share[terminal] * slope;
            *values++ = -share[terminal] * slope;
        }
    }
}

/* H = x^T E x / 2, so the effort is x itself. */
static PhdaeEnergy energy(void *data, const double *x, double *effort)
{
    const double across[] = {x[0] - x[1], x[2], x[3] - x[4], x[5], x[6] - x[7]}; /* 1 to 5 microfarads */
    double i[NODES] = {0};
    currents(data, x, i);
    PhdaeEnergy result = {0.0, 0.0};
    for (int k = 0; k < 5; k++)
        result.stored += 0.5e-6 * (k + 1) * across[k] * across[k];
    for (int k = 0; k < NODES; k++) {
        effort[k] = x[k];
        result.dissipation += x[k] * (conductance[k] * x[k] + i[k]);
    }
    return result;
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    const int gives_jacobian = phdae_whole_parameter(parameters, "jacobian", 1, 0, 1);
    const PhdaeEntry E[] = {{0, 0, 1e-6}, {0, 1, -1e-6}, {1, 0, -1e-6}, {1, 1, 1e-6}, {2, 2, 2e-6},
                            {3, 3, 3e-6}, {3, 4, -3e-6}, {4, 3, -3e-6}, {4, 4, 3e-6}, {5, 5, 4e-6},
                            {6, 6, 5e-6}, {6, 7, -5e-6}, {7, 6, -5e-6}, {7, 7, 5e-6}};
    const PhdaeEntry B[] = {{0, 0, 1 / 1e3}, {1, 1, 1 / 9e3}, {3, 1, 1 / 9e3}, {4, 1, 1 / 9e3}, {6, 1, 1 / 9e3}};
    PhdaeEntry G[NODES];
    for (int k = 0; k < NODES; k++)
        G[k] = (PhdaeEntry){k, k, conductance[k]};
    PhdaeEntry pattern[2 * TRANSISTORS * TERMINALS];
    PhdaeEntry *entry = pattern;
    for (int k = 0; k < TRANSISTORS; k++)
        for (int terminal = 0; terminal < TERMINALS; terminal++) {
            *entry++ = (PhdaeEntry){base_node[k] + terminal, base_node[k], 0.0};
            *entry++ = (PhdaeEntry){base_node[k] + terminal, base_node[k] + 1, 0.0};
        }
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = NODES,
                                 .ports = 2,
                                 .E = PHDAE_MATRIX(E),
                                 .A = PHDAE_MATRIX(G),
                                 .B = PHDAE_MATRIX(B),
                                 .g = currents,
                                 .g_pattern = PHDAE_MATRIX(pattern),
                                 .g_jacobian = gives_jacobian ? jacobian : NULL,
                                 .energy = energy,
                                 .x0 = (const double[]){0, 3, 3, 6, 3, 3, 6, 0},
                                 .input = &(PhdaeInputSpec){.size = sizeof(PhdaeInputSpec), .value = sources},
                                 .t_end = 0.2};
    return phdae_model_create(&spec, model, message);
}
