/* The ring modulator of the Test Set for IVP Solvers, with seven voltages and eight currents:
 *     E x' = (J - R) x - S^T q(S (x3, ..., x7, u2)) + u1 in row 14.
 * It is stiff, it oscillates, and the carrier u2 sits inside the diodes' law q. */
#include "phdae/phdae.h"

#include <math.h>

enum { STATES = 15, DIODES = 4, COUPLINGS = 12, RING = 2 /* its first node */, RING_NODES = 5 };

static const double pi = 3.14159265358979323846;
static const double saturation_current = 40.67286402e-9;
static const double steepness = 17.7493332;
static const double storage[STATES] = {1.6e-8, 1.6e-8, 2e-12, 2e-12, 2e-12, 2e-12, 1e-8, 4.45,
                                       4.45,   5e-4,   5e-4,  5e-4,  5e-4,  2e-3,  2e-3};
static const double R[STATES] = {1 / 25e3, 1 / 25e3, 0, 0, 0, 0, 1 / 50.0, 0, 0, 17.3, 17.3, 17.3, 17.3, 86.3, 636.3};
/* J above its diagonal */
static const PhdaeEntry J[COUPLINGS] = {{0, 7, 1},    {0, 13, 1},   {1, 8, 1},    {1, 14, 1},
                                        {2, 9, 1},    {4, 11, 1},   {3, 10, -1},  {5, 12, -1},
                                        {0, 10, 0.5}, {1, 12, 0.5}, {0, 9, -0.5}, {1, 11, -0.5}};
static const double S[DIODES][RING_NODES + 1] = {
    {1, 0, -1, 0, -1, -1}, {0, -1, 0, 1, -1, -1}, {0, 1, 1, 0, 1, 1}, {-1, 0, 0, -1, 1, 1}};

static void sources(void *data, double t, double *u)
{
    (void)data;
    u[0] = 0.5 * sin(2000.0 * pi * t);
    u[1] = 2.0 * sin(20000.0 * pi * t);
}

static double diode_voltage(const PhdaePoint *at, int diode)
{
    double voltage = S[diode][RING_NODES] * at->u[1];
    for (int j = 0; j < RING_NODES; j++)
        voltage += S[diode][j] * at->x[RING + j];
    return voltage;
}

static double diode_current(double voltage)
{
    return saturation_current * expm1(steepness * voltage);
}

static void dynamics(const PhdaePoint *at, double *f)
{
    const double *x = at->x;
    for (int i = 0; i < STATES; i++)
        f[i] = -R[i] * x[i];
    for (int k = 0; k < COUPLINGS; k++) {
        f[J[k].row] += J[k].value * x[J[k].column];
        f[J[k].column] -= J[k].value * x[J[k].row];
    }
    for (int diode = 0; diode < DIODES; diode++) {
        const double current = diode_current(diode_voltage(at, diode));
        for (int j = 0; j < RING_NODES; j++)
            f[RING + j] -= S[diode][j] * current;
    }
    f[13] += at->u[0];
}

/* In the order of the pattern: -R, J, and the ring's block. */
static void jacobian(const PhdaePoint *at, double *values)
{
    for (int i = 0; i < STATES; i++)
        *values++ = -R[i];
    for (int k = 0; k < COUPLINGS; k++) {
        *values++ = J[k].value;
        *values++ = -J[k].value;
    }
    for (int diode = 0; diode < DIODES; diode++) {
        const double slope = saturation_current * steepness * exp(steepness * diode_voltage(at, diode));
        for (int i = 0; i < RING_NODES; i++)
            for (int j = 0; j < RING_NODES; j++)
                values[RING_NODES * i + j] -= S[diode][i] * slope * S[diode][j];
    }
}

static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    const double *x = at->x;
    PhdaeEnergy energy = {0.0, 0.0};
    for (int i = 0; i < STATES; i++) {
        gradient[i] = storage[i] * x[i];
        energy.stored += 0.5 * gradient[i] * x[i];
        energy.dissipation += R[i] * x[i] * x[i];
    }
    y[0] = x[13];
    for (int diode = 0; diode < DIODES; diode++) {
        const double voltage = diode_voltage(at, diode);
        const double current = diode_current(voltage);
        energy.dissipation += voltage * current;
        y[1] += S[diode][RING_NODES] * current;
    }
    return energy;
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    const int gives_jacobian = phdae_whole_parameter(parameters, "jacobian", 1, 0, 1);
    PhdaeEntry E[STATES];
    PhdaeEntry pattern[STATES + 2 * COUPLINGS + RING_NODES * RING_NODES];
    PhdaeEntry *entry = pattern;
    for (int i = 0; i < STATES; i++)
        *entry++ = E[i] = (PhdaeEntry){i, i, storage[i]};
    for (int k = 0; k < COUPLINGS; k++) {
        *entry++ = J[k];
        *entry++ = (PhdaeEntry){J[k].column, J[k].row, 0.0};
    }
    for (int i = 0; i < RING_NODES; i++)
        for (int j = 0; j < RING_NODES; j++)
            *entry++ = (PhdaeEntry){RING + i, RING + j, 0.0};
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = STATES,
                                 .ports = 2,
                                 .E = PHDAE_MATRIX(E),
                                 .f = dynamics,
                                 .f_pattern = PHDAE_MATRIX(pattern),
                                 .f_jacobian = gives_jacobian ? jacobian : NULL,
                                 .power_balance = power_balance,
                                 .input = &(PhdaeInputSpec){.size = sizeof(PhdaeInputSpec), .value = sources},
                                 .t_end = 1e-3};
    return phdae_model_create(&spec, model, message);
}
