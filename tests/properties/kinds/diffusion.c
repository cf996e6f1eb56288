/* Heat in a rod of unlike layers, in kelvin. One end is heated, and the other radiates. The capacities are lumped,
 * and then an inner node may have none, or they are the mass matrix of finite elements. */
#include "tests/properties/kinds.h"

#include <math.h>

typedef struct Rod {
    double ambient, convection, radiation;
} Rod;

static double heat_lost(const Rod *rod, double temperature)
{
    const double square = temperature * temperature, ambient_square = rod->ambient * rod->ambient;
    return rod->convection * (temperature - rod->ambient) +
           rod->radiation * (square * square - ambient_square * ambient_square);
}

static void cooling(const Specimen *self, const double *x, double *g, StateMatrix Dg)
{
    const Rod *rod = self->parts;
    const int end = self->n - 1;
    g[end] += heat_lost(rod, x[end]);
    if (Dg)
        Dg[end][end] += rod->convection + 4.0 * rod->radiation * x[end] * x[end] * x[end];
}

/* Quadratic in the excess over the ambient temperature. */
static PhdaeEnergy energy(const Specimen *self, const double *x, double *effort)
{
    const Rod *rod = self->parts;
    const int end = self->n - 1;
    for (int i = 0; i <= end; i++)
        effort[i] = x[i] - rod->ambient;
    PhdaeEnergy sum = {0.0, effort[end] * heat_lost(rod, x[end])};
    for (int i = 0; i <= end; i++)
        sum.stored += 0.5 * self->E[i][i] * effort[i] * effort[i];
    for (int i = 0; i < end; i++) {
        sum.stored += self->E[i][i + 1] * effort[i] * effort[i + 1];
        sum.dissipation -= self->A[i][i + 1] * (x[i] - x[i + 1]) * (x[i] - x[i + 1]);
    }
    return sum;
}

static double heater(const Specimen *self, double t)
{
    return self->amplitude * (1.0 - cos(self->frequency * t));
}

void draw_diffusion(Specimen *self)
{
    const int n = self->n = draw_whole(self, 4, 10);
    const double capacity = draw_decades(self, -1.0, 4.0), conductance = draw_decades(self, -1.0, 2.0);
    const bool lumped = draw_chance(self, 0.6);
    for (int i = 0; i + 1 < n; i++) {
        const double held = capacity * draw_decades(self, -3.0, 0.0), passed = conductance * draw_decades(self, 0, 2);
        connect_nodes(self->A, i, i + 1, passed);
        self->E[i][i] += held / 2.0;
        self->E[i + 1][i + 1] += held / 2.0;
        if (!lumped)
            connect_nodes(self->E, i, i + 1, -held / 6.0);
        specimen_describe(self, "layer %d: capacity %g, conductance %g\n", i + 1, held, passed);
    }
    const int empty = lumped && draw_chance(self, 0.5) ? draw_whole(self, 1, n - 2) : 0;
    if (empty > 0) {
        self->E[empty][empty] = 0.0;
        specimen_describe(self, "node %d has no capacity\n", empty + 1);
    }
    Rod *rod = specimen_parts(self, sizeof *rod);
    rod->ambient = draw_between(self, 250.0, 350.0);
    rod->convection = conductance * draw_decades(self, -1.0, 0.0);
    rod->radiation = conductance * draw_decades(self, -2.0, -0.5) / pow(rod->ambient, 3.0);
    const double excess = draw_decades(self, 1.0, 3.0);
    self->span = capacity / conductance * draw_decades(self, 0.0, 2.5);
    if (draw_chance(self, 0.5)) {
        self->B[0] = 1.0;
        self->source = heater;
        self->amplitude = excess * rod->convection;
        self->frequency = draw_between(self, 3.0, 15.0) / self->span;
    }
    for (int i = 0; i < n; i++) {
        self->rest[i] = self->least_size[i] = rod->ambient;
        self->x0[i] = rod->ambient + (self->source ? 0.0 : excess);
    }
    specimen_describe(self, "%s capacities; convection %g, radiation %g; heated by %g (1 - cos %g t)\n",
                      lumped ? "lumped" : "consistent", rod->convection, rod->radiation, self->amplitude,
                      self->frequency);
    self->g = cooling;
    self->energy = energy;
    self->quickest = 1e-4 * capacity / conductance;
    self->stiff = true;
}
