/* LU factors of a square sparse matrix whose values change and whose pattern does not, by KLU. */
#ifndef BASE_SPARSE_LU_H
#define BASE_SPARSE_LU_H

#include "base/saddle.h"

typedef struct SparseLu SparseLu;

/* Analyses the pattern. */
PhdaeStatus sparse_lu_create(const Sparse *pattern, SparseLu **lu, PhdaeMessage *message);
/* The same in an order that has each multiplier after its partner, if there are any. */
PhdaeStatus sparse_lu_create_paired(PivotPattern shape, SparseLu **lu, PhdaeMessage *message);
/* Before the first factorization: all values and vectors will be complex, each with its two parts side by side. */
void sparse_lu_make_complex(SparseLu *lu);
/* A diagonal pivot is taken if it is this share of the best; 1e-3 unless set. */
void sparse_lu_prefer_diagonal(SparseLu *lu, double share);
/* Keeps the last pivots, which needs no allocation, unless they have degraded. PHDAE_FAILED: singular. */
PhdaeStatus sparse_lu_factor(SparseLu *lu, const Sparse *matrix, PhdaeMessage *message);
/* After this, a factorization allocates only if a pivot must leave the diagonal, or has left it. No result changes.
 * Overwrites the matrix's values. */
PhdaeStatus sparse_lu_reserve(SparseLu *lu, Sparse *matrix, PhdaeMessage *message);
/* Overwrites b with the solution. */
void sparse_lu_solve(SparseLu *lu, double *b);
/* The entries of the factors, and the multiply-adds that made them. */
double sparse_lu_entries(const SparseLu *lu);
double sparse_lu_updates(const SparseLu *lu);
void sparse_lu_destroy(SparseLu *lu);

#endif
