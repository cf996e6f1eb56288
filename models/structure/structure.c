#include "models/structure/structure.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "models/structure/analysis.h"

#include <math.h>

/* The relative error that solving for a null vector is taken to leave in it. */
static const double solved_precision = 1e-12;

static void append_unit_column(Sparse *matrix, int column, int row)
{
    matrix->row[column] = row;
    matrix->value[column] = 1.0;
    matrix->start[column + 1] = column + 1;
}

static PhdaeStatus analyse_diagonal(const Sparse *E, Structure *structure, PhdaeMessage *message)
{
    const int n = E->columns;
    structure->diagonal = ALLOCATE(double, n);
    if (!structure->diagonal)
        return OUT_OF_MEMORY(message);
    for (int j = 0; j < n; j++) {
        structure->diagonal[j] = matrix_entry(E, j, j);
        structure->algebraic += structure->diagonal[j] == 0.0;
    }
    TRY(sparse_create(n, structure->algebraic, structure->algebraic, &structure->right_null, message));
    TRY(sparse_create(n, structure->algebraic, structure->algebraic, &structure->left_null, message));
    for (int j = 0, rank = 0; j < n; j++) {
        if (structure->diagonal[j] == 0.0) {
            append_unit_column(&structure->right_null, j - rank, j);
            append_unit_column(&structure->left_null, j - rank, j);
            structure->free_rows[j - rank] = structure->free_columns[j - rank] = j;
        } else {
            structure->basic_rows[rank] = j;
            structure->basic_columns[rank++] = j;
        }
    }
    return PHDAE_OK;
}

static PhdaeStatus prepare(Analysis *analysis, Sparse *E, PhdaeMessage *message)
{
    const int n = analysis->n;
    const bool given = analysis->errors.start != NULL;
    if (!given) {
        sparse_drop_zeros(E);
        analysis->precision = precision_of(E);
        TRY(precision_errors(E, analysis->precision, &analysis->errors, message));
    }
    TRY(blocks_find(E, &analysis->blocks, message));
    analysis->floating = ALLOCATE(bool, analysis->blocks.count);
    analysis->free_row = ALLOCATE(bool, n);
    analysis->free_column = ALLOCATE(bool, n);
    analysis->free_rows = ALLOCATE(int, n);
    analysis->free_columns = ALLOCATE(int, n);
    if (!analysis->floating || !analysis->free_row || !analysis->free_column || !analysis->free_rows ||
        !analysis->free_columns)
        return OUT_OF_MEMORY(message);
    if (!given)
        floating_find(analysis, E);
    TRY(given ? scaling_find_within(E, &analysis->errors, &analysis->scaling, message)
              : scaling_find(E, &analysis->scaling, message));
    TRY(matrix_copy(E, &analysis->scaled, message));
    scaling_apply(&analysis->scaling, &analysis->scaled);
    scaling_apply(&analysis->scaling, &analysis->errors);
    if (given)
        analysis->precision.relative = vector_max_norm(sparse_count(E), analysis->errors.value);
    return sparse_create(n, n, sparse_count(E) + n, &analysis->padded, message);
}

static int list_where(int n, const bool *marks, bool wanted, int *list)
{
    int count = 0;
    for (int i = 0; i < n; i++)
        if (marks[i] == wanted)
            list[count++] = i;
    return count;
}

/* The next free row outside the floating blocks. */
static int next_partner(const Analysis *analysis, int *place)
{
    while (analysis->floating[analysis->blocks.rows.block[analysis->free_rows[*place]]])
        ++*place;
    return analysis->free_rows[(*place)++];
}

static void pad(Analysis *analysis)
{
    const Sparse *E = &analysis->scaled;
    Sparse *padded = &analysis->padded;
    int count = 0;
    int place = 0;
    for (int j = 0; j < analysis->n; j++) {
        const bool floating = analysis->floating[analysis->blocks.columns.block[j]];
        if (floating || analysis->free_column[j]) {
            padded->row[count] = floating ? j : next_partner(analysis, &place);
            padded->value[count++] = 1.0;
        } else {
            for (int k = E->start[j]; k < E->start[j + 1]; k++) {
                if (!analysis->free_row[E->row[k]]) {
                    padded->row[count] = E->row[k];
                    padded->value[count++] = E->value[k];
                }
            }
        }
        padded->start[j + 1] = count;
    }
}

static PhdaeStatus factor_basis(Analysis *analysis, PhdaeMessage *message)
{
    analysis->nullity = list_where(analysis->n, analysis->free_row, true, analysis->free_rows);
    list_where(analysis->n, analysis->free_column, true, analysis->free_columns);
    pad(analysis);
    factors_free(&analysis->factors);
    TRY(factors_create(&analysis->padded, &analysis->factors, message));
    if (!analysis->factors.numeric)
        return FAIL(message, PHDAE_BAD_MODEL, "the rank of E cannot be told: it is too ill-conditioned near column %d",
                    analysis->factors.common.singular_col + 1);
    return PHDAE_OK;
}

