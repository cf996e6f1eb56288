/* Finds the zero crossings of the user's functions, on the dense output of the last step. */
#ifndef SOLVERS_EVENTS_H
#define SOLVERS_EVENTS_H

#include "phdae/integrate.h"

#include <stdbool.h>

typedef struct Crossing {
    PhdaeEvent event;
    double value;     /* at `searched`, or the last one before that was not 0 */
    double time;      /* of a crossing that has been found but not yet reported, or infinity */
    double last_time; /* that was reported */
    double interval;  /* before that */
} Crossing;

typedef struct Events {
    Crossing *crossing;
    int count;
    double searched;
} Events;

/* False when out of memory; free it even then. */
bool events_create(Events *events, const PhdaeEvent *given, size_t count);
void events_free(Events *events);

/* Takes the side that each function is on, or is about to move to, from the consistent x. */
PhdaeStatus events_start(PhdaeIntegrator *integrator, double t, const double *x, PhdaeMessage *message);
/* The index of the earliest crossing not yet reported in the last step, or -1. */
PhdaeStatus events_next(PhdaeIntegrator *integrator, int *index, PhdaeMessage *message);
/* Marks it as reported. PHDAE_FAILED: the crossings come ever faster. */
PhdaeStatus events_report(PhdaeIntegrator *integrator, int index, PhdaeMessage *message);

#endif
