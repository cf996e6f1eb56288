/* Orders of elimination that keep the factors sparse, for pivots on the diagonal. */
#ifndef BASE_ORDERING_H
#define BASE_ORDERING_H

#include "base/saddle.h"

#include <stdbool.h>

/* What a factorization takes. */
typedef struct Fill {
    double entries; /* of L */
    double updates; /* the multiply-adds of LU */
} Fill;

typedef struct Ordering {
    int *unknown; /* at each place; the caller frees it */
    Fill fill;
    double longest_column;
} Ordering;

/* By minimum degree or, if it is `thorough` and that is better, by nested dissection. Each multiplier comes straight
 * after its partner. A failure leaves nothing to free. */
PhdaeStatus ordering_find(PivotPattern shape, bool thorough, Ordering *ordering, PhdaeMessage *message);

#endif
