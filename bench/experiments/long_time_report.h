/* What the report says of long-time. */
#ifndef BENCH_EXPERIMENTS_LONG_TIME_REPORT_H
#define BENCH_EXPERIMENTS_LONG_TIME_REPORT_H

#include "bench/analysis/results.h"

/* The errors at which the methods are ranked, and the tolerance at which they are traced against time. */
#define LONG_TIME_STATE_ERROR 1e-4
#define LONG_TIME_ENERGY_ERROR 1e-8
#define LONG_TIME_TRACED_RTOL 1e-7

void long_time_show(Page *page, const Record *record);
/* Whether keeping the energy pays against Gauss and AVF. */
Text long_time_answer(const Record *record);

#endif
