/* What the gate measures. */
#ifndef BENCH_GATE_CASES_H
#define BENCH_GATE_CASES_H

#include "solvers/integrator.h"

#include <stdbool.h>

/* One integration from t = 0 to 5. No text may be empty or hold a space. */
typedef struct Case {
    const char *name;
    const char *model;
    const char *setting;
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
enum { CASE_COUNT = 30, TIMED_COUNT = 22, PAIR_COUNT = 6 };
/* The timed cases from this one on try the general linear solvers, radau and rodas. Release 1.0 and its baselines lack
 * them. */
enum { FIRST_GENERAL_CASE = 14 };

const Case *case_at(int index);
const Pair *pair_at(int index);

typedef struct PairName {
    char text[64];
} PairName;

PairName pair_name(const Pair *pair);

PhdaeStatus case_load(const Case *which, PhdaeModel **model, PhdaeMessage *message);
Job case_job(const Case *which, PhdaeModel *model);

#endif
