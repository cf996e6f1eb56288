/* What the checks of a model found: one line each. */
#ifndef MODELS_CHECK_FINDINGS_H
#define MODELS_CHECK_FINDINGS_H

#include "phdae/status.h"

enum { MOST_FINDINGS = 12 };

typedef enum Verdict { VERDICT_OK, VERDICT_FAULT, VERDICT_SKIPPED } Verdict;

typedef struct Finding {
    const char *check;
    Verdict verdict;
    PhdaeMessage detail; /* may be empty if the verdict is VERDICT_OK */
} Finding;

typedef struct Findings {
    int count;
    Finding line[MOST_FINDINGS];
} Findings;

/* Records a check that returned `status` and wrote `detail`: PHDAE_BAD_MODEL is a fault, and no failure of this call.
 * Any other failure is passed on. Clears `detail` for the next check. */
PhdaeStatus findings_record(Findings *findings, const char *check, PhdaeStatus status, PhdaeMessage *detail,
                            PhdaeMessage *message);
void findings_skip(Findings *findings, const char *check, const char *reason);
/* NULL if there is none. */
const Finding *findings_first_fault(const Findings *findings);

/* The checks that both kinds of model get. */
#define CHECK_INDEX "(E, A) of index one"
#define CHECK_ENERGY "energy definite in the differential variables"
#define CHECK_START "x0 consistent"

#endif
