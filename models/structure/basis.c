/* The first basis: by complete pivoting in small blocks, and by SuiteSparseQR in large ones. */
#include "models/structure/analysis.h"

#include "base/memory.h"
#include "base/status.h"

#include <SuiteSparseQR_C.h>
#include <math.h>

typedef struct DenseBlock {
    IndexList rows;
    IndexList columns;
    double entry[SMALL_BLOCK][SMALL_BLOCK]; /* by column, then row */
} DenseBlock;

typedef struct Pivot {
    int row;
    int column;
} Pivot;

static double doubtful_pivot(const Analysis *analysis)
{
    return fmax(1e-11, 100.0 * analysis->precision.relative);
}

static void gather(const Sparse *matrix, DenseBlock *block)
{
    for (int j = 0; j < block->columns.count; j++) {
        for (int i = 0; i < block->rows.count; i++)
            block->entry[j][i] = 0.0;
        const int column = block->columns.index[j];
        for (int k = matrix->start[column]; k < matrix->start[column + 1]; k++)
            block->entry[j][index_list_find(block->rows, matrix->row[k])] = matrix->value[k];
    }
}

/* Favours the diagonal, so that a symmetric matrix gets the same rows as columns. */
static Pivot largest_pivot(const DenseBlock *block, double least)
{
    Pivot pivot = {-1, -1};
    for (int j = 0; j < block->columns.count; j++) {
        for (int i = 0; i < block->rows.count; i++) {
            const double favour = block->rows.index[i] == block->columns.index[j] ? 2.0 : 1.0;
            if (favour * fabs(block->entry[j][i]) > least) {
                least = favour * fabs(block->entry[j][i]);
                pivot = (Pivot){i, j};
            }
        }
    }
    return pivot;
}

/* Leaves zeros in the pivot's row and column. */
static void eliminate(DenseBlock *block, Pivot pivot)
{
    double *pivot_column = block->entry[pivot.column];
    for (int j = 0; j < block->columns.count; j++) {
        const double factor = block->entry[j][pivot.row] / pivot_column[pivot.row];
        if (j == pivot.column || factor == 0.0)
            continue;
        for (int i = 0; i < block->rows.count; i++)
            block->entry[j][i] -= factor * pivot_column[i];
        block->entry[j][pivot.row] = 0.0;
    }
    for (int i = 0; i < block->rows.count; i++)
        pivot_column[i] = 0.0;
}

static void mark(IndexList list, bool value, bool *marks)
{
    for (int place = 0; place < list.count; place++)
        marks[list.index[place]] = value;
}

static void choose_small(Analysis *analysis, DenseBlock *block)
{
    gather(&analysis->scaled, block);
    const double least = doubtful_pivot(analysis);
    for (Pivot pivot = largest_pivot(block, least); pivot.row >= 0; pivot = largest_pivot(block, least)) {
        analysis->free_row[block->rows.index[pivot.row]] = false;
        analysis->free_column[block->columns.index[pivot.column]] = false;
        eliminate(block, pivot);
    }
}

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
    const bool done = independent && mark_independent(&part, tolerance, independent);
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

static PhdaeStatus choose_by_qr(Analysis *analysis, int b, const Sparse *block, PhdaeMessage *message)
{
    int *places = ALLOCATE(int, block->rows + block->columns);
    if (!places)
        return OUT_OF_MEMORY(message);
    Candidates rows = {places, block->rows};
    Candidates columns = {places + block->rows, block->columns};
    for (int place = 0; place < block->rows + block->columns; place++)
        places[place] = place < block->rows ? place : place - block->rows;
    const bool symmetric = block_is_symmetric(&analysis->scaled, &analysis->blocks, b);
    const PhdaeStatus status = thin_both(block, symmetric, doubtful_pivot(analysis), &rows, &columns, message);
    for (int k = 0; status == PHDAE_OK && k < columns.count; k++) {
        analysis->free_row[grouping_members(&analysis->blocks.rows, b).index[rows.index[k]]] = false;
        analysis->free_column[grouping_members(&analysis->blocks.columns, b).index[columns.index[k]]] = false;
    }
    free(places);
    return status;
}

/* LU fills in far less than QR, and is enough when at most one pivot is in doubt: inverse iteration settles that. */
static PhdaeStatus has_sound_pivots(const Sparse *block, double least, bool *sound, PhdaeMessage *message)
{
    Factors factors;
    const PhdaeStatus status = factors_create(block, &factors, message);
    int doubtful = 0;
    for (int i = 0; factors.numeric && i < block->columns; i++)
        doubtful += !(fabs(((const double *)factors.numeric->Udiag)[i]) > least);
    *sound = factors.numeric && doubtful <= 1;
    factors_free(&factors);
    return status;
}

static PhdaeStatus choose_large(Analysis *analysis, int b, IndexList rows, IndexList columns, PhdaeMessage *message)
{
    Sparse block;
    TRY(matrix_select(&analysis->scaled, rows, columns, &block, message));
    bool sound = false;
    PhdaeStatus status = PHDAE_OK;
    if (rows.count == columns.count)
        status = has_sound_pivots(&block, doubtful_pivot(analysis), &sound, message);
    if (sound) {
        mark(rows, false, analysis->free_row);
        mark(columns, false, analysis->free_column);
    } else if (status == PHDAE_OK) {
        status = choose_by_qr(analysis, b, &block, message);
    }
    sparse_free(&block);
    return status;
}

PhdaeStatus basis_choose(Analysis *analysis, PhdaeMessage *message)
{
    DenseBlock *block = ALLOCATE(DenseBlock, 1);
    if (!block)
        return OUT_OF_MEMORY(message);
    PhdaeStatus status = PHDAE_OK;
    for (int b = 0; status == PHDAE_OK && b < analysis->blocks.count; b++) {
        if (analysis->floating[b])
            continue;
        block->rows = grouping_members(&analysis->blocks.rows, b);
        block->columns = grouping_members(&analysis->blocks.columns, b);
        mark(block->rows, true, analysis->free_row);
        mark(block->columns, true, analysis->free_column);
        if (block_is_small(&analysis->blocks, b))
            choose_small(analysis, block);
        else
            status = choose_large(analysis, b, block->rows, block->columns, message);
    }
    free(block);
    return status;
}
