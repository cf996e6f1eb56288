/* Saddle-point matrices, such as [K G; -G^T 0]. An unknown without a diagonal entry is here called a multiplier.
 *
 * A multiplier gets a pivot from the elimination of a neighbour, and can lose it again when another multiplier is
 * eliminated. So each is given a neighbour of its own as a partner. If the partners' rows of G are triangular and K is
 * definite, every order that has each multiplier after its partner has pivots on the diagonal throughout. The order can
 * then be chosen for its fill, and need not be spoilt by row exchanges. */
#ifndef BASE_SADDLE_H
#define BASE_SADDLE_H

#include "base/sparse.h"

#include <stdbool.h>

typedef struct PivotPattern {
    const Sparse *pattern;
    const int *partner; /* for each unknown, the one that must be eliminated before it, or -1; NULL if all are -1 */
} PivotPattern;

/* Sets *partner, which the caller frees. It is NULL unless the pattern has multipliers and most of them found one.
 * `stays_zero`, which may be NULL, marks the unknowns whose diagonal entry is stored but is always zero. */
PhdaeStatus saddle_find_partners(const Sparse *pattern, const bool *stays_zero, int **partner, PhdaeMessage *message);

/* `weight` holds the inverses of the unknowns' sizes. Gives each multiplier the size at which it balances the diagonal
 * terms of its neighbours' rows, so that the pivots depend neither on its unit nor on the scale of K. */
void saddle_weigh(PivotPattern shape, const double *value, double *weight);

#endif
