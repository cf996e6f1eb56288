/* The general solvers: they form alpha E + M on the model's pencil, and hand it to a MatrixSolver. */
#include "solvers/linear/linear.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "solvers/linear/elimination.h"

#include <string.h>

/* What is known from the pattern alone, kept with the model. */
typedef struct PencilAnalysis {
    LinearAnalysis base;
    int *partner;                             /* NULL unless the pencil has multipliers */
    int width;                                /* 0 until it is needed */
    EliminationPlan *plan[ELIMINATION_GOALS]; /* NULL until it is */
} PencilAnalysis;

typedef enum LinearKind { DENSE, SPARSE, KRYLOV, BAND, KLU, CONDENSED, LINEAR_KINDS } LinearKind;

typedef struct PencilSolver {
    LinearSolver base;
    PhdaeModel *model;
    LinearKind kind;
    PivotPattern shape;
    double *values;
    double *weight;
    MatrixSolver *matrix;
} PencilSolver;

typedef struct ComplexPencil {
    ComplexFactors base;
    PencilSolver *real;
    double *values;
    MatrixSolver *matrix;
} ComplexPencil;

static void destroy_analysis(LinearAnalysis *analysis)
{
    PencilAnalysis *self = (PencilAnalysis *)analysis;
    for (int goal = 0; goal < ELIMINATION_GOALS; goal++)
        elimination_plan_destroy(self->plan[goal]);
    free(self->partner);
    free(self);
}

/* Finite-element programs often store the zero block. False when out of memory. */
static bool find_partners(const PhdaeModel *model, int **partner)
{
    const Sparse *pencil = &model->pencil;
    bool *stays_zero = ALLOCATE(bool, model->n);
    for (int j = 0; stays_zero && j < model->n; j++) {
        const int k = sparse_find(pencil, j, j);
        stays_zero[j] =
            k >= 0 && model->pencil_E[k] == 0.0 && pencil->value[k] == 0.0 && sparse_find(&model->g_pattern, j, j) < 0;
    }
    const bool found = stays_zero && saddle_find_partners(pencil, stays_zero, partner, NULL) == PHDAE_OK;
    free(stays_zero);
    return found;
}

/* NULL when out of memory. */
static PencilAnalysis *analysis_of(PhdaeModel *model)
{
    PencilAnalysis *self = (PencilAnalysis *)model->linear_analysis;
    if (self)
        return self;
    self = ALLOCATE(PencilAnalysis, 1);
    if (!self || !find_partners(model, &self->partner)) {
        free(self);
        return NULL;
    }
    self->base.destroy = destroy_analysis;
    model->linear_analysis = &self->base;
    return self;
}

/* NULL when out of memory. */
static const EliminationPlan *plan_of(PhdaeModel *model, EliminationGoal goal)
{
    PencilAnalysis *analysis = analysis_of(model);
    if (analysis && !analysis->plan[goal])
        analysis->plan[goal] = elimination_plan_create((PivotPattern){&model->pencil, analysis->partner}, goal);
    return analysis ? analysis->plan[goal] : NULL;
}

/* Queues the neighbours that have not been seen, unless the node is a hub: that joins everything, but fills little. */
static int visit(const Sparse *pattern, int node, bool *seen, int *queue, int tail)
{
    const double mean_degree = (double)sparse_count(pattern) / pattern->columns;
    if (pattern->start[node + 1] - pattern->start[node] > HUB_DEGREE * mean_degree)
        return tail;
    for (int k = pattern->start[node]; k < pattern->start[node + 1]; k++) {
        if (!seen[pattern->row[k]])
            queue[tail++] = pattern->row[k];
        seen[pattern->row[k]] = true;
    }
    return tail;
}

/* The largest level of a breadth-first search, which separates the graph: 1 or 2 on a line, N on an N x N lattice. */
static int graph_width(const Sparse *pattern)
{
    const int n = pattern->columns;
    int *queue = ALLOCATE(int, n);
    bool *seen = ALLOCATE(bool, n);
    int width = 0;
    for (int root = 0, head = 0, tail = 0; queue && seen && root < n; root++) {
        if (!seen[root])
            queue[tail++] = root;
        seen[root] = true;
        while (head < tail) {
            width = tail - head > width ? tail - head : width;
            for (const int level_end = tail; head < level_end; head++)
                tail = visit(pattern, queue[head], seen, queue, tail);
        }
    }
    free(queue);
    free(seen);
    return width;
}

static bool leaves_diagonal(const EliminationPlan *plan)
{
    const Sparse *pattern = elimination_rest(plan).pattern;
    for (int j = 0; j < pattern->columns; j++)
        if (sparse_find(pattern, j, j) < 0)
            return false;
    return plan->rounds > 0 || !plan->partner;
}

