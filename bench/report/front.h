/* The time that a method needs for a given error. */
#ifndef BENCH_REPORT_FRONT_H
#define BENCH_REPORT_FRONT_H

#include "bench/report/select.h"

/* NaN seconds: no run is accurate enough. */
typedef struct Cost {
    double seconds;
    double samples; /* the fewest behind any time that went into it */
} Cost;

Cost cost_of_run(const CsvTable *runs, int row);

/* The fastest successful run whose error, in `column`, is at most `error`; or NO_ROW. */
int fastest_within(Selection runs, const char *column, double error);
/* Walks the front, the runs that no other beats in both error and time, from the most accurate to the fastest. NO_ROW
 * stands for before the first, and for none. */
int front_next(Selection runs, const char *column, int row);
/* Log-log interpolation between the two neighbours on the front. If even the fastest run is more accurate than asked,
 * its time counts. Nothing is extrapolated. */
Cost front_cost(Selection runs, const char *column, double error);

#endif
