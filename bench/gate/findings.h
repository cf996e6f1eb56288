/* What the gate found, one line for each comparison, and the three forms in which it is written. */
#ifndef BENCH_GATE_FINDINGS_H
#define BENCH_GATE_FINDINGS_H

#include "base/status.h"
#include "bench/gate/cases.h"
#include "bench/gate/rule.h"

#include <stdio.h>

typedef enum Layer { LAYER_WORK = 1, LAYER_METHODS, LAYER_BUILDS } Layer;

typedef struct GateFinding {
    Layer layer;
    char name[64];
    const char *quantity;
    Estimate ratio;
    Range allowed;
    Ruling verdict;
    RulingCounts tally;
    PhdaeMessage note;
} GateFinding;

typedef struct GateFindings {
    GateFinding lines[CASE_COUNT + PAIR_COUNT + TIMED_COUNT];
    int count;
    PhdaeMessage remarks; /* about the run as a whole, each on a line of its own */
} GateFindings;

/* The new line is broken until something has been measured. */
GateFinding *findings_add(GateFindings *findings, Layer layer, const char *name, const char *quantity);
/* The worst verdict. Broken if there is none. */
Ruling findings_verdict(const GateFindings *findings);

void findings_write_text(FILE *stream, const GateFindings *findings);
void findings_write_csv(FILE *stream, const GateFindings *findings);
void findings_write_markdown(FILE *stream, const GateFindings *findings);

#endif
