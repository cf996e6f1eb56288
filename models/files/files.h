/* Inputs, states and linear models from files. A refusal names the file, the line where there is one, and the cause. */
#ifndef MODELS_FILES_FILES_H
#define MODELS_FILES_FILES_H

#include "models/linear_model.h"
#include "phdae/input.h"
#include "phdae/model.h"

/* A table of t, u1 .. u_ports. */
PhdaeStatus input_read(const char *path, int ports, PhdaeInput **input, PhdaeMessage *message);

/* n numbers, as a column, a row or a Matrix Market file. A failure leaves x as it was. */
PhdaeStatus state_read(const char *path, int n, double *x, PhdaeMessage *message);

/* A folder of the Matrix Market files E.mtx, J.mtx, R.mtx, Q.mtx and B.mtx or G.mtx. */
PhdaeStatus model_read_folder(const char *path, PhdaeModel **model, PhdaeMessage *message);

/* The same matrices as MATLAB variables. */
PhdaeStatus model_read_mat(const char *path, PhdaeModel **model, PhdaeMessage *message);

/* The matrices alone, without the checks of a model. A failure leaves `parts` zeroed. */
PhdaeStatus parts_read_folder(const char *path, LinearParts *parts, PhdaeMessage *message);
PhdaeStatus parts_read_mat(const char *path, LinearParts *parts, PhdaeMessage *message);

#endif
