/* How a part's f or y depends on its x or u. A model declares none of this but df/dx, so trial points find the pattern,
 * and differences the values. */
#ifndef MODELS_CONNECT_DEPENDENCE_H
#define MODELS_CONNECT_DEPENDENCE_H

#include "models/differences.h"

typedef enum DependenceKind { F_ON_U, Y_ON_X, Y_ON_U, DEPENDENCE_KINDS } DependenceKind;

/* It must stay where it was created. */
typedef struct Dependence {
    PhdaeModel *part;
    DependenceKind kind;
    Sparse pattern; /* with zeros for values */
    Sparse square;  /* the same, padded as differences need it */
    Differences differences;
    double *argument;
    double *size;
} Dependence;

/* Free it even after a failure. */
PhdaeStatus dependence_create(PhdaeModel *part, DependenceKind kind, Dependence *dependence, PhdaeMessage *message);
void dependence_free(Dependence *dependence);

/* Writes the derivatives on the pattern, and returns the number of evaluations of f. `size` is that of the part's x, as
 * for a model's `jacobian` kernel. */
int dependence_slopes(Dependence *dependence, const PhdaePoint *at, const double *size, double *values);

#endif
