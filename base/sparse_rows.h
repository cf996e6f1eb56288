/* The pattern of some rows of a sparse matrix. Each entry names the slot of its value in an array kept elsewhere. */
#ifndef BASE_SPARSE_ROWS_H
#define BASE_SPARSE_ROWS_H

#include "base/int_list.h"
#include "base/sparse.h"

/* A zeroed one is empty. */
typedef struct SparseRows {
    IntList row;   /* the index of each row that is held */
    IntList start; /* the r-th of them has the entries start[r] .. start[r + 1] - 1 */
    IntList column;
    IntList slot;
} SparseRows;

/* All rows, with slots into matrix->value. Leaves out an entry if `wanted` is given and is zero in its slot. These two
 * return false when out of memory. */
bool sparse_rows_create(const Sparse *matrix, const double *wanted, SparseRows *rows);
bool sparse_rows_reserve(SparseRows *rows, int more_rows, int more_entries);
void sparse_rows_free(SparseRows *rows);

static inline void sparse_rows_push(SparseRows *rows, int column, int slot)
{
    int_list_push(&rows->column, column);
    int_list_push(&rows->slot, slot);
}

/* Makes a row of the entries pushed since the last. */
static inline void sparse_rows_close(SparseRows *rows, int row)
{
    int_list_push(&rows->row, row);
    int_list_push(&rows->start, rows->column.count);
}

static inline int sparse_rows_length(const SparseRows *rows, int r)
{
    return rows->start.item[r + 1] - rows->start.item[r];
}

#endif
