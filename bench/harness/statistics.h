/* Ratios of times with their uncertainty, for the gate and the report alike. No clock, file or process is involved. */
#ifndef BENCH_HARNESS_STATISTICS_H
#define BENCH_HARNESS_STATISTICS_H

#include "cli/timing.h"

typedef struct Range {
    double low;
    double high;
} Range;

typedef struct Estimate {
    double value;
    Range interval;
} Estimate;

/* The median of first[i] / second[i], for times taken next to each other. NaN unless all are positive and finite. */
double paired_ratio(const double *first, const double *second, int count);

/* The median of independent ratios, with an interval from their order statistics, which assumes nothing about the
 * noise. The intervals of `comparisons` such estimates hold together with a probability of at least 95 %. Too few
 * ratios give [0, infinity]; none, more than TIMING_MOST_SAMPLES, or one that is not positive and finite, gives NaN. */
Estimate estimate_median(const double *ratios, int count, int comparisons);

/* The same, but where the ratios are too few for that, Student's interval for their logarithms stands in, widened to
 * hold them all. That assumes normal noise. One ratio still gives [0, infinity]. */
Estimate estimate_from_few(const double *ratios, int count, int comparisons);

#endif
