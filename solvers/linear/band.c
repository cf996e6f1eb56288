/* Band LU with scaled partial pivoting. LAPACK's makes BLAS calls for each column, which cost more than the arithmetic
 * in a band this narrow, and would not share our compiler flags. */
#include "solvers/linear/matrix_solver.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "solvers/linear/band_order.h"

#include <math.h>

typedef struct BandSolver {
    MatrixSolver base;
    const Sparse *pattern;
    BandOrder order;
    int height;      /* of a stored column: row exchanges widen the upper band by the lower one */
    double *entries; /* L below the diagonal, U above it, and the pivots' inverses on it */
    int *exchange;   /* how far below the diagonal each column's pivot lay */
    int *reach;      /* how far above the diagonal each column of U extends */
    double *row_scale;
    double *work;
} BandSolver;

/* Index it by the distance below the diagonal. */
static double *diagonal_of(const BandSolver *band, int column)
{
    return band->entries + (size_t)column * (size_t)band->height + band->order.lower + band->order.upper;
}

static int smaller(int a, int b)
{
    return a < b ? a : b;
}

static void load(BandSolver *band, const double *value)
{
    const Sparse *pattern = band->pattern;
    const int n = pattern->columns;
    const int *place = band->order.place;
    vector_fill(n, 0.0, band->row_scale);
    for (int k = 0; k < sparse_count(pattern); k++) {
        double *largest = &band->row_scale[pattern->row[k]];
        *largest = fabs(value[k]) > *largest ? fabs(value[k]) : *largest;
    }
    for (int i = 0; i < n; i++) {
        band->row_scale[i] = 1.0 / band->row_scale[i];
        band->reach[i] = 0;
    }
    vector_fill(n * band->height, 0.0, band->entries);
    for (int j = 0; j < n; j++) {
        double *column = diagonal_of(band, place[j]);
        for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++)
            column[place[pattern->row[k]] - place[j]] = value[k] * band->row_scale[pattern->row[k]];
    }
}

static bool eliminate(BandSolver *band, int j, int *last_filled)
{
    const int n = band->pattern->columns;
    const int below = smaller(band->order.lower, n - 1 - j);
    double *column = diagonal_of(band, j);
    int pivot = 0;
    for (int i = 1; i <= below; i++)
        pivot = fabs(column[i]) > fabs(column[pivot]) ? i : pivot;
    const double inverse = 1.0 / column[pivot];
    band->exchange[j] = pivot;
    column[pivot] = column[0];
    column[0] = inverse;
    for (int i = 1; i <= below; i++)
        column[i] *= inverse;

    const int filled = smaller(j + pivot + band->order.upper, n - 1);
    *last_filled = filled > *last_filled ? filled : *last_filled;
    for (int right = 1; j + right <= *last_filled; right++) {
        double *other = diagonal_of(band, j + right) - right;
        const double top = other[pivot];
        other[pivot] = other[0];
        other[0] = top;
        if (top == 0.0)
            continue;
        if (band->reach[j + right] == 0)
            band->reach[j + right] = right;
        for (int i = 1; i <= below; i++)
            other[i] -= top * column[i];
    }
    return isfinite(inverse);
}

static PhdaeStatus factor(MatrixSolver *solver, const MatrixValues *values, PhdaeMessage *message)
{
    BandSolver *band = (BandSolver *)solver;
    load(band, values->value);
    int last_filled = 0;
    for (int j = 0; j < band->pattern->columns; j++)
        if (!eliminate(band, j, &last_filled))
            return FAIL(message, PHDAE_FAILED, "the matrix is singular");
    return PHDAE_OK;
}

static const char *solve(MatrixSolver *solver, const double *weight, double *b)
{
    (void)weight;
    const BandSolver *band = (const BandSolver *)solver;
    const int n = band->pattern->columns;
    const int *unknown = band->order.unknown;
    double *x = band->work;
    for (int i = 0; i < n; i++)
        x[i] = b[unknown[i]] * band->row_scale[unknown[i]];
    for (int j = 0; j < n; j++) {
        const double *column = diagonal_of(band, j);
        const double top = x[j + band->exchange[j]];
        x[j + band->exchange[j]] = x[j];
        x[j] = top;
        for (int i = smaller(band->order.lower, n - 1 - j); i > 0; i--)
            x[j + i] -= top * column[i];
    }
    for (int j = n - 1; j >= 0; j--) {
        const double *column = diagonal_of(band, j);
        const double solved = b[unknown[j]] = x[j] * column[0];
        for (int i = band->reach[j]; i > 0; i--)
            x[j - i] -= solved * column[-i];
    }
    return NULL;
}

static void release(MatrixSolver *solver)
{
    band_order_free(&((BandSolver *)solver)->order);
}

PhdaeStatus band_create(const PhdaeModel *model, MatrixSolver **solver, PhdaeMessage *message)
{
    BandSolver *band = ALLOCATE(BandSolver, 1);
    if (!band)
        return OUT_OF_MEMORY(message);
    *band = (BandSolver){.base = {factor, solve, release, .work = {1.0, 1.0}}, .pattern = &model->pencil};
    *solver = &band->base;
    TRY(band_order_find(model, &band->order, message));
    Arena *arena = &band->base.arena;
    band->height = 2 * band->order.lower + band->order.upper + 1;
    band->entries = arena_reserve(arena, model->n * band->height);
    band->exchange = arena_allocate(arena, (size_t)model->n * sizeof(int));
    band->reach = arena_allocate(arena, (size_t)model->n * sizeof(int));
    band->row_scale = arena_reserve(arena, model->n);
    band->work = arena_reserve(arena, model->n);
    return arena_status(arena, message);
}
