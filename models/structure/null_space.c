/* Null vectors by triangular solves that visit only the entries that turn out to matter. A solve that follows the
 * pattern alone, as CXSparse's does, would cost O(n) for each short null vector of a connected block. */
#include "models/structure/analysis.h"

#include "base/memory.h"
#include "base/status.h"

#include <math.h>

/* Dropping this much from an equilibrated equation is no more than rounding it. */
static const double negligible = 4e-15;

typedef struct Triangle {
    Sparse matrix;
    const double *diagonal; /* NULL: ones */
} Triangle;

/* A system whose equation equation_of[k] and unknown unknown_of[k] are the k-th of lower * upper. */
typedef struct NullSystem {
    const Sparse *matrix;
    Triangle lower;
    Triangle upper;
    const int *equation_of;
    const int *unknown_of;
    const bool *free_equation;
    const int *free_unknowns;
    const int *block_of_unknown;
} NullSystem;

typedef struct Work {
    double *x;
    bool *queued;
    int *heap; /* of direction * index, least first */
    int heap_size;
    int *kept;
    int *place_of_equation;
} Work;

static void enqueue(Work *work, int index, int direction)
{
    if (work->queued[index])
        return;
    work->queued[index] = true;
    const int key = direction * index;
    int place = work->heap_size++;
    for (; place > 0 && work->heap[(place - 1) / 2] > key; place = (place - 1) / 2)
        work->heap[place] = work->heap[(place - 1) / 2];
    work->heap[place] = key;
}

static int dequeue(Work *work)
{
    const int index = abs(work->heap[0]);
    const int key = work->heap[--work->heap_size];
    int place = 0;
    for (int child = 1; child < work->heap_size; child = 2 * place + 1) {
        if (child + 1 < work->heap_size && work->heap[child + 1] < work->heap[child])
            child++;
        if (work->heap[child] >= key)
            break;
        work->heap[place] = work->heap[child];
        place = child;
    }
    work->heap[place] = key;
    work->queued[index] = false;
    return index;
}

/* Solves in place, forwards (1) or backwards (-1). `kept` lists x's entries before and after; returns their number. */
static int substitute(const Triangle *triangle, int direction, Work *work, int count)
{
    const Sparse *matrix = &triangle->matrix;
    for (int k = 0; k < count; k++)
        enqueue(work, work->kept[k], direction);
    count = 0;
    while (work->heap_size > 0) {
        const int j = dequeue(work);
        if (fabs(work->x[j]) <= negligible) {
            work->x[j] = 0.0;
            continue;
        }
        work->kept[count++] = j;
        if (triangle->diagonal)
            work->x[j] /= triangle->diagonal[j];
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            if (matrix->row[k] != j) {
                work->x[matrix->row[k]] -= matrix->value[k] * work->x[j];
                enqueue(work, matrix->row[k], direction);
            }
        }
    }
    return count;
}

static int solve_for(const NullSystem *system, int unknown, Work *work)
{
    const Sparse *matrix = system->matrix;
    int count = 0;
    for (int k = matrix->start[unknown]; k < matrix->start[unknown + 1]; k++) {
        if (!system->free_equation[matrix->row[k]]) {
            work->kept[count] = work->place_of_equation[matrix->row[k]];
            work->x[work->kept[count++]] = -matrix->value[k];
        }
    }
    return substitute(&system->upper, -1, work, substitute(&system->lower, 1, work, count));
}

typedef struct EntryList {
    PhdaeEntry *entries;
    size_t count;
    size_t capacity;
} EntryList;

static PhdaeStatus reserve(EntryList *list, size_t more, PhdaeMessage *message)
{
    if (list->entries && list->count + more <= list->capacity)
        return PHDAE_OK;
    const size_t capacity = 2 * (list->count + more);
    TRY(memory_require(2.0 * (double)capacity * sizeof(PhdaeEntry), "the null space of E", message));
    PhdaeEntry *entries = realloc(list->entries, capacity * sizeof(PhdaeEntry));
    if (!entries)
        return OUT_OF_MEMORY(message);
    list->entries = entries;
    list->capacity = capacity;
    return PHDAE_OK;
}

