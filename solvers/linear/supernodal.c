/* SuiteSparse's solvers for heavy fill, which work on dense blocks through the BLAS: CHOLMOD if the matrix is
 * real, symmetric and positive definite, and else UMFPACK. */
#include "solvers/linear/matrix_solver.h"

#include "base/memory.h"
#include "base/one_thread.h"
#include "base/status.h"
#include "base/vector.h"
#include "solvers/linear/symmetry.h"

#include <cholmod.h>
#include <math.h>
#include <umfpack.h>

typedef struct Supernodal {
    MatrixSolver base;
    const Sparse *pattern;
    Ordering ordering;
    OneThread threads;
    const int *mirror;
    bool by_cholesky; /* the present factors */
    double *scaled;   /* the matrix's values */
    double *size;     /* of each unknown, for UMFPACK */
    double *work;

    cholmod_common common;
    cholmod_factor *cholesky;
    cholmod_dense *solution, *workspace[2];

    double control[UMFPACK_CONTROL];
    void *symbolic, *numeric;
    SuiteSparse_long *start, *row, *index_work; /* with int, UMFPACK holds at most 2 GB of factors */
} Supernodal;

SolverWork supernodal_work(Fill fill, bool symmetric)
{
    return symmetric ? (SolverWork){15.0 * fill.entries + fill.updates / 30.0, 1.5 * fill.entries}
                     : (SolverWork){60.0 * fill.entries + fill.updates / 8.0, 2.0 * fill.entries};
}

/* cholmod_solve2 would allocate these itself, but crashes if that fails. */
static PhdaeStatus allocate_for_solves(Supernodal *self, PhdaeMessage *message)
{
    const size_t n = self->cholesky->n;
    cholmod_common *common = &self->common;
    const bool made = cholmod_ensure_dense(&self->solution, n, 1, n, CHOLMOD_REAL, common) &&
                      cholmod_ensure_dense(&self->workspace[0], n, 1, n, CHOLMOD_REAL, common) &&
                      cholmod_ensure_dense(&self->workspace[1], 1, self->cholesky->maxesize, 1, CHOLMOD_REAL, common);
    return made ? PHDAE_OK : OUT_OF_MEMORY(message);
}

static bool solve_by_cholesky(Supernodal *self)
{
    const size_t n = (size_t)self->pattern->columns;
    cholmod_dense b = {
        .nrow = n, .ncol = 1, .nzmax = n, .d = n, .x = self->work, .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE};
    return cholmod_solve2(CHOLMOD_A, self->cholesky, &b, NULL, &self->solution, NULL, &self->workspace[0],
                          &self->workspace[1], &self->common);
}

/* Sets `by_cholesky` unless the matrix is not definite. */
static PhdaeStatus factor_by_cholesky(Supernodal *self, const double *value, PhdaeMessage *message)
{
    const Sparse *pattern = self->pattern;
    cholmod_sparse matrix = {.nrow = (size_t)pattern->rows,
                             .ncol = (size_t)pattern->columns,
                             .nzmax = (size_t)sparse_count(pattern),
                             .p = pattern->start,
                             .i = pattern->row,
                             .x = (double *)value, /* it is only read */
                             .stype = 1,
                             .itype = CHOLMOD_INT,
                             .xtype = CHOLMOD_REAL,
                             .dtype = CHOLMOD_DOUBLE,
                             .sorted = true,
                             .packed = true};
    if (!self->cholesky)
        self->cholesky = cholmod_analyze_p(&matrix, self->ordering.unknown, NULL, 0, &self->common);
    if (!self->cholesky)
        return OUT_OF_MEMORY(message);
    TRY(memory_require(8.0 * (double)self->cholesky->xsize, "the factorization", message));
    if (!cholmod_factorize(&matrix, self->cholesky, &self->common) || self->common.status < CHOLMOD_OK)
        return OUT_OF_MEMORY(message);
    self->by_cholesky = self->common.status != CHOLMOD_NOT_POSDEF;
    self->base.work = supernodal_work((Fill){self->common.lnz, self->common.fl}, true);
    return allocate_for_solves(self, message);
}

typedef int UserOrdering(SuiteSparse_long, SuiteSparse_long, SuiteSparse_long, SuiteSparse_long *, SuiteSparse_long *,
                         SuiteSparse_long *, void *, double *);

