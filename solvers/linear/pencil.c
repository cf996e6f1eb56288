/* The general solvers: they form alpha E + M on the model's pencil, and hand it to a MatrixSolver. */
#include "solvers/linear/linear.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "solvers/linear/elimination.h"

/* Below either, a direct solver's factors are small. */
enum { FEWEST_FOR_KRYLOV = 1000, NARROWEST_FOR_KRYLOV = 24 };

/* What is known from the pattern alone, kept with the model. */
typedef struct PencilAnalysis {
    LinearAnalysis base;
    int width;                                /* 0 until it is needed */
    EliminationPlan *plan[ELIMINATION_GOALS]; /* NULL until it is */
} PencilAnalysis;

typedef struct PencilSolver {
    LinearSolver base;
    PhdaeModel *model;
    double *values;
    double *weight;
    MatrixSolver *matrix;
} PencilSolver;

static void destroy_analysis(LinearAnalysis *analysis)
{
    PencilAnalysis *self = (PencilAnalysis *)analysis;
    for (int goal = 0; goal < ELIMINATION_GOALS; goal++)
        elimination_plan_destroy(self->plan[goal]);
    free(self);
}

/* NULL when out of memory. */
static PencilAnalysis *analysis_of(PhdaeModel *model)
{
    PencilAnalysis *self = (PencilAnalysis *)model->linear_analysis;
    if (!self && (self = ALLOCATE(PencilAnalysis, 1)) != NULL) {
        self->base.destroy = destroy_analysis;
        model->linear_analysis = &self->base;
    }
    return self;
}

/* NULL when out of memory. */
static const EliminationPlan *plan_of(PhdaeModel *model, EliminationGoal goal)
{
    PencilAnalysis *analysis = analysis_of(model);
    if (analysis && !analysis->plan[goal])
        analysis->plan[goal] = elimination_plan_create(&model->pencil, goal);
    return analysis ? analysis->plan[goal] : NULL;
}

/* Queues the neighbours that have not been seen, unless the node is a hub: that joins everything, but fills little. */
static int visit(const Sparse *pattern, int node, bool *seen, int *queue, int tail)
{
    const double mean_degree = (double)sparse_count(pattern) / pattern->columns;
    if (pattern->start[node + 1] - pattern->start[node] > 20.0 * mean_degree)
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

bool pencil_favours_krylov(PhdaeModel *model)
{
    PencilAnalysis *analysis = model->n >= FEWEST_FOR_KRYLOV ? analysis_of(model) : NULL;
    if (analysis && analysis->width == 0)
        analysis->width = graph_width(&model->pencil);
    /* A tree is wide too, but elimination leaves nothing of it. */
    const EliminationPlan *plan =
        analysis && analysis->width >= NARROWEST_FOR_KRYLOV ? plan_of(model, FOR_KRYLOV) : NULL;
    return plan && elimination_rest(plan)->columns >= FEWEST_FOR_KRYLOV;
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

static void report_cost(PencilSolver *self)
{
    const double a_few = 6.0;
    const SolverWork work = self->matrix->work;
    const double cost = self->matrix->iterative ? 0.0 : work.factor / work.solve;
    self->base.factor_cost = cost > a_few ? cost : 0.0;
}

static PhdaeStatus factor(LinearSolver *solver, double alpha, const Jacobian *jacobian, PhdaeMessage *message)
{
    PencilSolver *self = (PencilSolver *)solver;
    model_pencil_values(self->model, alpha, jacobian ? jacobian->values : NULL, self->values);
    TRY(self->matrix->factor(self->matrix, &(MatrixValues){self->values, weight_of(self), .alpha = alpha}, message));
    report_cost(self);
    return PHDAE_OK;
}

static void solve(LinearSolver *solver, double *b)
{
    PencilSolver *self = (PencilSolver *)solver;
    const char *note = self->matrix->solve(self->matrix, self->matrix->iterative ? weight_of(self) : NULL, b);
    if (note) {
        solver->note = note;
        report_cost(self);
    }
}

static void destroy(LinearSolver *solver)
{
    PencilSolver *self = (PencilSolver *)solver;
    matrix_solver_destroy(self->matrix);
    free(self->values);
    free(self->weight);
    free(self);
}

/* Without a factory, it eliminates towards the goal. */
static PhdaeStatus create(PhdaeModel *model, MatrixSolverFactory *factory, EliminationGoal goal, LinearSolver **solver,
                          PhdaeMessage *message)
{
    PencilSolver *self = ALLOCATE(PencilSolver, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    *self = (PencilSolver){.base = {.factor = factor, .solve = solve, .destroy = destroy}, .model = model};
    *solver = &self->base;
    if (!vector_reserve_all(sparse_count(&model->pencil), 1, (double **const[]){&self->values}) ||
        !vector_reserve_all(model->n, 1, (double **const[]){&self->weight}))
        return OUT_OF_MEMORY(message);
    if (factory)
        return factory(&model->pencil, &self->matrix, message);
    const EliminationPlan *plan = plan_of(model, goal);
    return plan ? elimination_create(plan, &self->matrix, message) : OUT_OF_MEMORY(message);
}

PhdaeStatus dense_solver_create(PhdaeModel *model, LinearSolver **solver, PhdaeMessage *message)
{
    return create(model, dense_create, FOR_DIRECT, solver, message);
}

PhdaeStatus klu_solver_create(PhdaeModel *model, LinearSolver **solver, PhdaeMessage *message)
{
    return create(model, klu_create, FOR_DIRECT, solver, message);
}

PhdaeStatus sparse_solver_create(PhdaeModel *model, LinearSolver **solver, PhdaeMessage *message)
{
    return create(model, NULL, FOR_DIRECT, solver, message);
}

PhdaeStatus krylov_solver_create(PhdaeModel *model, LinearSolver **solver, PhdaeMessage *message)
{
    return create(model, NULL, FOR_KRYLOV, solver, message);
}
