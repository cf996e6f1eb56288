/* Masses that hang from hardening springs under gravity, so that they rest away from the origin. */
#include "tests/properties/kinds.h"
#include "tests/properties/kinds/mechanism.h"

#include <math.h>

static const double gravity = 9.81;

void draw_hanging(Specimen *self)
{
    const int m = draw_whole(self, 1, 3);
    const double typical_mass = draw_decades(self, -2.0, 2.0), sag = draw_decades(self, -2.0, 0.0);
    const double frequency = sqrt(gravity / sag);
    const bool settles = draw_chance(self, 0.4);
    const double damping_ratio = settles ? draw_between(self, 0.5, 1.0) : draw_decades(self, -3.0, -1.0);
    double mass[MOST_MASSES] = {0}, weight = 0.0, depth = 0.0;
    for (int i = 0; i < m; i++) {
        mass[i] = typical_mass * draw_decades(self, -0.3, 0.3);
        weight += gravity * mass[i];
    }
    mechanism_begin(self, m, mass);
    for (int i = 0; i < m; i++) {
        const double stretch = sag * draw_between(self, 0.5, 1.5);
        const double hardening = draw_chance(self, 0.5) ? draw_between(self, 0.0, 0.6) : 0.0;
        const Joint spring = {.length = draw_chance(self, 0.5) ? sag * draw_between(self, 0.0, 3.0) : 0.0,
                              .linear = (1.0 - hardening) * weight / stretch,
                              .cubic = hardening * weight / (stretch * stretch * stretch)};
        mechanism_add(self, joint_to_previous(i, spring));
        Joint fall = {.load = gravity * mass[i], .damping = 2.0 * damping_ratio * frequency * mass[i]};
        fall.lever[i] = 1.0;
        mechanism_add(self, fall);
        weight -= fall.load;
        depth += spring.length + stretch;
        self->rest[i] = self->x0[i] = depth;
    }
    if (!settles && draw_chance(self, 0.4))
        mechanism_drive(self, m - 1, 0.2 * gravity * mass[m - 1], frequency * draw_between(self, 0.3, 1.5));
    else
        self->x0[m - 1] += sag * draw_between(self, 0.2, 0.8);
    self->span = (settles ? draw_between(self, 30.0, 80.0) : draw_between(self, 5.0, 20.0)) / frequency;
    mechanism_finish(self, sag, frequency);
}
