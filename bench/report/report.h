#ifndef BENCH_REPORT_REPORT_H
#define BENCH_REPORT_REPORT_H

#include "bench/report/paper.h"

/* Writes replication.csv, targets.csv, figures/, tables/, index.html and README.md into `folder`. Everything that can
 * be made is, even when the status is PHDAE_FAILED for a mismatch or PHDAE_BAD_INPUT for damaged files. */
PhdaeStatus report_write(const char *folder, const Paper *paper, const Results *results, PhdaeMessage *message);

#endif