/* UMFPACK's hook. The pattern is the whole matrix's, since it is not to look for singletons. */
/* NOLINTBEGIN(readability-non-const-parameter) */
static int give_order(SuiteSparse_long rows, SuiteSparse_long columns, SuiteSparse_long symmetric,
                      SuiteSparse_long *start, SuiteSparse_long *row, SuiteSparse_long *order, void *data,
                      double *statistics)
{
    (void)start, (void)row;
    const Supernodal *self = data;
    const bool is_whole = symmetric && rows == columns && columns == self->pattern->columns;
    for (SuiteSparse_long k = 0; k < columns; k++)
        order[k] = is_whole ? self->ordering.unknown[k] : k;
    statistics[0] = self->ordering.longest_column;
    statistics[1] = self->ordering.fill.entries;
    statistics[2] = self->ordering.fill.updates;
    return true;
}
/* NOLINTEND(readability-non-const-parameter) */

/* As UMFPACK would judge it, but that a multiplier's partner gives it a diagonal entry. */
static bool suits_diagonal(PivotPattern shape)
{
    const Sparse *pattern = shape.pattern;
    double diagonal = 0.0, others = 0.0, mirrored = 0.0;
    for (int j = 0; j < pattern->columns; j++) {
        diagonal += (shape.partner && shape.partner[j] >= 0) || sparse_find(pattern, j, j) >= 0;
        for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++) {
            others += pattern->row[k] != j;
            mirrored += pattern->row[k] != j && sparse_find(pattern, j, pattern->row[k]) >= 0;
        }
    }
    return diagonal >= SUPERNODAL_DIAGONAL_SHARE * pattern->columns && mirrored >= SUPERNODAL_MIRRORED_SHARE * others;
}

static SuiteSparse_long analyse_for_lu(Supernodal *self)
{
    const int n = self->pattern->columns;
    for (int j = 0; j <= n; j++)
        self->start[j] = self->pattern->start[j];
    for (int k = 0; k < sparse_count(self->pattern); k++)
        self->row[k] = self->pattern->row[k];
    UserOrdering *hook = self->control[UMFPACK_ORDERING] == UMFPACK_ORDERING_USER ? give_order : NULL;
    return self->base.parts == REAL_PARTS ? umfpack_dl_fsymbolic(n, n, self->start, self->row, self->scaled, hook, self,
                                                                 &self->symbolic, self->control, NULL)
                                          : umfpack_zl_fsymbolic(n, n, self->start, self->row, self->scaled, NULL, hook,
                                                                 self, &self->symbolic, self->control, NULL);
}

static PhdaeStatus factor_by_lu(Supernodal *self, const MatrixValues *values, PhdaeMessage *message)
{
    const bool real = self->base.parts == REAL_PARTS;
    pack_matrix(self->pattern, self->base.parts, values, self->size, self->scaled);
    self->control[UMFPACK_SYM_PIVOT_TOLERANCE] = diagonal_preference(values);
    if (!self->symbolic && analyse_for_lu(self) != UMFPACK_OK)
        return OUT_OF_MEMORY(message);
    (real ? umfpack_dl_free_numeric : umfpack_zl_free_numeric)(&self->numeric);
    double info[UMFPACK_INFO];
    const SuiteSparse_long status = real ? umfpack_dl_numeric(self->start, self->row, self->scaled, self->symbolic,
                                                              &self->numeric, self->control, info)
                                         : umfpack_zl_numeric(self->start, self->row, self->scaled, NULL,
                                                              self->symbolic, &self->numeric, self->control, info);
    if (status == UMFPACK_WARNING_singular_matrix)
        return FAIL(message, PHDAE_FAILED, "the matrix is singular");
    if (status != UMFPACK_OK)
        return OUT_OF_MEMORY(message);
    self->base.work = supernodal_work((Fill){info[UMFPACK_LNZ], info[UMFPACK_FLOPS] / 2.0}, false);
    return PHDAE_OK;
}

static PhdaeStatus factor(MatrixSolver *solver, const MatrixValues *values, PhdaeMessage *message)
{
    Supernodal *self = (Supernodal *)solver;
    PhdaeStatus status = PHDAE_OK;
    self->by_cholesky = false;
    one_thread_enter(&self->threads);
    if (self->mirror && symmetry_holds(self->pattern, self->mirror, values->value))
        status = factor_by_cholesky(self, values->value, message);
    if (status == PHDAE_OK && !self->by_cholesky)
        status = factor_by_lu(self, values, message);
    one_thread_leave(&self->threads);
    return status;
}

