/* The paper's five claims about speed. */
#ifndef BENCH_ANALYSIS_CLAIMS_H
#define BENCH_ANALYSIS_CLAIMS_H

#include "bench/analysis/paper.h"

/* A claim, as tested with one linear solver. It bounds several ratios of times. */
typedef struct Claim {
    const char *experiment;
    const char *statement;
    const char *figure; /* what the ranges are of */
    const char *rule;
    const char *solver;
    Range published; /* from the least of the ratios to the largest; or just the largest, if that is the figure */
    Range measured;
    Ratio critical; /* the one that says most against the claim */
    PaperVerdict verdict;
    const char *meaning; /* of a difference; may be NULL */
} Claim;

enum { CLAIM_COUNT = 8 };

typedef struct Claims {
    Claim items[CLAIM_COUNT];
} Claims;

Claims claims_test(const Paper *paper, const Results *results);
/* Sets doubtful[row] for the runs of which more samples could settle a claim, or should confirm that it differs. */
void claims_find_doubtful(const Paper *paper, Record *record, bool *doubtful);

#endif
