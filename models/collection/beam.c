/* An Euler-Bernoulli cantilever of unit length, stiffness and density, in N cubic Hermite elements. The state is the
 * deflection and the slope of each free node, q, and then their rates v. With the consistent mass matrix M:
 *     q' = v,    M v' = -K q - 0.1 M v + u on the tip,    H = (v^T M v + q^T K q) / 2.
 * The output is the tip's velocity. */
#include "phdae/phdae.h"

#include <math.h>

enum { NODE = 2, ELEMENT = 2 * NODE }; /* unknowns */

static const double damping = 0.1;

typedef struct Beam {
    int elements;
    double stiffness[ELEMENT][ELEMENT];
    double mass[ELEMENT][ELEMENT];
} Beam;

static void tip_force(void *data, double t, double *u)
{
    (void)data;
    const double s = sin(2.0 * t);
    u[0] = s * s * s;
}

/* Writes K q, and returns q^T K q. Each element's rigid motion is taken out first, or it would cancel in rounding. */
static double bend(const Beam *beam, const double *restrict q, double *restrict force)
{
    const double per_length = beam->elements;
    double work = 0.0, outer_shear = 0.0, outer_moment = 0.0;
    for (int k = NODE * (beam->elements - 1); k >= 0; k -= NODE) {
        const double chord = per_length * (q[k] - (k > 0 ? q[k - NODE] : 0.0));
        const double near = (k > 0 ? q[k + 1 - NODE] : 0.0) - chord, far = q[k + 1] - chord;
        const double near_moment = per_length * (4.0 * near + 2.0 * far);
        const double far_moment = per_length * (2.0 * near + 4.0 * far);
        const double shear = per_length * (near_moment + far_moment);
        force[k] = outer_shear - shear;
        force[k + 1] = outer_moment + far_moment;
        work += near * near_moment + far * far_moment;
        outer_shear = shear;
        outer_moment = near_moment;
    }
    return work;
}

/* One row of M v for each unknown of a node, from the two elements that meet there. */
static void momenta(const Beam *beam, const double *restrict v, double *restrict p)
{
    const int tip = NODE * (beam->elements - 1);
    for (int i = 0; i < NODE; i++) {
        const double *inner = beam->mass[NODE + i], *outer = beam->mass[i];
        const double own[NODE] = {inner[2] + outer[0], inner[3] + outer[1]};
        p[i] = own[0] * v[0] + own[1] * v[1] + outer[2] * v[2] + outer[3] * v[3];
        for (int k = NODE; k < tip; k += NODE)
            p[k + i] = inner[0] * v[k - 2] + inner[1] * v[k - 1] + own[0] * v[k] + own[1] * v[k + 1] +
                       outer[2] * v[k + 2] + outer[3] * v[k + 3];
        p[tip + i] = inner[0] * v[tip - 2] + inner[1] * v[tip - 1] + inner[2] * v[tip] + inner[3] * v[tip + 1];
    }
}

static void dynamics(const PhdaePoint *at, double *f)
{
    const Beam *beam = at->data;
    const int n = NODE * beam->elements;
    const double *v = at->x + n;
    double *p = f; /* until the loop */
    bend(beam, at->x, f + n);
    momenta(beam, v, p);
    for (int k = 0; k < n; k++) {
        f[n + k] = -f[n + k] - damping * p[k];
        f[k] = v[k];
    }
    f[2 * n - NODE] += at->u[0];
}

/* The first element's inner node is clamped, and has no unknowns. */
static int first_free(int element)
{
    return element == 0 ? NODE : 0;
}

/* q' by v, and then for each entry of each element M v' by q and by v. Neighbours overlap, and the library sums. */
static void jacobian(const PhdaePoint *at, double *values)
{
    const Beam *beam = at->data;
    for (int k = 0; k < NODE * beam->elements; k++)
        *values++ = 1.0;
    for (int e = 0; e < beam->elements; e++)
        for (int i = first_free(e); i < ELEMENT; i++)
            for (int j = first_free(e); j < ELEMENT; j++) {
                *values++ = -beam->stiffness[i][j];
                *values++ = -damping * beam->mass[i][j];
            }
}

static void assemble(const Beam *beam, PhdaeMatrixBuilder *E, PhdaeMatrixBuilder *pattern)
{
    const int n = NODE * beam->elements;
    for (int k = 0; k < n; k++) {
        phdae_matrix_add(E, k, k, 1.0);
        phdae_matrix_add(pattern, k, n + k, 0.0);
    }
    for (int e = 0; e < beam->elements; e++)
        for (int i = first_free(e); i < ELEMENT; i++)
            for (int j = first_free(e); j < ELEMENT; j++) {
                const int row = NODE * (e - 1) + i, column = NODE * (e - 1) + j;
                phdae_matrix_add(E, n + row, n + column, beam->mass[i][j]);
                phdae_matrix_add(pattern, n + row, column, 0.0);
                phdae_matrix_add(pattern, n + row, n + column, 0.0);
            }
}

static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    const Beam *beam = at->data;
    const int n = NODE * beam->elements;
    const double *v = at->x + n;
    const double potential = 0.5 * bend(beam, at->x, gradient);
    momenta(beam, v, gradient + n);
    double kinetic = 0.0;
#pragma omp simd reduction(+ : kinetic)
    for (int k = 0; k < n; k++)
        kinetic += 0.5 * v[k] * gradient[n + k];
    y[0] = v[n - NODE];
    return (PhdaeEnergy){potential + kinetic, 2.0 * damping * kinetic};
}

static Beam beam_of(int elements)
{
    /* For an element of unit length. Each slope among the two unknowns brings a factor h. */
    static const double stiffness[ELEMENT][ELEMENT] = {
        {12, 6, -12, 6}, {6, 4, -6, 2}, {-12, -6, 12, -6}, {6, 2, -6, 4}};
    static const double mass[ELEMENT][ELEMENT] = {
        {156, 22, 54, -13}, {22, 4, 13, -3}, {54, 13, 156, -22}, {-13, -3, -22, 4}};
    const double h = 1.0 / elements;
    Beam beam = {.elements = elements};
    for (int i = 0; i < ELEMENT; i++)
        for (int j = 0; j < ELEMENT; j++) {
            const double lever = (i % NODE ? h : 1.0) * (j % NODE ? h : 1.0);
            beam.stiffness[i][j] = stiffness[i][j] * lever / (h * h * h);
            beam.mass[i][j] = mass[i][j] * lever * h / 420.0;
        }
    return beam;
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    Beam beam = beam_of(phdae_whole_parameter(parameters, "N", 20, 2, 1000));
    PhdaeMatrixBuilder E = {0}, pattern = {0};
    assemble(&beam, &E, &pattern);
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 2 * NODE * beam.elements,
                                 .ports = 1,
                                 .E = E.matrix,
                                 .f = dynamics,
                                 .f_pattern = pattern.matrix,
                                 .f_jacobian = jacobian,
                                 .power_balance = power_balance,
                                 .input = &(PhdaeInputSpec){.size = sizeof(PhdaeInputSpec), .value = tip_force},
                                 .t_end = 5.0,
                                 .data = &beam,
                                 .data_size = sizeof beam};
    const PhdaeStatus status = phdae_model_create(&spec, model, message);
    phdae_matrix_free(&E);
    phdae_matrix_free(&pattern);
    return status;
}
