/* Telling whether something else on the machine spoiled a timing. Time lost to other processes shows as wall time in
 * which this one did not run. Work on another core that shares caches or execution units, and a change of the clock
 * rate, show in a fixed calibration loop. */
#ifndef BENCH_HARNESS_DISTURBANCE_H
#define BENCH_HARNESS_DISTURBANCE_H

#include <stdbool.h>

enum { KEPT_CALIBRATIONS = 1024 };

/* The record of all timings so far. Starts zeroed. */
typedef struct Disturbance {
    long timings;
    long spoiled;
    double seconds;
    double lost_seconds;
    long calibrations;
    double calibration[KEPT_CALIBRATIONS]; /* the latest times of the loop */
} Disturbance;

/* What the clocks said of one timing. */
typedef struct Stopwatch {
    double wall_seconds;
    double cpu_seconds;
    double calibration[2]; /* the loop's time before and after */
} Stopwatch;

Stopwatch stopwatch_start(void);
Stopwatch stopwatch_stop(Stopwatch started);

/* Records a timing, and tells whether it was spoiled. */
bool disturbance_judge(Disturbance *disturbance, Stopwatch timing);
/* Whether so many were spoiled that a reader should be told. */
bool disturbance_is_notable(const Disturbance *disturbance);
/* The ninth decile of the loop's times over the first; NaN before any timing. */
double disturbance_spread(const Disturbance *disturbance);

#endif
