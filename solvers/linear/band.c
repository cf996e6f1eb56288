/* Band LU with scaled partial pivoting. LAPACK's makes BLAS calls for each column, which cost more than the arithmetic
 * in a band this narrow, and would not share our compiler flags. */
#include "solvers/linear/linear.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "solvers/linear/band_order.h"

#include <math.h>

typedef struct BandSolver {
    LinearSolver base;
    PhdaeModel *model;
    BandOrder order;
    int height;      /* of a stored column: row exchanges widen the upper band by the lower one */
    double *entries; /* L below the diagonal, U above it, and the pivots' inverses on it */
    int *exchange;   /* how far below the diagonal each column's pivot lay */
    int *reach;      /* how far above the diagonal each column of U extends */
    double *row_scale;
    double *values;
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

static void load(BandSolver *band)
{
    const Sparse *pattern = &band->model->pencil;
    const int n = pattern->columns;
    const int *place = band->order.place;
    vector_fill(n, 0.0, band->row_scale);
    for (int k = 0; k < sparse_count(pattern); k++) {
        double *largest = &band->row_scale[pattern->row[k]];
        *largest = fabs(band->values[k]) > *largest ? fabs(band->values[k]) : *largest;
    }
    for (int i = 0; i < n; i++) {
        band->row_scale[i] = 1.0 / band->row_scale[i];
        band->reach[i] = 0;
    }
    vector_fill(n * band->height, 0.0, band->entries);
    for (int j = 0; j < n; j++) {
        double *column = diagonal_of(band, place[j]);
        for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++)
            column[place[pattern->row[k]] - place[j]] = band->values[k] * band->row_scale[pattern->row[k]];
    }
}

static bool eliminate(BandSolver *band, int j, int *last_filled)
{
    const int n = band->model->n;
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

static PhdaeStatus factor(LinearSolver *solver, double alpha, const Jacobian *jacobian, PhdaeMessage *message)
{
    BandSolver *band = (BandSolver *)solver;
    model_pencil_values(band->model, alpha, jacobian ? jacobian->values : NULL, band->values);
    load(band);
    int last_filled = 0;
    for (int j = 0; j < band->model->n; j++)
        if (!eliminate(band, j, &last_filled))
            return FAIL(message, PHDAE_FAILED, "the matrix is singular");
    return PHDAE_OK;
}

static void solve(LinearSolver *solver, double *b)
{
    const BandSolver *band = (const BandSolver *)solver;
    const int n = band->model->n;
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
}

static void destroy(LinearSolver *solver)
{
    BandSolver *band = (BandSolver *)solver;
    band_order_free(&band->order);
    free(band->entries);
    free(band->exchange);
    free(band->reach);
    free(band->row_scale);
    free(band->values);
    free(band->work);
    free(band);
}

PhdaeStatus band_solver_create(PhdaeModel *model, LinearSolver **solver, PhdaeMessage *message)
{
    BandSolver *band = ALLOCATE(BandSolver, 1);
    if (!band)
        return OUT_OF_MEMORY(message);
    *band = (BandSolver){.base = {.factor = factor, .solve = solve, .destroy = destroy}, .model = model};
    *solver = &band->base;
    TRY(band_order_find(model, &band->order, message));
    band->height = 2 * band->order.lower + band->order.upper + 1;
    band->entries = vector_create(model->n * band->height);
    band->exchange = ALLOCATE(int, model->n);
    band->reach = ALLOCATE(int, model->n);
    band->row_scale = vector_create(model->n);
    band->values = vector_create(sparse_count(&model->pencil));
    band->work = vector_create(model->n);
    if (!band->entries || !band->exchange || !band->reach || !band->row_scale || !band->values || !band->work)
        return OUT_OF_MEMORY(message);
    return PHDAE_OK;
}
