/* Timing pieces of work against each other. */
#ifndef CLI_TIMING_H
#define CLI_TIMING_H

#include "solvers/integrator.h"

enum { TIMING_MOST_SAMPLES = 100 };

/* On a monotonic clock, from an arbitrary origin. */
double timing_now(void);

/* The mean seconds of `batch` whole integrations in a row, with the job's observer if it has one. */
PhdaeStatus timing_job(const Job *job, long batch, double *seconds, Outcome *outcome, PhdaeMessage *message);
/* How many runs of `seconds` each fill a sample of `least_seconds`. */
long timing_batch(double seconds, double least_seconds);

typedef struct Samples {
    int count;
    long batch;                          /* runs in each sample */
    double seconds[TIMING_MOST_SAMPLES]; /* for one run, in the order taken */
} Samples;

typedef struct Spread {
    double median;
    double least;
    double most;
} Spread;

/* Into ascending order. */
void numbers_sort(double *numbers, int count);
/* All NaN if there are no samples. */
Spread samples_spread(const Samples *samples);

#endif
