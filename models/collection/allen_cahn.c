/* The Allen-Cahn equation  a' = 0.04 Laplace(a) + a - a^3  on a periodic square of side 2 pi, with N x N points.
 * A disc of one phase shrinks inside the other. It is a gradient flow, h^2 a' = -grad H, and H is not convex. */
#include "phdae/phdae.h"
#include "phdae/simd.h"

#include <math.h>
#include <stdlib.h>

static const double pi = 3.14159265358979323846;
static const double diffusion = 0.04;

typedef struct PeriodicSquare {
    int n;
    double h;
} PeriodicSquare;

/* The rate at a point, from the sum of its four neighbours. */
static double rate(double coupling, double a, double neighbours)
{
    return coupling * (neighbours - 4.0 * a) + a - a * a * a;
}

static void row_rates(const PeriodicSquare *square, const double *a, int i, double *f)
{
    const int n = square->n;
    const double coupling = diffusion / (square->h * square->h);
    const double *row = a + n * i, *up = a + n * ((i + n - 1) % n), *down = a + n * ((i + 1) % n);
    f[0] = rate(coupling, row[0], up[0] + down[0] + row[n - 1] + row[1]);
#pragma omp simd
    for (int j = 1; j < n - 1; j++)
        f[j] = rate(coupling, row[j], up[j] + down[j] + row[j - 1] + row[j + 1]);
    f[n - 1] = rate(coupling, row[n - 1], up[n - 1] + down[n - 1] + row[n - 2] + row[0]);
}

static void dynamics(const PhdaePoint *at, double *f)
{
    const PeriodicSquare *square = at->data;
    for (int i = 0; i < square->n; i++)
        row_rates(square, at->x, i, f + square->n * i);
}

/* The diagonal, then the neighbours. */
static void jacobian(const PhdaePoint *at, double *values)
{
    const PeriodicSquare *square = at->data;
    const int points = square->n * square->n;
    const double coupling = diffusion / (square->h * square->h);
    for (int k = 0; k < points; k++)
        values[k] = 1.0 - 3.0 * at->x[k] * at->x[k] - 4.0 * coupling;
    for (int k = points; k < 5 * points; k++)
        values[k] = coupling;
}

static void add_pattern(int n, PhdaeMatrixBuilder *pattern)
{
    for (int k = 0; k < n * n; k++)
        phdae_matrix_add(pattern, k, k, 0.0);
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            phdae_matrix_add(pattern, n * ((i + n - 1) % n) + j, n * i + j, 0.0);
            phdae_matrix_add(pattern, n * i + (j + n - 1) % n, n * i + j, 0.0);
            phdae_matrix_add(pattern, n * i + (j + 1) % n, n * i + j, 0.0);
            phdae_matrix_add(pattern, n * ((i + 1) % n) + j, n * i + j, 0.0);
        }
}

static double squared(double value)
{
    return value * value;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): there is no port, so no output */
static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    (void)y;
    const PeriodicSquare *square = at->data;
    const int n = square->n;
    const double area = square->h * square->h;
    double differences = 0.0, wells = 0.0, rates = 0.0;
    for (int i = 0; i < n; i++) {
        const double *row = at->x + n * i, *down = at->x + n * ((i + 1) % n);
        double *slope = gradient + n * i;
        row_rates(square, at->x, i, slope);
        differences += squared(row[0] - row[n - 1]);
#pragma omp simd reduction(+ : differences)
        for (int j = 0; j < n - 1; j++)
            differences += squared(row[j + 1] - row[j]);
#pragma omp simd reduction(+ : differences, wells, rates)
        for (int j = 0; j < n; j++) {
            differences += squared(down[j] - row[j]);
            wells += squared((row[j] - 1.0) * (row[j] + 1.0));
            rates += squared(slope[j]);
            slope[j] *= -area;
        }
    }
    return (PhdaeEnergy){0.5 * diffusion * differences + 0.25 * area * wells, area * rates};
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    const int n = phdae_whole_parameter(parameters, "N", 64, 3, 2048);
    PeriodicSquare square = {n, 2.0 * pi / n};
    double *x0 = malloc(sizeof(double) * (size_t)(n * n));
    if (!x0)
        return PHDAE_NO_MEMORY;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            x0[n * i + j] = tanh((hypot(i * square.h - pi, j * square.h - pi) - 2.0) / sqrt(2.0 * diffusion));
    PhdaeMatrixBuilder pattern = {0};
    add_pattern(n, &pattern);
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = n * n,
                                 .f = dynamics,
                                 .f_pattern = pattern.matrix,
                                 .f_jacobian = jacobian,
                                 .power_balance = power_balance,
                                 .x0 = x0,
                                 .t_end = 40.0,
                                 .data = &square,
                                 .data_size = sizeof square};
    const PhdaeStatus status = phdae_model_create(&spec, model, message);
    phdae_matrix_free(&pattern);
    free(x0);
    return status;
}
