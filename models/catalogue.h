/* The tables of built-in models. */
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

/* The paper's models, the collection and the pendulum, all of which have an energy. NULL past the end. */
const ModelInfo *model_at(int index);
/* The public test problems, many of which have none. NULL past the end. */
const ModelInfo *test_problem_at(int index);
/* Among both. NULL if there is none. */
const ModelInfo *model_named(const char *name);

/* As phdae_model_load; but if `built_in`, a folder of a built-in model's name is passed over. */
PhdaeStatus model_load(const char *source, bool built_in, const char *const *settings, size_t setting_count,
                       PhdaeModel **model, PhdaeMessage *message);

/* Appends all that may name a model: "chain, stress, ..., a .mat file or a .so file". */
void model_append_kinds(PhdaeMessage *message);

#endif
