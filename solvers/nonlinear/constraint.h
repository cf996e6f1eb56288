/* Solves a system's algebraic rows, W^T f(t, x, u) = 0, for its algebraic variables. Ex stays as it is, but
 * at index two, where it is moved onto the constraint and the multipliers are then found from the hidden one. */
#ifndef SOLVERS_NONLINEAR_CONSTRAINT_H
#define SOLVERS_NONLINEAR_CONSTRAINT_H

#include "solvers/control/scales.h"
#include "solvers/linear/matrix_solver.h"
#include "solvers/nonlinear/hidden.h"
#include "solvers/nonlinear/newton.h"
#include "solvers/system/step_matrix.h"

typedef struct Constraint {
    Newton newton;
    System *system;
    const Scales *scales;
    PhdaePoint at;
    ConstraintMatrix matrix;
    MatrixSolver *lu;
    bool factored;
    bool spares_rounding; /* of a linear constraint, which a high gain would magnify in a state that is right already */
    Sparse jacobian;
    double *f;
    double *algebraic; /* a vector with a place for each constraint */
    double *packed;    /* and one of the matrix's size */
    double *last_solution;

    /* At index two. */
    HiddenConstraint hidden;
    double *slope; /* dx/dt at the last solution, with the multipliers at rest */
    double *move;
    bool in_stage;
} Constraint;

/* Free it even after a failure. */
PhdaeStatus constraint_create(Constraint *constraint, const Scales *scales, PhdaeMessage *message);
void constraint_free(Constraint *constraint);

/* At the time and input of `at`, to a relative tolerance; 0 is as tight as can be. x's algebraic variables are the
 * first guess. PHDAE_FAILED: no solution was found. */
PhdaeStatus constraint_solve_at(Constraint *constraint, const PhdaePoint *at, double *x, double tolerance,
                                PhdaeMessage *message);
/* The same at a time of the present segment. */
PhdaeStatus constraint_solve(Constraint *constraint, double t, double *x, double tolerance, PhdaeMessage *message);
/* The same without the multipliers, for a method that finds its own. */
PhdaeStatus constraint_project(Constraint *constraint, double t, double *x, double tolerance, PhdaeMessage *message);
/* The same for a state that is near the solution in all its variables, as an interpolated one is. Where the index is
 * nearly two, solving for the algebraic variables alone would magnify the others' errors. So the state first takes the
 * short way that a step's matrix shows, if there is one. */
PhdaeStatus constraint_meet(Constraint *constraint, StepMatrix *matrix, double t, double *x, double tolerance,
                            PhdaeMessage *message);
/* The same for a start, which may be far from consistent. It finds the index, and refuses one above two with
 * PHDAE_BAD_MODEL. */
PhdaeStatus constraint_start(Constraint *constraint, double t, double *x, PhdaeMessage *message);
/* At index two: the impulse of the algebraic variables that led from `before` to the last solution, x. */
void constraint_impulse(Constraint *constraint, const double *before, const double *x, double *impulse);
/* Differences need a size, and a multiplier may stay 0. Raises it to one whose force would soon move the state x. */
void constraint_size_multipliers(const Constraint *constraint, const double *x);
/* Drops what was learnt at other states, and takes the consistent x for the last solution. */
void constraint_forget(Constraint *constraint, const double *x);

/* The system as an ODE: solves the constraint in x, which is the state of `at`, and gives system_rate there. */
PhdaeStatus constraint_rate(Constraint *constraint, const PhdaePoint *at, double *x, double *rate,
                            PhdaeMessage *message);
/* The same at an explicit method's stage. At index two, where a move onto a nonlinear constraint ends depends on the
 * Jacobian's age, which would cost the method its order. So rows that no algebraic variable reaches are left unsolved.
 */
PhdaeStatus constraint_stage_rate(Constraint *constraint, const PhdaePoint *at, double *x, double *rate,
                                  PhdaeMessage *message);
/* dx/dt at a consistent x, that of the algebraic variables included. Overwrites `work`. */
PhdaeStatus constraint_slope(Constraint *constraint, double t, const double *x, double *slope, double *work,
                             PhdaeMessage *message);

#endif
