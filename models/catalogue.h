/* The table of built-in models. */
#ifndef MODELS_CATALOGUE_H
#define MODELS_CATALOGUE_H

#include "models/builtin.h"

#include <stdbool.h>

typedef struct ModelInfo {
    const char *name;
    const char *summary;
    ModelFactory *create;
    bool in_collection;
} ModelInfo;

/* NULL past the end. */
const ModelInfo *model_at(int index);

/* Appends all that may name a model: "chain, stress, ..., a .mat file or a .so file". */
void model_append_kinds(PhdaeMessage *message);

#endif
