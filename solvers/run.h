/* What every method is given: the problem with its defaults filled in, the shared solvers, and the counters. */
#ifndef SOLVERS_RUN_H
#define SOLVERS_RUN_H

#include "base/status.h"
#include "solvers/constraint.h"
#include "solvers/integrator.h"

#define STEP_UNDERFLOW                                                                                                 \
    "the step has shrunk to rounding level; the solution may blow up here, or the tolerance be too tight"

typedef struct Run {
    Job job;
    PhdaeModel *model;
    const PhdaeInput *input;
    bool published;
    bool final_only; /* nobody looks before the end */
    LinearSolver *linear;
    Constraint *constraint;
    Outcome outcome;

    /* The piece between two jumps of the input. Methods start afresh on each, and see u only from inside it. */
    double piece_start;
    double piece_end;
    double input_start; /* these two differ from those where jumps lie within rounding of an end */
    double input_end;
    double *u;
    double *scratch;
    Jacobian jacobian;
    double *port_scratch;
} Run;

/* Sets the piece that starts at t. With `across_jumps` that is all that is left. */
void run_begin_piece(Run *run, double t, bool across_jumps);

/* u(t), and its mean over a step, in an array that lasts until the next call of either. */
const double *run_input(Run *run, double t);
const double *run_mean_input(Run *run, double from, double to);

/* Whether the input bends more than once within a fixed step, so that a single value would misrepresent it. Never under
 * the published scheme. */
bool run_input_outpaces(const Run *run, double from, double to);

/* Times closer than this to t cannot be told from it. */
double run_resolution(const Run *run, double t);

typedef struct Step {
    double length;
    double end;
} Step;

/* The fixed step that follows `taken` of them in this piece. The last is shortened to land on the piece's end. */
Step run_fixed_step(const Run *run, long taken);

/* For adaptive steps: the next time that must be landed on, and the longest step that the input allows. */
double run_next_stop(const Run *run, double t);
double run_longest_step(const Run *run);

/* The linear solver, counted. It solves for the model's `dynamic` variables. */
PhdaeStatus run_factor(Run *run, double alpha, const double *x, PhdaeMessage *message);
void run_solve(Run *run, double *b);

/* Whether adaptive methods should leave the algebraic variables, which E's diagonal then marks, out of their error
 * tests: they follow every kink of the input, and a linear constraint gives them exactly. */
bool run_exempts_algebraic(const Run *run);

/* Whether a fixed linear step leaves the constraint unsatisfied, and the scheme lets that be mended. */
bool run_solves_constraint(const Run *run);

void run_note(const Run *run, const char *text);

#endif