/* Sparse factorizations choose their order for sparsity, and so can hide a dependence behind pivots that look sound. */
static PhdaeStatus free_hidden_dependences(Analysis *analysis, bool *found, PhdaeMessage *message)
{
    const Blocks *blocks = &analysis->blocks;
    bool possible = false;
    for (int b = 0; b < blocks->count; b++)
        possible = possible || !(analysis->floating[b] || block_is_small(blocks, b));
    *found = false;
    if (!possible)
        return PHDAE_OK;
    Weakness *weakness = ALLOCATE(Weakness, blocks->count);
    if (!weakness)
        return OUT_OF_MEMORY(message);
    const PhdaeStatus status =
        factors_find_weakness(&analysis->factors, &analysis->padded, &analysis->errors, blocks, weakness, message);
    for (int b = 0; status == PHDAE_OK && b < blocks->count; b++) {
        const Weakness weak = weakness[b];
        if (!weak.found || analysis->free_row[weak.row] || analysis->free_column[weak.column])
            continue;
        const int row = block_is_symmetric(&analysis->scaled, blocks, b) ? weak.column : weak.row;
        analysis->free_row[row] = analysis->free_column[weak.column] = *found = true;
    }
    free(weakness);
    return status;
}

static PhdaeStatus find_rank(Analysis *analysis, Sparse *E, PhdaeMessage *message)
{
    TRY(basis_choose(analysis, message));
    for (bool shrunk = true; shrunk;) {
        TRY(factor_basis(analysis, message));
        TRY(free_hidden_dependences(analysis, &shrunk, message));
    }
    for (bool settled = false; !settled;) {
        TRY(null_space_solve(analysis, message));
        TRY(schur_settle(analysis, E, &settled, message));
        if (!settled)
            TRY(factor_basis(analysis, message));
    }
    return PHDAE_OK;
}

/* The null vectors in the model's units, each with a 1 at its free index. */
static PhdaeStatus export_null_space(const Analysis *analysis, bool right, Sparse *result, PhdaeMessage *message)
{
    const Sparse *scaled = right ? &analysis->right_null : &analysis->left_null;
    const Grouping *grouping = right ? &analysis->blocks.columns : &analysis->blocks.rows;
    const int *free_indices = right ? analysis->free_columns : analysis->free_rows;
    const double *scale = right ? analysis->scaling.column : analysis->scaling.row;
    int capacity = sparse_count(scaled);
    for (int b = 0; b < analysis->blocks.count; b++)
        capacity += analysis->floating[b] ? grouping_members(grouping, b).count : 0;
    TRY(sparse_create(analysis->n, analysis->nullity, capacity, result, message));
    int count = 0;
    for (int column = 0; column < analysis->nullity; column++) {
        const int block = grouping->block[free_indices[column]];
        const IndexList nodes = grouping_members(grouping, block);
        for (int place = 0; analysis->floating[block] && place < nodes.count; place++) {
            result->row[count] = nodes.index[place];
            result->value[count++] = 1.0;
        }
        for (int k = scaled->start[column]; k < scaled->start[column + 1]; k++) {
            result->row[count] = scaled->row[k];
            result->value[count++] = scaled->value[k] * scale[scaled->row[k]] / scale[free_indices[column]];
        }
        result->start[column + 1] = count;
    }
    return PHDAE_OK;
}

static bool has_solved_entries(const Sparse *null_space)
{
    for (int column = 0; column < null_space->columns; column++)
        if (null_space->start[column + 1] - null_space->start[column] > 1)
            return true;
    return false;
}

static PhdaeStatus analyse_general(Analysis *analysis, Sparse *E, Structure *structure, PhdaeMessage *message)
{
    TRY(prepare(analysis, E, message));
    PhdaeStatus status = find_rank(analysis, E, message);
    /* Whether the quick choice of a basis holds up can turn on the rounding of the BLAS. */
    analysis->careful = status == PHDAE_BAD_MODEL;
    if (analysis->careful)
        status = find_rank(analysis, E, message);
    TRY(status);
    structure->algebraic = analysis->nullity;
    list_where(analysis->n, analysis->free_row, false, structure->basic_rows);
    list_where(analysis->n, analysis->free_column, false, structure->basic_columns);
    list_where(analysis->n, analysis->free_row, true, structure->free_rows);
    list_where(analysis->n, analysis->free_column, true, structure->free_columns);
    if (has_solved_entries(&analysis->right_null) || has_solved_entries(&analysis->left_null))
        structure->null_precision = fmax(solved_precision, 2.0 * analysis->precision.relative);
    TRY(export_null_space(analysis, true, &structure->right_null, message));
    return export_null_space(analysis, false, &structure->left_null, message);
}

