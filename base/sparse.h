/* Sparse matrices by compressed columns. Results have sorted rows, and keep entries that happen to be zero. */
#ifndef BASE_SPARSE_H
#define BASE_SPARSE_H

#include "phdae/model.h"

/* A zeroed Sparse may be freed, and a failed function leaves its result so. */
typedef struct Sparse {
    int rows;
    int columns;
    int *start; /* column j holds the entries start[j] .. start[j + 1] - 1 */
    int *row;
    double *value;
} Sparse;

static inline int sparse_count(const Sparse *matrix)
{
    return matrix->start[matrix->columns];
}

/* An empty matrix with room for `capacity` entries, for the caller to fill. */
PhdaeStatus sparse_create(int rows, int columns, int capacity, Sparse *result, PhdaeMessage *message);
/* Sums repeated entries. Refuses an index out of range, but does not name the matrix. */
PhdaeStatus sparse_from_entries(int rows, int columns, PhdaeMatrix entries, Sparse *result, PhdaeMessage *message);
PhdaeStatus sparse_identity(int n, Sparse *result, PhdaeMessage *message);
PhdaeStatus sparse_transpose(const Sparse *matrix, Sparse *result, PhdaeMessage *message);
PhdaeStatus sparse_add(double left_scale, const Sparse *left, double right_scale, const Sparse *right, Sparse *result,
                       PhdaeMessage *message);
PhdaeStatus sparse_multiply(const Sparse *left, const Sparse *right, Sparse *result, PhdaeMessage *message);
void sparse_drop_zeros(Sparse *matrix);
/* Leaves a pattern, which may be read, transposed and freed. A product with it is all zeros. */
void sparse_drop_values(Sparse *matrix);
void sparse_free(Sparse *matrix);

/* The index of an entry in `value`, or -1. */
int sparse_find(const Sparse *matrix, int row, int column);

/* y += scale * matrix * x */
void sparse_apply(const Sparse *matrix, double scale, const double *x, double *y);
/* y = matrix^T * x */
void sparse_apply_transpose(const Sparse *matrix, const double *x, double *y);
/* y += scale * |matrix| * |x|: the size of the terms in each row of a product. */
void sparse_apply_magnitudes(const Sparse *matrix, double scale, const double *x, double *y);
/* Subtracts from x the multiple of each column that makes it 0 at `own`, where that column is 1 and the others are 0.
 */
void sparse_remove_along(const Sparse *columns, const int *own, double *x);

#endif
