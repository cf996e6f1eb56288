/* The matrix that moves a state onto the constraint W^T f = 0, for A = -Df.
 *
 * At index one it is G = W^T A V, and the move is V a. At index two, Ex must move as well. It goes the way that an
 * impulse V a of the multipliers pushes it, which conserves charge, flux and momentum:
 *
 *     E d + A V a = 0,    W^T A d = r,    G a = 0
 *
 * The last holds of itself in the hidden rows, which are left out, and in return d leaves the multipliers alone. With
 * the derivative of the constraint for r, the same system gives the correction V a of the multipliers, and d of x'. */
#ifndef MODELS_STRUCTURE_BORDERED_H
#define MODELS_STRUCTURE_BORDERED_H

#include "models/structure/structure.h"

typedef struct ConstraintMatrix {
    const Sparse *E;
    const Structure *structure;
    const Multipliers *multipliers;
    Sparse pattern; /* of A, borrowed */
    Sparse rows;    /* W^T */
    Sparse forces;  /* A V */
    Sparse block;   /* G */
    double *work;

    /* At index two. The unknowns are d, with a multiplier's a in its place, and then the other a. */
    Sparse slopes; /* W^T A */
    Sparse bordered;
    int *row_place;    /* of each row of G; -1 for a hidden one */
    int *column_place; /* of each a */
    int *place;        /* of each entry that is copied into `bordered` */
} ConstraintMatrix;

/* Keeps the pointers. Free it even after a failure. */
PhdaeStatus constraint_matrix_create(const Sparse *E, const Structure *structure, const Multipliers *multipliers,
                                     const Sparse *pattern, ConstraintMatrix *matrix, PhdaeMessage *message);
/* For these values of A, without allocating. With `bounds` they are A's errors, and so is the result. */
void constraint_matrix_update(ConstraintMatrix *matrix, const double *values, bool bounds);
void constraint_matrix_free(ConstraintMatrix *matrix);

static inline const Sparse *constraint_matrix(const ConstraintMatrix *matrix)
{
    return matrix->multipliers->count > 0 ? &matrix->bordered : &matrix->block;
}

/* The right-hand side for r, and what a solution holds. `impulse` gets a, and may be NULL. */
void constraint_matrix_pack(const ConstraintMatrix *matrix, const double *r, double *b);
void constraint_matrix_unpack(const ConstraintMatrix *matrix, const double *solution, double *move, double *impulse);

#endif
