#ifndef BENCH_REPORT_LABELS_H
#define BENCH_REPORT_LABELS_H

#include "bench/report/text.h"

/* What a reader sees for the name of a column, such as "state_error" or "ida5:rho". */
Text label_of(const char *column);

#endif
