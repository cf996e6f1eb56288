/* Eddy currents in a sheet of saturating steel beside air, in one dimension. The state is the vector potential a at
 * the far side of each cell, b = da/dx is the flux density, and w(b) the field:  m[k] a[k]' = w[k+1] - w[k].
 * The input is the field beyond the last cell. Air does not conduct, so its rows are algebraic.
 * The output would be the rate of an algebraic variable, so the model gives only H. */
#include "phdae/phdae.h"
#include "phdae/simd.h"

#include <math.h>

enum { STEEL_CELLS = 100, CELLS = 200 };

static const double pi = 3.14159265358979323846;
static const double h = 2e-5;
static const double conductivity = 2e6;
/* The reluctivity w / b of steel is  k1 exp(k2 b^2) + k3. */
static const double k1 = 0.3774, k2 = 2.97, k3 = 388.33;

static double air_reluctivity(void)
{
    return 1.0 / (4e-7 * pi);
}

static void applied_field(void *data, double t, double *u)
{
    (void)data;
    u[0] = 5000.0 * sin(100.0 * pi * t);
}

static void flux_density(const double *a, double *b)
{
    b[0] = a[0] * (1.0 / h);
    for (int k = 1; k < CELLS; k++)
        b[k] = (a[k] - a[k - 1]) * (1.0 / h);
}

static void dynamics(const PhdaePoint *at, double *f)
{
    double b[CELLS], w[CELLS + 1];
    flux_density(at->x, b);
    for (int k = 0; k < STEEL_CELLS; k++)
        w[k] = (k1 * exp(k2 * b[k] * b[k]) + k3) * b[k];
    for (int k = STEEL_CELLS; k < CELLS; k++)
        w[k] = air_reluctivity() * b[k];
    w[CELLS] = at->u[0];
    for (int k = 0; k < CELLS; k++)
        f[k] = w[k + 1] - w[k];
}

/* The diagonal, then the entries above it, then those below. */
static void jacobian(const PhdaePoint *at, double *values)
{
    double b[CELLS], slope[CELLS + 1];
    flux_density(at->x, b);
    for (int k = 0; k < STEEL_CELLS; k++) {
        const double exponent = k2 * b[k] * b[k];
        slope[k] = (k1 * exp(exponent) * (1.0 + 2.0 * exponent) + k3) * (1.0 / h);
    }
    for (int k = STEEL_CELLS; k < CELLS; k++)
        slope[k] = air_reluctivity() / h;
    slope[CELLS] = 0.0;
    double *above = values + CELLS, *below = above + CELLS - 1;
    for (int k = 0; k < CELLS; k++)
        values[k] = -slope[k] - slope[k + 1];
    for (int k = 0; k + 1 < CELLS; k++)
        above[k] = below[k] = slope[k + 1];
}

static double hamiltonian(const PhdaePoint *at, double *gradient)
{
    double b[CELLS], w[CELLS + 1];
    flux_density(at->x, b);
    double density = 0.0;
#pragma omp simd reduction(+ : density)
    for (int k = 0; k < STEEL_CELLS; k++) {
        const double saturation = k1 * expm1(k2 * b[k] * b[k]);
        w[k] = (saturation + k1 + k3) * b[k];
        density += saturation * (0.5 / k2) + 0.5 * k3 * b[k] * b[k];
    }
#pragma omp simd reduction(+ : density)
    for (int k = STEEL_CELLS; k < CELLS; k++) {
        w[k] = air_reluctivity() * b[k];
        density += 0.5 * w[k] * b[k];
    }
    w[CELLS] = 0.0;
    for (int k = 0; k < CELLS; k++)
        gradient[k] = w[k] - w[k + 1];
    return h * density;
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    PhdaeEntry E[STEEL_CELLS];
    for (int k = 0; k < STEEL_CELLS; k++)
        E[k] = (PhdaeEntry){k, k, conductivity * (k + 1 < STEEL_CELLS ? h : h / 2)};
    PhdaeEntry pattern[3 * CELLS - 2];
    PhdaeEntry *above = pattern + CELLS, *below = above + CELLS - 1;
    for (int k = 0; k < CELLS; k++)
        pattern[k] = (PhdaeEntry){k, k, 0.0};
    for (int k = 0; k + 1 < CELLS; k++) {
        above[k] = (PhdaeEntry){k, k + 1, 0.0};
        below[k] = (PhdaeEntry){k + 1, k, 0.0};
    }
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = CELLS,
                                 .ports = 1,
                                 .E = PHDAE_MATRIX(E),
                                 .f = dynamics,
                                 .f_pattern = PHDAE_MATRIX(pattern),
                                 .f_jacobian = jacobian,
                                 .hamiltonian = hamiltonian,
                                 .input = &(PhdaeInputSpec){.size = sizeof(PhdaeInputSpec), .value = applied_field},
                                 .t_end = 0.0425};
    return phdae_model_create(&spec, model, message);
}
