/* The project's own targets for speed and accuracy, computed from the results. */
#ifndef BENCH_REPORT_TARGETS_H
#define BENCH_REPORT_TARGETS_H

#include "bench/analysis/paper.h"
#include "bench/report/page.h"

typedef struct Target {
    const char *experiment;
    char quantity[128];
    double measured; /* NaN if the results do not have it */
    double least;    /* one of the bounds may be infinite */
    double most;
    bool due; /* the experiment ran in full, so that a missing figure misses the target */
} Target;

enum { TARGET_CAPACITY = 48 };

/* The same targets in the same order, whatever the results. */
typedef struct Targets {
    Target items[TARGET_CAPACITY];
    int count;
} Targets;

void targets_compute(const Paper *paper, const Results *results, Targets *targets);
/* "met", "missed" or "not measured" */
const char *target_verdict(const Target *target);

PhdaeStatus targets_write(const char *folder, const Targets *targets, PhdaeMessage *message);
void targets_show(Page *page, const Targets *targets);

#endif
