#ifndef MODELS_MATRIX_BUILDER_H
#define MODELS_MATRIX_BUILDER_H

#include "phdae/model.h"

#include <stdbool.h>
#include <stdint.h>

/* Whether memory ran out while a builder made the matrix. */
static inline bool matrix_is_lost(PhdaeMatrix matrix)
{
    return !matrix.entries && matrix.count == SIZE_MAX;
}

#endif
