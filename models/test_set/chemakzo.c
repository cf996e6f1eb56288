/* CHEMAKZO of the Test Set for IVP Solvers, from Akzo Nobel: two species react while carbon dioxide is fed in. The
 * sixth concentration is in equilibrium. The rates hold the root of the second, so f is NaN where that is negative. */
#include "phdae/phdae.h"

#include <math.h>

enum { FLB, CO2, FLBT, ZHU, ZLA, FLB_ZHU, SPECIES };

static const double equilibrium = 115.83;

static void dynamics(const PhdaePoint *at, double *f)
{
    const double *x = at->x;
    const double root = sqrt(x[CO2]), square = x[FLB] * x[FLB];
    const double forming = 18.7 * square * square * root;
    const double exchange = 0.58 * (x[FLBT] * x[ZHU] - x[FLB] * x[ZLA] / 34.4);
    const double loss = 0.09 * x[FLB] * x[ZHU] * x[ZHU];
    const double conversion = 0.42 * x[FLB_ZHU] * x[FLB_ZHU] * root;
    const double inflow = 3.3 * (0.9 / 737.0 - x[CO2]);
    f[FLB] = exchange - 2.0 * forming - loss;
    f[CO2] = inflow - 0.5 * (forming + conversion) - loss;
    f[FLBT] = forming - exchange;
    f[ZHU] = -exchange - 2.0 * loss;
    f[ZLA] = exchange + conversion;
    f[FLB_ZHU] = equilibrium * x[FLB] * x[ZHU] - x[FLB_ZHU];
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    const double x0[SPECIES] = {0.444, 0.00123, 0.0, 0.007, 0.0, equilibrium * 0.444 * 0.007};
    PhdaeEntry E[FLB_ZHU];
    for (int i = 0; i < FLB_ZHU; i++)
        E[i] = (PhdaeEntry){i, i, 1.0};
    const PhdaeModelSpec spec = {
        .size = sizeof spec, .states = SPECIES, .E = PHDAE_MATRIX(E), .f = dynamics, .x0 = x0, .t_end = 180.0};
    return phdae_model_create(&spec, model, message);
}
