/* What the report opens with. Every sentence is computed from the results. */
#ifndef BENCH_REPORT_FINDINGS_H
#define BENCH_REPORT_FINDINGS_H

#include "bench/report/replication.h"
#include "bench/report/targets.h"

typedef struct Evidence {
    const Paper *paper;
    const Results *results;
    Tally tally;
    Claims claims;
    Targets targets;
} Evidence;

void findings_show(Page *page, const Evidence *evidence);

#endif
