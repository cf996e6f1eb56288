/* An oscillator with a cubic resistor in its constraint:  q' = p,  p' = -q - z + u,  0 = p - z - a z^3. */
#include "models/builtin.h"

#include <math.h>

enum { Q, P, Z };

static void nonlinearity(void *data, const double *x, double *g)
{
    const double *a = data;
    g[Z] = *a * x[Z] * x[Z] * x[Z];
}

static void jacobian(void *data, const double *x, double *values)
{
    const double *a = data;
    values[0] = 3.0 * *a * x[Z] * x[Z];
}

static PhdaeEnergy energy(void *data, const double *x, double *effort)
{
    const double *a = data;
    effort[Q] = x[Q];
    effort[P] = x[P];
    effort[Z] = x[Z];
    return (PhdaeEnergy){0.5 * (x[Q] * x[Q] + x[P] * x[P]), x[Z] * x[Z] * (1.0 + *a * x[Z] * x[Z])};
}

PhdaeStatus resistor_create(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    static const PhdaeEntry E[] = {{Q, Q, 1}, {P, P, 1}};
    static const PhdaeEntry A[] = {{Q, P, -1}, {P, Q, 1}, {P, Z, 1}, {Z, P, -1}, {Z, Z, 1}};
    static const PhdaeEntry B[] = {{P, 0, 1}};
    static const PhdaeEntry pattern[] = {{Z, Z, 0}};
    double a = phdae_parameter(parameters, "a", 1.0, 0.0, INFINITY);
    const PhdaeModelSpec spec = {.states = 3,
                                 .ports = 1,
                                 .E = PHDAE_MATRIX(E),
                                 .A = PHDAE_MATRIX(A),
                                 .B = PHDAE_MATRIX(B),
                                 .energy = energy,
                                 .g = nonlinearity,
                                 .g_pattern = PHDAE_MATRIX(pattern),
                                 .g_jacobian = jacobian,
                                 .data = &a};
    return pulsed_model_create(spec, sizeof a, parameters, model, message);
}
