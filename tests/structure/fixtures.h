/* Small dense matrices, and the models that the tests make of them. */
#ifndef TESTS_STRUCTURE_FIXTURES_H
#define TESTS_STRUCTURE_FIXTURES_H

#include "models/linear_model.h"
#include "phdae/check.h"
#include "solvers/integrator.h"
#include "tests/testing.h"

enum { MOST_ROWS = 10 };

typedef struct Dense {
    int rows; /* 0: absent */
    int columns;
    double at[MOST_ROWS][MOST_ROWS];
} Dense;

typedef struct DenseModel {
    Dense E, J, R, Q, B;
} DenseModel;

Dense dense_transpose(Dense matrix);
Dense dense_product(Dense left, Dense right);
/* Entries in [-spread, spread], plus `diagonal` on the diagonal. */
Dense dense_random(uint64_t *seed, int rows, int columns, double spread, double diagonal);
/* As if saved with that many digits and read again. */
double rounded(double value, int digits);
Dense dense_rounded(Dense matrix, int digits);
DenseModel model_rounded(DenseModel model, int digits);

Sparse sparse_of(Dense matrix);
LinearParts parts_of(const DenseModel *model);
PhdaeModel *model_of(const DenseModel *model);

/* x' = -z + u, 0 = x - z. */
DenseModel lag_model(void);

/* z = (differential, algebraic) with diag(I, 0) z' = (J - R) z + B u, in disguise: z = T x, and the equations mixed. */
typedef struct Disguised {
    int differential;
    DenseModel plain;
    Dense T;
    DenseModel model;
} Disguised;

Disguised disguised_random(uint64_t seed, int differential, int algebraic);
/* Makes `model` and T anew from `plain`. */
void disguise(uint64_t seed, Disguised *system);

/* A method with one of the general linear solvers, or with none. Past the last, `method` is NULL. */
typedef struct Variant {
    const MethodInfo *method;
    const char *linear;
} Variant;

Variant variant_at(int index);
/* With `dt` or `rtol`, whichever the method takes. */
PhdaeOptions variant_options(Variant variant, double t_end, double dt, double rtol);

#endif
