/* Judges the Schur complement, entry by entry, against what the errors of E's entries can put there: |W|^T errors |V|.
 * Neither side depends on the units. */
#include "models/structure/analysis.h"

#include "base/memory.h"
#include "base/status.h"

#include <math.h>

/* What computing an equilibrated matrix leaves in the places that should be zero. */
static const double noise = 3e-14;

typedef struct Schur {
    Sparse product;    /* E V: S in the free rows, and rounding in the others */
    Sparse errors;     /* of that, from the errors of E's entries; on the same pattern, as is the next */
    Sparse rounding;   /* the part of them that double precision explains */
    int *place_of_row; /* among the free rows */
    bool *taken;       /* rows that a new pivot's column reaches */
} Schur;

/* A bound on the error of S(row, column), given one on the errors of E V. */
static double doubt(const Analysis *analysis, const Schur *schur, const Sparse *errors, int row, int column)
{
    const Sparse *W = &analysis->left_null;
    const int place = schur->place_of_row[row];
    double sum = noise;
    for (int k = W->start[place]; k < W->start[place + 1]; k++) {
        const int entry = sparse_find(errors, W->row[k], column);
        if (entry < 0)
            continue;
        const double unsolved = W->row[k] == row ? 0.0 : fabs(schur->product.value[entry]);
        sum += fabs(W->value[k]) * (errors->value[entry] + unsolved);
    }
    return sum;
}

static bool exceeds(const Analysis *analysis, const Schur *schur, const Sparse *errors, int entry, int column)
{
    const int row = schur->product.row[entry];
    const double size = fabs(schur->product.value[entry]);
    return analysis->free_row[row] && size > noise && size > doubt(analysis, schur, errors, row, column);
}

/* The row of the largest entry of the column that is beyond doubt, or -1. A column that meets an earlier pivot's
 * must wait for the next round. */
static int pivot_row(const Analysis *analysis, const Schur *schur, int column)
{
    const Sparse *S = &schur->product;
    int row = -1;
    double largest = 0.0;
    for (int k = S->start[column]; k < S->start[column + 1]; k++) {
        if (!analysis->free_row[S->row[k]] || fabs(S->value[k]) <= noise)
            continue;
        if (schur->taken[S->row[k]])
            return -1;
        const double size = fabs(S->value[k]) * (S->row[k] == analysis->free_columns[column] ? 2.0 : 1.0);
        if (size > largest && exceeds(analysis, schur, &schur->errors, k, column)) {
            largest = size;
            row = S->row[k];
        }
    }
    return row;
}

typedef struct Promotion {
    double size;
    int column;
} Promotion;

static int larger_first(const void *left, const void *right)
{
    const Promotion *first = left;
    const Promotion *second = right;
    if (first->size != second->size)
        return first->size > second->size ? -1 : 1;
    return first->column - second->column;
}

/* Takes the largest pivots first, as complete pivoting would. Returns their number. */
static int promote(Analysis *analysis, Schur *schur, Promotion *queue)
{
    const Sparse *S = &schur->product;
    size_t waiting = 0;
    for (int column = 0; column < analysis->nullity; column++) {
        const int row = pivot_row(analysis, schur, column);
        if (row >= 0)
            queue[waiting++] = (Promotion){fabs(matrix_entry(S, row, column)), column};
    }
    qsort(queue, waiting, sizeof *queue, larger_first);
    int count = 0;
    for (size_t next = 0; next < waiting; next++) {
        const int column = queue[next].column;
        const int row = pivot_row(analysis, schur, column);
        if (row < 0)
            continue;
        for (int k = S->start[column]; k < S->start[column + 1]; k++)
            schur->taken[S->row[k]] |= fabs(S->value[k]) > noise;
        schur->place_of_row[row] = -1;
        analysis->free_column[analysis->free_columns[column]] = false;
        count++;
    }
    for (int place = 0; place < analysis->nullity; place++)
        analysis->free_row[analysis->free_rows[place]] = schur->place_of_row[analysis->free_rows[place]] >= 0;
    return count;
}

static PhdaeStatus repair(Analysis *analysis, const Schur *schur, Sparse *E, PhdaeMessage *message)
{
    const Sparse *S = &schur->product;
    PhdaeEntry *entries = ALLOCATE(PhdaeEntry, sparse_count(S));
    if (!entries)
        return OUT_OF_MEMORY(message);
    size_t count = 0;
    for (int column = 0; column < analysis->nullity; column++) {
        const int j = analysis->free_columns[column];
        for (int k = S->start[column]; k < S->start[column + 1]; k++) {
            const int i = S->row[k];
            if (analysis->free_row[i] && fabs(S->value[k]) > noise)
                entries[count++] =
                    (PhdaeEntry){i, j, S->value[k] / analysis->scaling.row[i] / analysis->scaling.column[j]};
            if (analysis->repaired < 0 && exceeds(analysis, schur, &schur->rounding, k, column))
                analysis->repaired = j;
        }
    }
    Sparse excess;
    PhdaeStatus status = sparse_from_entries(E->rows, E->columns, (PhdaeMatrix){entries, count}, &excess, message);
    if (status == PHDAE_OK && count > 0)
        status = matrix_accumulate(E, -1.0, &excess, message);
    sparse_free(&excess);
    free(entries);
    return status;
}

static PhdaeStatus multiply_magnitudes(const Sparse *left, const Sparse *right, Sparse *result, PhdaeMessage *message)
{
    Sparse transposed;
    TRY(sparse_transpose(left, &transposed, message));
    const PhdaeStatus status = matrix_inner_terms(&transposed, right, result, message);
    sparse_free(&transposed);
    return status;
}

static PhdaeStatus settle(Analysis *analysis, Schur *schur, Promotion *queue, Sparse *E, bool *settled,
                          PhdaeMessage *message)
{
    TRY(sparse_multiply(&analysis->scaled, &analysis->right_null, &schur->product, message));
    TRY(multiply_magnitudes(&analysis->errors, &analysis->right_null, &schur->errors, message));
    for (int place = 0; place < analysis->nullity; place++)
        schur->place_of_row[analysis->free_rows[place]] = place;
    *settled = promote(analysis, schur, queue) == 0;
    if (!*settled)
        return PHDAE_OK;
    TRY(multiply_magnitudes(&analysis->scaled, &analysis->right_null, &schur->rounding, message));
    for (int k = 0; k < sparse_count(&schur->rounding); k++)
        schur->rounding.value[k] *= PRECISION_ROUNDING;
    return repair(analysis, schur, E, message);
}

PhdaeStatus schur_settle(Analysis *analysis, Sparse *E, bool *settled, PhdaeMessage *message)
{
    Schur schur = {.place_of_row = ALLOCATE(int, analysis->n), .taken = ALLOCATE(bool, analysis->n)};
    Promotion *queue = ALLOCATE(Promotion, analysis->nullity);
    const PhdaeStatus status = schur.place_of_row && schur.taken && queue
                                   ? settle(analysis, &schur, queue, E, settled, message)
                                   : (PhdaeStatus)OUT_OF_MEMORY(message);
    sparse_free(&schur.product);
    sparse_free(&schur.errors);
    sparse_free(&schur.rounding);
    free(schur.place_of_row);
    free(schur.taken);
    free(queue);
    return status;
}
