/* A damped pendulum with a torque u at its pivot:  q' = p,  p' = -sin q - damping p + u,  y = p. */
#include <math.h>
#include <phdae/phdae.h>

static void f(const PhdaePoint *at, double *rate)
{
    rate[0] = at->x[1];
    rate[1] = -sin(at->x[0]) - *(const double *)at->data * at->x[1] + at->u[0];
}

static PhdaeEnergy energy(const PhdaePoint *at, double *gradient, double *y)
{
    gradient[0] = sin(at->x[0]);
    gradient[1] = y[0] = at->x[1];
    return (PhdaeEnergy){2 * pow(sin(at->x[0] / 2), 2) + y[0] * y[0] / 2, *(const double *)at->data * y[0] * y[0]};
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    double damping = phdae_parameter(parameters, "damping", 0.2, 0, INFINITY);
    const double x0[] = {phdae_parameter(parameters, "angle", 1, -3, 3), 0};
    PhdaeModelSpec spec = {.size = sizeof spec, .states = 2, .ports = 1, .f = f, .power_balance = energy, .x0 = x0};
    spec.data = &damping, spec.data_size = sizeof damping; /* the model keeps a copy */
    return phdae_model_create(&spec, model, message);
}
