#include "tests/properties/kinds.h"

static const SpecimenKind kinds[] = {
    {"robertson", draw_robertson, 4},
    {"reactions", draw_reactions, 4},
    {"hanging", draw_hanging, 3},
    {"pendulums", draw_pendulums, 3},
    {"stiff-modes", draw_stiff_modes, 1},
    {"fput", draw_fput, 1},
    {"circuit", draw_circuit, 4},
    {"diffusion", draw_diffusion, 3},
    {"reaction-diffusion", draw_reaction_diffusion, 3},
    {"stiff-source", draw_stiff_source, 3},
    {"coupled-coils", draw_coupled_coils, 3},
    {"rods", draw_rods, 3},
    {"ideal-source", draw_ideal_source, 3},
};
enum { KIND_COUNT = sizeof kinds / sizeof kinds[0] };

const SpecimenKind *kind_at(int index)
{
    return index < KIND_COUNT ? &kinds[index] : NULL;
}

/* The seeds are dealt in rounds, so that any short range holds many kinds. */
int kind_of_seed(long seed)
{
    int shares = 0;
    for (int k = 0; k < KIND_COUNT; k++)
        shares += kinds[k].share;
    long place = seed % shares;
    for (int round = 0;; round++)
        for (int k = 0; k < KIND_COUNT; k++)
            if (kinds[k].share > round && place-- == 0)
                return k;
}

Specimen specimen_of_seed(long seed)
{
    Specimen specimen = specimen_blank((uint64_t)seed);
    kinds[kind_of_seed(seed)].draw(&specimen);
    return specimen;
}
