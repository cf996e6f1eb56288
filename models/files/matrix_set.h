/* The matrices that a folder or a .mat file may hold, and the model that they make. */
#ifndef MODELS_FILES_MATRIX_SET_H
#define MODELS_FILES_MATRIX_SET_H

#include "models/linear_model.h"

/* In the order of MATRIX_LETTERS. */
enum { MATRIX_E, MATRIX_J, MATRIX_R, MATRIX_Q, MATRIX_B, MATRIX_G, MATRIX_P, MATRIX_S, MATRIX_N, MATRIX_COUNT };
#define MATRIX_LETTERS "EJRQBGPSN"

typedef struct MatrixSet {
    NamedMatrix part[MATRIX_COUNT];
} MatrixSet;

/* All absent, each named by its letter and `suffix`. */
MatrixSet matrix_set_empty(const char *suffix);
/* Moves out the matrices of a model; they must hold no zeros. Messages start with `path`, here and below. */
PhdaeStatus matrix_set_take_parts(MatrixSet *set, const char *path, LinearParts *parts, PhdaeMessage *message);
void matrix_set_free(MatrixSet *set);

PhdaeStatus parts_make_model(LinearParts *parts, const char *path, PhdaeModel **model, PhdaeMessage *message);

#endif
