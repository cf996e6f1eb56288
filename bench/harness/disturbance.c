#include "bench/harness/disturbance.h"

#include "cli/timing.h"

#include <math.h>
#include <string.h>
#include <time.h>

/* Interrupts take less than this from a quiet core, and it is far below the 15 % of the tightest claim. */
static const double MOST_LOST_SHARE = 0.02;
static const double CLOCK_SECONDS = 2e-5; /* reading the clocks takes less */
static const double MOST_SLOWDOWN = 1.2;
static const double NOTABLE_SHARE = 0.1;
enum { LOOP_LENGTH = 512, LOOP_PASSES = 400, LOOP_TRIES = 3, LEAST_NOTABLE = 3 };

/* Tens of microseconds of arithmetic that fills the execution units, on too little memory to cool the caches. The
 * fastest try counts, since an interrupt is no slowdown. */
static double calibrate(void)
{
    static volatile double seed = 1;
    double fastest = INFINITY;
    for (int try = 0; try < LOOP_TRIES; try++) {
        double x[LOOP_LENGTH];
        const double start = timing_now();
        for (int i = 0; i < LOOP_LENGTH; i++)
            x[i] = seed + i;
        for (int pass = 0; pass < LOOP_PASSES; pass++)
            for (int i = 0; i < LOOP_LENGTH; i++)
                x[i] = 0.5 * x[i] + 0.5;
        seed = x[(int)seed % LOOP_LENGTH];
        fastest = fmin(fastest, timing_now() - start);
    }
    return fastest;
}

static double cpu_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now); /* OpenBLAS's idle threads spin for a while */
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

Stopwatch stopwatch_start(void)
{
    Stopwatch started = {.calibration = {calibrate()}};
    started.cpu_seconds = cpu_now();
    started.wall_seconds = timing_now();
    return started;
}

Stopwatch stopwatch_stop(Stopwatch started)
{
    Stopwatch timing = {.wall_seconds = timing_now() - started.wall_seconds, .calibration = {started.calibration[0]}};
    timing.cpu_seconds = cpu_now() - started.cpu_seconds;
    timing.calibration[1] = calibrate();
    return timing;
}

static double calibration_quantile(const Disturbance *disturbance, double share)
{
    const int count =
        disturbance->calibrations < KEPT_CALIBRATIONS ? (int)disturbance->calibrations : KEPT_CALIBRATIONS;
    double sorted[KEPT_CALIBRATIONS];
    memcpy(sorted, disturbance->calibration, sizeof sorted);
    numbers_sort(sorted, count);
    return count > 0 ? sorted[(int)(share * count)] : NAN;
}

bool disturbance_judge(Disturbance *disturbance, Stopwatch timing)
{
    for (int i = 0; i < 2; i++)
        disturbance->calibration[disturbance->calibrations++ % KEPT_CALIBRATIONS] = timing.calibration[i];
    const double lost = fmax(0, timing.wall_seconds - timing.cpu_seconds);
    const double slowdown =
        fmax(timing.calibration[0], timing.calibration[1]) / calibration_quantile(disturbance, 0.25);
    const bool spoiled = lost > MOST_LOST_SHARE * timing.wall_seconds + CLOCK_SECONDS || slowdown > MOST_SLOWDOWN;
    disturbance->timings++;
    disturbance->spoiled += spoiled;
    disturbance->seconds += timing.wall_seconds;
    disturbance->lost_seconds += lost;
    return spoiled;
}

bool disturbance_is_notable(const Disturbance *disturbance)
{
    return disturbance->spoiled >= LEAST_NOTABLE &&
           ((double)disturbance->spoiled > NOTABLE_SHARE * (double)disturbance->timings ||
            disturbance->lost_seconds > MOST_LOST_SHARE * disturbance->seconds);
}

double disturbance_spread(const Disturbance *disturbance)
{
    return calibration_quantile(disturbance, 0.9) / calibration_quantile(disturbance, 0.1);
}
