#include "solvers/methods/eop/eop.h"

#include "base/vector.h"

PhdaeStatus eop_prepare(Eop *eop, int points, PhdaeMessage *message)
{
    System *system = eop->base.system;
    history_create(&eop->history, points, system->room, &system->arena);
    eop->next = arena_reserve(&system->arena, system->room);
    eop->predicted = arena_reserve(&system->arena, system->room);
    eop->predicted_rate = arena_reserve(&system->arena, system->n);
    return implicit_create(&eop->implicit, eop->base.matrix, eop->base.scales, 1, message);
}

void eop_start(Eop *eop, const double *x)
{
    System *system = eop->base.system;
    vector_copy(system->n, x, eop->base.x = eop->history.x[0]);
    eop->history.count = 1;
    eop->fit.countdown = eop->fit.interval = 0;
    const PhdaePoint at = system_point(system, eop->base.last.end, x);
    if (!system->split && !eop->base.matrix->linearized)
        implicit_linearize(&eop->implicit, &at);
}

void eop_weigh(Eop *eop, int older)
{
    scales_follow(eop->base.scales, eop->base.last.end, eop->history.x[0]);
    scales_weigh(eop->base.scales, eop->history.x[0], eop->history.x[older]);
    eop->implicit.rows_weighed = false;
}

void eop_accept(Stepper *stepper)
{
    Eop *eop = (Eop *)stepper;
    history_push(&eop->history, stepper->last.length, &eop->next);
    stepper->x = eop->history.x[0];
}
