/* What solvers ask of a model  d(Ex)/dt = f(x) + Bu,  f(x) = -Ax - g(x). */
#ifndef MODELS_MODEL_H
#define MODELS_MODEL_H

#include "base/sparse.h"
#include "models/input.h"
#include "models/linear_solver.h"
#include "models/structure/structure.h"
#include "phdae/model.h"

#include <stdbool.h>

/* Kernels never allocate, and their results may not overlap their arguments. */
typedef struct ModelKernels {
    /* b += Bu - g(x) */
    void (*add_forcing)(PhdaeModel *model, const double *x, const double *u, double *b);
    /* result = f(x) + Bu - E rate; without the last term if rate is NULL */
    void (*residual)(PhdaeModel *model, const double *x, const double *rate, const double *u, double *result);
    /* The values of -Df(x) = A + Dg(x), on the pattern of `pencil`. */
    void (*jacobian)(PhdaeModel *model, const double *x, double *values);
    /* Returns H and K, and writes y. */
    PhdaeEnergy (*energy)(PhdaeModel *model, const double *x, double *y);
    void (*effort)(PhdaeModel *model, const double *x, double *e);
    /* Releases what the model's own struct adds to PhdaeModel. */
    void (*release)(PhdaeModel *model);

    /* Optional: a linear solver that knows the model's structure. */
    LinearSolverFactory *condensed;

    /* Optional as a set, for E = diag(I, 0), a linear constraint without input, and a g that ignores the algebraic
     * variables. All read only the leading `dynamic` variables. */
    /* result = dx/dt - rate for those variables; rate may be NULL */
    void (*reduced_residual)(PhdaeModel *model, const double *x, const double *rate, const double *u, double *result);
    /* `energy` at the state that `complete` would give */
    PhdaeEnergy (*reduced_energy)(PhdaeModel *model, const double *x, double *y);
    /* Writes the algebraic variables. */
    void (*complete)(PhdaeModel *model, double *x);
} ModelKernels;

/* Each kind of model is a struct that starts with this one. */
struct PhdaeModel {
    const ModelKernels *kernels;
    int n;
    int ports;
    Sparse E;
    Sparse A;
    Sparse B;
    Sparse g_pattern; /* where Dg may be non-zero */
    double *x0;
    PhdaeInput *input;
    int *band_order; /* optional: the unknowns in an order that makes the band narrow */

    /* Set by model_finish. */
    Sparse pencil;    /* A on the union of the patterns of E, A and Dg */
    double *pencil_E; /* E's values on that pattern */
    Structure structure;
    int dynamic;               /* the leading variables that determine the rest: n without the reduced kernels */
    bool nonlinear_constraint; /* g reaches the algebraic rows */
    bool forced_constraint;    /* u does */

    /* Set by the loader. */
    PhdaeMessage parameters; /* the settings that differ from their defaults, as "eta=0.001 beta=2" */
    PhdaeMessage note;       /* what the user should know of how the model was read; often empty */
    int size;                /* the model's own measure of size: its parameter N if it has one, else n */
    void *plugin;            /* from dlopen; closed with the model */
};

/* For the kinds of model. Derives the rest once the members above it are set, and refuses an index above one with
 * PHDAE_BAD_MODEL. Whatever happens, phdae_model_destroy releases the model. */
PhdaeStatus model_finish(PhdaeModel *model, PhdaeMessage *message);

/* The residual in the `dynamic` variables: the reduced one if the model has it. */
static inline void model_dynamic_residual(PhdaeModel *model, const double *x, const double *rate, const double *u,
                                          double *result)
{
    const ModelKernels *kernels = model->kernels;
    (kernels->reduced_residual ? kernels->reduced_residual : kernels->residual)(model, x, rate, u, result);
}

/* The values of alpha E - Df(x) on the pattern of `pencil`, or of alpha E + A if x is NULL. */
void model_pencil_values(PhdaeModel *model, double alpha, const double *x, double *values);

#endif
