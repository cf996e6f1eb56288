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
    Slices forward[COMPLEX_PARTS];
    Slices backward[COMPLEX_PARTS];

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

KERNEL bool is_swamped(const Elimination *self, int parts, const MatrixValues *values, int slot)
{
    const int entries = sparse_count(self->plan->pattern);
    const double before = slot < entries ? scalar_size(parts, scalar_load(parts, values->value + slot, entries)) : 0.0;
    return before > 0.0 && scalar_size(parts, scalar_load(parts, self->value + slot, self->plan->slots)) >
                               PIVOT_LARGEST_GROWTH * before;
}

KERNEL bool divide_rows(const Elimination *self, int parts, int first, int last, const MatrixValues *values)
{
    const SparseRows *upper = &self->plan->upper;
    const double *weight = values->weight;
    double *value = self->value;
    const int apart = self->plan->slots;
    const int *start = upper->start.item;
    const int *column = upper->column.item;
    const int *slot = upper->slot.item;
    int sound = 1;
    for (int r = first; r < last; r++) {
        sound &= !is_swamped(self, parts, values, slot[start[r]]);
        const ComplexNumber inverse = scalar_inverse(parts, scalar_load(parts, value + slot[start[r]], apart));
        scalar_store(parts, value + slot[start[r]], apart, inverse);
        const double own = (weight ? weight[column[start[r]]] : 1.0) * (1.0 / PIVOT_LARGEST_RATIO);
        sound &= isfinite(scalar_size(parts, inverse)) != 0;
        for (int k = start[r] + 1; k < start[r + 1]; k++) {
            const ComplexNumber entry =
                scalar_product(parts, scalar_load(parts, value + slot[k], apart), scalar_scaled(-1.0, inverse));
            scalar_store(parts, value + slot[k], apart, entry);
            sound &= scalar_size(parts, entry) * own <= (weight ? weight[column[k]] : 1.0);
        }
    }
    return sound;
}

/* a_ij -= a_ik a_kj / a_kk, for the entries a_ik of `lower` in first .. last - 1. Returns the next target's index. */
KERNEL int update(const EliminationPlan *plan, int parts, int first, int last, int next, double *value)
{
    const int *slot = plan->upper.slot.item;
    const int apart = plan->slots;
    for (int entry = first; entry < last; entry++) {
        const int *row = plan->upper.start.item + plan->pivot.item[entry];
        double *below = value + plan->lower.slot.item[entry];
        const ComplexNumber multiplier = scalar_load(parts, below, apart);
        const ComplexNumber inverse = scalar_load(parts, value + slot[row[0]], apart);
        scalar_store(parts, below, apart, scalar_product(parts, multiplier, scalar_scaled(-1.0, inverse)));
        for (int k = row[0] + 1; k < row[1]; k++) {
            double *target = value + plan->target.item[next++];
            const ComplexNumber above = scalar_load(parts, value + slot[k], apart);
            scalar_store(parts, target, apart,
                         scalar_add_product(parts, scalar_load(parts, target, apart), multiplier, above));
        }
    }
    return next;
}

KERNEL bool eliminate(Elimination *self, int parts, const MatrixValues *values)
{
    const EliminationPlan *plan = self->plan;
    const int entries = sparse_count(plan->pattern);
    for (int part = 0; part < parts; part++) {
        vector_copy(entries, values->value + part * entries, self->value + part * plan->slots);
        vector_fill(plan->slots - entries, 0.0, self->value + part * plan->slots + entries);
    }
    for (int round = 0, next = 0; round < plan->rounds; round++) {
        const int *upper = plan->upper_end.item + round;
        const int *lower = plan->lower_end.item + round;
        if (!divide_rows(self, parts, upper[0], upper[1], values))
            return false;
        next =
            update(plan, parts, plan->lower.start.item[lower[0]], plan->lower.start.item[lower[1]], next, self->value);
    }
    for (int j = 0; j < plan->schur.columns; j++) {
        const int diagonal = sparse_find(&plan->schur, j, j);
        if (diagonal >= 0 && is_swamped(self, parts, values, plan->schur_slot[diagonal]))
            return false;
    }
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
    const PivotPattern whole = {self->plan->pattern, self->plan->partner};
    if (!self->fallback)
        TRY(matrix_solver_kept(pivoting_create(whole, self->base.parts, &self->fallback, message), &self->fallback));
    const MatrixValues weak = {values->value, values->weight, values->alpha, .weak_diagonal = true};
    TRY(self->fallback->factor(self->fallback, &weak, message));
    self->base.work = self->fallback->work;
    return PHDAE_OK;
}

