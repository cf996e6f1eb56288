#include "models/structure/bordered.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "models/structure/matrix_tools.h"
#include "models/structure/precision.h"

#include <math.h>

/* Renews the values of a product whose pattern is known. `work` is zero before and after. */
static void multiply(const Sparse *left, const Sparse *right, bool magnitudes, Sparse *product, double *work)
{
    for (int j = 0; j < right->columns; j++) {
        for (int r = right->start[j]; r < right->start[j + 1]; r++)
            for (int k = left->start[right->row[r]]; k < left->start[right->row[r] + 1]; k++) {
                const double term = left->value[k] * right->value[r];
                work[left->row[k]] += magnitudes ? fabs(term) : term;
            }
        for (int k = product->start[j]; k < product->start[j + 1]; k++) {
            product->value[k] = work[product->row[k]];
            work[product->row[k]] = 0.0;
        }
    }
}

/* Goes through the bordered matrix's entries: to list them, to find their places, or to copy their values. */
typedef struct Tour {
    ConstraintMatrix *matrix;
    PhdaeEntry *entries;
    bool places_known;
    int count;
} Tour;

static void visit(Tour *tour, int row, int column, double value)
{
    ConstraintMatrix *self = tour->matrix;
    if (row < 0 || column < 0)
        return;
    if (tour->places_known)
        self->bordered.value[self->place[tour->count]] = value;
    else
        tour->entries[tour->count] = (PhdaeEntry){row, column, 0.0};
    tour->count++;
}

static bool is_basic_row(const ConstraintMatrix *self, int row)
{
    return index_list_find((IndexList){self->structure->free_rows, self->structure->algebraic}, row) < 0;
}

static void take_tour(Tour *tour, bool bounds)
{
    const ConstraintMatrix *self = tour->matrix;
    const Sparse *E = self->E, *slopes = &self->slopes, *forces = &self->forces, *block = &self->block;
    const IndexList multipliers = {self->multipliers->variables, self->multipliers->count};
    for (int j = 0; j < E->columns; j++) {
        const int column = index_list_find(multipliers, j) < 0 ? j : -1;
        for (int k = E->start[j]; k < E->start[j + 1]; k++)
            visit(tour, is_basic_row(self, E->row[k]) ? E->row[k] : -1, column,
                  bounds ? PRECISION_ROUNDING * fabs(E->value[k]) : E->value[k]);
        for (int k = slopes->start[j]; k < slopes->start[j + 1]; k++)
            visit(tour, self->structure->free_rows[slopes->row[k]], column, slopes->value[k]);
    }
    for (int j = 0; j < block->columns; j++) {
        for (int k = forces->start[j]; k < forces->start[j + 1]; k++)
            visit(tour, is_basic_row(self, forces->row[k]) ? forces->row[k] : -1, self->column_place[j],
                  forces->value[k]);
        for (int k = block->start[j]; k < block->start[j + 1]; k++)
            visit(tour, self->row_place[block->row[k]], self->column_place[j], block->value[k]);
    }
}

static PhdaeStatus create_bordered(ConstraintMatrix *self, PhdaeMessage *message)
{
    const Structure *structure = self->structure;
    TRY(sparse_multiply(&self->rows, &self->pattern, &self->slopes, message));
    const int most =
        sparse_count(self->E) + sparse_count(&self->slopes) + sparse_count(&self->forces) + sparse_count(&self->block);
    self->row_place = ALLOCATE(int, structure->algebraic);
    self->column_place = ALLOCATE(int, structure->algebraic);
    self->place = ALLOCATE(int, most);
    Tour tour = {self, ALLOCATE(PhdaeEntry, most), false, 0};
    if (!self->row_place || !self->column_place || !self->place || !tour.entries) {
        free(tour.entries);
        return OUT_OF_MEMORY(message);
    }
    int rows = self->E->rows;
    int columns = rows;
    for (int j = 0; j < structure->algebraic; j++) {
        self->row_place[j] = self->multipliers->is_hidden[j] ? -1 : rows++;
        self->column_place[j] = self->multipliers->is_multiplier[j] ? structure->free_columns[j] : columns++;
    }
    take_tour(&tour, false);
    const PhdaeStatus status =
        sparse_from_entries(rows, columns, (PhdaeMatrix){tour.entries, (size_t)tour.count}, &self->bordered, message);
    for (int k = 0; k < tour.count && status == PHDAE_OK; k++)
        self->place[k] = sparse_find(&self->bordered, tour.entries[k].row, tour.entries[k].column);
    free(tour.entries);
    return status;
}

PhdaeStatus constraint_matrix_create(const Sparse *E, const Structure *structure, const Multipliers *multipliers,
                                     const Sparse *pattern, ConstraintMatrix *matrix, PhdaeMessage *message)
{
    *matrix = (ConstraintMatrix){E, structure, multipliers, *pattern, .work = vector_create(E->rows)};
    if (!matrix->work)
        return OUT_OF_MEMORY(message);
    TRY(sparse_transpose(&structure->left_null, &matrix->rows, message));
    TRY(sparse_multiply(pattern, &structure->right_null, &matrix->forces, message));
    TRY(sparse_multiply(&matrix->rows, &matrix->forces, &matrix->block, message));
    return multipliers->count > 0 ? create_bordered(matrix, message) : PHDAE_OK;
}

void constraint_matrix_update(ConstraintMatrix *matrix, const double *values, bool bounds)
{
    Sparse A = matrix->pattern;
    A.value = (double *)values;
    multiply(&A, &matrix->structure->right_null, bounds, &matrix->forces, matrix->work);
    multiply(&matrix->rows, &matrix->forces, bounds, &matrix->block, matrix->work);
    if (matrix->multipliers->count == 0)
        return;
    multiply(&matrix->rows, &A, bounds, &matrix->slopes, matrix->work);
    take_tour(&(Tour){matrix, NULL, true, 0}, bounds);
}

void constraint_matrix_free(ConstraintMatrix *matrix)
{
    Sparse *const parts[] = {&matrix->rows, &matrix->forces, &matrix->block, &matrix->slopes, &matrix->bordered};
    for (size_t k = 0; k < COUNT_OF(parts); k++)
        sparse_free(parts[k]);
    free(matrix->work);
    free(matrix->row_place);
    free(matrix->column_place);
    free(matrix->place);
    *matrix = (ConstraintMatrix){0};
}

void constraint_matrix_pack(const ConstraintMatrix *matrix, const double *r, double *b)
{
    const Structure *structure = matrix->structure;
    if (matrix->multipliers->count == 0) {
        vector_copy(structure->algebraic, r, b);
        return;
    }
    vector_fill(matrix->bordered.rows, 0.0, b);
    for (int i = 0; i < structure->algebraic; i++)
        b[structure->free_rows[i]] = r[i];
}

void constraint_matrix_unpack(const ConstraintMatrix *matrix, const double *solution, double *move, double *impulse)
{
    const Multipliers *multipliers = matrix->multipliers;
    if (multipliers->count == 0) {
        vector_fill(matrix->E->rows, 0.0, move);
        sparse_apply(&matrix->structure->right_null, 1.0, solution, move);
        return;
    }
    vector_copy(matrix->E->rows, solution, move);
    for (int k = 0; k < multipliers->count; k++)
        move[multipliers->variables[k]] = 0.0;
    for (int j = 0; impulse && j < matrix->structure->algebraic; j++)
        impulse[j] = solution[matrix->column_place[j]];
}
