/* How a singular E splits a model into differential and algebraic parts. */
#ifndef MODELS_STRUCTURE_STRUCTURE_H
#define MODELS_STRUCTURE_STRUCTURE_H

#include "base/sparse.h"

#include <stdbool.h>

typedef struct Structure {
    int algebraic;     /* n - rank E */
    Sparse right_null; /* V, n x algebraic, with E V = 0: the directions in which the algebraic variables move */
    Sparse left_null;  /* W, n x algebraic, with W^T E = 0: the constraint is W^T (Ax + g(x) - Bu) = 0 */
    /* rank E rows and columns, each increasing, at which E is nonsingular */
    int *basic_rows;
    int *basic_columns;
    double *diagonal;      /* of E if it has no other entries, else NULL */
    double null_precision; /* the relative error of the entries of V and W */
} Structure;

/* If E is singular only to the digits that it was saved with, makes it exactly so and says that in `note`. */
PhdaeStatus structure_analyse(Sparse *E, Structure *structure, PhdaeMessage *note, PhdaeMessage *message);
/* Refuses with PHDAE_BAD_MODEL a pencil (E, A) whose index is above one, or would be if the entries were changed within
 * their errors. `A_errors` bounds those of A; if it is NULL they are judged by the digits that A uses. */
PhdaeStatus structure_check_index(const Structure *structure, const Sparse *A, const Sparse *A_errors,
                                  PhdaeMessage *message);
/* "3 differential and 1 algebraic variables" */
void structure_describe(const Structure *structure, PhdaeMessage *text);
void structure_free(Structure *structure);

#endif
