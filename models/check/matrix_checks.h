/* Symmetry and definiteness of a square matrix, with tolerances that accept six digits and do not depend on the units.
 * Each gives PHDAE_BAD_MODEL and names the entry at fault, counting from 1. */
#ifndef MODELS_CHECK_MATRIX_CHECKS_H
#define MODELS_CHECK_MATRIX_CHECKS_H

#include "models/structure/matrix_tools.h"

typedef struct CheckedMatrix {
    const char *symbol;
    const Sparse *matrix;
    const Sparse *terms; /* if it is a product, the size of each entry's terms, on the same pattern; else NULL */
} CheckedMatrix;

PhdaeStatus check_skew(CheckedMatrix subject, PhdaeMessage *message);
PhdaeStatus check_symmetric(CheckedMatrix subject, PhdaeMessage *message);
/* These two judge the symmetric part. */
PhdaeStatus check_semidefinite(CheckedMatrix subject, PhdaeMessage *message);
/* The same, and after a fault `where` is the entry that the message names, counting from 0. */
PhdaeStatus locate_indefinite(CheckedMatrix subject, PhdaeEntry *where, PhdaeMessage *message);
/* In the given variables. A pivot below `precision`, relative to its diagonal entry, counts as zero. */
PhdaeStatus check_definite(CheckedMatrix subject, IndexList variables, double precision, PhdaeMessage *message);

#endif
