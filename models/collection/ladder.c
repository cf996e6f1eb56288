/* An LC ladder with nonlinear capacitors, in 50 charges q and then 50 fluxes phi. In SI units they are near 1e-12.
 * With  v = exp(q / C) - 1  and  i = phi / L:
 *     q[k]' = i[k] - i[k+1] - G v[k],    phi[k]' = v[k-1] - v[k] - R i[k].
 * The source is the voltage before the first rung, and the far end is open. */
#include "phdae/phdae.h"
#include "phdae/simd.h"

#include <math.h>

enum { RUNGS = 50 };

static const double C = 70e-12;
static const double L = 2e-6;
static const double G = 1e-5;
static const double R = 1.0;

static void pulse(void *data, double t, double *u)
{
    (void)data;
    const double s = (t - 1.5e-6) / 0.5e-6;
    u[0] = 3.0 * exp(-0.5 * s * s);
}

static void voltages_and_currents(const double *x, double *v, double *i)
{
    for (int k = 0; k < RUNGS; k++) {
        v[k] = expm1(x[k] * (1.0 / C));
        i[k] = x[RUNGS + k] * (1.0 / L);
    }
}

static void dynamics(const PhdaePoint *at, double *f)
{
    double v[1 + RUNGS];
    double i[RUNGS + 1];
    v[0] = at->u[0];
    i[RUNGS] = 0.0;
    voltages_and_currents(at->x, v + 1, i);
    for (int k = 0; k < RUNGS; k++) {
        f[k] = i[k] - i[k + 1] - G * v[k + 1];
        f[RUNGS + k] = v[k] - v[k + 1] - R * i[k];
    }
}

/* Six diagonals, in the order of the pattern. */
static void jacobian(const PhdaePoint *at, double *values)
{
    double v_by_q[RUNGS];
    for (int k = 0; k < RUNGS; k++) {
        v_by_q[k] = exp(at->x[k] * (1.0 / C)) * (1.0 / C);
        values[k] = -G * v_by_q[k];
        values[RUNGS + k] = -v_by_q[k];
        values[2 * RUNGS + k] = 1.0 / L;
        values[3 * RUNGS + k] = -R / L;
    }
    for (int k = 0; k < RUNGS - 1; k++) {
        values[4 * RUNGS + k] = v_by_q[k];
        values[5 * RUNGS - 1 + k] = -1.0 / L;
    }
}

static void add_pattern(PhdaeMatrixBuilder *pattern)
{
    const int q = 0, phi = RUNGS;
    const int first[][2] = {{q, q}, {phi, q}, {q, phi}, {phi, phi}, {phi + 1, q}, {q, phi + 1}};
    for (int diagonal = 0; diagonal < 6; diagonal++)
        for (int k = 0; k < (diagonal < 4 ? RUNGS : RUNGS - 1); k++)
            phdae_matrix_add(pattern, first[diagonal][0] + k, first[diagonal][1] + k, 0.0);
}

static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    double *v = gradient, *i = gradient + RUNGS;
    voltages_and_currents(at->x, v, i);
    double stored = 0.0, dissipation = 0.0;
#pragma omp simd reduction(+ : stored, dissipation)
    for (int k = 0; k < RUNGS; k++) {
        stored += C * v[k] - at->x[k] + 0.5 * L * i[k] * i[k];
        dissipation += G * v[k] * v[k] + R * i[k] * i[k];
    }
    y[0] = i[0];
    return (PhdaeEnergy){stored, dissipation};
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    PhdaeMatrixBuilder pattern = {0};
    add_pattern(&pattern);
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 2 * RUNGS,
                                 .ports = 1,
                                 .f = dynamics,
                                 .f_pattern = pattern.matrix,
                                 .f_jacobian = jacobian,
                                 .power_balance = power_balance,
                                 .input = &(PhdaeInputSpec){.size = sizeof(PhdaeInputSpec), .value = pulse},
                                 .t_end = 3e-6};
    const PhdaeStatus status = phdae_model_create(&spec, model, message);
    phdae_matrix_free(&pattern);
    return status;
}
