#include "solvers/events.h"

#include "base/memory.h"
#include "base/vector.h"
#include "solvers/method.h"

#include <math.h>

/* A function that crosses twice within one part of a step goes unseen. */
enum { PARTS = 4, MOST_ITERATIONS = 200 };

bool events_create(Events *events, const PhdaeEvent *given, size_t count)
{
    *events = (Events){.crossing = count > 0 ? ALLOCATE(Crossing, count) : NULL};
    if (count > 0 && !events->crossing)
        return false;
    events->count = (int)count;
    for (size_t k = 0; k < count; k++)
        events->crossing[k] = (Crossing){given[k], 0.0, INFINITY, -INFINITY, INFINITY};
    return true;
}

void events_free(Events *events)
{
    free(events->crossing);
}

static PhdaeStatus evaluate(Integrator *integrator, int index, double t, const double *x, double *value,
                            PhdaeMessage *message)
{
    const PhdaeEvent *event = &integrator->events.crossing[index].event;
    PhdaePoint at = timeline_point(&integrator->timeline, t, x);
    at.t = t;
    at.data = event->data;
    *value = event->function(&at);
    return isnan(*value) ? FAIL(message, PHDAE_FAILED, "the function of event %d gave NaN", index) : PHDAE_OK;
}

static PhdaeStatus value_at(Integrator *integrator, int index, double t, double *value, PhdaeMessage *message)
{
    const double *x = NULL;
    TRY(integrator_state(integrator, t, &x, message));
    return evaluate(integrator, index, t, x, value, message);
}

PhdaeStatus events_start(Integrator *integrator, double t, const double *x, PhdaeMessage *message)
{
    Events *self = &integrator->events;
    if (self->count == 0)
        return PHDAE_OK;
    /* After an event the state lies a rounding beyond the zero, so it is the motion that tells the side. */
    PhdaeModel *model = integrator->model;
    const double ahead = 1000 * timeline_resolution(&integrator->timeline, t);
    double *slope = integrator->work[0];
    double *moved = integrator->work[1];
    const PhdaeStats counted = integrator->outcome.stats;
    TRY(ode_slope(integrator->ode, &integrator->timeline, t, x, slope, moved, message));
    integrator->outcome.stats = counted;
    vector_sum(model->dynamic, 1.0, x, ahead, slope, moved);
    if (model->kernels->reduced)
        model->kernels->reduced->complete(model, moved);
    self->searched = t;
    for (int k = 0; k < self->count; k++) {
        self->crossing[k].time = INFINITY;
        TRY(evaluate(integrator, k, t + ahead, moved, &self->crossing[k].value, message));
    }
    return PHDAE_OK;
}

/* Regula falsi with the Illinois rule and a bisection every third time. Gives a time just past the zero. */
static PhdaeStatus locate(Integrator *integrator, int index, double from, double to, double after, double *time,
                          PhdaeMessage *message)
{
    double before = integrator->events.crossing[index].value;
    const bool rising = before < 0.0;
    int kept = 0;
    for (int k = 1; k <= MOST_ITERATIONS && after != 0.0; k++) {
        const double least = timeline_resolution(&integrator->timeline, fmax(fabs(from), fabs(to))) / 2;
        if (to - from <= 2 * least)
            break;
        const double share = k % 3 == 0 ? 0.5 : before / (before - after);
        const double t = fmin(fmax(from + share * (to - from), from + least), to - least);
        double value = 0.0;
        TRY(value_at(integrator, index, t, &value, message));
        if (rising ? value < 0.0 : value > 0.0) {
            after /= kept > 0 ? 2 : 1;
            from = t;
            before = value;
            kept = 1;
        } else {
            before /= kept < 0 ? 2 : 1;
            to = t;
            after = value;
            kept = -1;
        }
    }
    *time = to;
    return PHDAE_OK;
}

static PhdaeStatus search(Integrator *integrator, double to, PhdaeMessage *message)
{
    Events *self = &integrator->events;
    for (int k = 0; k < self->count; k++) {
        Crossing *crossing = &self->crossing[k];
        double value = 0.0;
        TRY(value_at(integrator, k, to, &value, message));
        const bool rose = crossing->value < 0.0 && value >= 0.0 && crossing->event.direction >= 0;
        const bool fell = crossing->value > 0.0 && value <= 0.0 && crossing->event.direction <= 0;
        if (rose || fell)
            TRY(locate(integrator, k, self->searched, to, value, &crossing->time, message));
        crossing->value = value;
    }
    self->searched = to;
    return PHDAE_OK;
}

/* Of two at one time the terminal one comes last, so that the other is not lost. */
static int earliest(const Events *self)
{
    int first = -1;
    for (int k = 0; k < self->count; k++) {
        const double time = first < 0 ? INFINITY : self->crossing[first].time;
        if (self->crossing[k].time < time ||
            (first >= 0 && self->crossing[k].time == time && self->crossing[first].event.terminal))
            first = k;
    }
    return first;
}

PhdaeStatus events_next(Integrator *integrator, int *index, PhdaeMessage *message)
{
    Events *self = &integrator->events;
    const double end = integrator->stepper->t;
    const double part = (end - integrator->step_start) / PARTS;
    while ((*index = earliest(self)) < 0 && self->count > 0 && self->searched < end) {
        const double to = self->searched + part;
        TRY(search(integrator, to > self->searched && to < end - part / 2 ? to : end, message));
    }
    return PHDAE_OK;
}

PhdaeStatus events_report(Integrator *integrator, int index, PhdaeMessage *message)
{
    Crossing *crossing = &integrator->events.crossing[index];
    const double t = crossing->time;
    crossing->interval = t - crossing->last_time;
    crossing->last_time = t;
    crossing->time = INFINITY;
    if (crossing->interval > 1e5 * timeline_resolution(&integrator->timeline, t))
        return PHDAE_OK;
    return FAIL(message, PHDAE_FAILED,
                "event %d happens again at once: its crossings accumulate here, as those of a ball that comes to rest",
                index);
}
