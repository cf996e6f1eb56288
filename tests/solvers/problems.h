/* Models and measurements that the solvers' tests share. */
#ifndef TESTS_SOLVERS_PROBLEMS_H
#define TESTS_SOLVERS_PROBLEMS_H

#include "base/status.h"
#include "phdae/phdae.h"
#include "solvers/integrator.h"
#include "tests/testing.h"

/* `settings` is as "N=8 eta=0.1". */
PhdaeModel *load(const char *name, const char *settings);

/* E = diag(mass, 0), x' = -z + b0 u, 0 = x - z + b1 u. */
PhdaeModel *lag(double mass, double b0, double b1);
/* q' = p, p' = -stiffness q - damping p + u. */
PhdaeModel *oscillator(double stiffness, double damping);

/* Sets the size. */
PhdaeModel *create(PhdaeModelSpec spec);

PhdaeInput *table(size_t rows, const double *cells);

/* The method with a fixed step or a tolerance, whichever it takes, from 0 to t_end. The environment's PHDAE_TEST_LINEAR
 * chooses the linear solver. */
PhdaeOptions options_for(const char *method, double dt, double rtol, double t_end);

enum { MOST_ROWS = 4096, KEPT_STATES = 3, KEPT_LAST_STATES = 80 };

typedef struct Trajectory {
    PhdaeOptions options;
    PhdaeStatus status;
    PhdaeMessage message;
    PhdaeMessage notes;
    PhdaeStats stats;
    int states;
    int ports;
    int rows; /* beyond MOST_ROWS only `last` is kept */
    struct Row {
        double t, energy, r, port_work, y;
        double x[KEPT_STATES];
        double supplied, dissipated, defect;
    } row[MOST_ROWS], last;
    double last_state[KEPT_LAST_STATES];
} Trajectory;

/* The result lasts until the next call. */
const Trajectory *record(PhdaeModel *model, PhdaeOptions options);
/* The same, but a run that fails fails the test. */
const Trajectory *record_success(PhdaeModel *model, PhdaeOptions options);

const MethodInfo *next_adaptive(const MethodInfo *last);
#define FOR_ADAPTIVE(method)                                                                                           \
    for (const MethodInfo *(method) = next_adaptive(NULL); (method); (method) = next_adaptive(method))

/* Against DOP853 at a tight tolerance, at every step or output step. */
typedef struct Discrepancy {
    PhdaeStatus status;
    Outcome outcome;
    double state, energy; /* relative */
    double absolute_state, absolute_energy;
} Discrepancy;

Discrepancy deviation(Job job);

#endif