static PhdaeStatus factor(MatrixSolver *solver, const MatrixValues *values, PhdaeMessage *message)
{
    Elimination *self = (Elimination *)solver;
    const EliminationPlan *plan = self->plan;
    self->fell_back =
        !(solver->parts == REAL_PARTS ? eliminate(self, REAL_PARTS, values) : eliminate(self, COMPLEX_PARTS, values));
    if (self->fell_back)
        return fall_back(self, values, message);
    const int left = sparse_count(&plan->schur);
    for (int part = 0; part < solver->parts; part++) {
        const double *value = self->value + part * plan->slots;
        slices_load(&self->forward[part], value);
        slices_load(&self->backward[part], value);
        gather(left, plan->schur_slot, value, self->schur_value + part * left);
    }
    if (self->schur) {
        const MatrixValues rest = {self->schur_value, schur_weights(self, values->weight), .alpha = values->alpha};
        TRY(self->schur->factor(self->schur, &rest, message));
    }
    count_work(self);
    return PHDAE_OK;
}

static const char *solve_schur(Elimination *self, const double *weight, double *b, int apart)
{
    const int count = self->plan->schur_unknown.count;
    const int *unknown = self->plan->schur_unknown.item;
    for (int part = 0; part < self->base.parts; part++)
        gather(count, unknown, b + part * apart, self->schur_b + part * count);
    const char *note = self->schur->solve(
        self->schur, self->base.iterative ? renewed_schur_weights(self, weight) : NULL, self->schur_b, count);
    for (int part = 0; part < self->base.parts; part++)
        for (int k = 0; k < count; k++)
            b[part * apart + unknown[k]] = self->schur_b[part * count + k];
    if (self->base.iterative)
        count_work(self);
    return note;
}

static const char *solve(MatrixSolver *solver, const double *weight, double *b, int apart)
{
    Elimination *self = (Elimination *)solver;
    if (self->fell_back)
        return self->fallback->solve(self->fallback, weight, b, apart);
    if (solver->parts == REAL_PARTS)
        slices_add(self->forward, 1.0, b, b);
    else
        slices_add_complex(self->forward, b, apart);
    const char *note = self->schur ? solve_schur(self, weight, b, apart) : NULL;
    if (solver->parts == REAL_PARTS)
        slices_assign(self->backward, b, b);
    else
        slices_assign_complex(self->backward, b, apart);
    return note;
}

static PhdaeStatus reserve(MatrixSolver *solver, PhdaeMessage *message)
{
    return matrix_solver_reserve(((Elimination *)solver)->schur, message);
}

static void release(MatrixSolver *solver)
{
    Elimination *self = (Elimination *)solver;
    matrix_solver_destroy(self->schur);
    matrix_solver_destroy(self->fallback);
    for (int part = 0; part < solver->parts; part++) {
        slices_free(&self->forward[part]);
        slices_free(&self->backward[part]);
    }
}

PhdaeStatus elimination_create(const EliminationPlan *plan, int parts, MatrixSolver **solver, PhdaeMessage *message)
{
    const PivotPattern left = elimination_rest(plan);
    const Sparse *rest = left.pattern;
    MatrixSolverFactory *create_rest = plan->goal == FOR_KRYLOV && !dense_suits(rest) ? krylov_create : pivoting_create;
    if (rest == plan->pattern)
        return create_rest(left, parts, solver, message);
    Elimination *self = ALLOCATE(Elimination, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    *self = (Elimination){
        .base = {factor, solve, release, parts, .iterative = create_rest == krylov_create, .reserve = reserve},
        .plan = plan};
    *solver = &self->base;
    Arena *arena = &self->base.arena;
    self->value = arena_reserve(arena, parts * plan->slots);
    self->schur_value = arena_reserve(arena, parts * sparse_count(rest));
    self->schur_b = arena_reserve(arena, parts * rest->columns);
    self->schur_weight = arena_reserve(arena, rest->columns);
    self->weight = arena_reserve(arena, plan->pattern->columns);
    self->given_weight = arena_reserve(arena, plan->pattern->columns);
    TRY(arena_status(arena, message));
    for (int part = 0; part < parts; part++)
        if (!slices_create(&plan->forward, &self->forward[part]) ||
            !slices_create(&plan->backward, &self->backward[part]))
            return OUT_OF_MEMORY(message);
    return rest->columns > 0 ? create_rest(left, parts, &self->schur, message) : PHDAE_OK;
}
