/* The gate's decision rule: from samples to a verdict. No clock, file or process is involved. */
#ifndef BENCH_GATE_RULE_H
#define BENCH_GATE_RULE_H

#include "bench/harness/statistics.h"

#include <stdbool.h>

/* From best to worst. */
typedef enum Ruling { RULING_PASS, RULING_INCONCLUSIVE, RULING_REGRESSION, RULING_BROKEN } Ruling;

enum { RULE_MOST_ATTEMPTS = 4 };

/* The verdicts of the separate measurements of one comparison. Starts zeroed. */
typedef struct RulingCounts {
    int count[RULING_BROKEN + 1];
} RulingCounts;

const char *ruling_name(Ruling verdict);

/* A regression lies over 10 % outside `allowed`, with its whole interval outside. A pass has its whole interval within
 * 10 % of `allowed`. */
Ruling rule_judge(Estimate estimate, Range allowed);

/* Counts one measurement's verdict. True if that settles the comparison, false if it must be measured again; until then
 * `overall` is inconclusive. */
bool rule_settle(RulingCounts *tally, Ruling latest, Ruling *overall);

#endif
