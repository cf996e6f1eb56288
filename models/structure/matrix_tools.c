#include "models/structure/matrix_tools.h"

#include "base/memory.h"
#include "base/status.h"

#include <math.h>

enum { MOST_SCALING_SWEEPS = 30 };

PhdaeStatus matrix_copy(const Sparse *matrix, Sparse *result, PhdaeMessage *message)
{
    TRY(sparse_create(matrix->rows, matrix->columns, sparse_count(matrix), result, message));
    for (int j = 0; j <= matrix->columns; j++)
        result->start[j] = matrix->start[j];
    for (int k = 0; k < sparse_count(matrix); k++) {
        result->row[k] = matrix->row[k];
        result->value[k] = matrix->value[k];
    }
    return PHDAE_OK;
}

static void drop_signs(Sparse *matrix)
{
    for (int k = 0; k < sparse_count(matrix); k++)
        matrix->value[k] = fabs(matrix->value[k]);
}

PhdaeStatus matrix_magnitudes(const Sparse *matrix, Sparse *result, PhdaeMessage *message)
{
    TRY(matrix_copy(matrix, result, message));
    drop_signs(result);
    return PHDAE_OK;
}

int index_list_find(IndexList list, int index)
{
    int low = 0;
    int high = list.count;
    while (low < high) {
        const int middle = low + (high - low) / 2;
        if (list.index[middle] < index)
            low = middle + 1;
        else
            high = middle;
    }
    return low < list.count && list.index[low] == index ? low : -1;
}

PhdaeStatus matrix_select(const Sparse *matrix, IndexList rows, IndexList columns, Sparse *result,
                          PhdaeMessage *message)
{
    int capacity = 0;
    for (int j = 0; j < columns.count; j++)
        capacity += matrix->start[columns.index[j] + 1] - matrix->start[columns.index[j]];
    TRY(sparse_create(rows.count, columns.count, capacity, result, message));
    int count = 0;
    for (int j = 0; j < columns.count; j++) {
        for (int k = matrix->start[columns.index[j]]; k < matrix->start[columns.index[j] + 1]; k++) {
            const int place = index_list_find(rows, matrix->row[k]);
            if (place >= 0) {
                result->row[count] = place;
                result->value[count++] = matrix->value[k];
            }
        }
        result->start[j + 1] = count;
    }
    return PHDAE_OK;
}

PhdaeStatus matrix_inner(const Sparse *left, const Sparse *right, Sparse *result, PhdaeMessage *message)
{
    Sparse transposed;
    *result = (Sparse){0};
    TRY(sparse_transpose(left, &transposed, message));
    const PhdaeStatus status = sparse_multiply(&transposed, right, result, message);
    sparse_free(&transposed);
    return status;
}

PhdaeStatus matrix_inner_terms(const Sparse *left, const Sparse *right, Sparse *result, PhdaeMessage *message)
{
    Sparse first;
    Sparse second;
    *result = (Sparse){0};
    TRY(sparse_transpose(left, &first, message));
    drop_signs(&first);
    PhdaeStatus status = matrix_magnitudes(right, &second, message);
    if (status == PHDAE_OK)
        status = sparse_multiply(&first, &second, result, message);
    sparse_free(&first);
    sparse_free(&second);
    return status;
}

PhdaeStatus matrix_accumulate(Sparse *sum, double scale, const Sparse *term, PhdaeMessage *message)
{
    Sparse result;
    TRY(sparse_add(1.0, sum, scale, term, &result, message));
    sparse_free(sum);
    *sum = result;
    return PHDAE_OK;
}

double matrix_entry(const Sparse *matrix, int row, int column)
{
    const int k = sparse_find(matrix, row, column);
    return k < 0 ? 0.0 : matrix->value[k];
}

bool matrix_is_diagonal(const Sparse *matrix)
{
    for (int j = 0; j < matrix->columns; j++)
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++)
            if (matrix->row[k] != j && matrix->value[k] != 0.0)
                return false;
    return true;
}

/* Moves a scale halfway towards a sum of 1, and tells whether it was near enough already. */
static bool rebalance(double sum, double *scale)
{
    if (sum == 0.0)
        return true;
    *scale /= sqrt(sum);
    return sum > 0.8 && sum < 1.25;
}

/* One step of Ruiz's iteration in the 1-norm. */
static bool sweep(const Sparse *matrix, Scaling *scaling, double *row_sum)
{
    bool balanced = true;
    for (int j = 0; j < matrix->columns; j++) {
        double column_sum = 0.0;
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            const double size = fabs(matrix->value[k]) * scaling->row[matrix->row[k]] * scaling->column[j];
            row_sum[matrix->row[k]] += size;
            column_sum += size;
        }
        balanced &= rebalance(column_sum, &scaling->column[j]);
    }
    for (int i = 0; i < matrix->rows; i++) {
        balanced &= rebalance(row_sum[i], &scaling->row[i]);
        row_sum[i] = 0.0;
    }
    return balanced;
}

/* The odd factor keeps simple matrices away from the edge between two powers. */
static double nearby_power_of_two(double value)
{
    return ldexp(1.0, ilogb(1.37 * value));
}

PhdaeStatus scaling_find(const Sparse *matrix, Scaling *scaling, PhdaeMessage *message)
{
    const int n = matrix->columns;
    *scaling = (Scaling){ALLOCATE(double, n), ALLOCATE(double, n)};
    double *row_sum = ALLOCATE(double, n);
    if (!scaling->row || !scaling->column || !row_sum) {
        free(row_sum);
        scaling_free(scaling);
        return OUT_OF_MEMORY(message);
    }
    for (int i = 0; i < n; i++)
        scaling->row[i] = scaling->column[i] = 1.0;
    for (int count = 0; count < MOST_SCALING_SWEEPS; count++)
        if (sweep(matrix, scaling, row_sum))
            break;
    for (int i = 0; i < n; i++) {
        scaling->row[i] = nearby_power_of_two(scaling->row[i]);
        scaling->column[i] = nearby_power_of_two(scaling->column[i]);
    }
    free(row_sum);
    return PHDAE_OK;
}

PhdaeStatus scaling_find_within(const Sparse *matrix, const Sparse *errors, Scaling *scaling, PhdaeMessage *message)
{
    const double error_weight = 1e5; /* an entry counts as this many times its error at least */
    Sparse sizes;
    TRY(matrix_magnitudes(matrix, &sizes, message));
    PhdaeStatus status = matrix_accumulate(&sizes, error_weight, errors, message);
    if (status == PHDAE_OK)
        status = scaling_find(&sizes, scaling, message);
    sparse_free(&sizes);
    return status;
}

void scaling_apply(const Scaling *scaling, Sparse *matrix)
{
    for (int j = 0; j < matrix->columns; j++)
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++)
            matrix->value[k] = matrix->value[k] * scaling->row[matrix->row[k]] * scaling->column[j];
}

void scaling_free(Scaling *scaling)
{
    free(scaling->row);
    free(scaling->column);
    *scaling = (Scaling){0};
}
