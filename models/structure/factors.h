/* LU factors of an equilibrated square matrix, and what they tell of how near to singular it is. */
#ifndef MODELS_STRUCTURE_FACTORS_H
#define MODELS_STRUCTURE_FACTORS_H

#include "models/structure/blocks.h"

#include <klu.h>

typedef struct Factors {
    klu_common common;
    klu_symbolic *symbolic;
    klu_numeric *numeric; /* NULL if a pivot was exactly zero, in column common.singular_col */
} Factors;

/* The caller frees the factors even after a failure. */
PhdaeStatus factors_create(const Sparse *matrix, Factors *factors, PhdaeMessage *message);
void factors_free(Factors *factors);

/* Where a block is singular within the errors of its entries. */
typedef struct Weakness {
    bool found;
    int row;    /* at which the left null vector is largest */
    int column; /* and the right one */
} Weakness;

/* Writes one Weakness for each block. `errors` bounds the error of each entry of the factored `matrix`. */
PhdaeStatus factors_find_weakness(Factors *factors, const Sparse *matrix, const Sparse *errors, const Blocks *blocks,
                                  Weakness *weakness, PhdaeMessage *message);

#endif