static void solve_by_lu(Supernodal *self, double *b, int apart)
{
    const int n = self->pattern->columns;
    const int parts = self->base.parts;
    double *x = self->work;
    const double *given = pack_vector(n, parts, b, apart, x + 2 * n);
    if (parts == REAL_PARTS)
        umfpack_dl_wsolve(UMFPACK_A, NULL, NULL, NULL, x, given, self->numeric, self->control, NULL, self->index_work,
                          x + n);
    else
        umfpack_zl_wsolve(UMFPACK_A, NULL, NULL, NULL, NULL, x, NULL, given, NULL, self->numeric, self->control, NULL,
                          self->index_work, x + 4 * n);
    unpack_solution(n, parts, self->size, x, b, apart);
}

static const char *solve(MatrixSolver *solver, const double *weight, double *b, int apart)
{
    (void)weight;
    Supernodal *self = (Supernodal *)solver;
    const int n = self->pattern->columns;
    if (!self->by_cholesky) {
        solve_by_lu(self, b, apart);
        return NULL;
    }
    vector_copy(n, b, self->work);
    one_thread_enter(&self->threads);
    const bool solved = solve_by_cholesky(self);
    one_thread_leave(&self->threads);
    if (solved)
        vector_copy(n, self->solution->x, b);
    else
        vector_fill(n, NAN, b);
    return solved ? NULL : "a linear solve ran out of memory";
}

static void release(MatrixSolver *solver)
{
    Supernodal *self = (Supernodal *)solver;
    cholmod_free_factor(&self->cholesky, &self->common);
    cholmod_free_dense(&self->solution, &self->common);
    cholmod_free_dense(&self->workspace[0], &self->common);
    cholmod_free_dense(&self->workspace[1], &self->common);
    cholmod_finish(&self->common);
    free(self->ordering.unknown);
    (solver->parts == REAL_PARTS ? umfpack_dl_free_symbolic : umfpack_zl_free_symbolic)(&self->symbolic);
    (solver->parts == REAL_PARTS ? umfpack_dl_free_numeric : umfpack_zl_free_numeric)(&self->numeric);
}

/* Left to themselves, both libraries would call METIS; see dissection.h. */
static void set_controls(Supernodal *self, bool on_diagonal)
{
    cholmod_start(&self->common);
    self->common.print = 0;
    self->common.supernodal = CHOLMOD_SUPERNODAL;
    self->common.quick_return_if_not_posdef = true;
    self->common.nmethods = 1;
    self->common.method[0].ordering = CHOLMOD_GIVEN;
    umfpack_dl_defaults(self->control);
    self->control[UMFPACK_IRSTEP] = 0;
    self->control[UMFPACK_ORDERING] = on_diagonal ? UMFPACK_ORDERING_USER : UMFPACK_ORDERING_AMD;
    if (on_diagonal) {
        self->control[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
        self->control[UMFPACK_SINGLETONS] = 0;
    }
}

PhdaeStatus supernodal_create(PivotPattern shape, int parts, MatrixSolver **solver, PhdaeMessage *message)
{
    const Sparse *pattern = shape.pattern;
    Supernodal *self = ALLOCATE(Supernodal, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    self->base = (MatrixSolver){.factor = factor, .solve = solve, .release = release, .parts = parts};
    *solver = &self->base;
    self->pattern = pattern;
    self->threads = one_thread_find();
    set_controls(self, suits_diagonal(shape));
    TRY(ordering_find(shape, true, &self->ordering, message));
    Arena *arena = &self->base.arena;
    const int n = pattern->columns;
    self->mirror = parts == REAL_PARTS ? symmetry_mirror(pattern, arena) : NULL;
    self->scaled = arena_reserve(arena, parts * sparse_count(pattern));
    self->size = arena_vector(arena, n);
    self->work = arena_reserve(arena, 8 * n); /* a complex x and b, and UMFPACK's 4 n */
    self->start = arena_allocate(arena, ((size_t)n + 1) * sizeof *self->start);
    self->row = arena_allocate(arena, (size_t)sparse_count(pattern) * sizeof *self->row);
    self->index_work = arena_allocate(arena, (size_t)n * sizeof *self->index_work);
    return arena_status(arena, message);
}
