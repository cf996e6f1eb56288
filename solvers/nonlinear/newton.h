/* The Newton iteration of every method, and of the constraint.
 *
 * A correction is taken if the one at its end, from the same factors, is smaller: Deuflhard's natural monotonicity
 * test, which does not depend on the rows' units. */
#ifndef SOLVERS_NONLINEAR_NEWTON_H
#define SOLVERS_NONLINEAR_NEWTON_H

#include "base/arena.h"
#include "solvers/nonlinear/convergence.h"

typedef struct Newton Newton;

typedef struct NewtonKind {
    /* May first move x onto a constraint. */
    void (*residual)(Newton *newton, double *x, double *residual);
    /* The correction for a residual, from the factors at hand. */
    void (*solve)(Newton *newton, const double *residual, double *correction);
    /* Takes and factors a Jacobian at x, and sets the rows' bounds. */
    PhdaeStatus (*linearize)(Newton *newton, const double *x, PhdaeMessage *message);
} NewtonKind;

/* Each system of equations is a struct that starts with this one. Its vectors are `stages` states, `stride` apart. */
struct Newton {
    const NewtonKind *kind;
    int n;
    int stages;
    int stride;
    RowBounds rows; /* of each stage */
    double *residual;
    double *correction;
    double *trial;
    double *trial_residual;
    double *trial_correction;
    double *own_weight;
    JacobianAge age;
    double (*stage_norm)(const Newton *newton, const double *correction); /* optional: in place of the weights' */
    double mismatch; /* the part of the rate that is not the Jacobian's fault */

    /* Of the last solution. */
    int corrections;
    double rate; /* of contraction */
};

/* Of the Jacobian, within an iteration. Under RENEW_NEVER corrections are not damped. */
typedef enum Renewal { RENEW_NEVER, RENEW_WHEN_SLOW, RENEW_ALWAYS } Renewal;

typedef struct NewtonGoal {
    /* An adaptive step gives its error weights. NULL: errors count relative to each variable, or to a share of its
     * `size`. */
    const double *weight;
    const double *size;
    double unit; /* the relative error that has the norm 1 */
    double tolerance;
    Renewal renewal;
    bool fresh; /* the factors at hand were taken at x */
    int most_corrections;
} NewtonGoal;

/* For a Newton whose members down to `rows.count` are set. */
void newton_create(Newton *newton, Arena *arena);

/* Improves x until it is a root. Factors must be at hand. PHDAE_FAILED: it found none. */
PhdaeStatus newton_solve(Newton *newton, double *x, const NewtonGoal *goal, PhdaeMessage *message);
/* The same for a caller who has set `residual` and `correction` at x, and found that one correction is not enough. If
 * it is `placed`, `trial` is their sum and `trial_residual` is set too. */
PhdaeStatus newton_resume(Newton *newton, double *x, const NewtonGoal *goal, bool placed, PhdaeMessage *message);
/* The root mean square over all stages. */
double newton_norm(const Newton *newton, const double *correction, const double *weight);

/* As the paper counts it: undamped, until a norm of the residual is within the goal's tolerance. */
typedef double ResidualNorm(int n, const double *residual);
PhdaeStatus newton_solve_undamped(Newton *newton, double *x, const NewtonGoal *goal, ResidualNorm *norm,
                                  PhdaeMessage *message);

#endif
