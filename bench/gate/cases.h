/* What the gate measures. */
#ifndef BENCH_GATE_CASES_H
#define BENCH_GATE_CASES_H

#include "solvers/integrator.h"

#include <stdbool.h>

/* One integration, from t = 0 to 5 if it has a setting. No text may be empty or hold a space. */
typedef struct Case {
    const char *name;
    const char *model;
    const char *setting; /* or "default": the model as it is, over its own span */
    const char *method;
    const char *linear; /* or "default" */
    double dt;
    double rtol;
} Case;

/* The time of one case over that of another. */
typedef struct Pair {
    int over;
    int under;
    double margin; /* a new baseline allows the measured ratio, multiplied or divided by this */
} Pair;

/* Every case is counted; the first TIMED_COUNT are timed too. */
enum { CASE_COUNT = 33, TIMED_COUNT = 25, PAIR_COUNT = 6 };
/* How many of the timed cases these releases and their baselines have. A new one goes after the others. */
enum { TIMED_IN_1_0 = 14, TIMED_IN_1_1 = 22 };

const Case *case_at(int index);
const Pair *pair_at(int index);

typedef struct PairName {
    char text[64];
} PairName;

PairName pair_name(const Pair *pair);

PhdaeStatus case_load(const Case *which, PhdaeModel **model, PhdaeMessage *message);
Job case_job(const Case *which, PhdaeModel *model);

#endif
