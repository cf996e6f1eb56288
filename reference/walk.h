/* Going along a trajectory as it is computed:
 *
 *     Walk walk = walk_begin(&job, WALK_EVERY_STEP, message);
 *     while (walk_next(&walk))
 *         use(&walk.sample);
 *     return walk_end(&walk);
 */
#ifndef REFERENCE_WALK_H
#define REFERENCE_WALK_H

#include "solvers/integrator.h"

enum { WALK_EVERY_STEP = 0 };

/* A walk fails beyond either limit, with a message that starts with WALK_GIVEN_UP. Zero is no limit. */
typedef struct Budget {
    long steps;
    double work;
} Budget;

#define WALK_GIVEN_UP "given up"

typedef struct Walk {
    PhdaeSample sample;
    long index; /* of the sample; 0 at the start */
    Integrator *integrator;
    const PhdaeModel *model;
    double t_start;
    double t_end;
    int intervals;
    Budget budget; /* the caller may set it */
    PhdaeStatus status;
    PhdaeMessage *message;
    Outcome outcome; /* set by walk_end */
} Walk;

/* Visits the start, and then every step or the ends of `intervals` equal parts of the span. */
Walk walk_begin(const Job *job, int intervals, PhdaeMessage *message);
/* False after the last sample, or after a failure. */
bool walk_next(Walk *walk);
/* Releases the integrator, and tells whether all went well. The walk need not have reached the end. */
PhdaeStatus walk_end(Walk *walk);

/* A measure of work that is the same on every machine: evaluations, solves and factorizations, times the unknowns. */
double walk_work(const PhdaeModel *model, const PhdaeStats *stats);

#endif
