/* Finds the zero crossings of the user's functions, on the dense output of the last step. */
#ifndef SOLVERS_RUN_EVENTS_H
#define SOLVERS_RUN_EVENTS_H

#include "base/arena.h"
#include "phdae/integrate.h"

#include <stdbool.h>

typedef struct Crossing {
    PhdaeEvent event;
    double value;       /* at `searched`; its sign is the side that the function is on, or is moving to */
    double first_value; /* at the start */
    bool leaving;       /* it started on its zero, and has not yet come as far as `value` */
    bool rebounds;      /* the integration was restarted on its last crossing */

    /* A crossing that has been found but not yet reported. */
    double time; /* or infinity */
    double came_from;
    bool unresolved; /* the function was never seen to leave its zero before it */

    double last_time; /* that was reported */
    double longest_interval;
} Crossing;

typedef struct Events {
    Crossing *crossing;
    int count;
    double searched;
} Events;

void events_create(Events *events, const PhdaeEvent *given, size_t count, Arena *arena);

/* Takes the side that each function is on, or is about to move to, from the consistent x. */
PhdaeStatus events_start(PhdaeIntegrator *integrator, double t, const double *x, PhdaeMessage *message);
/* The index of the earliest crossing not yet reported in the last step, or -1. */
PhdaeStatus events_next(PhdaeIntegrator *integrator, int *index, PhdaeMessage *message);
/* Marks it as reported. PHDAE_FAILED: the crossings come ever faster. */
PhdaeStatus events_report(PhdaeIntegrator *integrator, int index, PhdaeMessage *message);

#endif
