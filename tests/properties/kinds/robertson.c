/* Robertson's reactions with other constants, until the first species has fallen by 3 to 8 decades. */
#include "tests/properties/kinds.h"
#include "tests/properties/kinds/mass_action.h"

#include <math.h>

void draw_robertson(Specimen *self)
{
    const double slow = 0.04 * draw_decades(self, -1.0, 1.0);
    const double fast = 3e7 * draw_decades(self, -1.0, 1.0);
    const double back = 1e4 * draw_decades(self, -1.0, 1.0);
    mass_action_begin(self, 3, 1.0);
    mass_action_add(self, (Reaction){{0, NO_SPECIES}, {1, NO_SPECIES}, slow, 0.0});
    mass_action_add(self, (Reaction){{1, 1}, {1, 2}, fast, 0.0});
    mass_action_add(self, (Reaction){{1, 2}, {0, 2}, back, 0.0});
    if (draw_chance(self, 0.5))
        mass_action_conserve(self, 2);
    /* Late on, x1 = back^2 / (fast slow^2 t). */
    self->span = back * back / (fast * slow * slow) * draw_decades(self, 3.0, 8.0);
    self->quickest = 1.0 / sqrt(slow * fast);
    self->rest[2] = 1.0;
}
