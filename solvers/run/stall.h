/* Tells when an adaptive run is getting nowhere, and why one has broken down. */
#ifndef SOLVERS_RUN_STALL_H
#define SOLVERS_RUN_STALL_H

#include "phdae/integrate.h"

typedef struct Stall {
    long steps; /* when the window began */
    double t;
    int windows;         /* in a row that were spent crawling */
    double since;        /* the end of the first */
    double first_energy; /* in play */
    double longest;      /* step */
} Stall;

/* Before each step. PHDAE_FAILED: the run has used up its steps. */
PhdaeStatus stall_check_limit(const PhdaeIntegrator *integrator, PhdaeMessage *message);
/* After each step. PHDAE_FAILED: the run has stalled. */
PhdaeStatus stall_check(PhdaeIntegrator *integrator, PhdaeMessage *message);
/* Replaces the message of a failed step if the solution has blown up. */
void stall_explain(PhdaeIntegrator *integrator, PhdaeMessage *message);

#endif
