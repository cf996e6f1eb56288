/* The solvers' only view of a model and its input,  E x' = f(t, x, u).  It counts every call.
 *
 * If the model has a reduced form, that is the system: an ODE in the model's leading variables. */
#ifndef SOLVERS_SYSTEM_SYSTEM_H
#define SOLVERS_SYSTEM_SYSTEM_H

#include "base/arena.h"
#include "base/sparse_lu.h"
#include "models/model.h"
#include "models/structure/bordered.h"
#include "phdae/integrate.h"
#include "solvers/system/notes.h"
#include "solvers/system/timeline.h"

enum { SCRATCH_VECTORS = 5 };

typedef struct System {
    int n;
    int room; /* the model's number of unknowns, for which a state or a right-hand side must have places */
    int ports;
    EnergyDetail energy;
    bool linear;
    bool split;           /* f = Bu - Ax - g(x), so A can serve for a Jacobian */
    bool keeps_stiffness; /* g nowhere cancels the stiffness of A, so no Jacobian is ever far too large */

    /* The constraint W^T f = 0, which fixes the state along the columns of V. */
    int algebraic;
    const Structure *structure;
    const Multipliers *multipliers; /* those of a nonlinear constraint are known once it has been started */
    bool nonlinear_constraint;
    bool forced_constraint;

    Timeline timeline;
    const double *size; /* typical of each variable, for differences */
    double *y;          /* of the last call of system_energy */

    /* What all parts of an integration share. */
    PhdaeStats stats;
    Notes notes;
    Arena arena;
    double *scratch[SCRATCH_VECTORS]; /* for use within one call */

    /* Only this folder uses the rest. */
    PhdaeModel *model;
    const ReducedForm *reduced;
    Multipliers found;
    double *inverse_diagonal; /* of a diagonal E, with zero for zero; NULL for the identity */
    SparseLu *basic;          /* of any other E's nonsingular part */
    double *basic_rate;
    double *momentum;
    double *inputs; /* room for three */
} System;

/* For a system whose notes, and the settings of whose timeline, are set. It must not move. Free it even after a
 * failure. */
PhdaeStatus system_create(System *system, PhdaeModel *model, bool may_reduce, PhdaeMessage *message);
void system_free(System *system);

/* Takes back the work since `before`, which no method's formula asked for. Calls stay counted. */
void system_uncount(System *system, const PhdaeStats *before);

static inline bool system_has_index_two(const System *system)
{
    return system->multipliers->count > 0;
}

/* Whether the variable is known not to be algebraic. */
static inline bool system_is_differential(const System *system, int i)
{
    return system->algebraic == 0 || (system->structure->diagonal && system->structure->diagonal[i] != 0.0);
}

static inline PhdaePoint system_point(System *system, double t, const double *x)
{
    return timeline_point(&system->timeline, t, x);
}

/* result = f - E rate, or f if rate is NULL */
static inline void system_evaluate(System *system, const PhdaePoint *at, const double *rate, double *result)
{
    system->stats.evaluations++;
    (system->reduced ? system->reduced->residual : system->model->kernels->residual)(system->model, at, rate, result);
}

/* The same where a method's formula asks for it. */
static inline void system_residual(System *system, const PhdaePoint *at, const double *rate, double *result)
{
    system->stats.residuals++;
    system_evaluate(system, at, rate, result);
}

/* A rate with E rate = f, which leaves the algebraic variables where they are. The state must be consistent. */
void system_rate(System *system, const PhdaePoint *at, double *rate);
/* The part of f that no rate can balance: the residual of the constraint, in the rows that stand for it. */
void system_violation(System *system, const PhdaePoint *at, double *violation, double *work);
/* df/dt at (t, x), where f has the given value, from times within the next `length`. False, and of no use, if it is 0.
 */
bool system_drift(System *system, double t, double length, const double *x, const double *f, double *drift);
/* -Df, as a matrix with the given values. */
Sparse system_jacobian(System *system, const PhdaePoint *at, double *values);
/* Refuses with PHDAE_BAD_MODEL a Jacobian at which the system's multipliers do not explain its index. */
PhdaeStatus system_check_index(System *system, Sparse jacobian, PhdaeMessage *message);
/* Takes the multipliers that this Jacobian shows, if it is the first one asked or shows fewer. */
PhdaeStatus system_find_multipliers(System *system, Sparse jacobian, bool first, PhdaeMessage *message);
/* Removes from a change of the state its part along the multipliers. */
void system_drop_multipliers(const System *system, double *change);
/* rate = E^-1 rate, which leaves the algebraic variables where they are. */
void system_divide_by_E(System *system, double *rate);
/* Free it even after a failure. */
PhdaeStatus system_constraint_matrix(const System *system, ConstraintMatrix *matrix, PhdaeMessage *message);
/* Returns H and K, and writes the system's y, and the gradient of H unless that is NULL. What the model lacks is NaN.
 */
PhdaeEnergy system_energy(System *system, const PhdaePoint *at, double *gradient);

/* A, on the pattern that all Jacobians have. */
static inline const Sparse *system_pattern(const System *system)
{
    return &system->model->pencil;
}

/* result += scale * E x */
void system_add_E(const System *system, double scale, const double *x, double *result);
/* The root mean square of a change of Ex, over what these changes of x could make of each row that has a mass. */
double system_relative_momentum(const System *system, const double *momentum, const double *scale);
/* For each row, the mass that holds its variable back whatever the others do: 0 if there is none, and infinite if
 * the row is linear, and so has no residual after a correction. */
void system_row_masses(const System *system, double *mass);

/* Some systems can add Bu - g(x) to a vector in one pass. Theirs is the identity for E. */
static inline bool system_adds_forcing(const System *system)
{
    return system->reduced != NULL;
}
void system_add_forcing(System *system, const PhdaePoint *at, double *b);

/* Writes the model's variables beyond the system's. */
void system_complete(System *system, double *x);

#endif
