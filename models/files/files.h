/* Inputs, states and linear models from files. A refusal names the file, the line where there is one, and the cause.
 * What a file says about itself is used, or is added to `note`; it is never dropped in silence. */
#ifndef MODELS_FILES_FILES_H
#define MODELS_FILES_FILES_H

#include "models/linear_model.h"
#include "phdae/input.h"
#include "phdae/model.h"

/* Zeros ask for the defaults. */
typedef struct InputOptions {
    const char *columns; /* the names or numbers of the columns of t, u1, u2, ..., with commas between them */
    double time_scale;   /* multiplies the times */
} InputOptions;

/* A table of t, u1 .. u_ports. */
PhdaeStatus input_read(const char *path, int ports, InputOptions options, PhdaeInput **input, PhdaeMessage *note,
                       PhdaeMessage *message);

/* n numbers: a column, a row, the last row of a trajectory, or a Matrix Market file. A failure leaves x as it was. */
PhdaeStatus state_read(const char *path, int n, double *x, PhdaeMessage *note, PhdaeMessage *message);

/* A folder of the Matrix Market files E.mtx, J.mtx, R.mtx, Q.mtx and B.mtx or G.mtx, or a .mat file with such
 * variables. A parameter such as E=M finds a matrix under another name; `parameters` may be NULL. */
PhdaeStatus model_read(const char *path, PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message);

/* The matrices alone, without the checks of a model. A failure leaves `parts` zeroed. */
PhdaeStatus parts_read(const char *path, PhdaeParameters *parameters, LinearParts *parts, PhdaeMessage *note,
                       PhdaeMessage *message);

#endif
