/* What a system's operations cost, roughly in nanoseconds, from its sizes alone. */
#ifndef SOLVERS_SYSTEM_COSTS_H
#define SOLVERS_SYSTEM_COSTS_H

#include "solvers/system/system.h"

typedef struct Costs {
    double evaluation;
    double solve;
    double jacobian;
    double factorization;
    double pass;     /* over a few vectors */
    double division; /* by E, with the constraint */
} Costs;

/* `linear` names the linear solver. */
Costs costs_estimate(const System *system, const char *linear);

#endif
