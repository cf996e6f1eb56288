/* The paper's chain as a user would write it, in the paper's split  E x' = Bu - Ax - g(x).
 * Link k joins the masses k and k + 1. The state is four runs: momenta p, strains r, Maxwell extensions r_M and the
 * velocities z of the Maxwell nodes, which are algebraic. */
#include "phdae/phdae.h"
#include "phdae/simd.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { WAVELENGTH = 16 };

static const double pi = 3.14159265358979323846;

typedef struct LinkLaw {
    double beta, beta_j, beta_r, k_m, eta;
    double root_beta_j;
} LinkLaw;

typedef struct PlainChain {
    int masses;
    LinkLaw law;
    double amplitude;
    double *inverse_mass;
    double *forcing; /* the column of B */
    double arrays[];
} PlainChain;

static void pulse(void *data, double t, double *u)
{
    const PlainChain *chain = data;
    const double sine = t > 0.5 && t < 2.5 ? sin(0.5 * pi * (t - 0.5)) : 0.0;
    u[0] = chain->amplitude * (sine * sine) * (sine * sine);
}

static double extension(LinkLaw law, double r)
{
    return asinh(law.root_beta_j * r) * (1.0 / law.root_beta_j);
}

/* dr / d(extension) */
static double stretch(LinkLaw law, double r)
{
    return sqrt(1.0 + law.beta_j * r * r);
}

static double spring_force(LinkLaw law, double delta)
{
    return delta * (1.0 + law.beta * delta * delta);
}

/* A holds a spring of unit stiffness and r' = w, for the rate of extension w. This is the rest. */
static void nonlinear_part(void *data, const double *x, double *g)
{
    const PlainChain *chain = data;
    const LinkLaw law = chain->law;
    const int n = chain->masses;
    const double *p = x, *r = x + n, *inverse_mass = chain->inverse_mass;
#pragma omp simd
    for (int k = 0; k < n - 1; k++) {
        const double w = p[k + 1] * inverse_mass[k + 1] - p[k] * inverse_mass[k];
        g[k + 1] = spring_force(law, extension(law, r[k])) - r[k] + law.beta_r * w * w * w;
        g[n + k] = (1.0 - stretch(law, r[k])) * w;
    }
    for (int k = 0; k < n - 1; k++)
        g[k] -= g[k + 1]; /* each link pulls the mass on its left as it does that on its right, but the other way */
}

/* Nine runs, with a value for each link: the block on (p left, p right, r), row by row. */
static void jacobian(void *data, const double *x, double *values)
{
    const PlainChain *chain = data;
    const LinkLaw law = chain->law;
    const int links = chain->masses - 1;
    const double *p = x, *r = x + chain->masses, *left = chain->inverse_mass, *right = left + 1;
#pragma omp simd
    for (int k = 0; k < links; k++) {
        const double w = p[k + 1] * right[k] - p[k] * left[k];
        const double delta = extension(law, r[k]), gamma = stretch(law, r[k]);
        const double by_w = 3.0 * law.beta_r * w * w;
        const double by_r = (1.0 + 3.0 * law.beta * delta * delta) / gamma - 1.0;
        values[k] = by_w * left[k];
        values[links + k] = -by_w * right[k];
        values[2 * links + k] = -by_r;
        values[3 * links + k] = -by_w * left[k];
        values[4 * links + k] = by_w * right[k];
        values[5 * links + k] = by_r;
        values[6 * links + k] = (gamma - 1.0) * left[k];
        values[7 * links + k] = (1.0 - gamma) * right[k];
        values[8 * links + k] = -law.beta_j * r[k] / gamma * w;
    }
}

static void add_pattern(int masses, PhdaeMatrixBuilder *pattern)
{
    const int first[] = {0, 1, masses};
    for (int entry = 0; entry < 9; entry++)
        for (int k = 0; k < masses - 1; k++)
            phdae_matrix_add(pattern, first[entry / 3] + k, first[entry % 3] + k, 0.0);
}

static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    const PlainChain *chain = at->data;
    const LinkLaw law = chain->law;
    const int n = chain->masses;
    const double *p = at->x, *r = p + n, *r_m = r + n - 1, *z = r_m + n - 1;
    const double *inverse_mass = chain->inverse_mass, *forcing = chain->forcing;
    double *v = gradient;
    double stored = 0.0, dissipation = 0.0, output = 0.0;
#pragma omp simd reduction(+ : stored, output)
    for (int k = 0; k < n; k++) {
        v[k] = p[k] * inverse_mass[k];
        stored += 0.5 * p[k] * v[k];
        output += forcing[k] * v[k];
    }
#pragma omp simd reduction(+ : stored, dissipation)
    for (int k = 0; k < n - 1; k++) {
        const double delta = extension(law, r[k]), w = v[k + 1] - v[k], slip = v[k + 1] - z[k];
        gradient[n + k] = spring_force(law, delta) / stretch(law, r[k]);
        gradient[2 * n - 1 + k] = law.k_m * r_m[k];
        stored += delta * delta * (0.5 + 0.25 * law.beta * delta * delta) + 0.5 * law.k_m * r_m[k] * r_m[k];
        dissipation += law.beta_r * (w * w) * (w * w) + law.eta * slip * slip;
    }
    y[0] = output;
    return (PhdaeEnergy){stored, dissipation};
}

