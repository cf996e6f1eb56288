/* Finds out how far a model's energy can be believed: how much H is rounded, whether it follows its gradient, and
 * whether dH/dt is the net power. No step could meet a balance that is not true without going wrong. */
#ifndef SOLVERS_ENERGY_AUDIT_H
#define SOLVERS_ENERGY_AUDIT_H

#include "solvers/nonlinear/constraint.h"

typedef struct EnergyAudit {
    Constraint *constraint;
    bool trusted;            /* the model has not been caught contradicting itself */
    bool follows_constraint; /* H depends on the algebraic variables */
    double rounding;         /* of H, as measured */
    unsigned probes;
} EnergyAudit;

/* How far rounding alone may put a value of H near `stored` off. */
double energy_audit_rounding(const EnergyAudit *audit, double stored);

/* Examines the model at the end of a step, and returns `trusted`. */
bool energy_audit(EnergyAudit *audit, Step step, const double *x);
/* Clears `trusted`, with a note that gives the cause. */
void energy_audit_distrust(EnergyAudit *audit, double t, const char *cause);

/* Whether H changes when a step's end is moved onto the constraint, as it is for output. */
static inline bool energy_audit_feels_constraint(const EnergyAudit *audit)
{
    const System *system = audit->constraint->system;
    return audit->follows_constraint || (system_has_index_two(system) && system->nonlinear_constraint);
}

#endif
