#include "cli/timing.h"

#include "base/status.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

static const double CLOCK_RESOLUTION = 1e-8;

double timing_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

PhdaeStatus timing_job(const Job *job, long batch, double *seconds, Outcome *outcome, PhdaeMessage *message)
{
    *seconds = NAN;
    const double start = timing_now();
    for (long i = 0; i < batch; i++)
        TRY(job_run(job, NULL, outcome, message));
    *seconds = (timing_now() - start) / (double)batch;
    return PHDAE_OK;
}

long timing_batch(double seconds, double least_seconds)
{
    return (long)fmax(1, ceil(least_seconds / fmax(seconds, CLOCK_RESOLUTION)));
}

static int compare_numbers(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

void numbers_sort(double *numbers, int count)
{
    qsort(numbers, (size_t)count, sizeof *numbers, compare_numbers);
}

Spread samples_spread(const Samples *samples)
{
    const int count = samples->count;
    if (count == 0)
        return (Spread){NAN, NAN, NAN};
    Samples sorted = *samples;
    numbers_sort(sorted.seconds, count);
    const double *seconds = sorted.seconds;
    return (Spread){0.5 * (seconds[(count - 1) / 2] + seconds[count / 2]), seconds[0], seconds[count - 1]};
}
