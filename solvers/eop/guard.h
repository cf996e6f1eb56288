/* Tells when a fixed step is too long. The relaxation keeps an unstable run bounded, so the numbers would not. */
#ifndef SOLVERS_EOP_GUARD_H
#define SOLVERS_EOP_GUARD_H

#include "solvers/eop/eop.h"

typedef struct Guard {
    double first_energy;
    double energy_range; /* the furthest that H has been from that */

    bool warned;
} Guard;

/* Judges the step in eop->next. Fails, or under the published scheme warns once. May overwrite eop->predicted. */
PhdaeStatus guard_step(Guard *guard, Eop *eop, const Balance *balance, bool look_at_prediction, PhdaeMessage *message);

#endif
