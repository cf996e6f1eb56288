/* Finds the zero crossings of the user's functions, on the dense output of the last step.
 *
 * Every function's side is known at one time, `searched`, which never lies beyond the next place where the user can
 * act. A crossing is a change of that side, so it is found once, however steps, stops and restarts divide the time. */
#ifndef SOLVERS_RUN_EVENTS_H
#define SOLVERS_RUN_EVENTS_H

#include "base/arena.h"
#include "phdae/integrate.h"

#include <stdbool.h>

enum { SPARED_SCRATCH = 3 }; /* the system's scratch vector that outlasts a look at the solution */

typedef struct Crossing {
    PhdaeEvent event;
    double seen;        /* the function at `searched` */
    double size;        /* its largest since it was last taken afresh */
    double value;       /* its sign is the side that the function is on, or is moving to; 0 while it rests at zero */
    double first_value; /* at the start */
    bool leaving;       /* it started on its zero, and has not yet come as far as `value` */
    bool rebounds;      /* the integration was restarted on its last crossing */
    bool carried;       /* no restart since the last step has changed the function */

    /* The next change of side, in either direction, if it has been located. */
    double time;     /* or infinity */
    double found;    /* the function there; NaN if it ends without a zero */
    bool unresolved; /* the function was never seen to leave its zero before it */
    double trial;    /* the function at the end of the interval that is being searched */

    /* The last change of side, or the start on a zero. */
    double changed_at;
    double came_from; /* a value on the side that it left, or 0 */
    bool due;         /* the observer has yet to see it */
    bool stops;       /* it is terminal, and the user has yet to be stopped by it */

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
/* Searches the last step up to `limit`, or until events are due. They all happen at `searched`. */
PhdaeStatus events_search(PhdaeIntegrator *integrator, double limit, PhdaeMessage *message);
/* The index of an event that is due, or -1. Terminal ones come last. */
int events_due(const Events *events);
/* Marks it as reported. PHDAE_FAILED: the function has no value, or its crossings come ever faster. */
PhdaeStatus events_report(PhdaeIntegrator *integrator, int index, PhdaeMessage *message);
/* The index of a terminal event that was reported but has not yet stopped the user, or -1. It gives each once. */
int events_take_stop(Events *events);

/* Notes the functions' values in the very state that the user is left with, since solving for it anew may round it. */
PhdaeStatus events_pause(PhdaeIntegrator *integrator, PhdaeMessage *message);
/* A restart calls both while the lookout has the old state: the first once the new input is held, and the second with
 * the new state x. `replaced`: x is the user's, and not merely the old one made consistent. */
void events_cut(PhdaeIntegrator *integrator);
PhdaeStatus events_resume(PhdaeIntegrator *integrator, const double *x, bool replaced, PhdaeMessage *message);

#endif
