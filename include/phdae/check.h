/* Whether a model is what the methods need, as phdae-check tells it. */
#ifndef PHDAE_CHECK_H
#define PHDAE_CHECK_H

#include "phdae/integrate.h"
#include "phdae/model.h"
#include "phdae/status.h"

typedef enum PhdaeVerdict {
    PHDAE_CHECK_SKIPPED = 0,
    PHDAE_CHECK_OK = 1,
    PHDAE_CHECK_NOTE = 2, /* the model is sound, but outside the paper's proofs */
    PHDAE_CHECK_FAULT = 3
} PhdaeVerdict;

/* The library owns it, and it lasts until the callback returns. */
typedef struct PhdaeFinding {
    const char *check;
    PhdaeVerdict verdict;
    const char *detail; /* may be "" */
} PhdaeFinding;

/* Passes the finding of each check to `report`, and returns PHDAE_BAD_MODEL if any is a fault. The model is examined
 * near the solution that the x0, input, t_start and t_end of `options` give; what they leave out is the model's own.
 * `options` and `report` may be NULL. */
PHDAE_API PhdaeStatus phdae_model_check(PhdaeModel *model, const PhdaeOptions *options,
                                        void (*report)(void *context, const PhdaeFinding *finding), void *context,
                                        PhdaeMessage *message);

#endif
