/* The index of a pencil (E, A), where A stands for -Df.
 *
 * It is one if the block G = W^T A V is nonsingular. Otherwise some constraints do not reach the algebraic variables,
 * and as many of those, the multipliers, are fixed only by the constraints' derivative. The index is two if that is
 * enough, which is when the matrix of bordered.h is nonsingular. */
#ifndef MODELS_STRUCTURE_INDEX_H
#define MODELS_STRUCTURE_INDEX_H

#include "models/structure/structure.h"

/* `A_errors` bounds the errors of A's entries; if it is NULL they are judged by the digits that A uses. What could be
 * singular within them is taken to be. */
typedef struct Pencil {
    const Sparse *E;
    const Structure *structure;
    const Sparse *A;
    const Sparse *A_errors;
} Pencil;

/* For zeroed multipliers, which the caller frees even after a failure. At index one they stay so. */
PhdaeStatus index_find_multipliers(Pencil pencil, Multipliers *multipliers, PhdaeMessage *message);
/* Refuses with PHDAE_BAD_MODEL a pencil that these multipliers do not explain, and says why. */
PhdaeStatus index_check(Pencil pencil, const Multipliers *multipliers, PhdaeMessage *message);
/* Both, for a constant A. Of these multipliers and those that the structure has, it keeps the more. */
PhdaeStatus index_settle(const Sparse *E, Structure *structure, const Sparse *A, const Sparse *A_errors,
                         PhdaeMessage *message);

#endif
