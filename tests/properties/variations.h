/* What a seed draws beside its model: the tolerances, and the ways in which the model is restated. */
#ifndef TESTS_PROPERTIES_VARIATIONS_H
#define TESTS_PROPERTIES_VARIATIONS_H

#include "tests/properties/guise.h"

typedef struct Variations {
    double rtol, tight_rtol;
    Guise usual; /* the next three each differ from it in one respect */
    Guise other_units, other_order, other_start;
    double offset, cancelled; /* over the range of H */
    int cut;                  /* the output at which a run is continued */
} Variations;

Variations draw_variations(Specimen *specimen);
void variations_print(const Variations *self, int n);

#endif
