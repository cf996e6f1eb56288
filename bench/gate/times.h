/* Layers 2 and 3: the comparisons that need a clock. */
#ifndef BENCH_GATE_TIMES_H
#define BENCH_GATE_TIMES_H

#include "bench/gate/baseline.h"
#include "bench/gate/findings.h"
#include "bench/gate/rounds.h"

typedef struct Contest {
    const char *program[BUILD_COUNT]; /* without the other build's, there is no layer 3 */
    double deadline;                  /* on timing_now's clock */
} Contest;

/* Adds the lines of both layers, measuring again whatever does not pass. Every run's time goes to `samples`, as CSV. */
void times_compare(const Contest *contest, const Baseline *baseline, GateFindings *findings, FILE *samples);

/* Measures the ratios between methods, and sets the baseline's bounds around them. */
PhdaeStatus times_record(const Contest *contest, Baseline *baseline, PhdaeMessage *message);

#endif
