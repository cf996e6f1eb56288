/* The damped Newton iteration that EOP, midpoint and the constraint share.
 *
 * A step is taken if the correction at its end, from the same factors, is the smaller one: Deuflhard's natural
 * monotonicity test, which does not depend on the rows' units. A small correction alone proves nothing, since a
 * Jacobian that has become too large, as when a diode stops conducting, makes any residual look small. So the iteration
 * has converged only when the residual has fallen too, in every row where it matters. */
#ifndef SOLVERS_NONLINEAR_NEWTON_H
#define SOLVERS_NONLINEAR_NEWTON_H

#include "phdae/status.h"

#include <stdbool.h>

#define NOT_FINITE "the model gave a value that is not finite"

typedef struct Newton Newton;

typedef struct NewtonKind {
    /* May first move x onto a constraint. */
    void (*residual)(Newton *newton, double *x, double *residual);
    /* The correction for a residual, from the factors at hand. */
    void (*solve)(Newton *newton, const double *residual, double *correction);
    /* Takes and factors a Jacobian at x, and sets `slack` and `rounding`. */
    PhdaeStatus (*linearize)(Newton *newton, const double *x, PhdaeMessage *message);
} NewtonKind;

/* Each system is a struct that starts with this one. */
struct Newton {
    const NewtonKind *kind;
    int n;
    int rows;
    double *slack;    /* a residual that is harmless, for each row */
    double *rounding; /* and one that is no more than rounding */
    double *residual;
    double *correction;
    double *trial;
    double *trial_residual;
    double *trial_correction;
    double *own_weight;

    /* Of the last solution. */
    int corrections;
    double rate; /* of contraction */
};

typedef enum Renewal { RENEW_NEVER, RENEW_WHEN_SLOW, RENEW_ALWAYS } Renewal;

typedef struct NewtonGoal {
    const double *weight; /* of the norm; NULL: errors count relative to each variable, or to a share of its `size` */
    const double *size;
    double unit; /* the relative error that has the norm 1 */
    double tolerance;
    Renewal renewal; /* of the Jacobian; under RENEW_NEVER steps are not damped */
    bool fresh;      /* the factors at hand were taken at x */
    int most_corrections;
} NewtonGoal;

/* Vectors have `room` places, at least n. False when out of memory; free it even then. */
bool newton_create(Newton *newton, const NewtonKind *kind, int n, int rows, int room);
void newton_free(Newton *newton);

/* Improves x until it is a root. Factors must be at hand. PHDAE_FAILED: it found none. */
PhdaeStatus newton_solve(Newton *newton, double *x, const NewtonGoal *goal, PhdaeMessage *message);
/* The same for a caller who has set `residual` and `correction` at x, and `trial` and its residual at their sum. */
PhdaeStatus newton_resume(Newton *newton, double *x, const NewtonGoal *goal, PhdaeMessage *message);

/* Whether `trial_residual` has fallen from `residual` in every row where it matters. */
bool newton_rows_fell(const Newton *newton);

/* The paper's iteration: undamped, until a norm of the residual is within the goal's tolerance. */
typedef double ResidualNorm(int n, const double *residual);
PhdaeStatus newton_solve_undamped(Newton *newton, double *x, const NewtonGoal *goal, ResidualNorm *norm,
                                  PhdaeMessage *message);

#endif
