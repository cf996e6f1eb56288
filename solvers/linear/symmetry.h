/* Whether scaling its rows makes a matrix symmetric with a positive diagonal. That is so for diffusion, and for waves
 * once the velocities are eliminated, whatever the masses and the units of rows and columns. */
#ifndef SOLVERS_LINEAR_SYMMETRY_H
#define SOLVERS_LINEAR_SYMMETRY_H

#include "base/sparse.h"

#include <stdbool.h>

typedef struct Symmetry {
    const Sparse *pattern;
    int *mirror; /* the index of each entry's transpose, or -1 */
    int *queue;
    double *scale; /* of each row */
    bool scaled;   /* not all scales are 1 */
} Symmetry;

/* Borrows the pattern. Free it even after a failure. */
PhdaeStatus symmetry_create(const Sparse *pattern, Symmetry *symmetry, PhdaeMessage *message);
/* Looks for the scales. */
bool symmetry_find(Symmetry *symmetry, const double *value);
void symmetry_free(Symmetry *symmetry);

#endif
