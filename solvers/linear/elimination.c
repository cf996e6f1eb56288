/* The numerical side of elimination in rounds. Its pivots were chosen from the pattern alone, so each factorization
 * checks them, and hands the whole matrix to a solver that exchanges rows if one is too small. */
#include "solvers/linear/elimination.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"

#include <math.h>
#include <string.h>

typedef struct Elimination {
    MatrixSolver base;
    const EliminationPlan *plan;
    double *value; /* by slot; in the end 1 / pivot, and the pivots' rows and columns divided by -pivot */
    Slices forward;
    Slices backward;

    MatrixSolver *schur; /* NULL if nothing is left */
    double *schur_value;
    double *schur_b;
    double *schur_weight;
    double *weight;       /* of all unknowns, for an iterative solver */
    double *given_weight; /* from which those were found, */
    bool weighed;         /* if they were since the last factorization */

    MatrixSolver *fallback; /* NULL until it is needed */
    bool fell_back;         /* in the last factorization */
} Elimination;

static bool is_swamped(const Elimination *self, const MatrixValues *values, int slot)
{
    const double before = slot < sparse_count(self->plan->pattern) ? fabs(values->value[slot]) : 0.0;
    return before > 0.0 && fabs(self->value[slot]) > PIVOT_LARGEST_GROWTH * before;
}

static bool divide_rows(const Elimination *self, int first, int last, const MatrixValues *values)
{
    const SparseRows *upper = &self->plan->upper;
    const double *weight = values->weight;
    double *value = self->value;
    const int *start = upper->start.item;
    const int *column = upper->column.item;
    const int *slot = upper->slot.item;
    int sound = 1;
    for (int r = first; r < last; r++) {
        sound &= !is_swamped(self, values, slot[start[r]]);
        const double inverse = value[slot[start[r]]] = 1.0 / value[slot[start[r]]];
        const double own = (weight ? weight[column[start[r]]] : 1.0) * (1.0 / PIVOT_LARGEST_RATIO);
        sound &= isfinite(inverse) != 0;
        for (int k = start[r] + 1; k < start[r + 1]; k++) {
            value[slot[k]] *= -inverse;
            sound &= fabs(value[slot[k]]) * own <= (weight ? weight[column[k]] : 1.0);
        }
    }
    return sound;
}

/* a_ij -= a_ik a_kj / a_kk, for the entries a_ik of `lower` in first .. last - 1. Returns the next target's index. */
static int update(const EliminationPlan *plan, int first, int last, int next, double *value)
{
    const int *slot = plan->upper.slot.item;
    const int *target = plan->target.item;
    for (int entry = first; entry < last; entry++) {
        const int *row = plan->upper.start.item + plan->pivot.item[entry];
        double *below = value + plan->lower.slot.item[entry];
        const double multiplier = *below;
        *below *= -value[slot[row[0]]];
        for (int k = row[0] + 1; k < row[1]; k++)
            value[target[next++]] += multiplier * value[slot[k]];
    }
    return next;
}

static bool eliminate(Elimination *self, const MatrixValues *values)
{
    const EliminationPlan *plan = self->plan;
    const int entries = sparse_count(plan->pattern);
    vector_copy(entries, values->value, self->value);
    vector_fill(plan->slots - entries, 0.0, self->value + entries);
    for (int round = 0, next = 0; round < plan->rounds; round++) {
        const int *upper = plan->upper_end.item + round;
        const int *lower = plan->lower_end.item + round;
        if (!divide_rows(self, upper[0], upper[1], values))
            return false;
        next = update(plan, plan->lower.start.item[lower[0]], plan->lower.start.item[lower[1]], next, self->value);
    }
    for (int j = 0; j < plan->schur.columns; j++) {
        const int diagonal = sparse_find(&plan->schur, j, j);
        if (diagonal >= 0 && is_swamped(self, values, plan->schur_slot[diagonal]))
            return false;
    }
    slices_load(&self->forward, self->value);
    slices_load(&self->backward, self->value);
    return true;
}

static void gather(int count, const int *index, const double *from, double *to)
{
    for (int k = 0; k < count; k++)
        to[k] = from[index[k]];
}

/* An error in an unknown that is left passes to the eliminated ones, so it must also be small by their weights. */
static const double *inherit_weights(Elimination *self, const double *own)
{
    const SparseRows *upper = &self->plan->upper;
    double *weight = self->weight;
    vector_copy(self->plan->pattern->columns, own, weight);
    vector_copy(self->plan->pattern->columns, own, self->given_weight);
    for (int r = 0; r < upper->row.count; r++) {
        const double pivots = weight[upper->row.item[r]];
        for (int k = upper->start.item[r] + 1; k < upper->start.item[r + 1]; k++) {
            const double passed = fabs(self->value[upper->slot.item[k]]) * pivots;
            double *heir = weight + upper->column.item[k];
            *heir = passed > *heir ? passed : *heir;
        }
    }
    return weight;
}

