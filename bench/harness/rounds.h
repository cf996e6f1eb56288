/* Timing tasks in interleaved rounds, so that a change in the machine's speed reaches all of them alike. */
#ifndef BENCH_HARNESS_ROUNDS_H
#define BENCH_HARNESS_ROUNDS_H

#include "bench/harness/disturbance.h"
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
    int round[TIMING_MOST_SAMPLES]; /* of each sample, from 1 */
    bool spoiled[TIMING_MOST_SAMPLES];
    double cost; /* of one sample: a guess in seconds, until one has been taken */
    bool once;   /* one sample will do */
    Task *next;
};

typedef struct Rounds {
    int count;
    double least_seconds; /* shorter work is repeated within a sample */
    double long_seconds;  /* longer work is timed once */
    double patience;      /* a task sits out the rounds, after the third, that take it past these seconds. If 0, all
                             tasks have all rounds, even those marked `once`. */
    double spare_seconds; /* what is left for taking spoiled samples again */
    bool keep_spoiled;    /* otherwise they are kept only while a task has no other */
    int done;
    Disturbance disturbance;
} Rounds;

/* Times a list of tasks that have been warmed up. */
PhdaeStatus rounds_run(Rounds *rounds, Task *tasks, ProgressLine *progress, PhdaeMessage *message);
/* One more round for some of them. Fewer than TIMING_MOST_SAMPLES must be done. */
PhdaeStatus rounds_add(Rounds *rounds, Task *tasks, ProgressLine *progress, PhdaeMessage *message);

/* Files a sample of the round in progress. */
void rounds_file(const Rounds *rounds, Task *task, double seconds, bool spoiled);
/* Rows of id,sample,batch,seconds,disturbed, for a task whose work consists of `calls` equal parts. */
void rounds_write_samples(Csv *csv, int id, const Task *task, int calls);

#endif
