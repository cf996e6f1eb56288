#include "tests/properties/kinds/mass_action.h"

enum { MOST_REACTIONS = 16 };

typedef struct Reactor {
    Reaction reaction[MOST_REACTIONS];
    int count, conserved;
    double total;
} Reactor;

double mass_action_product(const int *side, const double *x)
{
    return x[side[0]] * (side[1] == NO_SPECIES ? 1.0 : x[side[1]]);
}

/* The net number of molecules of that species which the reaction uses up. */
static int consumed(const Reaction *reaction, int species)
{
    return (reaction->from[0] == species) + (reaction->from[1] == species) - (reaction->to[0] == species) -
           (reaction->to[1] == species);
}

static void add_slopes(const int *side, double constant, const double *x, double *row)
{
    row[side[0]] += constant * (side[1] == NO_SPECIES ? 1.0 : x[side[1]]);
    if (side[1] != NO_SPECIES)
        row[side[1]] += constant * x[side[0]];
}

static void consumption(const Specimen *self, const double *x, double *g, StateMatrix Dg)
{
    const Reactor *reactor = self->parts;
    for (const Reaction *r = reactor->reaction; r < reactor->reaction + reactor->count; r++) {
        const double rate = r->forward * mass_action_product(r->from, x) - r->backward * mass_action_product(r->to, x);
        for (int i = 0; i < self->n; i++) {
            const int count = i == reactor->conserved ? 0 : consumed(r, i);
            g[i] += count * rate;
            if (Dg && count != 0) {
                add_slopes(r->from, count * r->forward, x, Dg[i]);
                add_slopes(r->to, -count * r->backward, x, Dg[i]);
            }
        }
    }
    if (reactor->conserved == NO_SPECIES)
        return;
    for (int j = 0; j < self->n; j++) {
        g[reactor->conserved] += x[j];
        if (Dg)
            Dg[reactor->conserved][j] += 1.0;
    }
    g[reactor->conserved] -= reactor->total;
}

void mass_action_begin(Specimen *self, int species, double total)
{
    Reactor *reactor = specimen_parts(self, sizeof *reactor);
    reactor->conserved = NO_SPECIES;
    reactor->total = total;
    specimen_resize(self, species);
    self->g = consumption;
    self->x0[0] = total;
    self->stiff = self->many_decades = true;
    for (int i = 0; i < species; i++)
        self->least_size[i] = 1e-4 * total;
}

static void describe_side(Specimen *self, const int *side)
{
    specimen_describe(self, "x%d", side[0] + 1);
    if (side[1] != NO_SPECIES)
        specimen_describe(self, " + x%d", side[1] + 1);
}

void mass_action_add(Specimen *self, Reaction reaction)
{
    Reactor *reactor = self->parts;
    reactor->reaction[reactor->count++] = reaction;
    describe_side(self, reaction.from);
    specimen_describe(self, " -> ");
    describe_side(self, reaction.to);
    specimen_describe(self, " at %g, back at %g\n", reaction.forward, reaction.backward);
}

void mass_action_conserve(Specimen *self, int species)
{
    Reactor *reactor = self->parts;
    reactor->conserved = species;
    self->E[species][species] = 0.0;
    self->least_size[species] = reactor->total; /* it is a difference from the total */
    specimen_describe(self, "row %d is the conservation law\n", species + 1);
}
