/* How far a matrix's entries may be from what was meant, judged by the digits that they use. */
#ifndef MODELS_STRUCTURE_PRECISION_H
#define MODELS_STRUCTURE_PRECISION_H

#include "base/sparse.h"

#include <stdbool.h>

/* The relative error of an entry that was computed in double precision, and of one saved to six digits. */
#define PRECISION_ROUNDING 1.5e-14
#define PRECISION_SIX_DIGITS 5e-6

typedef struct Precision {
    int digits;      /* that the matrix seems to have been saved with: at least 6 */
    bool single;     /* it seems to have passed through single precision */
    bool throughout; /* an entry off the diagonal uses those digits, so even short entries may have been rounded */
    double relative; /* the largest relative error of an entry */
} Precision;

Precision precision_of(const Sparse *matrix);
/* A bound on each entry's error, on the matrix's pattern. */
PhdaeStatus precision_errors(const Sparse *matrix, Precision precision, Sparse *errors, PhdaeMessage *message);

#endif
