/* How a singular E splits a model into differential and algebraic parts. */
#ifndef MODELS_STRUCTURE_STRUCTURE_H
#define MODELS_STRUCTURE_STRUCTURE_H

#include "base/sparse.h"

#include <stdbool.h>

/* The algebraic variables that only the constraint's derivative determines; see index.h. There are none at index one.
 */
typedef struct Multipliers {
    int count;
    Sparse directions;   /* n x count: in which they move the state */
    int *variables;      /* increasing: each direction has a 1 at its own, and 0 at the others */
    bool *is_multiplier; /* for each column of V */
    bool *is_hidden;     /* for each constraint: the algebraic variables leave it to its derivative */
} Multipliers;

typedef struct Structure {
    int algebraic;     /* n - rank E */
    Sparse right_null; /* V, n x algebraic, with E V = 0: the directions in which the algebraic variables move */
    Sparse left_null;  /* W, n x algebraic, with W^T E = 0: the constraint is W^T (Ax + g(x) - Bu) = 0 */
    /* rank E rows and columns, each increasing, at which E is nonsingular */
    int *basic_rows;
    int *basic_columns;
    /* The others: each column of W and V has a 1 at its own, and 0 at the rest of them. */
    int *free_rows;
    int *free_columns;
    double *diagonal;        /* of E if it has no other entries, else NULL */
    double null_precision;   /* the relative error of the entries of V and W */
    Multipliers multipliers; /* of a linear constraint; those of a nonlinear one are found at each run's start */
} Structure;

/* If E is singular only to the digits that it was saved with, makes it exactly so and says that in `note`. */
PhdaeStatus structure_analyse(Sparse *E, Structure *structure, PhdaeMessage *note, PhdaeMessage *message);
/* The rank and null spaces of any square matrix whose entries have these errors. */
PhdaeStatus structure_analyse_within(const Sparse *matrix, const Sparse *errors, Structure *structure,
                                     PhdaeMessage *message);
/* "3 differential and 1 algebraic variables" */
void structure_describe(const Structure *structure, PhdaeMessage *text);
void multipliers_describe(const Multipliers *multipliers, PhdaeMessage *text);
void multipliers_free(Multipliers *multipliers);
void structure_free(Structure *structure);

#endif
