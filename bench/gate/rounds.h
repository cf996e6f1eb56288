/* Times cases in rounds. Each round has fresh processes, so that a process's luck, such as where its memory lies,
 * touches one sample only. */
#ifndef BENCH_GATE_ROUNDS_H
#define BENCH_GATE_ROUNDS_H

#include "bench/gate/cases.h"

enum { THIS_BUILD, OTHER_BUILD, BUILD_COUNT };
enum { MOST_ROUNDS = 24, RUNS_A_ROUND = 4 };

typedef struct Plan {
    const char *program[BUILD_COUNT]; /* the other one may be NULL */
    bool wanted[TIMED_COUNT][BUILD_COUNT];
    double last_start; /* on timing_now's clock: no round but the first starts later */
    double deadline;   /* a worker that is still busy then has failed */
} Plan;

typedef struct RoundTimes {
    int count;
    double seconds[MOST_ROUNDS][TIMED_COUNT][BUILD_COUNT][RUNS_A_ROUND]; /* 0 where not wanted */
} RoundTimes;

PhdaeStatus rounds_measure(const Plan *plan, RoundTimes *rounds, PhdaeMessage *message);

/* Both write one ratio for each round. The first is of two cases in this build, the second of this build to the other.
 */
void rounds_of_pair(const RoundTimes *rounds, const Pair *pair, double *ratios);
void rounds_of_builds(const RoundTimes *rounds, int which, double *ratios);

#endif