static void add_link(const PlainChain *chain, int k, PhdaeMatrixBuilder *A)
{
    const int n = chain->masses, left = k, right = k + 1, r = n + k, r_m = r + n - 1, z = r_m + n - 1;
    const double v_left = chain->inverse_mass[left], v_right = chain->inverse_mass[right];
    const double k_m = chain->law.k_m, eta = chain->law.eta;
    const PhdaeEntry link[] = {
        {left, r, -1.0},     {left, r_m, -k_m},    {right, r, 1.0},   {right, right, eta * v_right},
        {right, z, -eta},    {r, right, -v_right}, {r, left, v_left}, {r_m, z, -1.0},
        {r_m, left, v_left}, {z, r_m, k_m},        {z, z, eta},       {z, right, -eta * v_right}};
    for (size_t i = 0; i < sizeof link / sizeof link[0]; i++)
        phdae_matrix_add(A, link[i].row, link[i].column, link[i].value);
}

static double strain_profile(int link)
{
    const double angle = 2.0 * pi * (link % WAVELENGTH + 1) / WAVELENGTH;
    return sin(angle) + 0.25 * sin(2.0 * angle + pi / 5);
}

/* The largest extension is a0. */
static void set_strains(LinkLaw law, int links, double a0, double *r)
{
    double largest = 0.0;
    for (int k = 0; k < links && k < WAVELENGTH; k++)
        largest = fmax(largest, fabs(strain_profile(k)));
    for (int k = 0; k < links && k < WAVELENGTH; k++) {
        const double delta = a0 * strain_profile(k) / largest;
        r[k] = sinh(law.root_beta_j * delta) / law.root_beta_j;
    }
    for (int k = WAVELENGTH; k < links; k++)
        r[k] = r[k - WAVELENGTH];
}

static PlainChain *read_chain(PhdaeParameters *parameters)
{
    const int n = phdae_whole_parameter(parameters, "N", 64, 2, 2000000);
    PlainChain *chain = malloc(sizeof *chain + 2 * (size_t)n * sizeof(double));
    if (!chain)
        return NULL;
    chain->masses = n;
    chain->law.beta = phdae_parameter(parameters, "beta", 4.0, 0.0, INFINITY);
    chain->law.beta_j = phdae_parameter(parameters, "beta_j", 4.0, 0.0, INFINITY);
    chain->law.beta_r = phdae_parameter(parameters, "beta_r", 2.0, 0.0, INFINITY);
    chain->law.k_m = phdae_parameter(parameters, "k_m", 2.0, DBL_MIN, INFINITY);
    chain->law.eta = phdae_parameter(parameters, "eta", 0.4, DBL_MIN, INFINITY);
    chain->law.root_beta_j = fmax(sqrt(chain->law.beta_j), 1e-30); /* the limit at 0, with no branch in the loops */
    const double m_light = phdae_parameter(parameters, "m_light", 0.5, DBL_MIN, INFINITY);
    chain->amplitude = phdae_parameter(parameters, "amplitude", 2.0, -INFINITY, INFINITY);
    chain->inverse_mass = chain->arrays;
    chain->forcing = chain->arrays + n;
    for (int k = 0; k < n; k++) {
        chain->inverse_mass[k] = k % 2 == 0 ? 1.0 : 1.0 / m_light;
        chain->forcing[k] = k < WAVELENGTH ? sin(2.0 * pi * (k + 1) / WAVELENGTH) : chain->forcing[k - WAVELENGTH];
    }
    return chain;
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    PlainChain *chain = read_chain(parameters);
    double *x0 = chain ? calloc(4 * (size_t)chain->masses, sizeof(double)) : NULL;
    if (!x0) {
        free(chain);
        return PHDAE_NO_MEMORY;
    }
    const int n = chain->masses;
    set_strains(chain->law, n - 1, phdae_parameter(parameters, "a0", 0.5, -INFINITY, INFINITY), x0 + n);
    PhdaeMatrixBuilder E = {0}, A = {0}, B = {0}, pattern = {0};
    for (int i = 0; i < 3 * n - 2; i++)
        phdae_matrix_add(&E, i, i, 1.0);
    for (int k = 0; k < n - 1; k++)
        add_link(chain, k, &A);
    for (int k = 0; k < n; k++)
        phdae_matrix_add(&B, k, 0, chain->forcing[k]);
    add_pattern(n, &pattern);
    const PhdaeInputSpec input = {.size = sizeof input,
                                  .value = pulse,
                                  .data = chain,
                                  .corners = (const double[]){0.5, 1.5, 2.5},
                                  .corner_count = 3};
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 4 * n - 3,
                                 .ports = 1,
                                 .E = E.matrix,
                                 .A = A.matrix,
                                 .B = B.matrix,
                                 .g = nonlinear_part,
                                 .g_pattern = pattern.matrix,
                                 .g_jacobian = jacobian,
                                 .power_balance = power_balance,
                                 .x0 = x0,
                                 .input = &input,
                                 .t_end = 5.0,
                                 .data = chain,
                                 .destroy = free};
    const PhdaeStatus status = phdae_model_create(&spec, model, message);
    phdae_matrix_free(&E);
    phdae_matrix_free(&A);
    phdae_matrix_free(&B);
    phdae_matrix_free(&pattern);
    free(x0);
    return status;
}
