/* Sparse products, eight rows at a time: the sliced ELLPACK format.
 *
 * A slice is a sum of terms, each eight values times eight elements of x. Where the entries lie on diagonals, as on
 * lines and lattices, those elements are neighbours and take one load. A term with the same values as in the slice
 * before shares them, so a uniform lattice takes almost no memory traffic. Padding is by zeros, so an element of x that
 * is not finite may spoil rows that do not depend on it. */
#ifndef BASE_SPARSE_SLICES_H
#define BASE_SPARSE_SLICES_H

#include "base/sparse_rows.h"

/* A zeroed one is empty. */
typedef struct SlicePattern {
    IntList code; /* for each slice: its kind, its numbers of terms, its rows, and its terms' columns */
    IntList slot; /* eight for each term; -1 for padding */
} SlicePattern;

typedef struct Slices {
    const SlicePattern *pattern;
    double *value;
    int *place; /* of each term's values */
} Slices;

/* Appends the rows first .. last - 1 of `rows` that have entries. False when out of memory. */
bool slice_pattern_append(SlicePattern *pattern, const SparseRows *rows, int first, int last, int columns);
void slice_pattern_free(SlicePattern *pattern);

/* Borrows the pattern. False when out of memory; free it in any case. */
bool slices_create(const SlicePattern *pattern, Slices *slices);
/* Takes each entry's value from its slot. */
void slices_load(Slices *slices, const double *values);
void slices_free(Slices *slices);

/* y += scale * matrix * x, and y = matrix * x, in the rows that have entries. x may be y if no row depends on another
 * that was appended with it: the rows are then worked through in the order of the appends. */
void slices_add(const Slices *slices, double scale, const double *x, double *y);
void slices_assign(const Slices *slices, const double *x, double *y);
/* The same in place, for a complex matrix whose two parts share a pattern. x has its imaginary parts `apart` later. */
void slices_add_complex(const Slices parts[2], double *x, int apart);
void slices_assign_complex(const Slices parts[2], double *x, int apart);

/* A constant matrix, prepared for products. It must stay where it was created. */
typedef struct SparseProduct {
    const Sparse *matrix;
    bool transposed;
    SlicePattern pattern; /* empty if the matrix is too small to gain by it */
    Slices slices;
} SparseProduct;

/* Borrows the matrix. Free the product even after a failure. */
PhdaeStatus sparse_product_create(const Sparse *matrix, bool transposed, SparseProduct *product, PhdaeMessage *message);
/* y += scale * matrix * x, if it is not transposed */
void sparse_product_add(const SparseProduct *product, double scale, const double *x, double *y);
/* y = matrix * x, or matrix^T * x */
void sparse_product_assign(const SparseProduct *product, const double *x, double *y);
void sparse_product_free(SparseProduct *product);

#endif
