/* The kinds of generated model. A new one takes a file in kinds/, its declaration here, and a row in kinds.c. */
#ifndef TESTS_PROPERTIES_KINDS_H
#define TESTS_PROPERTIES_KINDS_H

#include "tests/properties/specimen.h"

typedef struct SpecimenKind {
    const char *name;
    void (*draw)(Specimen *self);
    int share; /* of the seeds; less for the kinds that are dear to solve */
} SpecimenKind;

/* NULL past the last. */
const SpecimenKind *kind_at(int index);
int kind_of_seed(long seed);
/* The caller frees it with specimen_free. */
Specimen specimen_of_seed(long seed);

void draw_robertson(Specimen *self);
void draw_reactions(Specimen *self);
void draw_hanging(Specimen *self);
void draw_pendulums(Specimen *self);
void draw_stiff_modes(Specimen *self);
void draw_fput(Specimen *self);
void draw_circuit(Specimen *self);
void draw_diffusion(Specimen *self);
void draw_reaction_diffusion(Specimen *self);
void draw_stiff_source(Specimen *self);
void draw_coupled_coils(Specimen *self);
void draw_rods(Specimen *self);
void draw_ideal_source(Specimen *self);

#endif
