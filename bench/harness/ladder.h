/* A method at ever finer settings, until its errors are small enough. */
#ifndef BENCH_HARNESS_LADDER_H
#define BENCH_HARNESS_LADDER_H

#include "bench/harness/experiment.h"

#define LADDER_LEAST_RTOL 1e-12
#define LADDER_MARGIN 10.0 /* it ends this far above a coarse resolution, which is more than one rung gains */

typedef struct Ladder {
    Trial first;     /* the coarsest, with its dt or its rtol */
    int density;     /* rungs for each halving of dt, or for each decade of rtol */
    int least_rungs; /* taken whatever the errors */
    int most_rungs;  /* 0: any number */
    Errors goal;     /* it ends once both errors are at most these, */
    long most_steps; /* or a run has taken this many steps; 0: any number */
    /* An adaptive method that is dear even at its coarsest is held by stability, and costs about the same on every
     * rung. It then climbs two decades at a time, and may take twice its first steps. */
    bool may_stride;
} Ladder;

/* Adds and measures a trial for each rung. A goal that the reference cannot resolve is raised to one that it can. */
PhdaeStatus ladder_climb(Experiment *experiment, Subject *subject, Ladder ladder);

#endif
