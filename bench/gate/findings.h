/* What the gate found, one line for each comparison, and the three forms in which it is written. */
#ifndef BENCH_GATE_FINDINGS_H
#define BENCH_GATE_FINDINGS_H

#include "base/status.h"
#include "bench/gate/cases.h"
#include "bench/gate/rule.h"

#include <stdio.h>

typedef enum Layer { LAYER_WORK = 1, LAYER_METHODS, LAYER_BUILDS } Layer;

typedef struct Finding {
    Layer layer;
    char name[64];
    const char *quantity;
    Estimate ratio;
    Range allowed;
    Verdict verdict;
    Tally tally;
    PhdaeMessage note;
} Finding;

typedef struct Findings {
    Finding lines[CASE_COUNT + PAIR_COUNT + TIMED_COUNT];
    int count;
    PhdaeMessage remarks; /* about the run as a whole, each on a line of its own */
} Findings;

/* The new line is broken until something has been measured. */
Finding *findings_add(Findings *findings, Layer layer, const char *name, const char *quantity);
/* The worst verdict. Broken if there is none. */
Verdict findings_verdict(const Findings *findings);

void findings_write_text(FILE *stream, const Findings *findings);
void findings_write_csv(FILE *stream, const Findings *findings);
void findings_write_markdown(FILE *stream, const Findings *findings);

#endif
