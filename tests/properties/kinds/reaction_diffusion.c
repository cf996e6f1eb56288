/* A front of  x' = D x'' + rate x (1 - x^power)  between closed ends: Fisher's equation at the power 1, and Allen and
 * Cahn's at 2. Both descend the gradient of H. */
#include "tests/properties/kinds.h"

#include <math.h>

typedef struct Medium {
    double diffusion, rate;
    int power;
} Medium;

static double saturation(const Medium *medium, double x)
{
    return medium->power == 1 ? x : x * x;
}

static void reaction(const Specimen *self, const double *x, double *g, StateMatrix Dg)
{
    const Medium *medium = self->parts;
    for (int i = 0; i < self->n; i++) {
        g[i] += medium->rate * x[i] * (saturation(medium, x[i]) - 1.0);
        if (Dg)
            Dg[i][i] += medium->rate * ((medium->power + 1) * saturation(medium, x[i]) - 1.0);
    }
}

static PhdaeEnergy energy(const Specimen *self, const double *x, double *effort)
{
    const Medium *medium = self->parts;
    PhdaeEnergy sum = {0.0, 0.0};
    for (int i = 0; i < self->n; i++) {
        const double left = i > 0 ? x[i] - x[i - 1] : 0.0, right = i + 1 < self->n ? x[i] - x[i + 1] : 0.0;
        const double filled = saturation(medium, x[i]);
        effort[i] = medium->diffusion * (left + right) + medium->rate * x[i] * (filled - 1.0);
        sum.stored +=
            0.5 * medium->diffusion * left * left + medium->rate * x[i] * x[i] * (filled / (medium->power + 2) - 0.5);
        sum.dissipation += effort[i] * effort[i];
    }
    return sum;
}

void draw_reaction_diffusion(Specimen *self)
{
    specimen_resize(self, draw_whole(self, 5, MOST_STATES));
    Medium *medium = specimen_parts(self, sizeof *medium);
    medium->power = draw_whole(self, 1, 2);
    medium->rate = draw_decades(self, -2.0, 3.0);
    medium->diffusion = medium->rate * draw_decades(self, -0.3, 3.0);
    const int front = draw_whole(self, 1, self->n / 3);
    const double ahead = medium->power == 1 ? 0.0 : -draw_between(self, 0.5, 1.0);
    for (int i = 0; i < self->n; i++) {
        if (i > 0)
            connect_nodes(self->A, i - 1, i, medium->diffusion);
        self->x0[i] = i < front ? draw_between(self, 0.5, 1.0) : ahead;
        self->rest[i] = 1.0;
        self->least_size[i] = 0.1;
    }
    specimen_describe(self, "diffusion %g between cells, rate %g, power %d\n", medium->diffusion, medium->rate,
                      medium->power);
    self->g = reaction;
    self->energy = energy;
    self->span = draw_decades(self, 0.5, 2.0) / medium->rate;
    self->quickest = 0.25 / medium->diffusion;
    self->many_decades = true;
    self->stiff = self->span > 40.0 * self->quickest;
}
