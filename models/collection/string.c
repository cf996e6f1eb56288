/* A string on a cubic foundation,  w_tt = w_xx - w^3 - 0.1 w_t  on (0, 1), held at 0 and pulled by the force u at 1.
 * N linear elements, with the mass and the terms w^3 and w_t lumped at the nodes, so the last node has half a share.
 * The state is w at the N free nodes, and then v = w_t. H is the integral of  (v^2 + w_x^2) / 2 + w^4 / 4,  and the
 * output is the end's velocity. */
#include "phdae/phdae.h"

#include <math.h>

static const double damping = 0.1;

static void pull(void *data, double t, double *u)
{
    (void)data;
    const double s = sin(2.0 * t);
    u[0] = s * s * s;
}

static double cube(double w)
{
    return w * w * w;
}

/* w^3 - w_xx, with a free end. */
static void restoring(int n, const double *restrict w, double *restrict result)
{
    const double stiffness = (double)n * n;
    result[0] = cube(w[0]) + stiffness * (w[0] - (w[1] - w[0]));
    for (int k = 1; k < n - 1; k++)
        result[k] = cube(w[k]) + stiffness * ((w[k] - w[k - 1]) - (w[k + 1] - w[k]));
    result[n - 1] = cube(w[n - 1]) + 2.0 * stiffness * (w[n - 1] - w[n - 2]);
}

static void dynamics(const PhdaePoint *at, double *f)
{
    const int n = *(const int *)at->data;
    const double *v = at->x + n;
    restoring(n, at->x, f + n);
    for (int k = 0; k < n; k++) {
        f[k] = v[k];
        f[n + k] = -f[n + k] - damping * v[k];
    }
    f[2 * n - 1] += 2.0 * n * at->u[0];
}

/* Five runs of n values, of which the last two lack one: w' by v, v' by v, and v' by w on, above and below the
 * diagonal. */
static void jacobian(const PhdaePoint *at, double *values)
{
    const int n = *(const int *)at->data;
    const double *w = at->x;
    const double stiffness = (double)n * n;
    double *diagonal = values + 2 * n, *above = diagonal + n, *below = above + n - 1;
    for (int k = 0; k < n; k++) {
        values[k] = 1.0;
        values[n + k] = -damping;
        diagonal[k] = -2.0 * stiffness - 3.0 * w[k] * w[k];
    }
    for (int k = 0; k < n - 1; k++)
        above[k] = below[k] = stiffness;
    below[n - 2] = 2.0 * stiffness;
}

static void add_diagonal(PhdaeMatrixBuilder *pattern, int row, int column, int length)
{
    for (int k = 0; k < length; k++)
        phdae_matrix_add(pattern, row + k, column + k, 0.0);
}

static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    const int n = *(const int *)at->data;
    const double *w = at->x, *v = at->x + n;
    const double h = 1.0 / n;
    restoring(n, w, gradient);
    double stretch = w[0] * w[0], quartic = 0.5 * w[n - 1] * cube(w[n - 1]), speed = 0.5 * v[n - 1] * v[n - 1];
#pragma omp simd reduction(+ : stretch, quartic, speed)
    for (int k = 0; k < n - 1; k++) {
        stretch += (w[k + 1] - w[k]) * (w[k + 1] - w[k]);
        quartic += w[k] * cube(w[k]);
        speed += v[k] * v[k];
        gradient[k] *= h;
        gradient[n + k] = h * v[k];
    }
    gradient[n - 1] *= 0.5 * h;
    gradient[2 * n - 1] = 0.5 * h * v[n - 1];
    y[0] = v[n - 1];
    return (PhdaeEnergy){0.5 * n * stretch + h * (0.25 * quartic + 0.5 * speed), damping * h * speed};
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    int n = phdae_whole_parameter(parameters, "N", 500, 2, 1000000);
    PhdaeMatrixBuilder pattern = {0};
    add_diagonal(&pattern, 0, n, n);
    add_diagonal(&pattern, n, n, n);
    add_diagonal(&pattern, n, 0, n);
    add_diagonal(&pattern, n, 1, n - 1);
    add_diagonal(&pattern, n + 1, 0, n - 1);
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 2 * n,
                                 .ports = 1,
                                 .f = dynamics,
                                 .f_pattern = pattern.matrix,
                                 .f_jacobian = jacobian,
                                 .power_balance = power_balance,
                                 .input = &(PhdaeInputSpec){.size = sizeof(PhdaeInputSpec), .value = pull},
                                 .t_end = 10.0,
                                 .data = &n,
                                 .data_size = sizeof n};
    const PhdaeStatus status = phdae_model_create(&spec, model, message);
    phdae_matrix_free(&pattern);
    return status;
}
