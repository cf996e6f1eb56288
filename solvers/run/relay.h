/* The methods of a run: one, or under `auto` one of each family, which hand the state on to each other. */
#ifndef SOLVERS_RUN_RELAY_H
#define SOLVERS_RUN_RELAY_H

#include "solvers/methods/methods.h"
#include "solvers/nonlinear/spectrum.h"
#include "solvers/system/costs.h"

typedef struct Relay {
    Method named; /* by the options */
    bool automatic;
    Choice choice;
    Spectrum spectrum;
    Costs costs;
    PhdaeStats reviewed; /* the work until the last review */
    Family family;       /* that is stepping; the first if the method was named */
    const Method *method[FAMILIES];
    Stepper *stepper[FAMILIES]; /* NULL until it is prepared */
} Relay;

/* Gives the integrator its first method. `eager`: all others are prepared too, so that no step allocates. */
PhdaeStatus relay_create(PhdaeIntegrator *integrator, bool eager, PhdaeMessage *message);
void relay_free(Relay *relay);

/* Before a step, and before the start at a jump. Both may change the integrator's method. */
PhdaeStatus relay_review(PhdaeIntegrator *integrator, PhdaeMessage *message);
PhdaeStatus relay_pass_jump(PhdaeIntegrator *integrator, PhdaeMessage *message);
/* After a step has failed. Returns whether a sturdier method has taken over, and should try it again. */
bool relay_rescue(PhdaeIntegrator *integrator);

#endif
