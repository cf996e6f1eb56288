/* Pendulums joined by torsion springs, which may all be some whole turns from zero. */
#include "tests/properties/kinds.h"
#include "tests/properties/kinds/mechanism.h"

#include <math.h>

void draw_pendulums(Specimen *self)
{
    const int m = draw_whole(self, 1, 3), turns = draw_whole(self, 0, 2);
    const double frequency = draw_decades(self, -0.5, 1.5), swing = draw_decades(self, -1.0, 0.3);
    const double damping_ratio = draw_chance(self, 0.3) ? 0.0 : draw_decades(self, -2.5, -0.3);
    const bool driven = draw_chance(self, 0.4);
    double inertia[MOST_MASSES] = {0};
    for (int i = 0; i < m; i++)
        inertia[i] = draw_decades(self, -0.3, 0.3);
    mechanism_begin(self, m, inertia);
    for (int i = 0; i < m; i++) {
        Joint pivot = {.sine = inertia[i] * frequency * frequency * draw_between(self, 0.7, 1.3),
                       .damping = 2.0 * damping_ratio * frequency * inertia[i]};
        pivot.lever[i] = 1.0;
        mechanism_add(self, pivot);
        if (i > 0)
            mechanism_add(self, joint_to_previous(i, (Joint){.linear = pivot.sine * draw_decades(self, -1.0, 0.0)}));
        self->rest[i] = self->x0[i] = 2.0 * M_PI * turns;
    }
    if (driven)
        mechanism_drive(self, 0, 0.3 * swing * inertia[0] * frequency * frequency,
                        frequency * draw_between(self, 0.4, 1.4));
    else
        self->x0[0] += swing;
    self->span = draw_between(self, 5.0, 25.0) / frequency;
    self->loosest_rtol = turns > 0 ? 1e-5 : 1e-4;
    mechanism_finish(self, swing, frequency);
}
