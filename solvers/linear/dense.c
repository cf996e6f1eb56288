/* Dense LU with scaled partial pivoting, for matrices so small that a call to LAPACK costs more than the arithmetic. */
#include "solvers/linear/matrix_solver.h"

#include "base/lanes.h"
#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"

#include <float.h>

enum { LARGEST_UNROLLED = 16 };

typedef struct DenseSolver {
    MatrixSolver base;
    const Sparse *pattern;
    int n;
    int height;      /* of a column, in whole registers */
    double *factors; /* by columns, each divided by its pivot: L below the diagonal and U above */
    double *inverse; /* of each pivot */
    double *scale;   /* of each row */
    double *step;    /* `height` zeros and as many ones, to mask the rows above a pivot */
    double *work;
    int *order; /* the matrix's row at each place */
    int *place;
} DenseSolver;

bool dense_suits(const Sparse *pattern)
{
    const int n = pattern->columns;
    return n <= DENSE_ALWAYS || (n <= DENSE_LARGEST_IF_FULL && sparse_count(pattern) >= DENSE_FULL_SHARE * n * n);
}

/* A row's scale is its largest term when each unknown has its typical size, so the pivots do not depend on units. */
KERNEL void load(DenseSolver *self, int n, int height, const MatrixValues *values)
{
    const Sparse pattern = *self->pattern;
    const int *place = self->place;
    const double *value = values->value;
    double *restrict factors = self->factors;
    for (int j = 0; j < n; j++) {
        for (int i = 0; i < height; i += LANES)
            lanes_store(factors + j * height + i, LANES, (Lanes){0});
        for (int k = pattern.start[j]; k < pattern.start[j + 1]; k++)
            factors[j * height + place[pattern.row[k]]] = value[k];
    }
    for (int i = 0; i < height; i += LANES) {
        Lanes largest = lanes_all(DBL_MIN);
        for (int j = 0; j < n; j++) {
            const double size = values->weight ? 1.0 / values->weight[j] : 1.0;
            largest = lanes_max(size * lanes_abs(lanes_load(factors + j * height + i, LANES)), largest);
        }
        lanes_store(self->scale + i, LANES, 1.0 / largest);
    }
}

static void swap(double *a, double *b)
{
    const double kept = *a;
    *a = *b;
    *b = kept;
}

static void bring_up_best_row(DenseSolver *self, int k)
{
    const double *column = self->factors + k * self->height;
    int best = k;
    for (int i = k + 1; i < self->n; i++)
        if (fabs(column[i]) * self->scale[i] > fabs(column[best]) * self->scale[best])
            best = i;
    for (int j = 0; j < self->n; j++)
        swap(self->factors + j * self->height + k, self->factors + j * self->height + best);
    swap(self->scale + k, self->scale + best);
    const int row = self->order[best];
    self->order[best] = self->order[k];
    self->order[k] = row;
    self->place[self->order[best]] = best;
    self->place[row] = k;
}

KERNEL bool eliminate(DenseSolver *self, int n, int height, int k)
{
    double *column = self->factors + k * height;
    const double *below = self->step + height - 1 - k;
    const double *scale = self->scale;
    const double enough = DENSE_PIVOT_SLACK * fabs(column[k]) * scale[k];
    int beaten = 0;
    for (int i = k + 1; i < n; i++)
        beaten |= fabs(column[i]) * scale[i] > enough;
    if (beaten)
        bring_up_best_row(self, k);
    const double inverse = self->inverse[k] = 1.0 / column[k];
    /* From the bottom, so that the pivot's row is read before it is stored again. */
    for (int i = height - LANES; i >= 0; i -= LANES) {
        const Lanes divided = inverse * lanes_load(column + i, LANES);
        const Lanes multiplier = divided * lanes_load(below + i, LANES);
        lanes_store(column + i, LANES, divided);
        double *other = column + height;
        for (int j = i + LANES > k + 1 ? k + 1 : n; j < n; j++, other += height)
            lanes_store(other + i, LANES, lanes_load(other + i, LANES) - other[k] * multiplier);
    }
    return isfinite(inverse);
}

KERNEL bool factor_with_height(DenseSolver *self, int height, const MatrixValues *values)
{
    const int n = self->n;
    load(self, n, height, values);
    for (int k = 0; k < n; k++)
        if (!eliminate(self, n, height, k))
            return false;
    return true;
}

