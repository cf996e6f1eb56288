/* The Jacobian of a user's g by differences, one evaluation for all the columns that share no row. */
#ifndef MODELS_DIFFERENCES_H
#define MODELS_DIFFERENCES_H

#include "models/model.h"

/* Writes all of g(x). */
typedef void Nonlinearity(PhdaeModel *model, const double *x, double *g);

typedef struct Differences {
    Sparse groups; /* column c lists, as its rows, the columns that have colour c */
    double *g;
    double *shifted_x;
    double *shifted_g;
    double *shift; /* of each variable; 0 once its column is settled */
    double *slope; /* on g's pattern */
} Differences;

/* Free it even after a failure. */
PhdaeStatus differences_create(const PhdaeModel *model, Differences *differences, PhdaeMessage *message);
void differences_free(Differences *differences);

/* Adds Dg(x) to values on the pattern of the model's pencil. */
void differences_add(Differences *differences, PhdaeModel *model, Nonlinearity *evaluate, const double *x,
                     double *values);

#endif