static void analysis_free(Analysis *analysis)
{
    blocks_free(&analysis->blocks);
    scaling_free(&analysis->scaling);
    sparse_free(&analysis->scaled);
    sparse_free(&analysis->errors);
    free(analysis->floating);
    free(analysis->free_row);
    free(analysis->free_column);
    free(analysis->free_rows);
    free(analysis->free_columns);
    sparse_free(&analysis->padded);
    factors_free(&analysis->factors);
    sparse_free(&analysis->right_null);
    sparse_free(&analysis->left_null);
}

static PhdaeStatus create_lists(int n, Structure *structure, PhdaeMessage *message)
{
    *structure = (Structure){.basic_rows = ALLOCATE(int, n),
                             .basic_columns = ALLOCATE(int, n),
                             .free_rows = ALLOCATE(int, n),
                             .free_columns = ALLOCATE(int, n)};
    return structure->basic_rows && structure->basic_columns && structure->free_rows && structure->free_columns
               ? PHDAE_OK
               : OUT_OF_MEMORY(message);
}

/* `copy` is the matrix, with zero for each entry that is within its error. */
static PhdaeStatus analyse_within(Analysis *analysis, const Sparse *matrix, const Sparse *errors, Sparse *copy,
                                  Structure *structure, PhdaeMessage *message)
{
    TRY(matrix_copy(matrix, copy, message));
    for (int j = 0; j < copy->columns; j++)
        for (int k = copy->start[j]; k < copy->start[j + 1]; k++)
            copy->value[k] *= fabs(copy->value[k]) > matrix_entry(errors, copy->row[k], j);
    if (matrix_is_diagonal(copy))
        return analyse_diagonal(copy, structure, message);
    vector_copy(sparse_count(copy), matrix->value, copy->value);
    sparse_drop_zeros(copy);
    TRY(matrix_copy(copy, &analysis->errors, message));
    for (int j = 0; j < copy->columns; j++)
        for (int k = copy->start[j]; k < copy->start[j + 1]; k++)
            analysis->errors.value[k] = matrix_entry(errors, copy->row[k], j);
    return analyse_general(analysis, copy, structure, message);
}

PhdaeStatus structure_analyse_within(const Sparse *matrix, const Sparse *errors, Structure *structure,
                                     PhdaeMessage *message)
{
    TRY(create_lists(matrix->columns, structure, message));
    Analysis analysis = {.n = matrix->columns, .repaired = -1};
    Sparse copy = {0};
    const PhdaeStatus status = analyse_within(&analysis, matrix, errors, &copy, structure, message);
    sparse_free(&copy);
    analysis_free(&analysis);
    return status;
}

PhdaeStatus structure_analyse(Sparse *E, Structure *structure, PhdaeMessage *note, PhdaeMessage *message)
{
    const int n = E->columns;
    TRY(create_lists(n, structure, message));
    if (matrix_is_diagonal(E))
        return analyse_diagonal(E, structure, message);
    Analysis analysis = {.n = n, .repaired = -1};
    const PhdaeStatus status = analyse_general(&analysis, E, structure, message);
    if (status == PHDAE_OK && analysis.repaired >= 0)
        message_set(note,
                    "E is singular only to the digits that it was saved with (see column %d), and was made exactly so, "
                    "with rank %d of %d; if that is not meant, save it with all 17 digits",
                    analysis.repaired + 1, n - structure->algebraic, n);
    analysis_free(&analysis);
    return status;
}

void structure_describe(const Structure *structure, PhdaeMessage *text)
{
    message_set(text, "%d differential and %d algebraic variables", structure->right_null.rows - structure->algebraic,
                structure->algebraic);
    multipliers_describe(&structure->multipliers, text);
}

void multipliers_describe(const Multipliers *multipliers, PhdaeMessage *text)
{
    if (multipliers->count > 0)
        message_append(text, ", %d of them of index two", multipliers->count);
}

void multipliers_free(Multipliers *multipliers)
{
    sparse_free(&multipliers->directions);
    free(multipliers->variables);
    free(multipliers->is_multiplier);
    free(multipliers->is_hidden);
    *multipliers = (Multipliers){0};
}

void structure_free(Structure *structure)
{
    sparse_free(&structure->right_null);
    sparse_free(&structure->left_null);
    free(structure->basic_rows);
    free(structure->basic_columns);
    free(structure->free_rows);
    free(structure->free_columns);
    free(structure->diagonal);
    multipliers_free(&structure->multipliers);
    *structure = (Structure){0};
}
