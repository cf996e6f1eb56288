/* Chooses the pivots of each round, and lists the operations that eliminate them. */
#include "solvers/linear/elimination.h"

#include "base/memory.h"

#include <limits.h>

/* Any other role is that of a pivot: its row in `upper`. */
enum { UNDECIDED = -1, NEIGHBOUR = -2 };

typedef struct Planner {
    EliminationPlan *plan;
    SparseRows active; /* what is not yet eliminated */
    SparseRows next;
    /* By unknown. */
    int *role;
    int *column_length;
    int *updates; /* that it would take as a pivot; INT_MAX if it cannot be one */
    int *place;   /* where in `next` its column last got an entry */
} Planner;

static int diagonal_of(const SparseRows *rows, int r)
{
    for (int k = rows->start.item[r]; k < rows->start.item[r + 1]; k++)
        if (rows->column.item[k] == rows->row.item[r])
            return k;
    return -1;
}

/* Between rounds, only those that have been eliminated have a pivot's role. */
static bool awaits_partner(const Planner *planner, int i)
{
    const int *partner = planner->plan->partner;
    return partner && partner[i] >= 0 && planner->role[partner[i]] < 0;
}

/* Markowitz's count, but 0 for a pivot that removes as many entries as it can add. Returns the most that this round
 * allows: for a direct solver, what the cheapest unknowns need. */
static int count_updates(Planner *planner)
{
    const SparseRows *active = &planner->active;
    const int count = active->row.count;
    for (int r = 0; r < count; r++) {
        planner->column_length[active->row.item[r]] = 0;
        planner->role[active->row.item[r]] = UNDECIDED;
        planner->place[active->row.item[r]] = -1;
    }
    for (int k = 0; k < active->column.count; k++)
        planner->column_length[active->column.item[k]]++;
    int with_updates[ROUND_MOST_UPDATES + 1] = {0};
    for (int r = 0; r < count; r++) {
        const int i = active->row.item[r];
        const long across = sparse_rows_length(active, r) - 1;
        const long down = planner->column_length[i] - 1;
        planner->updates[i] = INT_MAX;
        if (across * down > ROUND_MOST_UPDATES || diagonal_of(active, r) < 0 || awaits_partner(planner, i))
            continue;
        planner->updates[i] = across * down <= across + down + 1 ? 0 : (int)(across * down);
        with_updates[planner->updates[i]]++;
    }
    int most = 0;
    for (int enough = with_updates[0];
         planner->plan->goal == FOR_DIRECT && enough < ROUND_CHEAPEST_SHARE * count && most < ROUND_MOST_UPDATES;)
        enough += with_updates[++most];
    return most;
}

/* In the unknowns' own order, which keeps the regularity of a lattice. Returns how many it chose. */
static int choose_pivots(Planner *planner)
{
    const SparseRows *active = &planner->active;
    const int most = count_updates(planner);
    int *role = planner->role;
    int chosen = 0;
    for (int r = 0; r < active->row.count; r++) {
        const int i = active->row.item[r];
        const int *column = active->column.item + active->start.item[r];
        const int length = sparse_rows_length(active, r);
        bool independent = role[i] == UNDECIDED && planner->updates[i] <= most;
        for (int k = 0; independent && k < length; k++)
            independent = role[column[k]] < 0;
        if (!independent)
            continue;
        for (int k = 0; k < length; k++)
            role[column[k]] = NEIGHBOUR;
        role[i] = planner->plan->upper.row.count + chosen++;
    }
    return chosen;
}

static void list_pivot_row(const SparseRows *active, int r, SparseRows *upper)
{
    const int diagonal = diagonal_of(active, r);
    sparse_rows_push(upper, active->row.item[r], active->slot.item[diagonal]);
    for (int k = active->start.item[r]; k < active->start.item[r + 1]; k++)
        if (k != diagonal)
            sparse_rows_push(upper, active->column.item[k], active->slot.item[k]);
    sparse_rows_close(upper, active->row.item[r]);
}

