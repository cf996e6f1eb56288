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

/* Index it by `parts` times the distance below the diagonal: the parts of a number lie side by side. */
KERNEL double *diagonal_of(const BandSolver *band, int parts, int column)
{
    return band->entries + parts * ((ptrdiff_t)column * band->height + band->order.lower + band->order.upper);
}

static int smaller(int a, int b)
{
    return a < b ? a : b;
}

KERNEL void load(BandSolver *band, int parts, const double *value)
{
    const Sparse *pattern = band->pattern;
    const int n = pattern->columns;
    const int entries = sparse_count(pattern);
    const int *place = band->order.place;
    vector_fill(n, 0.0, band->row_scale);
    for (int k = 0; k < entries; k++) {
        double *largest = &band->row_scale[pattern->row[k]];
        const double size = scalar_size(parts, scalar_load(parts, value + k, entries));
        *largest = size > *largest ? size : *largest;
    }
    for (int i = 0; i < n; i++) {
        band->row_scale[i] = 1.0 / band->row_scale[i];
        band->reach[i] = 0;
    }
    memset(band->entries, 0, (size_t)parts * (size_t)(n * band->height) * sizeof(double));
    for (int j = 0; j < n; j++) {
        double *column = diagonal_of(band, parts, place[j]);
        for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++)
            scalar_store(parts, column + parts * (place[pattern->row[k]] - place[j]), 1,
                         scalar_scaled(band->row_scale[pattern->row[k]], scalar_load(parts, value + k, entries)));
    }
}

/* x -= a column, in `count` places below the pivot's (direction 1) or above it (-1). The nearest come first, since the
 * next pivot waits for them. */
KERNEL void subtract(int parts, int count, int direction, ComplexNumber a, const double *column, double *x)
{
    const ComplexNumber minus = scalar_scaled(-1.0, a);
    for (int k = 1; k <= count; k++) {
        const int i = parts * direction * k;
        scalar_store(parts, x + i, 1,
                     scalar_add_product(parts, scalar_load(parts, x + i, 1), minus, scalar_load(parts, column + i, 1)));
    }
}

/* Exchanges the first number with the one `distance` later, and returns the new first. */
KERNEL ComplexNumber bring_up(int parts, double *x, int distance)
{
    const ComplexNumber top = scalar_load(parts, x + parts * distance, 1);
    scalar_store(parts, x + parts * distance, 1, scalar_load(parts, x, 1));
    scalar_store(parts, x, 1, top);
    return top;
}

KERNEL bool eliminate(BandSolver *band, int parts, int j, int *last_filled)
{
    const int n = band->pattern->columns;
    const int below = smaller(band->order.lower, n - 1 - j);
    double *column = diagonal_of(band, parts, j);
    int pivot = 0;
    double best = 0.0;
    for (int i = 0; i <= below; i++) {
        const double size = scalar_size(parts, scalar_load(parts, column + parts * i, 1));
        pivot = size > best ? i : pivot;
        best = size > best ? size : best;
    }
    band->exchange[j] = pivot;
    const ComplexNumber inverse = scalar_inverse(parts, bring_up(parts, column, pivot));
    scalar_store(parts, column, 1, inverse);
    for (int i = parts; i <= parts * below; i += parts)
        scalar_store(parts, column + i, 1, scalar_product(parts, scalar_load(parts, column + i, 1), inverse));

    const int filled = smaller(j + pivot + band->order.upper, n - 1);
    *last_filled = filled > *last_filled ? filled : *last_filled;
    for (int right = 1; j + right <= *last_filled; right++) {
        double *other = diagonal_of(band, parts, j + right) - parts * right;
        const ComplexNumber top = bring_up(parts, other, pivot);
        if (scalar_size(parts, top) == 0.0)
            continue;
        if (band->reach[j + right] == 0)
            band->reach[j + right] = right;
        subtract(parts, below, 1, top, column, other);
    }
    return isfinite(scalar_size(parts, inverse));
}

KERNEL bool decompose(BandSolver *band, int parts, const double *value)
{
    load(band, parts, value);
    int last_filled = 0;
    for (int j = 0; j < band->pattern->columns; j++)
        if (!eliminate(band, parts, j, &last_filled))
            return false;
    return true;
}

static PhdaeStatus factor(MatrixSolver *solver, const MatrixValues *values, PhdaeMessage *message)
{
    BandSolver *band = (BandSolver *)solver;
    const bool regular = solver->parts == REAL_PARTS ? decompose(band, REAL_PARTS, values->value)
                                                     : decompose(band, COMPLEX_PARTS, values->value);
    return regular ? PHDAE_OK : FAIL(message, PHDAE_FAILED, "the matrix is singular");
}

KERNEL void substitute(const BandSolver *band, int parts, double *b, int apart)
{
    const int n = band->pattern->columns;
    const int *unknown = band->order.unknown;
    double *x = band->work;
    for (int i = 0; i < n; i++)
        scalar_store(parts, x + parts * i, 1,
                     scalar_scaled(band->row_scale[unknown[i]], scalar_load(parts, b + unknown[i], apart)));
    for (int j = 0; j < n; j++) {
        const ComplexNumber top = bring_up(parts, x + parts * j, band->exchange[j]);
        subtract(parts, smaller(band->order.lower, n - 1 - j), 1, top, diagonal_of(band, parts, j), x + parts * j);
    }
    for (int j = n - 1; j >= 0; j--) {
        const double *column = diagonal_of(band, parts, j);
        const ComplexNumber solved =
            scalar_product(parts, scalar_load(parts, x + parts * j, 1), scalar_load(parts, column, 1));
        scalar_store(parts, b + unknown[j], apart, solved);
        subtract(parts, band->reach[j], -1, solved, column, x + parts * j);
    }
}

static const char *solve(MatrixSolver *solver, const double *weight, double *b, int apart)
{
    (void)weight;
    if (solver->parts == REAL_PARTS)
        substitute((const BandSolver *)solver, REAL_PARTS, b, apart);
    else
        substitute((const BandSolver *)solver, COMPLEX_PARTS, b, apart);
    return NULL;
}

static void release(MatrixSolver *solver)
{
    band_order_free(&((BandSolver *)solver)->order);
}

PhdaeStatus band_create(const PhdaeModel *model, int parts, MatrixSolver **solver, PhdaeMessage *message)
{
    BandSolver *band = ALLOCATE(BandSolver, 1);
    if (!band)
        return OUT_OF_MEMORY(message);
    *band = (BandSolver){.base = {factor, solve, release, parts, .work = {1.0, 1.0}}, .pattern = &model->pencil};
    *solver = &band->base;
    TRY(band_order_find(model, &band->order, message));
    Arena *arena = &band->base.arena;
    band->height = 2 * band->order.lower + band->order.upper + 1;
    band->entries = arena_allocate(arena, (size_t)parts * (size_t)(model->n * band->height) * sizeof(double));
    band->exchange = arena_allocate(arena, (size_t)model->n * sizeof(int));
    band->reach = arena_allocate(arena, (size_t)model->n * sizeof(int));
    band->row_scale = arena_reserve(arena, model->n);
    band->work = arena_reserve(arena, parts * model->n);
    return arena_status(arena, message);
}
