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

/* Checks and copies a user's matrix, which messages call by `name`. */
PhdaeStatus matrix_import(const char *name, int rows, int columns, PhdaeMatrix given, Sparse *matrix,
                          PhdaeMessage *message);

#endif