/* Adds a pivot's row to the open row of `next`. */
static bool add_pivot_row(Planner *planner, int pivot)
{
    EliminationPlan *plan = planner->plan;
    SparseRows *next = &planner->next;
    const int first = next->start.item[next->row.count];
    const int length = sparse_rows_length(&plan->upper, pivot);
    /* `next` must keep room for the entries that have yet to be copied. */
    const size_t room = (size_t)length + (size_t)planner->active.column.count;
    if (!int_list_reserve(&next->column, room) || !int_list_reserve(&next->slot, room) ||
        !int_list_reserve(&plan->target, (size_t)length) || plan->slots > INT_MAX / 2)
        return false;
    const int *column = plan->upper.column.item + plan->upper.start.item[pivot];
    for (int k = 1; k < length; k++) {
        if (planner->place[column[k]] < first) {
            planner->place[column[k]] = next->column.count;
            sparse_rows_push(next, column[k], plan->slots++);
        }
        int_list_push(&plan->target, next->slot.item[planner->place[column[k]]]);
    }
    int_list_push(&plan->pivot, pivot);
    return true;
}

static bool update_row(Planner *planner, int r)
{
    const SparseRows *active = &planner->active;
    SparseRows *lower = &planner->plan->lower;
    const int first = lower->column.count;
    for (int k = active->start.item[r]; k < active->start.item[r + 1]; k++) {
        const int j = active->column.item[k];
        planner->place[j] = planner->next.column.count;
        sparse_rows_push(planner->role[j] < 0 ? &planner->next : lower, j, active->slot.item[k]);
    }
    for (int k = first; k < lower->column.count; k++)
        if (!add_pivot_row(planner, planner->role[lower->column.item[k]]))
            return false;
    if (lower->column.count > first)
        sparse_rows_close(lower, active->row.item[r]);
    sparse_rows_close(&planner->next, active->row.item[r]);
    return true;
}

static bool mark_round(EliminationPlan *plan)
{
    if (!int_list_reserve(&plan->upper_end, 1) || !int_list_reserve(&plan->lower_end, 1))
        return false;
    int_list_push(&plan->upper_end, plan->upper.row.count);
    int_list_push(&plan->lower_end, plan->lower.row.count);
    return true;
}

static bool plan_round(Planner *planner)
{
    EliminationPlan *plan = planner->plan;
    const SparseRows active = planner->active;
    const int rows = active.row.count;
    const int entries = active.column.count;
    SparseRows *next = &planner->next;
    next->row.count = next->start.count = next->column.count = next->slot.count = 0;
    if (!sparse_rows_reserve(next, rows, entries) || !sparse_rows_reserve(&plan->upper, rows, entries) ||
        !sparse_rows_reserve(&plan->lower, rows, entries) || !int_list_reserve(&plan->pivot, (size_t)entries))
        return false;
    for (int r = 0; r < rows; r++)
        if (planner->role[active.row.item[r]] >= 0)
            list_pivot_row(&active, r, &plan->upper);
    for (int r = 0; r < rows; r++)
        if (planner->role[active.row.item[r]] < 0 && !update_row(planner, r))
            return false;
    planner->active = *next;
    *next = active;
    plan->rounds++;
    return mark_round(plan);
}

static bool plan_sweeps(EliminationPlan *plan)
{
    const int n = plan->pattern->columns;
    for (int round = 0; round < plan->rounds; round++) {
        const int *lower = plan->lower_end.item + round;
        const int *upper = plan->upper_end.item + plan->rounds - 1 - round;
        if (!slice_pattern_append(&plan->forward, &plan->lower, lower[0], lower[1], n) ||
            !slice_pattern_append(&plan->backward, &plan->upper, upper[0], upper[1], n))
            return false;
    }
    return true;
}

static bool export_partners(const Planner *planner, const int *number)
{
    EliminationPlan *plan = planner->plan;
    const IntList *unknown = &plan->schur_unknown;
    bool any = false;
    for (int r = 0; r < unknown->count; r++)
        planner->role[unknown->item[r]] = UNDECIDED;
    for (int r = 0; r < unknown->count; r++)
        any |= awaits_partner(planner, unknown->item[r]);
    plan->schur_partner = any ? ALLOCATE(int, unknown->count) : NULL;
    for (int r = 0; plan->schur_partner && r < unknown->count; r++)
        plan->schur_partner[r] =
            awaits_partner(planner, unknown->item[r]) ? number[plan->partner[unknown->item[r]]] : -1;
    return !any || plan->schur_partner;
}