static PhdaeStatus solve_all(const Analysis *analysis, const NullSystem *system, Work *work, Sparse *result,
                             PhdaeMessage *message)
{
    for (int k = 0; k < analysis->n; k++)
        work->place_of_equation[system->equation_of[k]] = k;
    EntryList list = {0};
    PhdaeStatus status = PHDAE_OK;
    for (int column = 0; column < analysis->nullity; column++) {
        const int unknown = system->free_unknowns[column];
        if (analysis->floating[system->block_of_unknown[unknown]])
            continue;
        const int count = solve_for(system, unknown, work);
        status = reserve(&list, (size_t)count + 1, message);
        if (status != PHDAE_OK)
            break;
        list.entries[list.count++] = (PhdaeEntry){unknown, column, 1.0};
        for (int k = 0; k < count; k++) {
            list.entries[list.count++] =
                (PhdaeEntry){system->unknown_of[work->kept[k]], column, work->x[work->kept[k]]};
            work->x[work->kept[k]] = 0.0;
        }
    }
    if (status == PHDAE_OK)
        status = sparse_from_entries(analysis->n, analysis->nullity, (PhdaeMatrix){list.entries, list.count}, result,
                                     message);
    free(list.entries);
    return status;
}

static PhdaeStatus solve_right(Analysis *analysis, NullSystem *right, Work *work, PhdaeMessage *message)
{
    Factors *factors = &analysis->factors;
    Sparse *lower = &right->lower.matrix;
    Sparse *upper = &right->upper.matrix;
    TRY(sparse_create(analysis->n, analysis->n, factors->numeric->lnz, lower, message));
    TRY(sparse_create(analysis->n, analysis->n, factors->numeric->unz, upper, message));
    klu_extract(factors->numeric, factors->symbolic, lower->start, lower->row, lower->value, upper->start, upper->row,
                upper->value, NULL, NULL, NULL, NULL, NULL, NULL, NULL, &factors->common);
    return solve_all(analysis, right, work, &analysis->right_null, message);
}

static PhdaeStatus solve_left(Analysis *analysis, const NullSystem *right, Work *work, PhdaeMessage *message)
{
    Sparse transposed = {0};
    NullSystem left = {.matrix = &transposed,
                       .lower.diagonal = right->upper.diagonal,
                       .equation_of = right->unknown_of,
                       .unknown_of = right->equation_of,
                       .free_equation = analysis->free_column,
                       .free_unknowns = analysis->free_rows,
                       .block_of_unknown = analysis->blocks.rows.block};
    PhdaeStatus status = sparse_transpose(right->matrix, &transposed, message);
    if (status == PHDAE_OK)
        status = sparse_transpose(&right->upper.matrix, &left.lower.matrix, message);
    if (status == PHDAE_OK)
        status = sparse_transpose(&right->lower.matrix, &left.upper.matrix, message);
    if (status == PHDAE_OK)
        status = solve_all(analysis, &left, work, &analysis->left_null, message);
    sparse_free(&transposed);
    sparse_free(&left.lower.matrix);
    sparse_free(&left.upper.matrix);
    return status;
}

PhdaeStatus null_space_solve(Analysis *analysis, PhdaeMessage *message)
{
    const int n = analysis->n;
    sparse_free(&analysis->right_null);
    sparse_free(&analysis->left_null);
    Work work = {ALLOCATE(double, n), ALLOCATE(bool, n), ALLOCATE(int, n), 0, ALLOCATE(int, n), ALLOCATE(int, n)};
    NullSystem right = {.matrix = &analysis->scaled,
                        .upper.diagonal = analysis->factors.numeric->Udiag,
                        .equation_of = analysis->factors.numeric->Pnum,
                        .unknown_of = analysis->factors.symbolic->Q,
                        .free_equation = analysis->free_row,
                        .free_unknowns = analysis->free_columns,
                        .block_of_unknown = analysis->blocks.columns.block};
    const bool allocated = work.x && work.queued && work.heap && work.kept && work.place_of_equation;
    PhdaeStatus status =
        allocated ? solve_right(analysis, &right, &work, message) : (PhdaeStatus)OUT_OF_MEMORY(message);
    if (status == PHDAE_OK)
        status = solve_left(analysis, &right, &work, message);
    sparse_free(&right.lower.matrix);
    sparse_free(&right.upper.matrix);
    free(work.x);
    free(work.queued);
    free(work.heap);
    free(work.kept);
    free(work.place_of_equation);
    return status;
}
