/* What the chemical kinds share: reactions that keep the number of molecules. */
#ifndef TESTS_PROPERTIES_KINDS_MASS_ACTION_H
#define TESTS_PROPERTIES_KINDS_MASS_ACTION_H

#include "tests/properties/specimen.h"

enum { NO_SPECIES = -1 };

/* The second species of both sides may be NO_SPECIES. */
typedef struct Reaction {
    int from[2], to[2];
    double forward, backward;
} Reaction;

/* The concentrations sum to `total`, and start with all of it in the first species. */
void mass_action_begin(Specimen *self, int species, double total);
void mass_action_add(Specimen *self, Reaction reaction);
/* Puts the conservation law, as an algebraic row, in place of that species' rate. */
void mass_action_conserve(Specimen *self, int species);
double mass_action_product(const int *side, const double *x);

#endif
