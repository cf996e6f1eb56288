/* The time that a method needs for a given error, and the ratio of two such times. */
#ifndef BENCH_ANALYSIS_FRONT_H
#define BENCH_ANALYSIS_FRONT_H

#include "bench/analysis/results.h"
#include "bench/harness/statistics.h"

/* The time of a run, or a weighted geometric mean of two. NaN seconds: there is no such run. */
typedef struct Cost {
    double seconds;
    double samples; /* the fewest behind any time that went into it */
    int rows[2];
    double weight; /* of the second */
} Cost;

Cost cost_of_run(const CsvTable *runs, int row);

/* In these three, an error below the reference's resolution counts as that resolution. The first gives the fastest
 * successful run whose error, in `column`, is at most `error`; or NO_ROW. */
int fastest_within(Selection runs, const char *column, double error);
/* Walks the front, the runs that no other beats in both error and time, from the most accurate to the fastest. NO_ROW
 * stands for before the first, and for none. */
int front_next(Selection runs, const char *column, int row);
/* Log-log interpolation between the two neighbours on the front. If even the fastest run is more accurate than asked,
 * its time counts. Nothing is extrapolated. */
Cost front_cost(Selection runs, const char *column, double error);
double front_error(const CsvTable *runs, int row, const char *column);

typedef struct Ratio {
    Estimate estimate;
    int rounds;
} Ratio;

/* From the rounds in which all runs behind the two have an undisturbed sample. With none it is the ratio of their
 * times, within [0, infinity]. `comparisons` is as for estimate_median. */
Ratio cost_ratio(const Record *record, Cost over, Cost under, int comparisons);
/* As "2.97 to 3.20", or one number if the ends agree. */
Text range_text(Range range);

#endif
