/* What the checks of a model found: one line each. */
#ifndef MODELS_CHECK_FINDINGS_H
#define MODELS_CHECK_FINDINGS_H

#include "phdae/check.h"

enum { MOST_FINDINGS = 13 };

typedef struct Finding {
    const char *check;
    PhdaeVerdict verdict;
    PhdaeMessage detail;
} Finding;

typedef struct Findings {
    int count;
    Finding line[MOST_FINDINGS];
} Findings;

/* Findings in no more room than their texts take, since a connection may have thousands of parts. Release it with
 * free().
 */
typedef struct PackedFindings PackedFindings;
/* NULL when out of memory. */
PackedFindings *findings_pack(const Findings *findings);
void findings_unpack(const PackedFindings *packed, Findings *findings);

/* Each check keeps the first of its gravest verdicts, in the line where it was first named. */
void findings_enter(Findings *findings, const char *check, PhdaeVerdict verdict, const char *detail);
PhdaeVerdict findings_verdict_of(const Findings *findings, const char *check);

/* Enters a check that returned `status` and wrote `detail`. PHDAE_BAD_MODEL is a fault, and no failure of this call; of
 * CHECK_ENERGY it is only a note. Any other failure is passed on. Clears `detail` for the next check. */
PhdaeStatus findings_record(Findings *findings, const char *check, PhdaeStatus status, PhdaeMessage *detail,
                            PhdaeMessage *message);
/* The first with this verdict, or NULL. */
const Finding *findings_first(const Findings *findings, PhdaeVerdict verdict);
/* Ends phdae_model_check. */
PhdaeStatus findings_report(const Findings *findings, void (*report)(void *context, const PhdaeFinding *finding),
                            void *context, PhdaeMessage *message);

/* The checks that both kinds of model get. */
#define CHECK_INDEX "(E, A) of index one or two"
#define CHECK_ENERGY "energy definite in the differential variables"
#define CHECK_START "x0 consistent"

#endif
