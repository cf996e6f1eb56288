#include "base/sparse.h"

#include "base/status.h"

#include <cs.h>
#include <limits.h>
#include <math.h>

static cs_di view(const Sparse *matrix)
{
    return (cs_di){.nzmax = sparse_count(matrix),
                   .m = matrix->rows,
                   .n = matrix->columns,
                   .p = matrix->start,
                   .i = matrix->row,
                   .x = matrix->value,
                   .nz = -1};
}

/* Takes over the arrays of a CXSparse result, which is NULL when memory ran out. */
static PhdaeStatus adopt(cs_di *matrix, Sparse *result, PhdaeMessage *message)
{
    *result = (Sparse){0};
    if (!matrix)
        return OUT_OF_MEMORY(message);
    *result = (Sparse){matrix->m, matrix->n, matrix->p, matrix->i, matrix->x};
    cs_di_free(matrix);
    return PHDAE_OK;
}

/* Transposing twice sorts the rows. */
static PhdaeStatus adopt_sorted(cs_di *matrix, Sparse *result, PhdaeMessage *message)
{
    for (int pass = 0; pass < 2; pass++) {
        cs_di *transposed = cs_di_transpose(matrix, 1);
        cs_di_spfree(matrix);
        matrix = transposed;
    }
    return adopt(matrix, result, message);
}

PhdaeStatus sparse_create(int rows, int columns, int capacity, Sparse *result, PhdaeMessage *message)
{
    TRY(adopt(cs_di_spalloc(rows, columns, capacity, 1, 0), result, message));
    for (int j = 0; j <= columns; j++)
        result->start[j] = 0;
    return PHDAE_OK;
}

PhdaeStatus sparse_from_entries(int rows, int columns, PhdaeMatrix entries, Sparse *result, PhdaeMessage *message)
{
    *result = (Sparse){0};
    if (entries.count > INT_MAX / 4)
        return FAIL(message, PHDAE_BAD_INPUT, "%zu entries are more than the limit of %d", entries.count, INT_MAX / 4);
    cs_di *triplets = cs_di_spalloc(rows, columns, (int)entries.count, 1, 1);
    if (!triplets)
        return OUT_OF_MEMORY(message);
    for (size_t k = 0; k < entries.count; k++) {
        const PhdaeEntry entry = entries.entries[k];
        if (entry.row < 0 || entry.row >= rows || entry.column < 0 || entry.column >= columns) {
            cs_di_spfree(triplets);
            return FAIL(message, PHDAE_BAD_INPUT,
                        "the entry at row %d, column %d (counting from 0) lies outside the %d x %d matrix", entry.row,
                        entry.column, rows, columns);
        }
        cs_di_entry(triplets, entry.row, entry.column, entry.value);
    }
    cs_di *compressed = cs_di_compress(triplets);
    cs_di_spfree(triplets);
    if (!cs_di_dupl(compressed))
        compressed = cs_di_spfree(compressed);
    return adopt_sorted(compressed, result, message);
}

PhdaeStatus sparse_identity(int n, Sparse *result, PhdaeMessage *message)
{
    TRY(sparse_create(n, n, n, result, message));
    for (int j = 0; j < n; j++) {
        result->row[j] = j;
        result->value[j] = 1.0;
        result->start[j + 1] = j + 1;
    }
    return PHDAE_OK;
}

PhdaeStatus sparse_transpose(const Sparse *matrix, Sparse *result, PhdaeMessage *message)
{
    const cs_di source = view(matrix);
    return adopt(cs_di_transpose(&source, 1), result, message);
}

PhdaeStatus sparse_add(double left_scale, const Sparse *left, double right_scale, const Sparse *right, Sparse *result,
                       PhdaeMessage *message)
{
    const cs_di first = view(left);
    const cs_di second = view(right);
    return adopt_sorted(cs_di_add(&first, &second, left_scale, right_scale), result, message);
}

PhdaeStatus sparse_multiply(const Sparse *left, const Sparse *right, Sparse *result, PhdaeMessage *message)
{
    const cs_di first = view(left);
    const cs_di second = view(right);
    return adopt_sorted(cs_di_multiply(&first, &second), result, message);
}

void sparse_drop_zeros(Sparse *matrix)
{
    int kept = 0;
    int k = 0;
    for (int j = 0; j < matrix->columns; j++) {
        for (; k < matrix->start[j + 1]; k++) {
            if (matrix->value[k] != 0.0) {
                matrix->row[kept] = matrix->row[k];
                matrix->value[kept++] = matrix->value[k];
            }
        }
        matrix->start[j + 1] = kept;
    }
}

void sparse_free(Sparse *matrix)
{
    cs_di_free(matrix->start);
    cs_di_free(matrix->row);
    cs_di_free(matrix->value);
    *matrix = (Sparse){0};
}

int sparse_find(const Sparse *matrix, int row, int column)
{
    int low = matrix->start[column];
    int high = matrix->start[column + 1];
    while (low < high) {
        const int middle = low + (high - low) / 2;
        if (matrix->row[middle] < row)
            low = middle + 1;
        else
            high = middle;
    }
    return low < matrix->start[column + 1] && matrix->row[low] == row ? low : -1;
}

void sparse_apply(const Sparse *matrix, double scale, const double *x, double *y)
{
    for (int j = 0; j < matrix->columns; j++) {
        const double factor = scale * x[j];
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++)
            y[matrix->row[k]] += matrix->value[k] * factor;
    }
}

void sparse_apply_transpose(const Sparse *matrix, const double *x, double *y)
{
    for (int j = 0; j < matrix->columns; j++) {
        double sum = 0.0;
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++)
            sum += matrix->value[k] * x[matrix->row[k]];
        y[j] = sum;
    }
}

void sparse_apply_magnitudes(const Sparse *matrix, double scale, const double *x, double *y)
{
    for (int j = 0; j < matrix->columns; j++) {
        const double factor = scale * fabs(x[j]);
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++)
            y[matrix->row[k]] += fabs(matrix->value[k]) * factor;
    }
}
