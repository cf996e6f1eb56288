/* A user's model from a shared object. */
#ifndef MODELS_PLUGIN_H
#define MODELS_PLUGIN_H

#include "phdae/model.h"

/* Calls the file's phdae_create_model. Sets the model's `plugin`, which phdae_model_destroy closes. */
PhdaeStatus model_load_plugin(const char *path, PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message);

#endif
