/* The built-in models. If one sets *model, the caller destroys that even after a failure. */
#ifndef MODELS_BUILTIN_H
#define MODELS_BUILTIN_H

#include "phdae/model.h"

typedef PhdaeStatus ModelFactory(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message);

ModelFactory chain_create;
ModelFactory stress_create;
ModelFactory resistor_create;

/* A model of the public kind that owns a copy of `data`, and whose default input is the paper's pulse. */
PhdaeStatus pulsed_model_create(PhdaeModelSpec spec, size_t data_size, PhdaeParameters *parameters, PhdaeModel **model,
                                PhdaeMessage *message);

#endif
