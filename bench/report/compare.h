#ifndef BENCH_REPORT_COMPARE_H
#define BENCH_REPORT_COMPARE_H

#include "bench/report/paper.h"

/* Sets `results` beside `other` in comparison.html and comparison.md in `folder`, and prints a summary. PHDAE_FAILED if
 * a deterministic number disagrees; PHDAE_BAD_INPUT if the two have no run in common. */
PhdaeStatus compare_write(const char *folder, const Paper *paper, const Results *results, const Results *other,
                          PhdaeMessage *message);

#endif
