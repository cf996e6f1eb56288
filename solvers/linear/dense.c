/* Dense factors with scaled partial pivoting. A real matrix gets LU. A complex one gets Gauss-Jordan elimination, which
 * also clears the rows above a pivot: its solves then wait on n steps and not on 2 n. The pivots are taken a register's
 * worth at a time, and then applied to the other columns together. That keeps up with LAPACK for some hundreds of
 * unknowns. */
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
    int height;      /* of a column's real or imaginary part, in whole registers */
    double *factors; /* by columns, each divided by its pivot */
    double *inverse; /* of each pivot */
    double *scale;   /* of each row */
    double *cleared; /* 1 in the rows that a pivot clears, if that is at `height` - 1; else 0 */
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
KERNEL void load(DenseSolver *self, int parts, int n, int height, const MatrixValues *values)
{
    const Sparse pattern = *self->pattern;
    const int *place = self->place;
    const double *value = values->value;
    double *restrict factors = self->factors;
    for (int j = 0; j < n; j++) {
        double *column = factors + parts * height * j;
        for (int i = 0; i < parts * height; i += LANES)
            lanes_store(column + i, LANES, (Lanes){0});
        for (int k = pattern.start[j]; k < pattern.start[j + 1]; k++)
            scalar_store(parts, column + place[pattern.row[k]], height,
                         scalar_load(parts, value + k, pattern.start[n]));
    }
    for (int i = 0; i < height; i += LANES) {
        Lanes largest = lanes_all(DBL_MIN);
        for (int j = 0; j < n; j++) {
            const double size = values->weight ? 1.0 / values->weight[j] : 1.0;
            const ComplexLanes terms = block_load(parts, factors + parts * height * j + i, height, LANES);
            largest = lanes_max(size * block_size(parts, terms), largest);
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

KERNEL double merit(const DenseSolver *self, int parts, const double *column, int i)
{
    return scalar_size(parts, scalar_load(parts, column + i, self->height)) * self->scale[i];
}

static void bring_up_best_row(DenseSolver *self, int k)
{
    const int parts = self->base.parts;
    const double *column = self->factors + parts * self->height * k;
    int best = k;
    for (int i = k + 1; i < self->n; i++)
        if (merit(self, parts, column, i) > merit(self, parts, column, best))
            best = i;
    for (int j = 0; j < parts * self->n; j++)
        swap(self->factors + j * self->height + k, self->factors + j * self->height + best);
    swap(self->scale + k, self->scale + best);
    const int row = self->order[best];
    self->order[best] = self->order[k];
    self->order[k] = row;
    self->place[self->order[best]] = best;
    self->place[row] = k;
}

/* Takes the pivot of column k, and updates the columns before `end`. */
KERNEL bool eliminate(DenseSolver *self, int parts, int height, int k, int end)
{
    double *column = self->factors + parts * height * k;
    const double *cleared = self->cleared + height - 1 - k;
    const double enough = DENSE_PIVOT_SLACK * merit(self, parts, column, k);
    int beaten = 0;
    for (int i = k + 1; i < self->n; i++)
        beaten |= merit(self, parts, column, i) > enough;
    if (beaten)
        bring_up_best_row(self, k);
    const ComplexNumber inverse = scalar_inverse(parts, scalar_load(parts, column + k, height));
    scalar_store(parts, self->inverse + k, height, inverse);
    /* From the bottom, so that the pivot's row is read before it is stored again. */
    for (int i = height - LANES; i >= 0; i -= LANES) {
        const ComplexLanes divided =
            block_product(parts, block_load(parts, column + i, height, LANES), block_all(inverse));
        const ComplexLanes multiplier = block_scaled(-lanes_load(cleared + i, LANES), divided);
        block_store(parts, column + i, height, LANES, parts == REAL_PARTS ? divided : multiplier);
        double *other = column + parts * height;
        for (int j = parts == COMPLEX_PARTS || i + LANES > k + 1 ? k + 1 : end; j < end; j++, other += parts * height) {
            const ComplexLanes top = block_all(scalar_load(parts, other + k, height));
            block_store(parts, other + i, height, LANES,
                        block_add_product(parts, block_load(parts, other + i, height, LANES), top, multiplier));
        }
    }
    return isfinite(scalar_size(parts, inverse));
}

/* Which rows of x a column of the factors acts on. */
typedef enum FactorRows { BELOW, ABOVE, BOTH } FactorRows;

/* Applies the columns first .. first + count - 1 to x. Their own rows stay in a register meanwhile, and the others
 * follow with no step waiting for another. */
KERNEL void apply_columns(const DenseSolver *self, FactorRows rows, int height, int first, int count, double *x)
{
    static const double step[] = {0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1};
    const int parts = rows == BOTH ? COMPLEX_PARTS : REAL_PARTS;
    const double *columns = self->factors + parts * height * first;
    ComplexLanes own = block_load(parts, x + first, height, LANES);
    ComplexLanes top[LANES];
    UNROLLED
    for (int k = 0; k < LANES; k++) {
        const int lane = rows == ABOVE ? LANES - 1 - k : k;
        top[lane] = block_all((ComplexNumber){rows == BOTH ? own.re[lane] : -own.re[lane], own.im[lane]});
        if (lane >= count)
            continue;
        ComplexLanes column = block_load(parts, columns + parts * height * lane + first, height, LANES);
        if (rows != BOTH)
            column.re *= rows == BELOW ? lanes_load(step + 7 - lane, LANES) : 1.0 - lanes_load(step + 8 - lane, LANES);
        own = block_add_product(parts, own, top[lane], column);
    }
    block_store(parts, x + first, height, LANES, own);
    for (int i = rows == BELOW ? first + LANES : 0; i < (rows == ABOVE ? first : height); i += LANES) {
        if (i == first)
            continue;
        ComplexLanes sum = block_load(parts, x + i, height, LANES);
        UNROLLED
        for (int k = 0; k < LANES; k++) {
            const int lane = rows == ABOVE ? LANES - 1 - k : k;
            if (lane < count)
                sum = block_add_product(parts, sum, top[lane],
                                        block_load(parts, columns + parts * height * lane + i, height, LANES));
        }
        block_store(parts, x + i, height, LANES, sum);
    }
}

/* Passes over zeros, of which a Jacobian without a pattern has many. */
KERNEL void update_columns(const DenseSolver *self, int parts, int first)
{
    const int height = self->height;
    for (int j = first + LANES; j < self->n; j++) {
        double *column = self->factors + parts * height * j;
        if (lanes_sum(block_size(parts, block_load(parts, column + first, height, LANES))) != 0.0)
            apply_columns(self, parts == REAL_PARTS ? BELOW : BOTH, height, first, LANES, column);
    }
}

KERNEL bool decompose(DenseSolver *self, int parts, int height, const MatrixValues *values)
{
    const int n = self->n;
    load(self, parts, n, height, values);
    for (int first = 0; first < height; first += LANES) {
        const int end = first + LANES < n ? first + LANES : n;
        for (int k = first; k < end; k++)
            if (!eliminate(self, parts, height, k, end))
                return false;
        if (first + LANES < height)
            update_columns(self, parts, first);
    }
    return true;
}

static PhdaeStatus factor(MatrixSolver *solver, const MatrixValues *values, PhdaeMessage *message)
{
    DenseSolver *self = (DenseSolver *)solver;
    const int height = self->height;
    bool regular = false;
    WITH_CONSTANT(parts, solver->parts, REAL_PARTS, COMPLEX_PARTS,
                  regular =
                      height == LANES ? decompose(self, parts, LANES, values) : decompose(self, parts, height, values));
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
    static const char *solve_##n(MatrixSolver *solver, const double *weight, double *b, int apart)                     \
    {                                                                                                                  \
        (void)weight, (void)apart;                                                                                     \
        substitute((const DenseSolver *)solver, n, b);                                                                 \
        return NULL;                                                                                                   \
    }
#define NAME_SOLVE(n) solve_##n,

EACH_UNROLLED_SIZE(DEFINE_SOLVE)
static MatrixSolve *const unrolled_solve[LARGEST_UNROLLED] = {EACH_UNROLLED_SIZE(NAME_SOLVE)};

KERNEL void substitute_in_blocks(const DenseSolver *self, int parts, int height, double *b, int apart)
{
    double *x = self->work;
    for (int i = 0; i < parts * height; i += LANES) {
        const double *from = i < height ? b : b + apart;
        const int *order = self->order + (i < height ? i : i - height);
        Lanes gathered = {0};
        UNROLLED
        for (int lane = 0; lane < LANES; lane++)
            gathered[lane] = from[order[lane]];
        lanes_store(x + i, LANES, gathered);
    }
    FOR_BLOCKS(self->n, i, count, apply_columns(self, parts == REAL_PARTS ? BELOW : BOTH, height, i, count, x));
    if (parts == REAL_PARTS)
        FOR_BLOCKS_BACKWARDS(self->n, i, count, apply_columns(self, ABOVE, height, i, count, x));
    FOR_BLOCKS(self->n, i, count, {
        const ComplexLanes inverse = block_load(parts, self->inverse + i, height, LANES);
        block_store(parts, b + i, apart, count, block_product(parts, block_load(parts, x + i, height, LANES), inverse));
    });
}

static const char *solve(MatrixSolver *solver, const double *weight, double *b, int apart)
{
    (void)weight;
    const DenseSolver *self = (const DenseSolver *)solver;
    if (solver->parts == REAL_PARTS)
        substitute_in_blocks(self, REAL_PARTS, self->height, b, apart);
    else if (self->height == LANES)
        substitute_in_blocks(self, COMPLEX_PARTS, LANES, b, apart);
    else
        substitute_in_blocks(self, COMPLEX_PARTS, self->height, b, apart);
    return NULL;
}

PhdaeStatus dense_create(PivotPattern shape, int parts, MatrixSolver **solver, PhdaeMessage *message)
{
    const int n = shape.pattern->columns;
    if (n > DENSE_MOST_UNKNOWNS)
        return FAIL(message, PHDAE_BAD_INPUT, "--linear dense takes at most %d unknowns, not %d; choose sparse",
                    DENSE_MOST_UNKNOWNS, n);
    TRY(memory_require(8.0 * parts * n * n, "--linear dense", message));
    DenseSolver *self = ALLOCATE(DenseSolver, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    const int height = height_for(n);
    *self = (DenseSolver){.base = {factor, parts == REAL_PARTS && n <= LARGEST_UNROLLED ? unrolled_solve[n - 1] : solve,
                                   NULL, parts, .work = {n * (10.0 + n * n / 20.0), n * (3.0 + 0.2 * n)}},
                          .pattern = shape.pattern,
                          .n = n,
                          .height = height};
    *solver = &self->base;
    self->factors = arena_vector(&self->base.arena, height * (parts * (n + 2) + 3));
    self->order = arena_allocate(&self->base.arena, 2 * (size_t)height * sizeof(int));
    TRY(arena_status(&self->base.arena, message));
    self->inverse = self->factors + parts * height * n;
    self->work = self->inverse + parts * height;
    self->scale = self->work + parts * height;
    self->cleared = self->scale + height;
    vector_fill(height - 1, parts == COMPLEX_PARTS, self->cleared);
    vector_fill(height, 1.0, self->cleared + height);
    self->place = self->order + height;
    for (int i = 0; i < n; i++)
        self->order[i] = self->place[i] = i;
    return PHDAE_OK;
}
