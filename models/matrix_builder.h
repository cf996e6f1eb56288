#ifndef MODELS_MATRIX_BUILDER_H
#define MODELS_MATRIX_BUILDER_H

#include "base/sparse.h"
#include "phdae/model.h"

#include <stdbool.h>
#include <stdint.h>

/* Whether memory ran out while a builder made the matrix. */
static inline bool matrix_is_lost(PhdaeMatrix matrix)
{
    return !matrix.entries && matrix.count == SIZE_MAX;
}

/* Adds a whole block, with its first entry at the given place. */
void matrix_add_block(PhdaeMatrixBuilder *builder, int row, int column, const Sparse *block);
/* Frees the builder whatever happens. */
PhdaeStatus matrix_finish(PhdaeMatrixBuilder *builder, int rows, int columns, Sparse *matrix, PhdaeMessage *message);

/* Checks and copies a user's matrix, which messages call by `name`. */
PhdaeStatus matrix_import(const char *name, int rows, int columns, PhdaeMatrix given, Sparse *matrix,
                          PhdaeMessage *message);

#endif
