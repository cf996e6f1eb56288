/* A point (t, x, u) at which a model is checked, with all that its kernels give there. */
#ifndef MODELS_CHECK_SAMPLE_H
#define MODELS_CHECK_SAMPLE_H

#include "models/model.h"

#include <stdint.h>

typedef struct Sample {
    PhdaeModel *model;
    double t;
    double *x;
    double *u;
    /* The scale on which each may be varied; those of x and u have a random sign, and may be 0. */
    double t_step;
    double *step;
    double *u_step;
    double *start_jacobian; /* `jacobian` as it was at the start, or zeros */
    bool remote;            /* the model's solution lies elsewhere */

    /* Set by sample_evaluate. */
    double *f;
    double *f_terms;  /* the size of the terms in each row of f */
    double *jacobian; /* -Df on the pattern of the model's pencil */
    double *gradient;
    double *e; /* for ENERGY_EFFORT only */
    double *y;
    PhdaeEnergy energy;

    /* Set by sample_settle. */
    bool on_constraint;   /* without which the next two mean nothing */
    double *rate;         /* dx/dt while the input is held; not for ENERGY_EFFORT */
    bool has_multipliers; /* which differences have given, so that they are not exact */
    bool fed_through;     /* H changes at once with the input or the time */
    double *work;
} Sample;

/* The caller frees the sample even after a failure. */
PhdaeStatus sample_create(PhdaeModel *model, Sample *sample, PhdaeMessage *message);
void sample_free(Sample *sample);

/* False if anything that the model gives is not finite, but for the Jacobian. */
bool sample_evaluate(Sample *sample);
/* Takes an evaluated sample that is near the constraint onto it, to rounding. */
PhdaeStatus sample_settle(Sample *sample, PhdaeMessage *message);
/* Gives PHDAE_BAD_MODEL if an algebraic equation is missed by more than `tolerance` times its terms. */
PhdaeStatus sample_check_constraint(const Sample *sample, double tolerance, PhdaeMessage *message);

/* A magnitude from 0.3 to 1, with either sign. */
double sample_random(uint64_t *seed);

/* Checks at one sample. Each gives PHDAE_BAD_MODEL for a fault. */
PhdaeStatus check_gradient(const Sample *sample, PhdaeMessage *message);
PhdaeStatus check_jacobian(const Sample *sample, PhdaeMessage *message);
PhdaeStatus check_pattern(const Sample *sample, PhdaeMessage *message);

/* g at another state, for the sample's time and input. That of a model without a split is -f. */
void sample_g(const Sample *sample, const double *x, double *g);

/* Whether the Hessian of H is positive definite in the differential variables at the sample. */
PhdaeStatus check_curvature(const Sample *sample, PhdaeMessage *message);

#endif
