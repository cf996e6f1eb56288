/* What solvers ask of a model  E dx/dt = f(t, x, u).  A split model has  f = Bu - Ax - g(x). */
#ifndef MODELS_MODEL_H
#define MODELS_MODEL_H

#include "base/sparse_slices.h"
#include "models/input.h"
#include "models/linear_solver.h"
#include "models/structure/structure.h"
#include "phdae/model.h"

#include <stdbool.h>

/* The argument of a kernel. */
#define AT(time, state, input) (&(const PhdaePoint){(time), (state), (input), NULL})

/* A split model without its algebraic variables, for E = diag(I, 0), a linear constraint without input, and a g that
 * ignores those variables and nowhere cancels the stiffness of A. All read only the leading `dynamic` variables. */
typedef struct ReducedForm {
    /* result = dx/dt - rate; rate may be NULL */
    void (*residual)(PhdaeModel *model, const PhdaePoint *at, const double *rate, double *result);
    /* b += Bu - g(x) */
    void (*add_forcing)(PhdaeModel *model, const PhdaePoint *at, double *b);
    PhdaeEnergy (*energy)(PhdaeModel *model, const PhdaePoint *at, double *gradient, double *y);
    /* Writes the algebraic variables. */
    void (*complete)(PhdaeModel *model, double *x);
} ReducedForm;

/* Kernels never allocate, and their results may not overlap their arguments. */
typedef struct ModelKernels {
    /* result = f - E rate; without the last term if rate is NULL */
    void (*residual)(PhdaeModel *model, const PhdaePoint *at, const double *rate, double *result);
    /* The values of -Df on the pattern of `pencil`. Differences need each variable's typical `size`; where that is 0 or
     * NULL they search for it, and are only rough. Returns the number of evaluations of f or g that it took. */
    int (*jacobian)(PhdaeModel *model, const PhdaePoint *at, const double *size, double *values);
    /* Returns H and K, and writes y, and the gradient of H unless that is NULL. What the model lacks is NaN. */
    PhdaeEnergy (*energy)(PhdaeModel *model, const PhdaePoint *at, double *gradient, double *y);
    /* For ENERGY_EFFORT only. */
    void (*effort)(PhdaeModel *model, const double *x, double *e);
    /* Releases what the model's own struct adds to PhdaeModel. */
    void (*release)(PhdaeModel *model);

    /* Optional. */
    LinearSolverFactory *condensed; /* a linear solver that knows the model's structure */
    const ReducedForm *reduced;
} ModelKernels;

/* How much a model tells of its energy. Each includes those before it. */
typedef enum EnergyDetail {
    ENERGY_NONE,
    ENERGY_STORED, /* H and its gradient */
    ENERGY_PORTS,  /* K and y */
    ENERGY_EFFORT  /* e, with E^T e = grad H and y = B^T e */
} EnergyDetail;

/* The constant matrices, prepared for products. Those of E only if it is not diagonal. */
typedef struct ModelProducts {
    SparseProduct A, B, B_transposed, E, E_transposed;
} ModelProducts;

/* The calls through phdae/evaluate.h, by which the work of a user's method is counted. */
typedef struct ModelCalls {
    long f, jacobians, differences, energies;
} ModelCalls;

/* Each kind of model is a struct that starts with this one. */
struct PhdaeModel {
    const ModelKernels *kernels;
    int n;
    int ports;
    bool whole;       /* f is not split: A and B are empty, g is -f, and t and u may enter anywhere */
    bool differenced; /* the Jacobian is not supplied, but comes from differences */
    bool interpreted; /* calls are dear */
    EnergyDetail energy;
    Sparse E;
    Sparse A;
    Sparse B;
    Sparse g_pattern; /* where Dg may be non-zero; model_finish drops its values */
    double *x0;
    PhdaeInput *input;
    double *nominal; /* optional */
    double t_end;    /* optional */
    int *band_order; /* optional: the unknowns in an order that makes the band narrow */

    /* Set by model_finish. */
    Sparse pencil;    /* A on the union of the patterns of E, A and Dg */
    double *pencil_E; /* E's values on that pattern */
    Structure structure;
    ModelProducts products;
    int dynamic;               /* the leading variables that determine the rest: n without a reduced form */
    bool nonlinear_constraint; /* g reaches the algebraic rows, or at index two reads those variables */
    bool forced_constraint;    /* u or t does */

    PhdaeModel *explicit_form; /* optional: what is integrated in its place; see explicit_constraint.h */

    /* Set by the loader. */
    PhdaeMessage parameters; /* the settings that differ from their defaults, as "eta=0.001 beta=2" */
    PhdaeMessage note;       /* what the user should know of how the model was read; often empty */
    int size;                /* the model's own measure of size: its parameter N if it has one, else n */
    void *plugin;            /* from dlopen; closed with the model */

    LinearAnalysis *linear_analysis; /* NULL until a solver needs it */
    ModelCalls calls;
};

/* For the kinds of model. Derives the rest once the members above it are set. If the constraint is linear, refuses an
 * index above two with PHDAE_BAD_MODEL. Whatever happens, phdae_model_destroy releases the model. */
PhdaeStatus model_finish(PhdaeModel *model, PhdaeMessage *message);

/* index_find_multipliers or index_check, on the values that the `jacobian` kernel gave. */
typedef enum IndexQuestion { FIND_MULTIPLIERS, CHECK_MULTIPLIERS } IndexQuestion;
PhdaeStatus model_examine_index(const PhdaeModel *model, double *jacobian, IndexQuestion question,
                                Multipliers *multipliers, PhdaeMessage *message);

/* For model_finish and phdae_model_destroy. */
PhdaeStatus model_prepare_products(PhdaeModel *model, PhdaeMessage *message);
void model_free_products(PhdaeModel *model);
/* y = B^T e, and gradient = E^T e unless that is NULL */
void model_apply_effort(const PhdaeModel *model, const double *e, double *gradient, double *y);
/* result += scale * E x */
void model_add_E(const PhdaeModel *model, double scale, const double *x, double *result);
/* result += Bu - Ax - E rate; without the last term if rate is NULL */
void model_add_linear_part(PhdaeModel *model, const PhdaePoint *at, const double *rate, double *result);

/* values = alpha E + jacobian on the pattern of `pencil`, or alpha E + A if `jacobian` is NULL */
void model_pencil_values(const PhdaeModel *model, double alpha, const double *jacobian, double *values);

#endif
