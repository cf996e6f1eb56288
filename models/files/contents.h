/* What a folder or a .mat file holds, and which of it plays each part in a model. */
#ifndef MODELS_FILES_CONTENTS_H
#define MODELS_FILES_CONTENTS_H

#include "phdae/model.h"

#include <stdbool.h>

/* In the order of MATRIX_LETTERS. */
enum { MATRIX_E, MATRIX_J, MATRIX_R, MATRIX_Q, MATRIX_B, MATRIX_G, MATRIX_P, MATRIX_S, MATRIX_N, MATRIX_COUNT };
#define MATRIX_LETTERS "EJRQBGPSN"

/* A file or a variable. */
typedef struct Holding {
    char name[256];    /* "E.mtx", "E", or "sys.E" for a field of a struct */
    char shape[48];    /* " (2 x 2)", or empty */
    const char *fault; /* why it cannot be a matrix of the model, or NULL */
    bool used;         /* true from the start for a struct whose fields are listed */
} Holding;

/* Start from zeros and a suffix, and free `items` at the end. */
typedef struct Contents {
    const char *suffix; /* of a matrix's name, after its letter */
    Holding *items;
    size_t count;
    const Holding *chosen[MATRIX_COUNT]; /* NULL: absent */
    bool set[MATRIX_COUNT];              /* chosen, or left out, by a setting */
} Contents;

PhdaeStatus contents_add(Contents *contents, const Holding *item, PhdaeMessage *message);

/* Each matrix is what a setting such as E=M names, or else has its own letter and stands beside J. */
PhdaeStatus contents_choose(Contents *contents, PhdaeParameters *parameters, PhdaeMessage *message);

/* Appends all the names. */
void contents_list(const Contents *contents, PhdaeMessage *message);
void contents_note_unused(const Contents *contents, const char *path, PhdaeMessage *note);

#endif
