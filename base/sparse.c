#include "base/sparse.h"

#include "base/status.h"

#include <cs.h>
#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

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

/* By insertion, in place. Gives up, and returns false, on an entry that lies far from its place. */
static bool sort_rows(cs_di *matrix)
{
    enum { FARTHEST = 32 };
    for (int j = 0; j < matrix->n; j++) {
        for (int k = matrix->p[j] + 1; k < matrix->p[j + 1]; k++) {
            const int row = matrix->i[k];
            const double value = matrix->x[k];
            int place = k;
            for (; place > matrix->p[j] && matrix->i[place - 1] > row; place--) {
                matrix->i[place] = matrix->i[place - 1];
                matrix->x[place] = matrix->x[place - 1];
            }
            matrix->i[place] = row;
            matrix->x[place] = value;
            if (k - place > FARTHEST)
                return false;
        }
    }
    return true;
}

/* Transposing twice also sorts the rows, but touches three times the memory. */
static PhdaeStatus adopt_sorted(cs_di *matrix, Sparse *result, PhdaeMessage *message)
{
    for (int passes = matrix && !sort_rows(matrix) ? 2 : 0; passes > 0; passes--) {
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

/* As cs_compress, without a copy of the entries. */
static cs_di *compress(int rows, int columns, PhdaeMatrix entries)
{
    cs_di *matrix = cs_di_spalloc(rows, columns, (int)entries.count, 1, 0);
    if (!matrix)
        return NULL;
    int *end = memset(matrix->p, 0, ((size_t)columns + 1) * sizeof *end);
    for (size_t k = 0; k < entries.count; k++)
        end[entries.entries[k].column]++;
    for (int j = 0; j < columns; j++)
        end[j + 1] += end[j];
    for (size_t k = entries.count; k-- > 0;) {
        const int place = --end[entries.entries[k].column];
        matrix->i[place] = entries.entries[k].row;
        matrix->x[place] = entries.entries[k].value;
    }
    return matrix;
}

PhdaeStatus sparse_from_entries(int rows, int columns, PhdaeMatrix entries, Sparse *result, PhdaeMessage *message)
{
    *result = (Sparse){0};
    if (entries.count > INT_MAX / 4)
        return FAIL(message, PHDAE_BAD_INPUT, "%zu entries are more than the limit of %d", entries.count, INT_MAX / 4);
    for (size_t k = 0; k < entries.count; k++) {
        const PhdaeEntry entry = entries.entries[k];
        if (entry.row < 0 || entry.row >= rows || entry.column < 0 || entry.column >= columns)
            return FAIL(message, PHDAE_BAD_INPUT,
                        "the entry at row %d, column %d (counting from 0) lies outside the %d x %d matrix", entry.row,
                        entry.column, rows, columns);
    }
    cs_di *compressed = compress(rows, columns, entries);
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
    cs_di *product = cs_di_multiply(&first, &second);
    if (product && !product->x)
        product->x = cs_di_calloc(product->nzmax, sizeof(double));
    return adopt_sorted(product && product->x ? product : cs_di_spfree(product), result, message);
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

void sparse_drop_values(Sparse *matrix)
{
    matrix->value = cs_di_free(matrix->value);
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

void sparse_remove_along(const Sparse *columns, const int *own, double *x)
{
    for (int j = 0; j < columns->columns; j++) {
        const double along = x[own[j]];
        for (int k = columns->start[j]; k < columns->start[j + 1]; k++)
            x[columns->row[k]] -= along * columns->value[k];
    }
}
