#include "models/connect/dependence.h"

#include "base/arena.h"
#include "base/vector.h"
#include "models/connect/callee.h"
#include "models/matrix_builder.h"

#include <math.h>

/* Up to this many states, a block is simply taken to be full. */
enum { MOST_UNPROBED_STATES = 16, ORIGINS = 4 };

/* In each variable's size: where the trials start, and how far they move it either way. Near and far points on both
 * sides show what acts only within a narrow band, and what acts only beyond a threshold. */
static const double origin_reach[ORIGINS] = {0.5, -0.5, 30.0, -30.0};
static const double move_reach = 100.0;

static int row_count(const Dependence *self)
{
    return self->kind == F_ON_U ? self->part->n : self->part->ports;
}

static int column_count(const Dependence *self)
{
    return self->kind == Y_ON_X ? self->part->n : self->part->ports;
}

static void evaluate(const Dependence *self, const PhdaePoint *at, const double *argument, double *result)
{
    const Callee alone = callee_of((EnsembleMember){self->part, 0, 0});
    const PhdaePoint *point = self->kind == Y_ON_X ? AT(at->t, argument, at->u) : AT(at->t, at->x, argument);
    vector_fill(row_count(self), 0.0, result);
    (self->kind == F_ON_U ? callee_f : callee_output)(&alone, point, result);
}

/* A point from which arguments are moved. */
typedef struct TrialOrigin {
    double t;
    double *x;
    double *u;
    double *value;
} TrialOrigin;

typedef struct PatternSearch {
    const Dependence *dependence;
    TrialOrigin origin[ORIGINS];
    double *moved;
    double *value;
    bool *blind; /* the row is not finite at any origin, so it may depend on anything */
    bool *changed;
    PhdaeMatrixBuilder found;
} PatternSearch;

/* From 0.5 to 1, so that no two moves cancel. */
static double irregular(int index)
{
    return 0.5 + 0.5 * fmod(0.6180339887498949 * (index + 1.0), 1.0);
}

static double size_of_state(const PhdaeModel *part, int i)
{
    return part->nominal ? part->nominal[i] : part->x0[i] != 0.0 ? fabs(part->x0[i]) : 1.0;
}

static void place_origin(const Dependence *self, int k, TrialOrigin *origin)
{
    const PhdaeModel *part = self->part;
    origin->t = phdae_model_end_time(part) * irregular(k) * (k + 1) / ORIGINS;
    for (int i = 0; i < part->n; i++)
        origin->x[i] = part->x0[i] + origin_reach[k] * irregular(i * (k + 1)) * size_of_state(part, i);
    for (int j = 0; j < part->ports; j++)
        origin->u[j] = origin_reach[k] * irregular(part->n + j * (k + 1));
    evaluate(self, AT(origin->t, origin->x, origin->u), self->kind == Y_ON_X ? origin->x : origin->u, origin->value);
}

/* Moves the arguments first .. last - 1, marks the rows that change, and returns how many are marked now. */
static int try_move(PatternSearch *search, const TrialOrigin *origin, double reach, int first, int last)
{
    const Dependence *self = search->dependence;
    const bool of_x = self->kind == Y_ON_X;
    vector_copy(column_count(self), of_x ? origin->x : origin->u, search->moved);
    for (int j = first; j < last; j++)
        search->moved[j] += reach * irregular(j) * (of_x ? size_of_state(self->part, j) : 1.0);
    evaluate(self, AT(origin->t, origin->x, origin->u), search->moved, search->value);
    int count = 0;
    for (int i = 0; i < row_count(self); i++) {
        search->changed[i] |= isfinite(origin->value[i]) && search->value[i] != origin->value[i];
        count += search->changed[i];
    }
    return count;
}

/* By bisection, so that an output which reads k of n states takes about k log n trials. */
/* NOLINTNEXTLINE(misc-no-recursion): its depth is log n */
static void search_columns(PatternSearch *search, int first, int last)
{
    const int rows = row_count(search->dependence);
    const bool single = last - first == 1;
    int count = 0;
    for (int i = 0; i < rows; i++)
        count += search->changed[i] = search->blind[i];
    for (int trial = 0; trial < 2 * ORIGINS && count < (single ? rows : 1); trial++)
        count = try_move(search, &search->origin[trial / 2], trial % 2 ? -move_reach : move_reach, first, last);
    for (int i = 0; single && i < rows; i++)
        if (search->changed[i])
            phdae_matrix_add(&search->found, i, first, 0.0);
    if (single || count == 0)
        return;
    search_columns(search, first, (first + last) / 2);
    search_columns(search, (first + last) / 2, last);
}

