/* The stages that find the rank and the null spaces of an E that is not diagonal. A basis is a set of rows and columns
 * at which E is nonsingular; the others are free. With the basis first, V = [-E11^-1 E12; I], W likewise, and the rank
 * is right when the Schur complement S = E22 - E21 E11^-1 E12 is zero within the errors of E's entries. */
#ifndef MODELS_STRUCTURE_ANALYSIS_H
#define MODELS_STRUCTURE_ANALYSIS_H

#include "models/structure/blocks.h"
#include "models/structure/factors.h"
#include "models/structure/precision.h"

/* Blocks with at most this many rows and columns are handled as dense matrices. */
enum { SMALL_BLOCK = 64 };

typedef struct Analysis {
    int n;
    Precision precision;
    Blocks blocks;
    Scaling scaling;
    Sparse scaled;  /* E, equilibrated */
    Sparse errors;  /* of its entries */
    bool *floating; /* for each block: a capacitor network without ground, whose null vector is all ones */
    bool *free_row;
    bool *free_column;
    bool careful; /* large blocks go straight to rook pivoting */
    int repaired; /* a column that was changed by more than rounding, or -1 */

    /* For the present basis, in the equilibrated units. */
    int nullity;
    int *free_rows; /* increasing */
    int *free_columns;
    Sparse padded; /* E11, with a 1 that pairs each free row with a free column, and I for floating blocks */
    Factors factors;
    Sparse right_null;
    Sparse left_null;
} Analysis;

/* Marks the floating blocks, frees one node of each, and makes their rows of E sum to zero. Before equilibration. */
void floating_find(Analysis *analysis, Sparse *E);

/* A first basis for the other blocks, which leaves out every pivot that may be noise. */
PhdaeStatus basis_choose(Analysis *analysis, PhdaeMessage *message);
/* Two ways to one for a large block. Both write whether each row, and after them each column, is `basic`, and take no
 * pivot below `least`. The first is the faster, but may find that its basis is not `sound`. */
PhdaeStatus qr_choose(const Sparse *block, bool symmetric, double least, bool *basic, bool *sound,
                      PhdaeMessage *message);
PhdaeStatus rook_choose(const Sparse *block, double least, bool *basic, PhdaeMessage *message);

/* Sets right_null and left_null from the factors. Their columns for floating blocks are left empty. */
PhdaeStatus null_space_solve(Analysis *analysis, PhdaeMessage *message);

/* Adds to the basis the pivots of S that its errors cannot explain. If there are none, subtracts S from E. */
PhdaeStatus schur_settle(Analysis *analysis, Sparse *E, bool *settled, PhdaeMessage *message);

static inline bool block_is_small(const Blocks *blocks, int block)
{
    return grouping_members(&blocks->rows, block).count <= SMALL_BLOCK &&
           grouping_members(&blocks->columns, block).count <= SMALL_BLOCK;
}

#endif