static bool favours_krylov(PhdaeModel *model)
{
    PencilAnalysis *analysis = model->n >= KRYLOV_FEWEST_UNKNOWNS ? analysis_of(model) : NULL;
    if (analysis && analysis->width == 0)
        analysis->width = graph_width(&model->pencil);
    /* A tree is wide too, but elimination leaves nothing of it. */
    const EliminationPlan *plan = analysis && analysis->width >= KRYLOV_LEAST_WIDTH ? plan_of(model, FOR_KRYLOV) : NULL;
    return plan && elimination_rest(plan).pattern->columns >= KRYLOV_FEWEST_UNKNOWNS && leaves_diagonal(plan);
}

/* A variable that has no size yet has the weight 0, and is here taken to be as small as the smallest. */
static const double *weight_of(PencilSolver *self)
{
    const int n = self->model->n;
    const double *weight = self->model->dynamic == n ? self->base.weight : NULL;
    int unknown = 0;
    for (int i = 0; weight && i < n; i++)
        unknown |= weight[i] == 0.0;
    if (!unknown)
        return weight;
    const double largest = vector_max_norm(n, weight);
    for (int i = 0; i < n; i++)
        self->weight[i] = weight[i] > 0.0 ? weight[i] : largest;
    return largest > 0.0 ? self->weight : NULL;
}

/* A multiplier's tolerance says little of its size in a correction, which grows with alpha. */
static const double *pivot_weights(PencilSolver *self, const double *values)
{
    const double *weight = weight_of(self);
    if (!self->shape.partner)
        return weight;
    if (!weight)
        vector_fill(self->model->n, 1.0, self->weight);
    else if (weight != self->weight)
        vector_copy(self->model->n, weight, self->weight);
    saddle_weigh(self->shape, values, self->weight);
    return self->weight;
}

static void report_cost(PencilSolver *self)
{
    const SolverWork work = self->matrix->work;
    const double cost = self->matrix->iterative ? 0.0 : work.factor / work.solve;
    self->base.factor_cost = cost > CHEAP_FACTORIZATION ? cost : 0.0;
}

static PhdaeStatus factor(LinearSolver *solver, double alpha, const Jacobian *jacobian, PhdaeMessage *message)
{
    PencilSolver *self = (PencilSolver *)solver;
    model_pencil_values(self->model, alpha, jacobian ? jacobian->values : NULL, self->values);
    TRY(self->matrix->factor(
        self->matrix, &(MatrixValues){self->values, pivot_weights(self, self->values), .alpha = alpha}, message));
    report_cost(self);
    return PHDAE_OK;
}

static void solve(LinearSolver *solver, double *b)
{
    PencilSolver *self = (PencilSolver *)solver;
    const char *note = self->matrix->solve(self->matrix, self->matrix->iterative ? weight_of(self) : NULL, b, 0);
    if (note) {
        solver->note = note;
        report_cost(self);
    }
}

static void destroy(LinearSolver *solver)
{
    PencilSolver *self = (PencilSolver *)solver;
    matrix_solver_destroy(self->matrix);
    free(self);
}

static LinearKind kind_named(const char *name)
{
    static const char *const names[LINEAR_KINDS] = {"dense", "sparse", "krylov", "band", "klu", "condensed"};
    LinearKind kind = DENSE;
    while (kind < LINEAR_KINDS && strcmp(name, names[kind]) != 0)
        kind++;
    return kind;
}

static PhdaeStatus create_matrix(PhdaeModel *model, LinearKind kind, PivotPattern shape, int parts,
                                 MatrixSolver **solver, PhdaeMessage *message)
{
    if (kind == BAND)
        return band_create(model, parts, solver, message);
    if (kind == DENSE || kind == KLU)
        return (kind == DENSE ? dense_create : klu_create)(shape, parts, solver, message);
    const EliminationPlan *plan = plan_of(model, kind == KRYLOV ? FOR_KRYLOV : FOR_DIRECT);
    return plan ? elimination_create(plan, parts, solver, message) : OUT_OF_MEMORY(message);
}

static PhdaeStatus factor_complex(ComplexFactors *factors, ComplexNumber alpha, const Jacobian *jacobian,
                                  PhdaeMessage *message)
{
    ComplexPencil *self = (ComplexPencil *)factors;
    const PhdaeModel *model = self->real->model;
    const int entries = sparse_count(&model->pencil);
    model_pencil_values(model, alpha.re, jacobian ? jacobian->values : NULL, self->values);
    vector_scale(entries, alpha.im, model->pencil_E, self->values + entries);
    return self->matrix->factor(
        self->matrix, &(MatrixValues){.value = self->values, .weight = pivot_weights(self->real, self->values)},
        message);
}

