/* A damped Toda lattice in N positions q and then N momenta p, pushed at one end and fixed at the other.
 * With  d[k] = q[k] - q[k+1]:  H = sum of p^2/2 + exp(d) - 1 - d,  q' = p,  p' = -dH/dq - 0.1 p + u on the first. */
#include "phdae/phdae.h"
#include "phdae/simd.h"

#include <math.h>

static const double damping = 0.1;

static void push(void *data, double t, double *u)
{
    (void)data;
    u[0] = 0.1 * sin(t);
}

static void spring_forces(int n, const double *q, double *force)
{
    for (int k = 0; k < n - 1; k++)
        force[k] = expm1(q[k] - q[k + 1]);
    force[n - 1] = expm1(q[n - 1]);
}

static void dynamics(const PhdaePoint *at, double *f)
{
    const int n = *(const int *)at->data;
    const double *p = at->x + n;
    double *force = f; /* until the last loop */
    spring_forces(n, at->x, force);
    f[n] = at->u[0] - force[0] - damping * p[0];
    for (int k = 1; k < n; k++)
        f[n + k] = force[k - 1] - force[k] - damping * p[k];
    for (int k = 0; k < n; k++)
        f[k] = p[k];
}

/* Five runs of n values, of which the last two lack one: q' by p, p' by p, and p' by q on, above and below the
 * diagonal. */
static void jacobian(const PhdaePoint *at, double *values)
{
    const int n = *(const int *)at->data;
    const double *q = at->x;
    double *diagonal = values + 2 * n, *above = diagonal + n, *below = above + n - 1;
    for (int k = 0; k < n; k++) {
        values[k] = 1.0;
        values[n + k] = -damping;
    }
    for (int k = 0; k < n - 1; k++)
        above[k] = below[k] = exp(q[k] - q[k + 1]);
    diagonal[0] = -above[0];
    for (int k = 1; k < n - 1; k++)
        diagonal[k] = -above[k - 1] - above[k];
    diagonal[n - 1] = -above[n - 2] - exp(q[n - 1]);
}

static void add_diagonal(PhdaeMatrixBuilder *pattern, int row, int column, int length)
{
    for (int k = 0; k < length; k++)
        phdae_matrix_add(pattern, row + k, column + k, 0.0);
}

static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    const int n = *(const int *)at->data;
    const double *q = at->x, *p = at->x + n;
    double *force = gradient + n; /* until the last loop */
    spring_forces(n, q, force);
    double potential = force[n - 1] - q[n - 1], kinetic = 0.0;
    gradient[0] = force[0];
#pragma omp simd reduction(+ : potential)
    for (int k = 0; k < n - 1; k++) {
        potential += force[k] - (q[k] - q[k + 1]);
        gradient[k + 1] = force[k + 1] - force[k];
    }
#pragma omp simd reduction(+ : kinetic)
    for (int k = 0; k < n; k++) {
        kinetic += 0.5 * p[k] * p[k];
        gradient[n + k] = p[k];
    }
    y[0] = p[0];
    return (PhdaeEnergy){potential + kinetic, 2.0 * damping * kinetic};
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    int n = phdae_whole_parameter(parameters, "N", 1000, 2, 4000000);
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
                                 .input = &(PhdaeInputSpec){.size = sizeof(PhdaeInputSpec), .value = push},
                                 .t_end = 100.0,
                                 .data = &n,
                                 .data_size = sizeof n};
    const PhdaeStatus status = phdae_model_create(&spec, model, message);
    phdae_matrix_free(&pattern);
    return status;
}
