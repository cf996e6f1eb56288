/* A basis of a large block by SuiteSparseQR. */
#include "models/structure/analysis.h"

#include "base/blas.h"
#include "base/memory.h"
#include "base/status.h"

#include <SuiteSparseQR_C.h>
#include <math.h>

/* The null vectors' entries multiply the errors of E's, so a basis that makes them larger than this is of no use. */
static const double most_growth = 100.0;

/* Sets `independent` for a largest set of columns that are so to the tolerance. False when out of memory. */
static bool mark_independent(const Sparse *matrix, double tolerance, bool *independent)
{
    cholmod_common common;
    cholmod_l_start(&common);
    common.print = 0;
    const size_t columns = (size_t)matrix->columns;
    cholmod_sparse *copy = cholmod_l_allocate_sparse((size_t)matrix->rows, columns, (size_t)sparse_count(matrix), 1, 1,
                                                     0, CHOLMOD_REAL, &common);
    cholmod_sparse *triangle = NULL;
    SuiteSparse_long *order = NULL;
    SuiteSparse_long rank = -1;
    if (copy) {
        for (int j = 0; j <= matrix->columns; j++)
            ((SuiteSparse_long *)copy->p)[j] = matrix->start[j];
        for (int k = 0; k < sparse_count(matrix); k++) {
            ((SuiteSparse_long *)copy->i)[k] = matrix->row[k];
            ((double *)copy->x)[k] = matrix->value[k];
        }
        /* Only when asked for R does it move the dependent columns to the end of the order. */
        rank = SuiteSparseQR_C(SPQR_ORDERING_COLAMD, tolerance, 0, 0, copy, NULL, NULL, NULL, NULL, &triangle, &order,
                               NULL, NULL, NULL, &common);
    }
    const bool done = rank >= 0 && common.status >= CHOLMOD_OK;
    for (SuiteSparse_long k = 0; done && k < rank; k++)
        independent[order ? order[k] : k] = true;
    cholmod_l_free(columns, sizeof *order, order, &common);
    cholmod_l_free_sparse(&triangle, &common);
    cholmod_l_free_sparse(&copy, &common);
    cholmod_l_finish(&common);
    return done;
}

typedef struct Candidates {
    int *index;
    int count;
} Candidates;

static IndexList listed(Candidates candidates)
{
    return (IndexList){candidates.index, candidates.count};
}

/* Keeps those of the columns that are independent on the given rows. */
static PhdaeStatus thin(const Sparse *matrix, Candidates rows, Candidates *columns, double tolerance,
                        PhdaeMessage *message)
{
    Sparse part;
    TRY(matrix_select(matrix, listed(rows), listed(*columns), &part, message));
    bool *independent = ALLOCATE(bool, columns->count);
    const bool done = independent && blas_is_usable() && mark_independent(&part, tolerance, independent);
    int kept = 0;
    for (int place = 0; done && place < columns->count; place++)
        if (independent[place])
            columns->index[kept++] = columns->index[place];
    columns->count = kept;
    free(independent);
    sparse_free(&part);
    return done ? PHDAE_OK : OUT_OF_MEMORY(message);
}

/* Thins columns and rows in turn until they are as many. */
static PhdaeStatus thin_both(const Sparse *block, bool symmetric, double tolerance, Candidates *rows,
                             Candidates *columns, PhdaeMessage *message)
{
    TRY(thin(block, *rows, columns, tolerance, message));
    if (symmetric) {
        *rows = *columns;
        return PHDAE_OK;
    }
    Sparse transposed;
    PhdaeStatus status = sparse_transpose(block, &transposed, message);
    while (status == PHDAE_OK && rows->count != columns->count)
        status = rows->count > columns->count ? thin(&transposed, *columns, rows, tolerance, message)
                                              : thin(block, *rows, columns, tolerance, message);
    sparse_free(&transposed);
    return status;
}

/* Tries a random null vector of the matrix, whose basis is at the given rows and columns. */
static PhdaeStatus keeps_small(const Sparse *matrix, Candidates rows, Candidates columns, bool *small,
                               PhdaeMessage *message)
{
    Sparse part;
    TRY(matrix_select(matrix, listed(rows), listed(columns), &part, message));
    Factors factors;
    PhdaeStatus status = factors_create(&part, &factors, message);
    double *x = ALLOCATE(double, matrix->columns + matrix->rows);
    if (status == PHDAE_OK && !x)
        status = OUT_OF_MEMORY(message);
    *small = false;
    if (status == PHDAE_OK && factors.numeric) {
        double *image = x + matrix->columns;
        for (int j = 0; j < matrix->columns; j++)
            x[j] = index_list_find(listed(columns), j) < 0 ? sin(1.0 + 2.4 * j) : 0.0;
        sparse_apply(matrix, 1.0, x, image);
        for (int k = 0; k < rows.count; k++)
            x[k] = image[rows.index[k]];
        klu_solve(factors.symbolic, factors.numeric, rows.count, 1, x, &factors.common);
        *small = true;
        for (int k = 0; k < rows.count; k++)
            *small = *small && fabs(x[k]) <= most_growth;
    }
    free(x);
    factors_free(&factors);
    sparse_free(&part);
    return status;
}

static PhdaeStatus judge(const Sparse *block, Candidates rows, Candidates columns, bool *sound, PhdaeMessage *message)
{
    *sound = false;
    if (rows.count > 0)
        TRY(keeps_small(block, rows, columns, sound, message));
    if (!*sound)
        return PHDAE_OK;
    Sparse transposed;
    TRY(sparse_transpose(block, &transposed, message));
    const Candidates rows_of_transposed = columns;
    const Candidates columns_of_transposed = rows;
    const PhdaeStatus status = keeps_small(&transposed, rows_of_transposed, columns_of_transposed, sound, message);
    sparse_free(&transposed);
    return status;
}

PhdaeStatus qr_choose(const Sparse *block, bool symmetric, double least, bool *basic, bool *sound,
                      PhdaeMessage *message)
{
    int *places = ALLOCATE(int, block->rows + block->columns);
    if (!places)
        return OUT_OF_MEMORY(message);
    Candidates rows = {places, block->rows};
    Candidates columns = {places + block->rows, block->columns};
    for (int place = 0; place < block->rows + block->columns; place++) {
        places[place] = place < block->rows ? place : place - block->rows;
        basic[place] = false;
    }
    PhdaeStatus status = thin_both(block, symmetric, least, &rows, &columns, message);
    if (status == PHDAE_OK)
        status = judge(block, rows, columns, sound, message);
    for (int k = 0; status == PHDAE_OK && k < columns.count; k++)
        basic[rows.index[k]] = basic[block->rows + columns.index[k]] = true;
    free(places);
    return status;
}