static void solve_complex(ComplexFactors *factors, double *b, int apart)
{
    const ComplexPencil *self = (const ComplexPencil *)factors;
    const PhdaeModel *model = self->real->model;
    for (int i = model->dynamic; i < model->n; i++)
        b[i] = b[apart + i] = 0.0;
    self->matrix->solve(self->matrix, NULL, b, apart);
}

static void destroy_complex(ComplexFactors *factors)
{
    matrix_solver_destroy(((ComplexPencil *)factors)->matrix);
    free(factors);
}

static PhdaeStatus create_complex(LinearSolver *solver, ComplexFactors **factors, PhdaeMessage *message)
{
    PencilSolver *real = (PencilSolver *)solver;
    ComplexPencil *self = ALLOCATE(ComplexPencil, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    *self = (ComplexPencil){.base = {.factor = factor_complex, .solve = solve_complex, .destroy = destroy_complex},
                            .real = real};
    *factors = &self->base;
    TRY(create_matrix(real->model, real->kind, real->shape, COMPLEX_PARTS, &self->matrix, message));
    self->values = arena_reserve(&self->matrix->arena, COMPLEX_PARTS * sparse_count(&real->model->pencil));
    return arena_status(&self->matrix->arena, message);
}

static PhdaeStatus create(PhdaeModel *model, LinearKind kind, LinearSolver **solver, PhdaeMessage *message)
{
    if (kind == CONDENSED)
        return model->kernels->condensed(model, solver, message);
    PencilSolver *self = ALLOCATE(PencilSolver, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    *self =
        (PencilSolver){.base = {.factor = factor, .solve = solve, .destroy = destroy}, .model = model, .kind = kind};
    *solver = &self->base;
    self->shape.pattern = &model->pencil;
    if (kind != DENSE && kind != BAND) {
        const PencilAnalysis *analysis = analysis_of(model);
        if (!analysis)
            return OUT_OF_MEMORY(message);
        self->shape.partner = analysis->partner;
    }
    TRY(create_matrix(model, kind, self->shape, REAL_PARTS, &self->matrix, message));
    self->base.create_complex = self->matrix->iterative ? NULL : create_complex;
    Arena *arena = &self->matrix->arena;
    self->values = arena_reserve(arena, sparse_count(&model->pencil));
    self->weight = arena_reserve(arena, model->n);
    return arena_status(arena, message);
}

const char *linear_default(PhdaeModel *model)
{
    if (model->kernels->condensed)
        return "condensed";
    if (dense_suits(&model->pencil))
        return "dense";
    return favours_krylov(model) ? "krylov" : "sparse";
}

const char *linear_default_stock(const PhdaeModel *model)
{
    return model->n <= STOCK_LARGEST_BAND && !model->kernels->condensed ? "band" : "klu";
}

PhdaeStatus linear_check(const PhdaeModel *model, const char *name, PhdaeMessage *message)
{
    if (kind_named(name) == LINEAR_KINDS)
        return FAIL(message, PHDAE_BAD_INPUT,
                    "--linear %s is unknown; choose dense, sparse, krylov, band, klu or condensed", name);
    if (kind_named(name) == CONDENSED && model && !model->kernels->condensed)
        return FAIL(message, PHDAE_BAD_INPUT,
                    "--linear %s: this model has no solver of its own; choose dense, sparse, krylov, band or klu",
                    name);
    return PHDAE_OK;
}

PhdaeStatus linear_create(PhdaeModel *model, const char *name, LinearSolver **solver, PhdaeMessage *message)
{
    *solver = NULL;
    TRY(linear_check(model, name, message));
    const PhdaeStatus status = create(model, kind_named(name), solver, message);
    if (status != PHDAE_OK) {
        linear_destroy(*solver);
        *solver = NULL;
    }
    return status;
}

PhdaeStatus linear_reserve(LinearSolver *solver, ComplexFactors *list, PhdaeMessage *message)
{
    if (!solver || solver->factor != factor)
        return PHDAE_OK;
    for (ComplexFactors *factors = list; factors; factors = factors->next)
        TRY(matrix_solver_reserve(((ComplexPencil *)factors)->matrix, message));
    return matrix_solver_reserve(((PencilSolver *)solver)->matrix, message);
}

void linear_solve_dynamic(const PhdaeModel *model, LinearSolver *solver, double *b)
{
    if (solver->solve_reduced) {
        solver->solve_reduced(solver, b);
        return;
    }
    vector_fill(model->n - model->dynamic, 0.0, b + model->dynamic);
    solver->solve(solver, b);
}

void linear_destroy(LinearSolver *solver)
{
    if (solver)
        solver->destroy(solver);
}