static const double *schur_weights(Elimination *self, const double *weight)
{
    self->weighed = weight != NULL;
    if (!weight)
        return NULL;
    const IntList *unknown = &self->plan->schur_unknown;
    gather(unknown->count, unknown->item, self->schur->iterative ? inherit_weights(self, weight) : weight,
           self->schur_weight);
    return self->schur_weight;
}

/* Weights last for several steps. */
static const double *renewed_schur_weights(Elimination *self, const double *weight)
{
    const size_t bytes = (size_t)self->plan->pattern->columns * sizeof *weight;
    return weight && self->weighed && memcmp(weight, self->given_weight, bytes) == 0 ? self->schur_weight
                                                                                     : schur_weights(self, weight);
}

static void count_work(Elimination *self)
{
    const EliminationPlan *plan = self->plan;
    const SolverWork rest = self->schur ? self->schur->work : (SolverWork){0};
    const double entries = (double)plan->forward.slot.count + plan->backward.slot.count;
    self->base.work = (SolverWork){rest.factor + plan->target.count + 2.0 * entries, rest.solve + 0.25 * entries};
    self->base.iterative = self->schur && self->schur->iterative;
}

static PhdaeStatus fall_back(Elimination *self, const MatrixValues *values, PhdaeMessage *message)
{
    if (!self->fallback)
        TRY(matrix_solver_kept(pivoting_create(self->plan->pattern, &self->fallback, message), &self->fallback));
    const MatrixValues weak = {values->value, values->weight, values->alpha, .weak_diagonal = true};
    TRY(self->fallback->factor(self->fallback, &weak, message));
    self->base.work = self->fallback->work;
    return PHDAE_OK;
}

static PhdaeStatus factor(MatrixSolver *solver, const MatrixValues *values, PhdaeMessage *message)
{
    Elimination *self = (Elimination *)solver;
    const EliminationPlan *plan = self->plan;
    self->fell_back = !eliminate(self, values);
    if (self->fell_back)
        return fall_back(self, values, message);
    if (self->schur) {
        gather(sparse_count(&plan->schur), plan->schur_slot, self->value, self->schur_value);
        const MatrixValues rest = {self->schur_value, schur_weights(self, values->weight), .alpha = values->alpha};
        TRY(self->schur->factor(self->schur, &rest, message));
    }
    count_work(self);
    return PHDAE_OK;
}

static const char *solve(MatrixSolver *solver, const double *weight, double *b)
{
    Elimination *self = (Elimination *)solver;
    if (self->fell_back)
        return self->fallback->solve(self->fallback, weight, b);
    const IntList *unknown = &self->plan->schur_unknown;
    const char *note = NULL;
    slices_add(&self->forward, 1.0, b, b);
    if (self->schur) {
        gather(unknown->count, unknown->item, b, self->schur_b);
        note = self->schur->solve(self->schur, solver->iterative ? renewed_schur_weights(self, weight) : NULL,
                                  self->schur_b);
        for (int k = 0; k < unknown->count; k++)
            b[unknown->item[k]] = self->schur_b[k];
    }
    slices_assign(&self->backward, b, b);
    if (solver->iterative)
        count_work(self);
    return note;
}

static void release(MatrixSolver *solver)
{
    Elimination *self = (Elimination *)solver;
    matrix_solver_destroy(self->schur);
    matrix_solver_destroy(self->fallback);
    slices_free(&self->forward);
    slices_free(&self->backward);
}

PhdaeStatus elimination_create(const EliminationPlan *plan, MatrixSolver **solver, PhdaeMessage *message)
{
    const Sparse *rest = elimination_rest(plan);
    MatrixSolverFactory *create_rest = plan->goal == FOR_KRYLOV && !dense_suits(rest) ? krylov_create : pivoting_create;
    if (rest == plan->pattern)
        return create_rest(rest, solver, message);
    Elimination *self = ALLOCATE(Elimination, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    *self = (Elimination){.base = {factor, solve, release}, .plan = plan};
    *solver = &self->base;
    Arena *arena = &self->base.arena;
    self->value = arena_reserve(arena, plan->slots);
    self->schur_value = arena_reserve(arena, sparse_count(rest));
    self->schur_b = arena_reserve(arena, rest->columns);
    self->schur_weight = arena_reserve(arena, rest->columns);
    self->weight = arena_reserve(arena, plan->pattern->columns);
    self->given_weight = arena_reserve(arena, plan->pattern->columns);
    if (arena->exhausted || !slices_create(&plan->forward, &self->forward) ||
        !slices_create(&plan->backward, &self->backward))
        return OUT_OF_MEMORY(message);
    return rest->columns > 0 ? create_rest(rest, &self->schur, message) : PHDAE_OK;
}
