/* An ideal source across two capacitors in series, or one across each node, and two coils in series from the middle
 * node to ground: of index two in both ways. A conductance there may be cubic. The states are the two nodes' voltages,
 * the source's current, the coils' currents and the voltage between the coils. */
#include "tests/properties/kinds.h"

#include <math.h>

enum { TOP, MIDDLE, SOURCE, COIL, OTHER_COIL, BETWEEN, STATES };

static void cubic(const Specimen *self, const double *x, double *g, StateMatrix Dg)
{
    const double factor = *(const double *)self->parts, v = x[MIDDLE];
    g[MIDDLE] += factor * v * v * v;
    if (Dg)
        Dg[MIDDLE][MIDDLE] += 3 * factor * v * v;
}

/* Up, level and down again. The current jumps at each corner. */
static double trapezoid(const Specimen *self, double t)
{
    const double *at = self->breaks;
    return self->amplitude * fmax(0.0, fmin(1.0, fmin((t - at[0]) / (at[1] - at[0]), (at[3] - t) / (at[3] - at[2]))));
}

/* The branch's current leaves the node. */
static void attach(Specimen *self, int node, int branch, double sign)
{
    self->A[node][branch] = sign;
    self->A[branch][node] = -sign;
}

void draw_ideal_source(Specimen *self)
{
    const double w = self->frequency = draw_decades(self, 1.0, 6.0), impedance = draw_decades(self, 0.0, 4.0);
    const double leak = draw_chance(self, 0.3) ? draw_decades(self, 2.0, 5.0) : draw_decades(self, -1.0, 0.5);
    const bool floats = draw_chance(self, 0.5);
    self->amplitude = draw_decades(self, 0.0, 3.0);
    self->n = STATES;
    self->E[MIDDLE][MIDDLE] = draw_decades(self, -1.0, 0.5) / (w * impedance);
    if (floats)
        connect_nodes(self->E, TOP, MIDDLE, draw_decades(self, -1.0, 0.5) / (w * impedance));
    else
        self->E[TOP][TOP] = draw_decades(self, -1.0, 0.5) / (w * impedance);
    connect_nodes(self->A, TOP, MIDDLE, leak / impedance);
    attach(self, TOP, SOURCE, -1.0);
    attach(self, MIDDLE, COIL, 1.0);
    attach(self, BETWEEN, COIL, -1.0);
    attach(self, BETWEEN, OTHER_COIL, 1.0);
    self->B[SOURCE] = 1.0;
    for (int coil = COIL; coil <= OTHER_COIL; coil++) {
        self->E[coil][coil] = impedance / w * draw_decades(self, -1.0, 0.5);
        self->A[coil][coil] = impedance * draw_decades(self, -1.0, 0.0);
    }
    if (draw_chance(self, 0.6)) {
        *(double *)specimen_parts(self, sizeof(double)) =
            draw_decades(self, -1.0, 1.0) / (impedance * self->amplitude * self->amplitude);
        self->g = cubic;
    }
    self->span = 2.0 * M_PI / w * draw_between(self, 1.0, 3.0);
    self->source = draw_chance(self, 0.5) ? specimen_sine : trapezoid;
    for (; self->source == trapezoid && self->break_count < MOST_BREAKS; self->break_count++)
        self->breaks[self->break_count] = self->span * (self->break_count + draw_between(self, 0.1, 0.9)) / MOST_BREAKS;
    specimen_describe(self, "%g volts at %g rad/s on %g ohms, with a leak of %g; %s, %s\n", self->amplitude, w,
                      impedance, leak, floats ? "in series" : "grounded", self->g ? "cubic" : "linear");
    for (int i = 0; i < STATES; i++)
        self->least_size[i] = self->amplitude / (i >= SOURCE && i <= OTHER_COIL ? impedance : 1.0);
    self->energy = specimen_quadratic_energy;
    self->quickest = 0.1 / (w * fmax(leak, 1.0));
    self->stiff = leak > 10.0;
    self->index_two = true;
    /* The source's current holds the leak's, which is a difference of nearly equal voltages. */
    self->finest_rtol = self->stiff ? 1e-8 : self->finest_rtol;
}
