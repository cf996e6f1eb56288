/* Refuses a description of a model whose parts do not fit together. */
#ifndef MODELS_SPEC_H
#define MODELS_SPEC_H

#include "phdae/model.h"

PhdaeStatus spec_check(const PhdaeModelSpec *spec, PhdaeMessage *message);
/* `nominal` may be NULL. */
PhdaeStatus spec_check_nominal(int n, const double *nominal, PhdaeMessage *message);

#endif
