/* A Fermi-Pasta-Ulam-Tsingou chain without loss: stiff linear springs that alternate with soft cubic ones. The
 * positions are the centres of the stiff springs, and then their stretches. */
#include "tests/properties/kinds.h"
#include "tests/properties/kinds/mechanism.h"

void draw_fput(Specimen *self)
{
    const int pairs = draw_whole(self, 2, 3);
    const double frequency = draw_between(self, 20.0, 60.0);
    const double mass[MOST_MASSES] = {1.0, 1.0, 1.0, 1.0, 1.0, 1.0};
    mechanism_begin(self, 2 * pairs, mass);
    for (int k = 0; k <= pairs; k++) {
        Joint soft = {.cubic = 1.0}, stiff = {.linear = frequency * frequency};
        if (k > 0)
            soft.lever[k - 1] = soft.lever[pairs + k - 1] = -1.0;
        if (k < pairs) {
            soft.lever[k] = stiff.lever[pairs + k] = 1.0;
            soft.lever[pairs + k] = -1.0;
            mechanism_add(self, stiff);
        }
        mechanism_add(self, soft);
    }
    self->x0[0] = draw_between(self, 0.5, 1.2);
    self->x0[pairs] = draw_between(self, 0.5, 1.2) / frequency;
    self->x0[2 * pairs] = draw_between(self, 0.5, 1.2);
    self->x0[3 * pairs] = draw_between(self, 0.5, 1.2);
    self->span = draw_between(self, 25.0, 60.0) / frequency;
    mechanism_finish(self, 1.0, 1.0);
    for (int k = 0; k < pairs; k++)
        self->least_size[pairs + k] /= frequency;
    self->quickest = 1.0 / frequency;
    self->loosest_rtol = 1e-7;
    self->finest_rtol = 1e-11;
}
