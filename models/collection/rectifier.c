/* A diode bridge by nodal analysis. A source with a resistor in series lies between the nodes a and b, and the bridge
 * feeds a capacitor and a load at v. While all diodes block, only their leakage gmin ties a and b to the ground. */
#include "phdae/phdae.h"

#include <math.h>

enum { A, B, V, NODES, DIODES = 4 };

static const double pi = 3.14159265358979323846;
static const double saturation_current = 2.52e-9;
static const double thermal_voltage = 0.0453;
static const double source_resistance = 1.0;
static const double load = 100.0;
static const double capacitance = 1e-3;
/* 1 at a diode's anode, and -1 at its cathode */
static const double incidence[DIODES][NODES] = {{1, 0, -1}, {0, 1, -1}, {-1, 0, 0}, {0, -1, 0}};

static void source(void *data, double t, double *u)
{
    (void)data;
    u[0] = 17.0 * sin(100.0 * pi * t);
}

static double source_current(const PhdaePoint *at)
{
    return (at->u[0] - at->x[A] + at->x[B]) / source_resistance;
}

static double diode_voltage(const double *x, int diode)
{
    return incidence[diode][A] * x[A] + incidence[diode][B] * x[B] + incidence[diode][V] * x[V];
}

static double diode_current(double voltage, double gmin)
{
    return saturation_current * expm1(voltage / thermal_voltage) + gmin * voltage;
}

/* The current into each node. */
static void dynamics(const PhdaePoint *at, double *f)
{
    const double *gmin = at->data;
    f[A] = source_current(at);
    f[B] = -f[A];
    f[V] = -at->x[V] / load;
    for (int diode = 0; diode < DIODES; diode++) {
        const double current = diode_current(diode_voltage(at->x, diode), *gmin);
        for (int i = 0; i < NODES; i++)
            f[i] -= incidence[diode][i] * current;
    }
}

static void jacobian(const PhdaePoint *at, double *values)
{
    const double *gmin = at->data;
    values[NODES * A + A] = values[NODES * B + B] = -1.0 / source_resistance;
    values[NODES * A + B] = values[NODES * B + A] = 1.0 / source_resistance;
    values[NODES * V + V] = -1.0 / load;
    for (int diode = 0; diode < DIODES; diode++) {
        const double voltage = diode_voltage(at->x, diode);
        const double slope = saturation_current / thermal_voltage * exp(voltage / thermal_voltage) + *gmin;
        for (int i = 0; i < NODES; i++)
            for (int j = 0; j < NODES; j++)
                values[NODES * i + j] -= incidence[diode][i] * slope * incidence[diode][j];
    }
}

static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    const double *gmin = at->data;
    const double v = at->x[V];
    gradient[V] = capacitance * v;
    y[0] = source_current(at);
    double dissipation = source_resistance * y[0] * y[0] + v * v / load;
    for (int diode = 0; diode < DIODES; diode++) {
        const double voltage = diode_voltage(at->x, diode);
        dissipation += voltage * diode_current(voltage, *gmin);
    }
    return (PhdaeEnergy){0.5 * capacitance * v * v, dissipation};
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    double gmin = phdae_parameter(parameters, "gmin", 1e-9, 0.0, INFINITY);
    const PhdaeEntry E[] = {{V, V, capacitance}};
    PhdaeEntry pattern[NODES * NODES];
    for (int k = 0; k < NODES * NODES; k++)
        pattern[k] = (PhdaeEntry){k / NODES, k % NODES, 0.0};
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = NODES,
                                 .ports = 1,
                                 .E = PHDAE_MATRIX(E),
                                 .f = dynamics,
                                 .f_pattern = PHDAE_MATRIX(pattern),
                                 .f_jacobian = jacobian,
                                 .power_balance = power_balance,
                                 .input = &(PhdaeInputSpec){.size = sizeof(PhdaeInputSpec), .value = source},
                                 .t_end = 0.105,
                                 .data = &gmin,
                                 .data_size = sizeof gmin};
    return phdae_model_create(&spec, model, message);
}
