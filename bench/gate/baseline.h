/* The committed file that layers 1 and 2 compare with. */
#ifndef BENCH_GATE_BASELINE_H
#define BENCH_GATE_BASELINE_H

#include "bench/gate/cases.h"
#include "bench/gate/rule.h"

#include <stdbool.h>
#include <stdio.h>

typedef enum Quantity {
    STEPS,
    REJECTED,
    RESIDUALS,
    JACOBIANS,
    FACTORIZATIONS,
    SOLVES,
    CONSTRAINT_SOLVES,
    STATE_ERROR,
    ENERGY_ERROR,
    QUANTITY_COUNT
} Quantity;

typedef struct CaseWork {
    double of[QUANTITY_COUNT];
} CaseWork;

enum { BASELINE_TEXT_SIZE = 80 };

typedef struct Baseline {
    char commit[BASELINE_TEXT_SIZE];
    char sundials[BASELINE_TEXT_SIZE];
    int lacking; /* of the timed cases, so many at the end are newer than it */
    CaseWork work[CASE_COUNT];
    Range bounds[PAIR_COUNT];
} Baseline;

const char *quantity_name(Quantity quantity);
bool is_commit_hash(const char *text);
bool baseline_has(const Baseline *baseline, int which);

/* Refuses a file of another format, and one that does not hold exactly this build's cases or a release's, each in
 * full. */
PhdaeStatus baseline_read(const char *path, Baseline *baseline, PhdaeMessage *message);
void baseline_write(FILE *stream, const Baseline *baseline);

#endif
