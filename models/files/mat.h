/* The readers of MATLAB's two formats. Each lists a file's variables, with the fields of its structs, and reads one. */
#ifndef MODELS_FILES_MAT_H
#define MODELS_FILES_MAT_H

#include "base/sparse.h"
#include "models/files/contents.h"

#include <matio.h>
#include <stdint.h>
#include <stdio.h>

enum { MAT_HEADER_BYTES = 128 };

#define MAT_NO_MATRIX "it is text, a cell, a struct or an object, not a matrix of numbers"
#define MAT_COMPLEX "it is complex; only real values can be used"
#define MAT_MANY_DIMENSIONS "it has 3 dimensions or more, not 2"
#define MAT_DAMAGED "it is damaged"

/* Versions 5 to 7. The list also shows whether the file is whole. libmatio cannot say: it answers alike for a variable
 * that is absent and one that is damaged, which would turn a truncated E into the identity. */
PhdaeStatus mat5_list(FILE *file, bool big_endian, Contents *contents, PhdaeMessage *message);
PhdaeStatus mat5_read(const char *path, const char *name, Sparse *matrix, PhdaeMessage *message);

/* Version 7.3. */
PhdaeStatus mat73_list(const char *path, Contents *contents, PhdaeMessage *message);
PhdaeStatus mat73_read(const char *path, const char *name, Sparse *matrix, PhdaeMessage *message);

/* A matrix as both formats store it: by columns, and compressed if `starts` is not NULL. */
typedef struct MatArrays {
    size_t rows;
    size_t columns;
    const uint32_t *starts; /* columns + 1 of them */
    const uint32_t *indices;
    const void *values;
    enum matio_types type; /* of the values */
    size_t count;          /* of the values, and of the indices */
} MatArrays;

/* Leaves `matrix` absent for [], which asks for the default as in MATLAB. */
PhdaeStatus mat_convert(const MatArrays *arrays, Sparse *matrix, PhdaeMessage *message);

#endif
