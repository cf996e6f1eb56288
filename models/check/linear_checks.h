/* The checks of a linear model's matrices, none of which may be absent. */
#ifndef MODELS_CHECK_LINEAR_CHECKS_H
#define MODELS_CHECK_LINEAR_CHECKS_H

#include "models/check/findings.h"
#include "models/linear_model.h"
#include "models/model.h"

/* Records whether J is skew, and R, Q and E^T Q symmetric and semidefinite. */
PhdaeStatus check_linear_parts(const LinearParts *parts, Findings *findings, PhdaeMessage *message);

/* These give PHDAE_BAD_MODEL for a fault. They take E from the model, which must be finished. The caller frees
 * `A_errors`, which the first makes if E is singular. */
PhdaeStatus check_linear_index(const LinearParts *parts, PhdaeModel *model, Sparse *A_errors, PhdaeMessage *message);
PhdaeStatus check_linear_energy(const LinearParts *parts, const PhdaeModel *model, PhdaeMessage *message);

#endif
