#include "models/structure/index.h"

#include "base/memory.h"
#include "base/status.h"
#include "models/structure/bordered.h"
#include "models/structure/factors.h"
#include "models/structure/precision.h"

#include <math.h>

enum { MOST_NAMED = 6 };

/* A matrix, and a bound on the error of each entry. */
typedef struct Doubted {
    Sparse matrix;
    Sparse errors;
} Doubted;

static void doubted_free(Doubted *self)
{
    sparse_free(&self->matrix);
    sparse_free(&self->errors);
}

typedef struct Examination {
    Doubted scaled;
    Scaling scaling;
    Blocks blocks;
    Factors factors;
    Weakness *weakness;
} Examination;

static PhdaeStatus examine(Examination *self, const Doubted *given, Weakness *found, PhdaeMessage *message)
{
    Doubted *scaled = &self->scaled;
    TRY(matrix_copy(&given->matrix, &scaled->matrix, message));
    TRY(matrix_copy(&given->errors, &scaled->errors, message));
    TRY(scaling_find_within(&scaled->matrix, &scaled->errors, &self->scaling, message));
    scaling_apply(&self->scaling, &scaled->matrix);
    scaling_apply(&self->scaling, &scaled->errors);
    TRY(blocks_find(&scaled->matrix, &self->blocks, message));
    TRY(factors_create(&scaled->matrix, &self->factors, message));
    if (!self->factors.numeric) {
        *found = (Weakness){true, self->factors.common.singular_col, self->factors.common.singular_col};
        return PHDAE_OK;
    }
    self->weakness = ALLOCATE(Weakness, self->blocks.count);
    if (!self->weakness)
        return OUT_OF_MEMORY(message);
    TRY(factors_find_weakness(&self->factors, &scaled->matrix, &scaled->errors, &self->blocks, self->weakness,
                              message));
    for (int b = 0; b < self->blocks.count && !found->found; b++)
        *found = self->weakness[b];
    return PHDAE_OK;
}

/* Far cheaper than finding the rank. */
static PhdaeStatus find_weakness(const Doubted *given, Weakness *found, PhdaeMessage *message)
{
    Examination self = {0};
    *found = (Weakness){0};
    const PhdaeStatus status = examine(&self, given, found, message);
    doubted_free(&self.scaled);
    scaling_free(&self.scaling);
    blocks_free(&self.blocks);
    factors_free(&self.factors);
    free(self.weakness);
    return status;
}

/* The errors of A, and what those of the null vectors make of its entries. */
static PhdaeStatus find_errors(Pencil pencil, Sparse *errors, PhdaeMessage *message)
{
    Sparse magnitudes;
    TRY(pencil.A_errors ? matrix_copy(pencil.A_errors, errors, message)
                        : precision_errors(pencil.A, precision_of(pencil.A), errors, message));
    TRY(matrix_magnitudes(pencil.A, &magnitudes, message));
    const PhdaeStatus status = matrix_accumulate(errors, 2.0 * pencil.structure->null_precision, &magnitudes, message);
    sparse_free(&magnitudes);
    return status;
}

/* G, or with multipliers the bordered matrix; or the bounds on its errors, if A holds those of A. */
static PhdaeStatus assemble(Pencil pencil, const Multipliers *multipliers, bool bounds, Sparse *result,
                            PhdaeMessage *message)
{
    ConstraintMatrix parts;
    PhdaeStatus status = constraint_matrix_create(pencil.E, pencil.structure, multipliers, pencil.A, &parts, message);
    if (status == PHDAE_OK) {
        constraint_matrix_update(&parts, pencil.A->value, bounds);
        status = matrix_copy(constraint_matrix(&parts), result, message);
    }
    constraint_matrix_free(&parts);
    return status;
}

static PhdaeStatus assemble_doubted(Pencil pencil, const Multipliers *multipliers, Doubted *result,
                                    PhdaeMessage *message)
{
    Sparse errors = {0};
    PhdaeStatus status = assemble(pencil, multipliers, false, &result->matrix, message);
    if (status == PHDAE_OK)
        status = find_errors(pencil, &errors, message);
    pencil.A = &errors;
    if (status == PHDAE_OK)
        status = assemble(pencil, multipliers, true, &result->errors, message);
    sparse_free(&errors);
    return status;
}

static PhdaeStatus take_multipliers(const Structure *structure, const Structure *block, Multipliers *multipliers,
                                    PhdaeMessage *message)
{
    const int count = block->algebraic;
    if (count == 0)
        return PHDAE_OK;
    multipliers->variables = ALLOCATE(int, count);
    multipliers->is_multiplier = ALLOCATE(bool, structure->algebraic);
    multipliers->is_hidden = ALLOCATE(bool, structure->algebraic);
    if (!multipliers->variables || !multipliers->is_multiplier || !multipliers->is_hidden)
        return OUT_OF_MEMORY(message);
    for (int k = 0; k < count; k++) {
        multipliers->variables[k] = structure->free_columns[block->free_columns[k]];
        multipliers->is_multiplier[block->free_columns[k]] = multipliers->is_hidden[block->free_rows[k]] = true;
    }
    TRY(sparse_multiply(&structure->right_null, &block->right_null, &multipliers->directions, message));
    multipliers->count = count;
    return PHDAE_OK;
}

