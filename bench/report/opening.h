/* What the report opens with. Every sentence is computed from the results. */
#ifndef BENCH_REPORT_OPENING_H
#define BENCH_REPORT_OPENING_H

#include "bench/report/replication.h"

typedef struct Evidence {
    const Paper *paper;
    const Results *results;
    Tally tally;
    Claims claims;
} Evidence;

void opening_show(Page *page, const Evidence *evidence);

#endif