static PhdaeStatus probe(const Dependence *self, Arena *arena, PhdaeMatrixBuilder *found, PhdaeMessage *message)
{
    const int rows = row_count(self);
    PatternSearch search = {self, .moved = arena_vector(arena, column_count(self)), .value = arena_vector(arena, rows),
                            .blind = arena_allocate(arena, (size_t)rows * sizeof(bool)),
                            .changed = arena_allocate(arena, (size_t)rows * sizeof(bool))};
    for (int k = 0; k < ORIGINS; k++)
        search.origin[k] = (TrialOrigin){0.0, arena_vector(arena, self->part->n),
                                         arena_vector(arena, self->part->ports), arena_vector(arena, rows)};
    TRY(arena_status(arena, message));
    for (int k = 0; k < ORIGINS; k++) {
        place_origin(self, k, &search.origin[k]);
        for (int i = 0; i < rows; i++)
            search.blind[i] = (k == 0 || search.blind[i]) && !isfinite(search.origin[k].value[i]);
    }
    search_columns(&search, 0, column_count(self));
    *found = search.found;
    return PHDAE_OK;
}

/* A split model's B tells how f depends on u, and an effort knows nothing of u. */
static bool is_known(const Dependence *self)
{
    const PhdaeModel *part = self->part;
    return part->ports == 0 || (self->kind == F_ON_U && !part->whole) ||
           (self->kind == Y_ON_U && part->energy == ENERGY_EFFORT);
}

static PhdaeStatus find_pattern(Dependence *self, PhdaeMessage *message)
{
    const int rows = row_count(self), columns = column_count(self);
    PhdaeMatrixBuilder found = {0};
    if (is_known(self))
        return sparse_create(rows, columns, 0, &self->pattern, message);
    if (self->kind != Y_ON_U && self->part->n <= MOST_UNPROBED_STATES) {
        for (int k = 0; k < rows * columns; k++)
            phdae_matrix_add(&found, k % rows, k / rows, 0.0);
    } else {
        Arena arena = {0};
        const PhdaeStatus status = probe(self, &arena, &found, message);
        arena_free(&arena);
        TRY(status);
    }
    return matrix_finish(&found, rows, columns, &self->pattern, message);
}

PhdaeStatus dependence_create(PhdaeModel *part, DependenceKind kind, Dependence *dependence, PhdaeMessage *message)
{
    *dependence = (Dependence){.part = part, .kind = kind};
    TRY(find_pattern(dependence, message));
    const Sparse *pattern = &dependence->pattern;
    if (sparse_count(pattern) == 0)
        return PHDAE_OK;
    const int side = pattern->rows > pattern->columns ? pattern->rows : pattern->columns;
    PhdaeMatrixBuilder builder = {0};
    matrix_add_block(&builder, 0, 0, pattern);
    TRY(matrix_finish(&builder, side, side, &dependence->square, message));
    double **const vectors[] = {&dependence->argument, &dependence->size};
    if (!vector_create_all(side, COUNT_OF(vectors), vectors))
        return OUT_OF_MEMORY(message);
    return differences_create(&dependence->square, &dependence->square, &dependence->differences, message);
}

void dependence_free(Dependence *dependence)
{
    sparse_free(&dependence->pattern);
    sparse_free(&dependence->square);
    differences_free(&dependence->differences);
    free(dependence->argument);
    free(dependence->size);
}

/* A dependence at one point, as the square model that differences take. */
typedef struct DependenceField {
    PhdaeModel base;
    const Dependence *dependence;
    const PhdaePoint *at;
} DependenceField;

static void evaluate_field(PhdaeModel *model, const PhdaePoint *at, double *result)
{
    const DependenceField *field = (const DependenceField *)model;
    evaluate(field->dependence, field->at, at->x, result);
}

int dependence_slopes(Dependence *dependence, const PhdaePoint *at, const double *size, double *values)
{
    const int count = sparse_count(&dependence->pattern);
    if (count == 0)
        return 0;
    const bool of_x = dependence->kind == Y_ON_X, sized = of_x && size;
    vector_copy(column_count(dependence), of_x ? at->x : at->u, dependence->argument);
    if (sized)
        vector_copy(dependence->part->n, size, dependence->size);
    DependenceField field = {{.n = dependence->square.columns}, dependence, at};
    vector_copy(count,
                differences_find(&dependence->differences, &field.base, evaluate_field,
                                 AT(at->t, dependence->argument, NULL), sized ? dependence->size : NULL),
                values);
    return dependence->kind == F_ON_U ? dependence->differences.evaluations : 0;
}
