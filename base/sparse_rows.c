#include "base/sparse_rows.h"

#include <string.h>

bool sparse_rows_reserve(SparseRows *rows, int more_rows, int more_entries)
{
    if (!int_list_reserve(&rows->row, (size_t)more_rows) || !int_list_reserve(&rows->start, (size_t)more_rows + 2) ||
        !int_list_reserve(&rows->column, (size_t)more_entries) || !int_list_reserve(&rows->slot, (size_t)more_entries))
        return false;
    if (rows->start.count == 0)
        int_list_push(&rows->start, 0);
    return true;
}

bool sparse_rows_create(const Sparse *matrix, const double *wanted, SparseRows *rows)
{
    *rows = (SparseRows){0};
    if (!sparse_rows_reserve(rows, matrix->rows, sparse_count(matrix)))
        return false;
    int *start = rows->start.item;
    memset(start, 0, ((size_t)matrix->rows + 2) * sizeof *start);
    for (int k = 0; k < sparse_count(matrix); k++)
        start[matrix->row[k] + 2] += !wanted || wanted[k] != 0.0;
    for (int i = 0; i < matrix->rows; i++) {
        start[i + 2] += start[i + 1];
        rows->row.item[i] = i;
    }
    for (int j = 0; j < matrix->columns; j++) {
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            if (wanted && wanted[k] == 0.0)
                continue;
            const int place = start[matrix->row[k] + 1]++;
            rows->column.item[place] = j;
            rows->slot.item[place] = k;
        }
    }
    rows->row.count = matrix->rows;
    rows->start.count = matrix->rows + 1;
    rows->column.count = rows->slot.count = start[matrix->rows];
    return true;
}

void sparse_rows_free(SparseRows *rows)
{
    free(rows->row.item);
    free(rows->start.item);
    free(rows->column.item);
    free(rows->slot.item);
    *rows = (SparseRows){0};
}
