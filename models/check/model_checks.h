/* Whether a model is what the methods need. */
#ifndef MODELS_CHECK_MODEL_CHECKS_H
#define MODELS_CHECK_MODEL_CHECKS_H

#include "models/check/findings.h"
#include "models/model.h"

/* Runs every check that applies: on the matrices of a linear model, else on the kernels at seeded states around x0,
 * which is the model's own if NULL. A fault is a finding, and no failure of this call. */
PhdaeStatus model_check(PhdaeModel *model, const double *x0, Findings *findings, PhdaeMessage *message);

#endif
