/* One or two masses on rods, in Cartesian coordinates and the form of Gear, Gupta and Leimkuhler: of index two. Each
 * has the states q, v, lambda and mu. A sine pushes the last one sideways. */
#include "tests/properties/kinds.h"

#include <math.h>

enum { SPEED = 2, LAMBDA = 4, MU, EACH };

typedef struct Rods {
    double length[2], weight[2];
} Rods;

/* Of the mass whose states begin at `first`, relative to the one before it. */
static double relative(const double *x, int first, int k)
{
    return x[first + k] - (first > 0 ? x[k] : 0.0);
}

static void add_slope(StateMatrix Dg, int row, int first, int k, double slope)
{
    Dg[row][first + k] += slope;
    if (first > 0)
        Dg[row][k] -= slope;
}

/* The rod acts on the masses at both of its ends, along itself. */
static void add_rod(const double *x, int first, int k, double *g, StateMatrix Dg)
{
    const double along = relative(x, first, k), speed = relative(x, first, SPEED + k);
    for (int part = 0; part < (first > 0 ? 4 : 2); part++) {
        const int row = (part < 2 ? first : 0) + (part % 2 ? SPEED : 0) + k,
                  multiplier = first + (part % 2 ? LAMBDA : MU);
        const double sign = part < 2 ? 1.0 : -1.0;
        g[row] += sign * x[multiplier] * along;
        if (Dg) {
            Dg[row][multiplier] += sign * along;
            add_slope(Dg, row, first, k, sign * x[multiplier]);
        }
    }
    g[first + LAMBDA] -= along * speed;
    g[first + MU] -= along * along / 2;
    if (Dg) {
        add_slope(Dg, first + LAMBDA, first, k, -speed);
        add_slope(Dg, first + LAMBDA, first, SPEED + k, -along);
        add_slope(Dg, first + MU, first, k, -along);
    }
}

static void forces(const Specimen *self, const double *x, double *g, StateMatrix Dg)
{
    const Rods *rods = self->parts;
    for (int first = 0; first < self->n; first += EACH) {
        add_rod(x, first, 0, g, Dg);
        add_rod(x, first, 1, g, Dg);
        g[first + SPEED + 1] += rods->weight[first / EACH];
        g[first + MU] += rods->length[first / EACH] * rods->length[first / EACH] / 2;
    }
}

static PhdaeEnergy energy(const Specimen *self, const double *x, double *effort)
{
    const Rods *rods = self->parts;
    PhdaeEnergy sum = {0.0, 0.0};
    for (int first = 0; first < self->n; first += EACH) {
        effort[first + 1] = rods->weight[first / EACH];
        sum.stored += effort[first + 1] * x[first + 1];
        for (int i = first + SPEED; i < first + LAMBDA; i++) {
            effort[i] = x[i];
            sum.stored += self->E[i][i] * x[i] * x[i] / 2;
            sum.dissipation += self->A[i][i] * x[i] * x[i];
        }
    }
    return sum;
}

void draw_rods(Specimen *self)
{
    Rods *rods = specimen_parts(self, sizeof *rods);
    const double metre = draw_decades(self, -1.0, 1.0), rate = sqrt(9.81 / metre);
    const double damping = draw_chance(self, 0.3) ? 0.0 : rate * draw_decades(self, -2.0, -0.5);
    self->n = EACH * draw_whole(self, 1, 2);
    for (int first = 0; first < self->n; first += EACH) {
        const double mass = draw_decades(self, -0.5, 0.5), angle = draw_between(self, -1.2, 1.2);
        const double length = rods->length[first / EACH] = metre * draw_between(self, 0.5, 1.0);
        rods->weight[first / EACH] = 9.81 * mass;
        specimen_describe(self, "%g kg on %g m, at %g rad, damped at the rate %g\n", mass, length, angle, damping);
        for (int k = 0; k < 2; k++) {
            const int q = first + k, v = q + SPEED;
            self->E[q][q] = 1.0;
            self->E[v][v] = mass;
            self->A[q][v] = -1.0;
            self->A[v][v] = damping * mass;
            self->x0[q] = (first > 0 ? self->x0[k] : 0.0) + length * (k == 0 ? sin(angle) : -cos(angle));
            self->least_size[q] = metre / 10;
            self->least_size[v] = rate * metre / 10;
        }
        self->rest[first + 1] = (first > 0 ? self->rest[1] : 0.0) - length;
        for (int above = 0; above <= first; above += EACH)
            self->rest[above + LAMBDA] += 9.81 * mass / rods->length[above / EACH];
        self->least_size[first + LAMBDA] = mass * rate * rate;
        self->least_size[first + MU] = rate;
    }
    self->B[self->n - EACH + SPEED] = 1.0;
    self->amplitude = rods->weight[0] * draw_decades(self, -2.0, -0.7);
    self->frequency = rate * draw_between(self, 0.3, 3.0);
    self->source = specimen_sine;
    self->g = forces;
    self->energy = energy;
    self->span = draw_between(self, 3.0, 15.0) / rate;
    self->quickest = 0.1 / rate;
    self->index_two = true;
}
