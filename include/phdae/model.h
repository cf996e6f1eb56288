/* Models  d(Ex)/dt + Ax + g(x) = Bu(t)  with the power balance  dH/dt = -K(x) + u . y,  y = B^T e(x). */
#ifndef PHDAE_MODEL_H
#define PHDAE_MODEL_H

#include "phdae/input.h"
#include "phdae/status.h"

#include <stddef.h>

/* A model holds scratch memory, so it serves one thread at a time. */
typedef struct PhdaeModel PhdaeModel;

/* Rows and columns count from 0. */
typedef struct PhdaeEntry {
    int row;
    int column;
    double value;
} PhdaeEntry;

/* A sparse matrix as entries in any order. Repeated entries are summed. */
typedef struct PhdaeMatrix {
    const PhdaeEntry *entries;
    size_t count;
} PhdaeMatrix;

/* A PhdaeMatrix from an array of PhdaeEntry. */
#define PHDAE_MATRIX(array) ((PhdaeMatrix){(array), sizeof(array) / sizeof((array)[0])})

typedef struct PhdaeEnergy {
    double stored;      /* H(x) */
    double dissipation; /* K(x) >= 0 */
} PhdaeEnergy;

/* A callback that cannot be evaluated at x gives NaN: adaptive methods try a shorter step, and then all stop. */
typedef struct PhdaeModelSpec {
    size_t size;
    int states;
    int ports;
    PhdaeMatrix E; /* states x states */
    PhdaeMatrix A; /* states x states */
    PhdaeMatrix B; /* states x ports */

    /* Returns H and K, and writes the effort e(x), for which E^T e = grad H. */
    PhdaeEnergy (*energy)(void *data, const double *x, double *effort);
    /* Writes g(x) into an array that arrives zeroed. NULL for a linear model. */
    void (*g)(void *data, const double *x, double *g);
    /* The places where dg/dx may be non-zero; the values are ignored. If it is empty, every place is taken to be,
     * which is allowed up to 100 states. */
    PhdaeMatrix g_pattern;
    /* Writes dg/dx, one value for each entry of g_pattern in its order, into an array that arrives zeroed.
     * NULL: differences. */
    void (*g_jacobian)(void *data, const double *x, double *values);

    const double *x0;            /* the default start; NULL: zero */
    const PhdaeInputSpec *input; /* the default input; NULL: zero */

    void *data;
    void (*destroy)(void *data); /* called once, when the model is destroyed or its creation fails; may be NULL */
} PhdaeModelSpec;

/* Copies all that `spec` points to, except `data`. */
PHDAE_API PhdaeStatus phdae_model_create(const PhdaeModelSpec *spec, PhdaeModel **model, PhdaeMessage *message);

/* `source` is a built-in name, a folder of Matrix Market files, a .mat file or a .so file. Each setting is
 * "NAME=VALUE". */
PHDAE_API PhdaeStatus phdae_model_load(const char *source, const char *const *settings, size_t setting_count,
                                       PhdaeModel **model, PhdaeMessage *message);

PHDAE_API int phdae_model_states(const PhdaeModel *model);
PHDAE_API int phdae_model_ports(const PhdaeModel *model);
PHDAE_API void phdae_model_destroy(PhdaeModel *model);

/* The settings that a model is loaded with. */
typedef struct PhdaeParameters PhdaeParameters;

/* The value set for `name`, or `fallback` if there is none or `parameters` is NULL. A value outside [least, most] also
 * gives `fallback`, and makes the load fail with a message; so does a setting that the model never asks for. */
PHDAE_API double phdae_parameter(PhdaeParameters *parameters, const char *name, double fallback, double least,
                                 double most);

/* Not in the library: the one function that a model's .so file defines. */
PHDAE_API PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message);

#endif
