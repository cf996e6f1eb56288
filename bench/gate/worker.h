/* A process that times cases on request: `phdae-timing-gate --worker`, of this build or of another.
 *
 * A request is the line "MODEL SETTING METHOD LINEAR DT RTOL". The reply is a line with the seconds that one
 * integration took, or with the reason why it failed. Builds of different commits talk to each other, so this must not
 * change. */
#ifndef BENCH_GATE_WORKER_H
#define BENCH_GATE_WORKER_H

#include "bench/gate/cases.h"

#include <sys/types.h>

typedef struct Worker {
    const char *program;
    pid_t pid; /* 0 unless it runs */
    int channel;
} Worker;

/* The worker inherits the caller's core. */
PhdaeStatus worker_start(const char *program, Worker *worker, PhdaeMessage *message);
/* Fails if no time has come back when the clock reaches `deadline`. */
PhdaeStatus worker_time(Worker *worker, const Case *which, double deadline, double *seconds, PhdaeMessage *message);
void worker_stop(Worker *worker);

/* The other end: answers on standard output until standard input ends. */
void worker_serve(void);

#endif
