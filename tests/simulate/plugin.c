/* A model without energy:  x1' = -x1^3  from 1, so that  x1 = 1 / sqrt(1 + 2t),  and a stiff follower x2 whose rate
 * grows from 0. With index=2 the equations are  x1' = x2,  0 = x1 - 1. */
#include "phdae/phdae.h"

static void stiff(const PhdaePoint *at, double *f)
{
    const double *x = at->x;
    f[0] = -x[0] * x[0] * x[0];
    f[1] = 1e3 * (1 - x[0]) * (x[0] - x[1]);
}

static void index_two(const PhdaePoint *at, double *f)
{
    f[0] = at->x[1];
    f[1] = at->x[0] - 1;
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    const PhdaeEntry E[] = {{0, 0, 1}};
    const double x0[] = {1, 1};
    PhdaeModelSpec spec = {.size = sizeof spec, .states = 2, .ports = 1, .f = stiff, .x0 = x0};
    if (phdae_whole_parameter(parameters, "index", 1, 1, 2) == 2) {
        spec.f = index_two;
        spec.E = PHDAE_MATRIX(E);
    }
    return phdae_model_create(&spec, model, message);
}
