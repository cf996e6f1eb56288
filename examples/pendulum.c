/* A damped pendulum with a torque u at its pivot:  q' = p,  p' = -sin q - damping p + u,  y = p. */
#include <phdae/phdae.h>

#include <math.h>
#include <stdlib.h>

static PhdaeEnergy energy(void *data, const double *x, double *effort)
{
    const double *damping = data;
    effort[0] = sin(x[0]);
    effort[1] = x[1];
    const double height = 2 * pow(sin(x[0] / 2), 2); /* 1 - cos q, without cancellation */
    return (PhdaeEnergy){.stored = height + x[1] * x[1] / 2, .dissipation = *damping * x[1] * x[1]};
}

/* What the linear part A x leaves over. */
static void g(void *data, const double *x, double *result)
{
    (void)data;
    result[1] = sin(x[0]) - x[0];
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    double *damping = malloc(sizeof *damping);
    if (!damping)
        return PHDAE_NO_MEMORY;
    *damping = phdae_parameter(parameters, "damping", 0.2, 0, INFINITY);
    const double x0[] = {phdae_parameter(parameters, "angle", 1, -3, 3), 0};
    const PhdaeEntry E[] = {{0, 0, 1}, {1, 1, 1}};
    const PhdaeEntry A[] = {{0, 1, -1}, {1, 0, 1}, {1, 1, *damping}};
    const PhdaeEntry B[] = {{1, 0, 1}};
    PhdaeModelSpec spec = {.size = sizeof spec, .states = 2, .ports = 1, .energy = energy, .g = g, .x0 = x0};
    spec.E = PHDAE_MATRIX(E);
    spec.A = PHDAE_MATRIX(A);
    spec.B = PHDAE_MATRIX(B);
    spec.data = damping;
    spec.destroy = free;
    return phdae_model_create(&spec, model, message);
}
