/* How well a computed trajectory keeps the energy balance and the constraint. */
#ifndef REFERENCE_BALANCE_H
#define REFERENCE_BALANCE_H

#include "solvers/integrator.h"

/* Where the port work and the dissipated energy of an interval come from. */
typedef enum BalanceRule {
    BALANCE_OWN,      /* EOP's own terms; for other methods, the midpoint rule */
    BALANCE_TRAPEZOID /* the trapezoid rule, for every method */
} BalanceRule;

/* Maxima along the trajectory. An interval's defect is the change of H, less the port work, plus the dissipated energy.
 * A violation is by how much a change exceeds the port work. */
typedef struct Balance {
    double aux_violation; /* by r, in one step; NaN for a method without r */
    double aux_gap;       /* |r - H - C0|; likewise */
    double local_violation;
    double cumulative_violation;
    double local_defect;
    double cumulative_defect;
    double algebraic_defect; /* the constraint's residual */
} Balance;

/* `intervals` is as for a walk. BALANCE_OWN, and all that concerns r, need every step. */
PhdaeStatus balance_measure(const Job *job, BalanceRule rule, int intervals, Balance *balance, PhdaeMessage *message);

#endif
