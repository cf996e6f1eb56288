/* Models  E dx/dt = f(t, x, u),  or split as  f = Bu - Ax - g(x),  with the power balance  dH/dt = u . y - K. */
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

/* A matrix that grows an entry at a time. Start from {0}, and give `matrix` to the spec. */
typedef struct PhdaeMatrixBuilder {
    PhdaeMatrix matrix;
    size_t capacity;
} PhdaeMatrixBuilder;

/* If memory runs out, phdae_model_create reports that when it is given the matrix. */
PHDAE_API void phdae_matrix_add(PhdaeMatrixBuilder *builder, int row, int column, double value);
PHDAE_API void phdae_matrix_free(PhdaeMatrixBuilder *builder);

typedef struct PhdaeEnergy {
    double stored;      /* H(x) */
    double dissipation; /* K >= 0 */
} PhdaeEnergy;

/* Where a callback is evaluated. Only the library makes one. */
typedef struct PhdaePoint {
    double t;
    const double *x;
    const double *u;
    void *data; /* the spec's */
} PhdaePoint;

/* Give the dynamics as `f`, or split into A, B and `g`. Give at most one of `hamiltonian`, `power_balance` and
 * `energy`; with none, H is NaN.
 *
 * Every array that a callback writes arrives zeroed. A callback that cannot be evaluated at x gives NaN: adaptive
 * methods try a shorter step, and then all stop. */
typedef struct PhdaeModelSpec {
    size_t size;
    int states;
    int ports;
    PhdaeMatrix E; /* states x states. With `f`, an empty E is the identity. */
    PhdaeMatrix A; /* states x states */
    PhdaeMatrix B; /* states x ports */

    /* For a split model: returns H and K, and writes the effort e(x), for which E^T e = grad H and y = B^T e. */
    PhdaeEnergy (*energy)(void *data, const double *x, double *effort);
    /* Writes g(x). NULL for a linear model. */
    void (*g)(void *data, const double *x, double *g);
    /* The places where dg/dx may be non-zero; the values are ignored. If it is empty, every place is taken to be,
     * which is allowed up to 100 states. */
    PhdaeMatrix g_pattern;
    /* Writes dg/dx, one value for each entry of g_pattern in its order. NULL: differences. */
    void (*g_jacobian)(void *data, const double *x, double *values);

    const double *x0;            /* the default start; NULL: zero */
    const PhdaeInputSpec *input; /* the default input; NULL: zero */

    void *data;
    void (*destroy)(void *data); /* called once, when the model is destroyed or its creation fails; may be NULL */

    /* Writes the whole right-hand side. Its pattern and its Jacobian df/dx are given as those of g are. */
    void (*f)(const PhdaePoint *at, double *f);
    PhdaeMatrix f_pattern;
    void (*f_jacobian)(const PhdaePoint *at, double *values);

    /* Returns H(x), and writes its gradient. The outputs are then NaN, and only the net power is known. */
    double (*hamiltonian)(const PhdaePoint *at, double *gradient);
    /* Returns H(x) and K(t, x, u), and writes the gradient of H and the outputs y(t, x, u). */
    PhdaeEnergy (*power_balance)(const PhdaePoint *at, double *gradient, double *y);

    const double *nominal; /* a typical size for each state; NULL: the library estimates them */
    double t_end;          /* the end of the default span, which starts at 0; 0: none */
    size_t data_size;      /* if not 0, callbacks get a copy of this many bytes at `data`, which the model owns */
    long interpreted;      /* not 0: a callback takes microseconds, as an interpreter's does, so "auto" spares calls */

    /* Optional, beside power_balance: writes the same outputs alone, which is all that a connection mostly needs. */
    void (*output)(const PhdaePoint *at, double *y);
} PhdaeModelSpec;

/* Copies all that `spec` points to, except `data` if `data_size` is 0. */
PHDAE_API PhdaeStatus phdae_model_create(const PhdaeModelSpec *spec, PhdaeModel **model, PhdaeMessage *message);

/* A linear model  d(Ex)/dt = (J - R)Qx + (B - P)u,  y = (B + P)^T Qx + (S + N)u,  H = x^T E^T Qx / 2.  An empty E or Q
 * is the identity. J and N are skew-symmetric, and [R P; P^T S] is symmetric and positive semidefinite. */
typedef struct PhdaeLinearSpec {
    size_t size;
    int states;
    int ports;
    PhdaeMatrix J, R, Q, E; /* states x states */
    PhdaeMatrix B;          /* states x ports */

    PhdaeMatrix P;    /* states x ports */
    PhdaeMatrix S, N; /* ports x ports */
} PhdaeLinearSpec;

/* Copies the matrices. PHDAE_BAD_MODEL: they are not those of a port-Hamiltonian system of index at most two. */
PHDAE_API PhdaeStatus phdae_model_create_linear(const PhdaeLinearSpec *spec, PhdaeModel **model, PhdaeMessage *message);

/* `source` is a built-in name, a folder of Matrix Market files, a .mat file or a .so file. Each setting is
 * "NAME=VALUE". */
PHDAE_API PhdaeStatus phdae_model_load(const char *source, const char *const *settings, size_t setting_count,
                                       PhdaeModel **model, PhdaeMessage *message);

PHDAE_API int phdae_model_states(const PhdaeModel *model);
PHDAE_API int phdae_model_ports(const PhdaeModel *model);
/* The end of the model's default span, or 5 if it has none. */
PHDAE_API double phdae_model_end_time(const PhdaeModel *model);
/* What is worth knowing of how the model was read, such as a matrix that was left unused; often "". */
PHDAE_API const char *phdae_model_note(const PhdaeModel *model);
PHDAE_API void phdae_model_destroy(PhdaeModel *model);

/* The settings that a model is loaded with. */
typedef struct PhdaeParameters PhdaeParameters;

/* The value set for `name`, or `fallback` if there is none or `parameters` is NULL. A value outside [least, most] also
 * gives `fallback`, and makes the load fail with a message; so does a setting that the model never asks for. */
PHDAE_API double phdae_parameter(PhdaeParameters *parameters, const char *name, double fallback, double least,
                                 double most);
/* The same for a count, such as the size of a grid: a value that is not a whole number makes the load fail. */
PHDAE_API int phdae_whole_parameter(PhdaeParameters *parameters, const char *name, int fallback, int least, int most);

/* Not in the library: the one function that a model's .so file defines. */
PHDAE_API PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message);

#endif
