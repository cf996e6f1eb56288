/* The first basis: by complete pivoting in small blocks, and by sparse factorizations in large ones. */
#include "models/structure/analysis.h"

#include "base/memory.h"
#include "base/status.h"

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

/* One dense row makes the triangle of a QR factorization dense. A column stands in for the row that mirrors it. */
static bool has_long_line(const Sparse *block)
{
    for (int j = 0; j < block->columns; j++)
        if (block->start[j + 1] - block->start[j] > 1000)
            return true;
    return false;
}

/* Tries the cheapest way first. */
static PhdaeStatus choose_in(const Analysis *analysis, const Sparse *block, bool symmetric, bool *basic,
                             PhdaeMessage *message)
{
    const double least = doubtful_pivot(analysis);
    if (analysis->careful)
        return rook_choose(block, least, basic, message);
    bool sound = false;
    for (int line = 0; line < block->rows + block->columns; line++)
        basic[line] = true;
    if (block->rows == block->columns)
        TRY(has_sound_pivots(block, least, &sound, message));
    if (!sound && !has_long_line(block))
        TRY(qr_choose(block, symmetric, least, basic, &sound, message));
    if (!sound)
        TRY(rook_choose(block, least, basic, message));
    return PHDAE_OK;
}

static PhdaeStatus choose_large(Analysis *analysis, int b, IndexList rows, IndexList columns, PhdaeMessage *message)
{
    bool *basic = ALLOCATE(bool, rows.count + columns.count);
    if (!basic)
        return OUT_OF_MEMORY(message);
    Sparse block;
    PhdaeStatus status = matrix_select(&analysis->scaled, rows, columns, &block, message);
    if (status == PHDAE_OK)
        status =
            choose_in(analysis, &block, block_is_symmetric(&analysis->scaled, &analysis->blocks, b), basic, message);
    for (int place = 0; place < rows.count; place++)
        analysis->free_row[rows.index[place]] = !basic[place];
    for (int place = 0; place < columns.count; place++)
        analysis->free_column[columns.index[place]] = !basic[rows.count + place];
    sparse_free(&block);
    free(basic);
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
