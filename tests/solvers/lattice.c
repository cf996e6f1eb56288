#include "tests/solvers/lattice.h"

#include "tests/testing.h"

static double damping(double t)
{
    return 0.1 + 1e5 * exp(-pow((t - 50) / 3, 4));
}

static void push(void *data, double t, double *u)
{
    (void)data;
    u[0] = 0.1 * sin(t);
}

/* Of the spring after mass k. The last one ends at a wall. */
static double compression(const double *q, int k)
{
    return q[k] - (k + 1 < LATTICE_MASSES ? q[k + 1] : 0);
}

static double potential_slope(const double *q, int k)
{
    return expm1(compression(q, k)) - (k > 0 ? expm1(compression(q, k - 1)) : 0);
}

static void dynamics(const PhdaePoint *at, double *f)
{
    const double *p = at->x + LATTICE_MASSES;
    const double friction = damping(at->t);
    for (int k = 0; k < LATTICE_MASSES; k++) {
        f[k] = p[k];
        f[LATTICE_MASSES + k] = (k == 0 ? at->u[0] : 0) - potential_slope(at->x, k) - friction * p[k];
    }
}

static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    const double *p = at->x + LATTICE_MASSES;
    double potential = 0, kinetic = 0;
    for (int k = 0; k < LATTICE_MASSES; k++) {
        potential += expm1(compression(at->x, k)) - compression(at->x, k);
        kinetic += p[k] * p[k] / 2;
        gradient[k] = potential_slope(at->x, k);
        gradient[LATTICE_MASSES + k] = p[k];
    }
    y[0] = p[0];
    return (PhdaeEnergy){potential + kinetic, 2 * damping(at->t) * kinetic};
}

PhdaeModel *braked_lattice(void)
{
    PhdaeMatrixBuilder pattern = {0};
    for (int k = 0; k < LATTICE_MASSES; k++) {
        phdae_matrix_add(&pattern, k, LATTICE_MASSES + k, 0);
        phdae_matrix_add(&pattern, LATTICE_MASSES + k, LATTICE_MASSES + k, 0);
        for (int j = k > 0 ? k - 1 : 0; j <= k + 1 && j < LATTICE_MASSES; j++)
            phdae_matrix_add(&pattern, LATTICE_MASSES + k, j, 0);
    }
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = LATTICE_STATES,
                                 .ports = 1,
                                 .f = dynamics,
                                 .f_pattern = pattern.matrix,
                                 .power_balance = power_balance,
                                 .input = &(PhdaeInputSpec){.size = sizeof(PhdaeInputSpec), .value = push}};
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_create(&spec, &model, &message), message);
    phdae_matrix_free(&pattern);
    return model;
}
