/* The gate's decision rule: from samples to a verdict. No clock, file or process is involved. */
#ifndef BENCH_GATE_RULE_H
#define BENCH_GATE_RULE_H

#include <stdbool.h>

/* From best to worst. */
typedef enum Verdict { VERDICT_PASS, VERDICT_INCONCLUSIVE, VERDICT_REGRESSION, VERDICT_BROKEN } Verdict;

enum { RULE_MOST_SAMPLES = 64, RULE_MOST_ATTEMPTS = 4 };

typedef struct Range {
    double low;
    double high;
} Range;

typedef struct Estimate {
    double value;
    Range interval;
} Estimate;

/* The verdicts of the separate measurements of one comparison. Starts zeroed. */
typedef struct Tally {
    int count[VERDICT_BROKEN + 1];
} Tally;

const char *verdict_name(Verdict verdict);

/* The median of first[i] / second[i], for times taken next to each other. NaN unless all are positive and finite. */
double rule_paired_ratio(const double *first, const double *second, int count);

/* The median of independent ratios, with an interval from their order statistics, which assumes nothing about the
 * noise. The intervals of `comparisons` such estimates hold together with a probability of at least 95 %. Too few
 * ratios give [0, infinity]; none, or one that is not positive and finite, gives NaN. */
Estimate rule_estimate(const double *ratios, int count, int comparisons);

/* A regression lies over 10 % outside `allowed`, with its whole interval outside. A pass has its whole interval within
 * 10 % of `allowed`. */
Verdict rule_judge(Estimate estimate, Range allowed);

/* Counts one measurement's verdict. True if that settles the comparison, false if it must be measured again; until then
 * `overall` is inconclusive. */
bool rule_settle(Tally *tally, Verdict latest, Verdict *overall);

#endif
