/* Matrices that grow an entry at a time. */
#include "models/matrix_builder.h"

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
