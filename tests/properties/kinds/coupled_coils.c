/* A transformer whose coupling is nearly perfect, so that E is regular but nearly singular. Its load may harden. */
#include "tests/properties/kinds.h"

#include <math.h>

static void cubic_load(const Specimen *self, const double *x, double *g, StateMatrix Dg)
{
    const double *cubic = self->parts;
    g[1] += *cubic * x[1] * x[1] * x[1];
    if (Dg)
        Dg[1][1] += 3.0 * *cubic * x[1] * x[1];
}

void draw_coupled_coils(Specimen *self)
{
    const double w = self->frequency = draw_decades(self, 1.0, 6.0), L = draw_decades(self, -5.0, 0.0);
    const double turns = draw_decades(self, -1.5, 1.5), leakage = draw_decades(self, -7.0, -2.0);
    const double winding = w * L * draw_decades(self, -2.0, 0.0);
    const double load = turns * turns * w * L * draw_decades(self, -1.5, 0.5);
    self->amplitude = draw_decades(self, 0.0, 2.5);
    const double current = self->amplitude / (w * L);
    self->n = 2;
    self->E[0][0] = L;
    self->E[1][1] = turns * turns * L;
    self->E[0][1] = self->E[1][0] = (1.0 - leakage) * turns * L;
    self->A[0][0] = winding;
    self->A[1][1] = load;
    self->B[0] = 1.0;
    self->least_size[0] = 0.1 * current;
    self->least_size[1] = 0.1 * current / turns;
    double *cubic = specimen_parts(self, sizeof *cubic);
    if (draw_chance(self, 0.5)) {
        *cubic = load * pow(turns / current, 2.0) * draw_decades(self, -2.0, 0.0);
        self->g = cubic_load;
    }
    if (draw_chance(self, 0.7))
        self->source = specimen_sine;
    else
        self->x0[0] = current;
    specimen_describe(self, "%g henries with %g ohms, turns 1 : %g, k = 1 - %g; load %g i + %g i^3; u = %g sin %g t\n",
                      L, winding, turns, leakage, load, *cubic, self->source ? self->amplitude : 0.0, w);
    self->energy = specimen_quadratic_energy;
    self->rest_input = self->amplitude;
    self->rest[0] = self->amplitude / winding;
    self->span = 2.0 * M_PI / w * draw_between(self, 1.0, 3.0);
    self->quickest = leakage * L / (winding + load / (turns * turns));
    self->stiff = true;
    self->finest_rtol = 1e-9;
}
