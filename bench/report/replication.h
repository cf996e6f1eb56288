/* The paper's numbers beside the measured ones: replication.csv, and the tables in the report. */
#ifndef BENCH_REPORT_REPLICATION_H
#define BENCH_REPORT_REPLICATION_H

#include "bench/analysis/claims.h"
#include "bench/report/page.h"

/* Counts the paper's numbers; one that was measured in two ways counts once, with the worse verdict. */
typedef struct Tally {
    int count[VERDICT_COUNT];
    int matching_settings;
    Text mismatches; /* as many as fit */
} Tally;

PhdaeStatus replication_write(const char *folder, const Paper *paper, const Results *results, Tally *tally,
                              PhdaeMessage *message);
/* The experiment's tables, less the rows in which nothing was measured. */
void replication_show(Page *page, const Paper *paper, const Results *results, const char *experiment);

#endif
