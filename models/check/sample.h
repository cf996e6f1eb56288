/* A seeded random state near a model's start, with all that the kernels give there at u = 0. */
#ifndef MODELS_CHECK_SAMPLE_H
#define MODELS_CHECK_SAMPLE_H

#include "models/model.h"

#include <stdint.h>

typedef struct Sample {
    PhdaeModel *model;
    double *x;
    double *step; /* from the start to x: each variable's scale, with a random sign */
    double *f;
    double *f_terms; /* the size of the terms in each row of f */
    double *e;
    double *y;
    double *no_input;
    PhdaeEnergy energy;
} Sample;

/* The caller frees the sample even after a failure. */
PhdaeStatus sample_create(PhdaeModel *model, Sample *sample, PhdaeMessage *message);
void sample_free(Sample *sample);

/* Evaluates the kernels at sample->x. False if any result is not finite. */
bool sample_evaluate(Sample *sample);
/* Moves each variable by up to `reach` times its size in x0, or times 1 if that is zero; by less if the model cannot be
 * evaluated there. False if it never can. */
bool sample_draw(Sample *sample, const double *x0, double reach, uint64_t seed);

/* A magnitude from 0.3 to 1, with either sign. */
double sample_random(uint64_t *seed);

/* Checks at one sample. Each gives PHDAE_BAD_MODEL for a fault. */
PhdaeStatus check_gradient(const Sample *sample, PhdaeMessage *message);
PhdaeStatus check_jacobian(const Sample *sample, PhdaeMessage *message);

/* Whether the Hessian of H is positive definite in the differential variables at x. */
PhdaeStatus check_curvature(PhdaeModel *model, const double *x, PhdaeMessage *message);

#endif
