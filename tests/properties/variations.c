#include "tests/properties/variations.h"

#include "tests/properties/trace.h"

#include <math.h>
#include <stdio.h>

/* Without an energy the library cannot compare the states, and promises only a factor common to all. */
static Guise in_other_units(Specimen *specimen, Guise guise)
{
    const double common = specimen->energy ? 1.0 : draw_decades(specimen, -6.0, 6.0);
    const double spread = specimen->energy ? 6.0 : 0.5;
    for (int i = 0; i < specimen->n; i++)
        guise.unit[i] = common * draw_decades(specimen, -spread, spread);
    guise.time_unit = draw_decades(specimen, -6.0, 6.0);
    guise.energy_unit = draw_decades(specimen, -6.0, 6.0);
    return guise;
}

/* One cycle through all states, so that none keeps its place. */
static Guise in_other_order(Specimen *specimen, Guise guise)
{
    for (int i = specimen->n - 1; i > 0; i--) {
        const int j = draw_whole(specimen, 0, i - 1), moved = guise.origin[i];
        guise.origin[i] = guise.origin[j];
        guise.origin[j] = moved;
    }
    return guise;
}

/* Time is a double, so the start stays near enough to 0 to resolve the quickest change. */
static Guise at_other_start(Specimen *specimen, Guise guise)
{
    guise.start = fmin(30.0 * specimen->span, 1e5 * specimen->quickest) * draw_decades(specimen, -1.0, 0.0);
    guise.start *= draw_chance(specimen, 0.3) ? -1.0 : 1.0;
    return guise;
}

Variations draw_variations(Specimen *specimen)
{
    Variations self = {.usual = guise_plain()};
    const int loosest = (int)lround(-log10(specimen->loosest_rtol));
    const int finest = (int)lround(-log10(specimen->finest_rtol));
    const int digits = draw_whole(specimen, loosest, finest - 2);
    self.rtol = pow(10.0, -digits);
    self.tight_rtol = pow(10.0, -fmin(digits + 3, finest));
    self.usual.form = specimen->energy ? (GuiseForm)draw_whole(specimen, GUISE_PORTS, GUISE_SPLIT) : GUISE_PORTS;
    self.usual.differences = draw_chance(specimen, 0.6);
    self.other_units = in_other_units(specimen, self.usual);
    self.other_order = in_other_order(specimen, self.usual);
    self.other_start = at_other_start(specimen, self.usual);
    self.offset = draw_decades(specimen, 0.0, 13.0);
    self.offset *= draw_chance(specimen, 0.3) ? -1.0 : 1.0;
    self.cancelled = draw_decades(specimen, 0.0, 6.0);
    self.cut = draw_whole(specimen, 2, TRACE_OUTPUTS - 2);
    return self;
}

void variations_print(const Variations *self, int n)
{
    static const char *const forms[] = {"f, with any H, K and y", "f, with H alone", "A, B and g"};
    printf("given as %s; usually %s\n", forms[self->usual.form],
           self->usual.differences ? "without a Jacobian" : "with its Jacobian");
    printf("other units: time %g, energy %g, states", self->other_units.time_unit, self->other_units.energy_unit);
    for (int i = 0; i < n; i++)
        printf(" %g", self->other_units.unit[i]);
    printf("\nother order:");
    for (int i = 0; i < n; i++)
        printf(" %d", self->other_order.origin[i] + 1);
    printf("\nother start %g; H shifted by %g and cancelled against %g times its range; continued at output %d\n",
           self->other_start.start, self->offset, self->cancelled, self->cut + 1);
}