/* What is still active, by columns and numbered afresh. */
static bool export_schur(Planner *planner)
{
    EliminationPlan *plan = planner->plan;
    SparseRows *active = &planner->active;
    const int count = active->row.count;
    const int entries = active->column.count;
    Sparse *schur = &plan->schur;
    *schur = (Sparse){count, count, ALLOCATE(int, count + 2), ALLOCATE(int, entries), NULL};
    plan->schur_slot = ALLOCATE(int, entries);
    if (!schur->start || !schur->row || !plan->schur_slot)
        return false;
    int *number = planner->place;
    for (int r = 0; r < count; r++)
        number[active->row.item[r]] = r;
    for (int k = 0; k < entries; k++)
        schur->start[number[active->column.item[k]] + 2]++;
    for (int j = 0; j < count; j++)
        schur->start[j + 2] += schur->start[j + 1];
    for (int r = 0; r < count; r++) {
        for (int k = active->start.item[r]; k < active->start.item[r + 1]; k++) {
            const int place = schur->start[number[active->column.item[k]] + 1]++;
            schur->row[place] = r;
            plan->schur_slot[place] = active->slot.item[k];
        }
    }
    plan->schur_unknown = active->row;
    active->row = (IntList){0};
    return export_partners(planner, number);
}

static bool plan_all(Planner *planner)
{
    EliminationPlan *plan = planner->plan;
    const SparseRows *active = &planner->active;
    if (!sparse_rows_create(plan->pattern, NULL, &planner->active) || !mark_round(plan))
        return false;
    const double least_share = plan->goal == FOR_KRYLOV ? ROUND_KRYLOV_LEAST_SHARE : ROUND_LEAST_SHARE;
    while (active->row.count > ROUND_FEWEST_UNKNOWNS && choose_pivots(planner) >= 1 + least_share * active->row.count)
        if (!plan_round(planner))
            return false;
    return plan->rounds == 0 || (plan_sweeps(plan) && export_schur(planner));
}

static EliminationPlan *create_with_rounds(PivotPattern shape, EliminationGoal goal)
{
    const Sparse *pattern = shape.pattern;
    const size_t n = (size_t)pattern->columns;
    EliminationPlan *self = ALLOCATE(EliminationPlan, 1);
    int *work = ALLOCATE(int, 4 * n);
    bool made = self && work;
    if (made) {
        *self = (EliminationPlan){
            .pattern = pattern, .partner = shape.partner, .goal = goal, .slots = sparse_count(pattern)};
        Planner planner = {self, .role = work, .column_length = work + n, .updates = work + 2 * n,
                           .place = work + 3 * n};
        made = plan_all(&planner);
        sparse_rows_free(&planner.active);
        sparse_rows_free(&planner.next);
    }
    free(work);
    if (!made)
        elimination_plan_destroy(self);
    return made ? self : NULL;
}

/* Rounds that leave many multipliers waiting have gained little, and have thickened the separators. */
EliminationPlan *elimination_plan_create(PivotPattern shape, EliminationGoal goal)
{
    EliminationPlan *self = create_with_rounds(shape, goal);
    int waiting = 0;
    for (int r = 0; self && self->schur_partner && r < self->schur.columns; r++)
        waiting += self->schur_partner[r] >= 0;
    if (waiting <= ROUND_MOST_WAITING * shape.pattern->columns)
        return self;
    elimination_plan_destroy(self);
    self = ALLOCATE(EliminationPlan, 1);
    if (self)
        *self = (EliminationPlan){.pattern = shape.pattern, .partner = shape.partner, .goal = goal};
    return self;
}

void elimination_plan_destroy(EliminationPlan *plan)
{
    if (!plan)
        return;
    sparse_rows_free(&plan->upper);
    sparse_rows_free(&plan->lower);
    free(plan->upper_end.item);
    free(plan->lower_end.item);
    free(plan->pivot.item);
    free(plan->target.item);
    slice_pattern_free(&plan->forward);
    slice_pattern_free(&plan->backward);
    free(plan->schur.start);
    free(plan->schur.row);
    free(plan->schur_slot);
    free(plan->schur_partner);
    free(plan->schur_unknown.item);
    free(plan);
}