static PhdaeStatus factor(MatrixSolver *solver, const MatrixValues *values, PhdaeMessage *message)
{
    DenseSolver *self = (DenseSolver *)solver;
    const int height = self->height;
    const bool regular =
        height == LANES ? factor_with_height(self, LANES, values) : factor_with_height(self, height, values);
    return regular ? PHDAE_OK : FAIL(message, PHDAE_FAILED, "the matrix is singular");
}

static int height_for(int n)
{
    return (n + LANES - 1) / LANES * LANES;
}

/* With a constant n, x stays in registers. */
KERNEL void substitute(const DenseSolver *self, int n, double *restrict b)
{
    const double *restrict factors = self->factors;
    const int height = height_for(n);
    double x[LARGEST_UNROLLED];
    UNROLLED
    for (int i = 0; i < n; i++)
        x[i] = b[self->order[i]];
    UNROLLED
    for (int j = 0; j < n; j++) {
        UNROLLED
        for (int i = j + 1; i < n; i++)
            x[i] -= factors[j * height + i] * x[j];
    }
    UNROLLED
    for (int j = n - 1; j >= 0; j--) {
        b[j] = x[j] * self->inverse[j];
        UNROLLED
        for (int i = 0; i < j; i++)
            x[i] -= factors[j * height + i] * x[j];
    }
}

#define EACH_UNROLLED_SIZE(DO)                                                                                         \
    DO(1) DO(2) DO(3) DO(4) DO(5) DO(6) DO(7) DO(8) DO(9) DO(10) DO(11) DO(12) DO(13) DO(14) DO(15) DO(16)
#define DEFINE_SOLVE(n)                                                                                                \
    static const char *solve_##n(MatrixSolver *solver, const double *weight, double *b)                                \
    {                                                                                                                  \
        (void)weight;                                                                                                  \
        substitute((const DenseSolver *)solver, n, b);                                                                 \
        return NULL;                                                                                                   \
    }
#define NAME_SOLVE(n) solve_##n,

EACH_UNROLLED_SIZE(DEFINE_SOLVE)
static MatrixSolve *const unrolled_solve[LARGEST_UNROLLED] = {EACH_UNROLLED_SIZE(NAME_SOLVE)};

static const char *solve(MatrixSolver *solver, const double *weight, double *b)
{
    (void)weight;
    const DenseSolver *self = (const DenseSolver *)solver;
    const int n = self->n;
    double *x = self->work;
    for (int i = 0; i < n; i++)
        x[i] = b[self->order[i]];
    for (int j = 0; j < n; j++)
        vector_axpy(n - j - 1, -x[j], self->factors + j * self->height + j + 1, x + j + 1);
    for (int j = n - 1; j >= 0; j--) {
        b[j] = x[j] * self->inverse[j];
        vector_axpy(j, -x[j], self->factors + j * self->height, x);
    }
    return NULL;
}

PhdaeStatus dense_create(const Sparse *pattern, MatrixSolver **solver, PhdaeMessage *message)
{
    const int n = pattern->columns;
    if (n > DENSE_MOST_UNKNOWNS)
        return FAIL(message, PHDAE_BAD_INPUT, "--linear dense takes at most %d unknowns, not %d; choose sparse",
                    DENSE_MOST_UNKNOWNS, n);
    TRY(memory_require(8.0 * n * n, "--linear dense", message));
    DenseSolver *self = ALLOCATE(DenseSolver, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    const int height = height_for(n);
    *self = (DenseSolver){.base = {factor, n <= LARGEST_UNROLLED ? unrolled_solve[n - 1] : solve,
                                   .work = {n * (10.0 + n * n / 20.0), n * (3.0 + 0.2 * n)}},
                          .pattern = pattern,
                          .n = n,
                          .height = height};
    *solver = &self->base;
    self->factors = arena_vector(&self->base.arena, height * (n + 5));
    self->order = arena_allocate(&self->base.arena, 2 * (size_t)n * sizeof(int));
    TRY(arena_status(&self->base.arena, message));
    self->inverse = self->factors + n * height;
    self->scale = self->inverse + height;
    self->work = self->scale + height;
    self->step = self->work + height;
    vector_fill(height, 1.0, self->step + height);
    self->place = self->order + n;
    for (int i = 0; i < n; i++)
        self->order[i] = self->place[i] = i;
    return PHDAE_OK;
}
