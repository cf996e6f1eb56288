/* A network of reversible reactions in detailed balance, with rates over nine decades. */
#include "tests/properties/kinds.h"
#include "tests/properties/kinds/mass_action.h"

#include <math.h>

/* The faster direction gets a drawn rate, and the equilibrium fixes the other. */
static void add_balanced(Specimen *self, Reaction reaction, double total)
{
    const double rate = draw_decades(self, -3.0, 6.0);
    const double constant = reaction.from[1] == NO_SPECIES ? rate : rate / total;
    const double ratio = mass_action_product(reaction.to, self->rest) / mass_action_product(reaction.from, self->rest);
    reaction.forward = constant * fmin(1.0, ratio);
    reaction.backward = reaction.forward / ratio;
    mass_action_add(self, reaction);
    self->quickest = fmin(self->quickest, 1.0 / rate);
}

void draw_reactions(Specimen *self)
{
    const int n = draw_whole(self, 3, 7);
    const double total = draw_decades(self, -4.0, 1.0);
    mass_action_begin(self, n, total);
    double sum = 0.0;
    int commonest = 0;
    for (int i = 0; i < n; i++) {
        self->rest[i] = i == 0 ? draw_decades(self, -6.0, -2.0) : draw_decades(self, -5.0, 0.0);
        sum += self->rest[i];
        commonest = self->rest[i] > self->rest[commonest] ? i : commonest;
    }
    for (int i = 0; i < n; i++)
        self->rest[i] *= total / sum;

    self->quickest = 1.0;
    for (int i = 1; i < n; i++)
        add_balanced(self, (Reaction){.from = {draw_whole(self, 0, i - 1), NO_SPECIES}, .to = {i, NO_SPECIES}}, total);
    for (int left = draw_whole(self, 1, 4); left > 0; left--) {
        Reaction reaction = {0};
        for (int k = 0; k < 2; k++) {
            reaction.from[k] = draw_whole(self, 0, n - 1);
            reaction.to[k] = draw_whole(self, 0, n - 1);
        }
        add_balanced(self, reaction, total);
    }
    if (draw_chance(self, 0.5))
        mass_action_conserve(self, commonest);
    self->span = self->quickest * draw_decades(self, 5.0, 11.0);
}
