/* A user's definition of a method, from a shared object or from the options. */
#ifndef SOLVERS_METHODS_USER_DEFINITION_H
#define SOLVERS_METHODS_USER_DEFINITION_H

#include "phdae/method.h"

/* Refuses what cannot be run with PHDAE_BAD_INPUT. */
PhdaeStatus definition_check(const PhdaeMethod *method, PhdaeMessage *message);
/* Gives a checked definition. The file stays loaded, since results carry its name long after their run. */
PhdaeStatus definition_load(const char *path, const PhdaeMethod **method, PhdaeMessage *message);

#endif
