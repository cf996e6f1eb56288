/* Layer 1: work counters and errors. The clock plays no part. */
#ifndef BENCH_GATE_WORK_H
#define BENCH_GATE_WORK_H

#include "bench/gate/baseline.h"
#include "bench/gate/findings.h"

/* Sets the baseline's work and SUNDIALS version to this build's. */
PhdaeStatus work_record(Baseline *baseline, PhdaeMessage *message);

/* Runs every case, and adds a line for each. */
void work_compare(const Baseline *baseline, GateFindings *findings);

/* Fills the line with the quantity that has moved furthest, for what rounding may move it. */
void work_judge(const Case *which, const CaseWork *expected, const CaseWork *measured, GateFinding *line);

#endif
