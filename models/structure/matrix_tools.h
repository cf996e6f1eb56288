/* Operations on sparse matrices that only the analysis of a model needs. */
#ifndef MODELS_STRUCTURE_MATRIX_TOOLS_H
#define MODELS_STRUCTURE_MATRIX_TOOLS_H

#include "base/sparse.h"

#include <stdbool.h>

typedef struct IndexList {
    const int *index; /* increasing */
    int count;
} IndexList;

PhdaeStatus matrix_copy(const Sparse *matrix, Sparse *result, PhdaeMessage *message);
PhdaeStatus matrix_magnitudes(const Sparse *matrix, Sparse *result, PhdaeMessage *message);
/* Its cost does not depend on the size of the rest of the matrix. */
PhdaeStatus matrix_select(const Sparse *matrix, IndexList rows, IndexList columns, Sparse *result,
                          PhdaeMessage *message);
/* left^T right */
PhdaeStatus matrix_inner(const Sparse *left, const Sparse *right, Sparse *result, PhdaeMessage *message);
/* |left|^T |right|: the size of the terms in each entry of left^T right, on the same pattern. */
PhdaeStatus matrix_inner_terms(const Sparse *left, const Sparse *right, Sparse *result, PhdaeMessage *message);
/* sum += scale * term. Leaves the sum as it was on failure. */
PhdaeStatus matrix_accumulate(Sparse *sum, double scale, const Sparse *term, PhdaeMessage *message);

double matrix_entry(const Sparse *matrix, int row, int column);
bool matrix_is_diagonal(const Sparse *matrix);
/* The position of `index` in the list, or -1. */
int index_list_find(IndexList list, int index);

/* Powers of two for the rows and columns of a square matrix that bring each one's sum of magnitudes near 1, which takes
 * the units out of it without rounding. They are the same for rows and columns if the matrix is symmetric. */
typedef struct Scaling {
    double *row;
    double *column;
} Scaling;

PhdaeStatus scaling_find(const Sparse *matrix, Scaling *scaling, PhdaeMessage *message);
/* The same for entries with these errors, so that what has cancelled is not blown up. */
PhdaeStatus scaling_find_within(const Sparse *matrix, const Sparse *errors, Scaling *scaling, PhdaeMessage *message);
void scaling_apply(const Scaling *scaling, Sparse *matrix);
void scaling_free(Scaling *scaling);

#endif
