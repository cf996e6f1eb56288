/* The checks of a model that is given by functions, one sample at a time. */
#ifndef MODELS_CHECK_MODEL_CHECKS_H
#define MODELS_CHECK_MODEL_CHECKS_H

#include "models/check/findings.h"
#include "models/check/sample.h"

/* Names the checks, each as skipped until a sample decides it. */
void checks_begin(const PhdaeModel *model, Findings *findings);
/* At an evaluated and settled sample. In all of these a fault is a finding, and no failure of the call. */
PhdaeStatus checks_at_sample(const Sample *sample, Findings *findings, PhdaeMessage *message);
/* If the model could be evaluated at no sample. */
void checks_without_sample(const PhdaeModel *model, Findings *findings);

/* These two take a sample that holds the start, and need not be evaluated. The first changes it. */
PhdaeStatus check_energy(Sample *start, Findings *findings, PhdaeMessage *message);
void check_start(Sample *start, Findings *findings);

#endif
