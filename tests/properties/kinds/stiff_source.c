/* A sine behind a tiny resistance, across a leaky capacitor and perhaps a coil: nearly of index two. The states are
 * the voltage, the source's current and the coil's, and they start on the periodic solution. */
#include "tests/properties/kinds.h"

#include <complex.h>
#include <math.h>

void draw_stiff_source(Specimen *self)
{
    const bool has_coil = draw_chance(self, 0.5);
    const double w = self->frequency = draw_decades(self, 1.0, 6.0), impedance = draw_decades(self, 0.0, 4.0);
    const double C = draw_decades(self, -1.0, 0.5) / (w * impedance), G = draw_decades(self, -0.5, 0.0) / impedance;
    const double smallness = draw_decades(self, -6.0, -2.0), R = smallness * impedance;
    const double L = impedance / w * draw_decades(self, -0.5, 1.0), winding = w * L * draw_decades(self, -1.0, 0.0);
    self->amplitude = draw_decades(self, 0.0, 3.0);
    specimen_describe(self, "%g sin %g t behind %g ohms, across %g farads and %g siemens\n", self->amplitude, w, R, C,
                      G);
    self->n = has_coil ? 3 : 2;
    self->E[0][0] = C;
    self->A[0][0] = G;
    self->A[1][1] = R;
    self->A[1][0] = self->B[1] = 1.0;
    self->A[0][1] = -1.0;
    if (has_coil) {
        self->E[2][2] = L;
        self->A[2][2] = winding;
        self->A[0][2] = 1.0;
        self->A[2][0] = -1.0;
        specimen_describe(self, "and across %g henries with %g ohms\n", L, winding);
    }
    for (int steady = 0; steady < 2; steady++) {
        const double complex s = steady ? 0.0 : w * I;
        const double complex coil = has_coil ? 1.0 / (winding + s * L) : 0.0, load = G + s * C + coil;
        const double complex voltage = self->amplitude / (1.0 + R * load);
        const double complex phasor[] = {voltage, voltage * load, voltage * coil};
        for (int i = 0; i < self->n; i++)
            if (steady)
                self->rest[i] = creal(phasor[i]);
            else
                self->x0[i] = cimag(phasor[i]);
    }
    self->rest_input = self->least_size[0] = self->amplitude;
    self->least_size[1] = self->least_size[2] = self->amplitude / impedance;
    self->energy = specimen_quadratic_energy;
    self->source = specimen_sine;
    self->span = 2.0 * M_PI / w * draw_between(self, 1.0, 3.0);
    self->quickest = R * C;
    self->stiff = true;
    /* The current is a difference of voltages over R, so it carries their rounding over the smallness. Where it
     * passes through zero, the references hold it to a thousandth of this rtol. */
    self->finest_rtol = fmax(1e-10, pow(10.0, ceil(log10(1e-13 / smallness))));
}
