#ifndef MODELS_CALLBACK_MODEL_H
#define MODELS_CALLBACK_MODEL_H

#include "phdae/model.h"

/* The spec that a model was created from, of which only the callbacks and the data are valid; NULL for another kind. */
const PhdaeModelSpec *callback_model_spec(const PhdaeModel *model);

#endif
