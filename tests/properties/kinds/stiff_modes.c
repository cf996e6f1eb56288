/* A slow oscillator that carries masses on stiff springs. Their fast modes are lightly damped or not at all, and only
 * the slow motion excites them. */
#include "tests/properties/kinds.h"
#include "tests/properties/kinds/mechanism.h"

void draw_stiff_modes(Specimen *self)
{
    const int m = draw_whole(self, 2, 3);
    const double damping_ratio = draw_chance(self, 0.4) ? 0.0 : draw_decades(self, -3.0, -1.0);
    /* A mode that rings to the end has to be followed at a tight tolerance, which limits its frequency. */
    const double fast = damping_ratio > 0.03 ? draw_decades(self, 2.0, 3.5) : draw_decades(self, 1.2, 1.7);
    double mass[MOST_MASSES] = {1.0};
    for (int i = 1; i < m; i++)
        mass[i] = draw_decades(self, -1.0, 0.0);
    mechanism_begin(self, m, mass);
    mechanism_add(self, joint_to_previous(0, (Joint){.linear = 1.0, .cubic = draw_between(self, 0.0, 1.0)}));
    for (int i = 1; i < m; i++) {
        const double frequency = fast * draw_between(self, 0.5, 1.0);
        mechanism_add(self, joint_to_previous(i, (Joint){.linear = mass[i] * frequency * frequency,
                                                         .damping = 2.0 * damping_ratio * frequency * mass[i]}));
    }
    if (draw_chance(self, 0.5))
        mechanism_drive(self, 0, 1.0, draw_between(self, 0.5, 2.0));
    else
        for (int i = 0; i < m; i++)
            self->x0[m + i] = mass[i];
    self->span = draw_between(self, 2.0, 5.0);
    mechanism_finish(self, 1.0, 1.0);
    self->quickest = 1.0 / fast;
    self->stiff = self->rings = true;
    self->finest_rtol = 1e-9;
}
