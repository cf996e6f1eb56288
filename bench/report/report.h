#ifndef BENCH_REPORT_REPORT_H
#define BENCH_REPORT_REPORT_H

#include "bench/analysis/paper.h"

/* Writes replication.csv, targets.csv, figures/, tables/, index.html and README.md into `folder`. Everything that can
 * be made is, even when the status is PHDAE_FAILED for a mismatch or PHDAE_BAD_INPUT for damaged files. */
PhdaeStatus report_write(const char *folder, const Paper *paper, const Results *results, PhdaeMessage *message);

/* Sets `results` beside `other` in comparison.html and comparison.md in `folder`, and prints a summary. PHDAE_FAILED if
 * a deterministic number disagrees; PHDAE_BAD_INPUT if the two have no run in common. */
PhdaeStatus compare_write(const char *folder, const Paper *paper, const Results *results, const Results *other,
                          PhdaeMessage *message);

#endif
