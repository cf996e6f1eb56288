/* Timing tasks in interleaved rounds, so that a change in the machine's speed reaches all of them alike. */
#ifndef BENCH_HARNESS_ROUNDS_H
#define BENCH_HARNESS_ROUNDS_H

#include "bench/harness/progress.h"
#include "cli/csv.h"
#include "cli/timing.h"

/* Each kind of task is a struct that starts with this one. */
typedef struct Task Task;
struct Task {
    /* Does the work `batch` times, and gives the mean time of the part that counts. */
    PhdaeStatus (*time)(Task *task, long batch, double *seconds, PhdaeMessage *message);
    char label[128];
    Samples *samples;
    double cost; /* of one sample: a guess in seconds, until one has been taken */
    Task *next;
};

typedef struct Rounds {
    int count;
    double least_seconds; /* shorter work is repeated within a sample */
    double long_seconds;  /* longer work is timed once */
} Rounds;

/* Times a list of tasks that have been warmed up. */
PhdaeStatus rounds_run(Rounds rounds, Task *tasks, Progress *progress, PhdaeMessage *message);
/* Rows of id,sample,batch,seconds. */
void rounds_write_samples(Csv *csv, int id, const Samples *samples);

#endif
