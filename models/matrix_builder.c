/* Users' matrices, which may grow an entry at a time. */
#include "models/matrix_builder.h"

#include "base/status.h"

#include <math.h>
#include <stdlib.h>

void phdae_matrix_add(PhdaeMatrixBuilder *builder, int row, int column, double value)
{
    if (!builder || matrix_is_lost(builder->matrix))
        return;
    PhdaeEntry *entries = (PhdaeEntry *)builder->matrix.entries;
    if (builder->matrix.count == builder->capacity) {
        builder->capacity = 2 * builder->capacity + 16;
        entries = realloc(entries, builder->capacity * sizeof *entries);
    }
    if (!entries) {
        phdae_matrix_free(builder);
        builder->matrix.count = SIZE_MAX;
        return;
    }
    entries[builder->matrix.count++] = (PhdaeEntry){row, column, value};
    builder->matrix.entries = entries;
}

void phdae_matrix_free(PhdaeMatrixBuilder *builder)
{
    if (!builder)
        return;
    free((PhdaeEntry *)builder->matrix.entries);
    *builder = (PhdaeMatrixBuilder){.capacity = 0};
}

void matrix_add_block(PhdaeMatrixBuilder *builder, int row, int column, const Sparse *block)
{
    for (int j = 0; j < block->columns; j++)
        for (int k = block->start[j]; k < block->start[j + 1]; k++)
            phdae_matrix_add(builder, row + block->row[k], column + j, block->value[k]);
}

PhdaeStatus matrix_finish(PhdaeMatrixBuilder *builder, int rows, int columns, Sparse *matrix, PhdaeMessage *message)
{
    *matrix = (Sparse){0};
    const PhdaeStatus status = matrix_is_lost(builder->matrix)
                                   ? OUT_OF_MEMORY(message)
                                   : sparse_from_entries(rows, columns, builder->matrix, matrix, message);
    phdae_matrix_free(builder);
    return status;
}

PhdaeStatus matrix_import(const char *name, int rows, int columns, PhdaeMatrix given, Sparse *matrix,
                          PhdaeMessage *message)
{
    if (matrix_is_lost(given))
        return OUT_OF_MEMORY(message);
    if (given.count > 0 && !given.entries)
        return FAIL(message, PHDAE_BAD_INPUT, "%s has %zu entries, but their array is NULL", name, given.count);
    for (size_t k = 0; k < given.count; k++)
        if (!isfinite(given.entries[k].value))
            return FAIL(message, PHDAE_BAD_INPUT, "%s: the entry at row %d, column %d (counting from 0) is not finite",
                        name, given.entries[k].row, given.entries[k].column);
    const PhdaeStatus status = sparse_from_entries(rows, columns, given, matrix, message);
    if (status == PHDAE_BAD_INPUT)
        message_prepend(message, "%s: ", name);
    return status;
}
