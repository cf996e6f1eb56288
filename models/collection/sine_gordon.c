/* The sine-Gordon equation  a'' = Laplace(a) - sin a  on a square of side 14, with N x N cells and no flux at the
 * sides. The state is a and then a'. It starts as a ring soliton at rest, and loses no energy. */
#include "phdae/phdae.h"
#include "phdae/simd.h"

#include <math.h>
#include <stdlib.h>

static const double side = 14.0;

typedef struct ClosedSquare {
    int n;
    double h;
} ClosedSquare;

/* result = weight (the sum over a cell's inner faces of the difference across them) */
static void laplacian(int n, double weight, const double *a, double *result)
{
    for (int i = 0; i < n; i++) {
        const double *row = a + n * i, *up = i > 0 ? row - n : row, *down = i < n - 1 ? row + n : row;
        double *out = result + n * i;
        out[0] = weight * (up[0] + down[0] + row[1] - 3.0 * row[0]);
#pragma omp simd
        for (int j = 1; j < n - 1; j++)
            out[j] = weight * (up[j] + down[j] + row[j - 1] + row[j + 1] - 4.0 * row[j]);
        out[n - 1] = weight * (up[n - 1] + down[n - 1] + row[n - 2] - 3.0 * row[n - 1]);
    }
}

static void dynamics(const PhdaePoint *at, double *f)
{
    const ClosedSquare *square = at->data;
    const int cells = square->n * square->n;
    const double *a = at->x, *v = at->x + cells;
    laplacian(square->n, 1.0 / (square->h * square->h), a, f + cells);
#pragma omp simd
    for (int k = 0; k < cells; k++) {
        f[k] = v[k];
        f[cells + k] -= sin(a[k]);
    }
}

static int inner_faces(int n, int i, int j)
{
    return (i > 0) + (i < n - 1) + (j > 0) + (j < n - 1);
}

/* a' by a', then a'' by a on the diagonal, then two entries for each inner face. */
static void jacobian(const PhdaePoint *at, double *values)
{
    const ClosedSquare *square = at->data;
    const int n = square->n, cells = n * n;
    const double coupling = 1.0 / (square->h * square->h);
    for (int k = 0; k < cells; k++)
        values[k] = 1.0;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            values[cells + n * i + j] = -coupling * inner_faces(n, i, j) - cos(at->x[n * i + j]);
    for (int k = 0; k < 4 * n * (n - 1); k++)
        values[2 * cells + k] = coupling;
}

static void add_pattern(int n, PhdaeMatrixBuilder *pattern)
{
    const int cells = n * n;
    for (int k = 0; k < cells; k++)
        phdae_matrix_add(pattern, k, cells + k, 0.0);
    for (int k = 0; k < cells; k++)
        phdae_matrix_add(pattern, cells + k, k, 0.0);
    for (int k = 0; k < cells; k++) {
        if (k % n < n - 1) {
            phdae_matrix_add(pattern, cells + k, k + 1, 0.0);
            phdae_matrix_add(pattern, cells + k + 1, k, 0.0);
        }
        if (k + n < cells) {
            phdae_matrix_add(pattern, cells + k, k + n, 0.0);
            phdae_matrix_add(pattern, cells + k + n, k, 0.0);
        }
    }
}

static double squared_differences(int count, const double *a, const double *b)
{
    double sum = 0.0;
#pragma omp simd reduction(+ : sum)
    for (int k = 0; k < count; k++)
        sum += (a[k] - b[k]) * (a[k] - b[k]);
    return sum;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): there is no port, so no output */
static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    (void)y;
    const ClosedSquare *square = at->data;
    const int n = square->n, cells = n * n;
    const double area = square->h * square->h;
    const double *a = at->x, *v = at->x + cells;
    laplacian(n, -1.0, a, gradient);
    double density = 0.0;
#pragma omp simd reduction(+ : density)
    for (int k = 0; k < cells; k++) {
        const double half_sine = sin(0.5 * a[k]);
        density += 0.5 * v[k] * v[k] + 2.0 * half_sine * half_sine; /* 1 - cos a, without cancellation */
        gradient[k] += area * sin(a[k]);
        gradient[cells + k] = area * v[k];
    }
    double faces = squared_differences(cells - n, a, a + n);
    for (int i = 0; i < n; i++)
        faces += squared_differences(n - 1, a + n * i, a + n * i + 1);
    return (PhdaeEnergy){area * density + 0.5 * faces, 0.0};
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    const int n = phdae_whole_parameter(parameters, "N", 64, 2, 2048);
    ClosedSquare square = {n, side / n};
    double *x0 = calloc(2 * (size_t)(n * n), sizeof(double));
    if (!x0)
        return PHDAE_NO_MEMORY;
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            const double radius = hypot((i + 0.5) * square.h - side / 2, (j + 0.5) * square.h - side / 2);
            x0[n * i + j] = 4.0 * atan(exp(3.0 - radius));
        }
    PhdaeMatrixBuilder pattern = {0};
    add_pattern(n, &pattern);
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 2 * n * n,
                                 .f = dynamics,
                                 .f_pattern = pattern.matrix,
                                 .f_jacobian = jacobian,
                                 .power_balance = power_balance,
                                 .x0 = x0,
                                 .t_end = 12.6,
                                 .data = &square,
                                 .data_size = sizeof square};
    const PhdaeStatus status = phdae_model_create(&spec, model, message);
    phdae_matrix_free(&pattern);
    free(x0);
    return status;
}
