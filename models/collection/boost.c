/* A boost converter:  L i' = u - (1 - s) v,  C v' = (1 - s) i - v / R.
 * The switch s is a second input, whose output is 0 since it carries no power. */
#include "phdae/phdae.h"

#include <math.h>

static const double inductance = 1e-3;
static const double capacitance = 1e-4;
static const double load = 20.0;
static const double period = 50e-6;

static void source_and_switch(void *data, double t, double *u)
{
    (void)data;
    const double cycles = t / period;
    u[0] = 12.0;
    u[1] = cycles - floor(cycles) < 0.5 ? 1.0 : 0.0;
}

static void dynamics(const PhdaePoint *at, double *f)
{
    const double i = at->x[0], v = at->x[1], open = 1.0 - at->u[1];
    f[0] = at->u[0] - open * v;
    f[1] = open * i - v / load;
}

static void jacobian(const PhdaePoint *at, double *values)
{
    const double open = 1.0 - at->u[1];
    values[0] = -open;
    values[1] = open;
    values[2] = -1.0 / load;
}

static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    const double i = at->x[0], v = at->x[1];
    gradient[0] = inductance * i;
    gradient[1] = capacitance * v;
    y[0] = i;
    return (PhdaeEnergy){0.5 * (inductance * i * i + capacitance * v * v), v * v / load};
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    const PhdaeEntry E[] = {{0, 0, inductance}, {1, 1, capacitance}};
    const PhdaeEntry pattern[] = {{0, 1, 0.0}, {1, 0, 0.0}, {1, 1, 0.0}};
    const PhdaeInputSpec input = {.size = sizeof input,
                                  .value = source_and_switch,
                                  .jumps = (const double[]){0.0, period / 2},
                                  .jump_count = 2,
                                  .period = period};
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 2,
                                 .ports = 2,
                                 .E = PHDAE_MATRIX(E),
                                 .f = dynamics,
                                 .f_pattern = PHDAE_MATRIX(pattern),
                                 .f_jacobian = jacobian,
                                 .power_balance = power_balance,
                                 .input = &input,
                                 .t_end = 0.01};
    return phdae_model_create(&spec, model, message);
}
