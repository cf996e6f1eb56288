/* The paper's five claims about speed. */
#ifndef BENCH_REPORT_CLAIMS_H
#define BENCH_REPORT_CLAIMS_H

#include "bench/report/paper.h"

typedef struct Range {
    double least;
    double most;
} Range;

/* A claim, as tested with one linear solver. The same code works out both ranges. */
typedef struct Claim {
    ExperimentId experiment;
    const char *statement;
    const char *figure; /* what the ranges are of */
    const char *rule;
    const char *solver;
    Range published;
    Range measured;
    Verdict verdict;
    const char *meaning; /* of a difference; may be NULL */
} Claim;

enum { CLAIM_COUNT = 8 };

typedef struct Claims {
    Claim items[CLAIM_COUNT];
} Claims;

Claims claims_test(const Paper *paper, const Results *results);
Text range_text(Range range);

#endif
