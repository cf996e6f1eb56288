/* Linear models  d(Ex)/dt = (J - R)Qx + Bu,  y = B^T Qx,  H = x^T E^T Qx / 2. */
#ifndef MODELS_LINEAR_MODEL_H
#define MODELS_LINEAR_MODEL_H

#include "base/sparse.h"
#include "phdae/model.h"

typedef struct NamedMatrix {
    Sparse matrix; /* absent if matrix.start is NULL */
    char name[64]; /* as messages should give it, such as "R.mtx" or "R" */
} NamedMatrix;

/* An absent E or Q is the identity, and an absent R zero. J and B must be there. */
typedef struct LinearParts {
    NamedMatrix E;
    NamedMatrix J;
    NamedMatrix R;
    NamedMatrix Q;
    NamedMatrix B;
} LinearParts;

/* Takes over the matrices whatever happens, and leaves them zeroed. PHDAE_BAD_INPUT: the sizes disagree.
 * PHDAE_BAD_MODEL: the matrices are not those of a port-Hamiltonian system of index at most one. */
PhdaeStatus linear_model_create(LinearParts *parts, PhdaeModel **model, PhdaeMessage *message);

#endif