PhdaeStatus index_find_multipliers(Pencil pencil, Multipliers *multipliers, PhdaeMessage *message)
{
    if (pencil.structure->algebraic == 0)
        return PHDAE_OK;
    Doubted block = {0};
    Structure rank = {0};
    Weakness weakness = {0};
    PhdaeStatus status = assemble_doubted(pencil, multipliers, &block, message);
    if (status == PHDAE_OK)
        status = find_weakness(&block, &weakness, message);
    if (status == PHDAE_OK && weakness.found)
        status = structure_analyse_within(&block.matrix, &block.errors, &rank, message);
    if (status == PHDAE_OK)
        status = take_multipliers(pencil.structure, &rank, multipliers, message);
    structure_free(&rank);
    doubted_free(&block);
    return status;
}

/* Those at which the first null vector is more than rounding, counting from 1. */
static void append_places(const Sparse *null_space, const char *before, const char *after, PhdaeMessage *message)
{
    double largest = 0.0;
    for (int k = 0; k < null_space->start[1]; k++)
        largest = fmax(largest, fabs(null_space->value[k]));
    for (int k = 0, named = 0; k < null_space->start[1] && named <= MOST_NAMED; k++) {
        if (!(fabs(null_space->value[k]) > PRECISION_ROUNDING * largest))
            continue;
        if (named++ == MOST_NAMED)
            message_append(message, ", ...");
        else
            message_append(message, "%s%s%d%s", named > 1 ? ", " : "", before, null_space->row[k] + 1, after);
    }
}

/* A singular pencil is singular at every alpha, and a regular one at hardly any. */
static PhdaeStatus find_null_spaces(Pencil pencil, Doubted *sum, Structure *rank, PhdaeMessage *message)
{
    double sizes[2] = {0.0, 0.0};
    const Sparse *const parts[] = {pencil.A, pencil.E};
    for (int part = 0; part < 2; part++)
        for (int k = 0; k < sparse_count(parts[part]); k++)
            sizes[part] += fabs(parts[part]->value[k]);
    const double alpha = M_SQRT2 * (sizes[0] > 0.0 && sizes[1] > 0.0 ? sizes[0] / sizes[1] : 1.0);
    Sparse E_errors;
    TRY(sparse_add(1.0, pencil.A, alpha, pencil.E, &sum->matrix, message));
    TRY(find_errors(pencil, &sum->errors, message));
    TRY(precision_errors(pencil.E, precision_of(pencil.E), &E_errors, message));
    const PhdaeStatus status = matrix_accumulate(&sum->errors, alpha, &E_errors, message);
    sparse_free(&E_errors);
    TRY(status);
    return structure_analyse_within(&sum->matrix, &sum->errors, rank, message);
}

static PhdaeStatus refuse(Pencil pencil, const Multipliers *multipliers, int variable, PhdaeMessage *message)
{
    Doubted sum = {0};
    Structure rank = {0};
    const PhdaeStatus status = find_null_spaces(pencil, &sum, &rank, message);
    if (status == PHDAE_OK && rank.algebraic > 0) {
        const bool one_row = rank.left_null.start[1] == 1;
        message_set(message, "the pencil (E, A) is singular, so it has no index and no unique solution: %s",
                    one_row ? "row " : "rows ");
        append_places(&rank.left_null, "", "", message);
        message_append(message, "%s, and nothing determines ",
                       one_row ? " involves no variable" : " repeat or contradict each other");
        append_places(&rank.right_null, "x(", ")", message);
    } else if (multipliers->count == 0) {
        message_set(message,
                    "the index is above one at the start, but not near it: there the algebraic equations do not "
                    "determine x(%d); start elsewhere",
                    variable + 1);
    } else {
        message_set(message,
                    "the index is three or more: neither the constraints nor their derivative determine x(%d). "
                    "Replace a constraint on positions by its derivative, or keep both and add a multiplier, as Gear, "
                    "Gupta and Leimkuhler do; the manual's page on index two shows how",
                    variable + 1);
    }
    structure_free(&rank);
    doubted_free(&sum);
    return status == PHDAE_NO_MEMORY ? OUT_OF_MEMORY(message) : PHDAE_BAD_MODEL;
}

/* To be named in a refusal: the multiplier at which a factorization stopped, or else the first. */
static int suspect(const Structure *structure, const Multipliers *multipliers, int column)
{
    if (multipliers->count == 0)
        return structure->free_columns[column];
    const IndexList variables = {multipliers->variables, multipliers->count};
    return index_list_find(variables, column) >= 0 ? column : variables.index[0];
}

PhdaeStatus index_check(Pencil pencil, const Multipliers *multipliers, PhdaeMessage *message)
{
    if (pencil.structure->algebraic == 0)
        return PHDAE_OK;
    Doubted matrix = {0};
    Weakness weakness = {0};
    PhdaeStatus status = assemble_doubted(pencil, multipliers, &matrix, message);
    if (status == PHDAE_OK)
        status = find_weakness(&matrix, &weakness, message);
    doubted_free(&matrix);
    TRY(status);
    return weakness.found
               ? refuse(pencil, multipliers, suspect(pencil.structure, multipliers, weakness.column), message)
               : PHDAE_OK;
}

PhdaeStatus index_settle(const Sparse *E, Structure *structure, const Sparse *A, const Sparse *A_errors,
                         PhdaeMessage *message)
{
    const Pencil pencil = {E, structure, A, A_errors};
    Multipliers found = {0};
    const PhdaeStatus status = index_find_multipliers(pencil, &found, message);
    if (found.count > structure->multipliers.count) {
        multipliers_free(&structure->multipliers);
        structure->multipliers = found;
    } else {
        multipliers_free(&found);
    }
    TRY(status);
    return structure->multipliers.count > 0 ? index_check(pencil, &structure->multipliers, message) : PHDAE_OK;
}
