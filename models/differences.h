/* Derivatives by differences, one evaluation for all the columns that share no row. */
#ifndef MODELS_DIFFERENCES_H
#define MODELS_DIFFERENCES_H

#include "models/model.h"

/* Writes all n values. */
typedef void VectorField(PhdaeModel *model, const PhdaePoint *at, double *result);

typedef struct Differences {
    const Sparse *wanted;
    Sparse groups; /* column c lists, as its rows, the columns that have colour c */
    double *value;
    double *shifted_x;
    double *shifted_value;
    double *shift; /* of each variable; 0 once its column is settled */
    bool *halved;  /* it is in this round */
    double *slope;
    double *wide_slope; /* over the whole shift */
    double *doubt;      /* by how much half the shift changed that */
    int evaluations;    /* that the last derivatives took */
} Differences;

/* For the entries `wanted`, which it borrows, of a function that has the given `pattern`. Free it even after a failure.
 */
PhdaeStatus differences_create(const Sparse *pattern, const Sparse *wanted, Differences *differences,
                               PhdaeMessage *message);
void differences_free(Differences *differences);

/* The derivatives at the wanted entries, until the next call. `size` is as for a model's `jacobian` kernel. */
const double *differences_find(Differences *differences, PhdaeModel *model, VectorField *evaluate, const PhdaePoint *at,
                               const double *size);

#endif
