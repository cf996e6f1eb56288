#include "solvers/run/events.h"

#include "base/vector.h"
#include "solvers/run/state.h"
#include "solvers/tuning.h"

#include <math.h>

void events_create(Events *events, const PhdaeEvent *given, size_t count, Arena *arena)
{
    *events = (Events){.crossing = arena_allocate(arena, count * sizeof(Crossing)), .count = (int)count};
    for (size_t k = 0; events->crossing && k < count; k++)
        events->crossing[k] = (Crossing){.event = given[k], .time = INFINITY, .last_time = -INFINITY};
}

static PhdaeStatus evaluate(Integrator *integrator, int index, double t, const double *x, double *value,
                            PhdaeMessage *message)
{
    const PhdaeEvent *event = &integrator->events.crossing[index].event;
    PhdaePoint at = timeline_point(&integrator->system.timeline, t, x);
    at.t = t;
    at.data = event->data;
    integrator->system.stats.event_evaluations++;
    *value = event->function(&at);
    return isnan(*value) ? FAIL(message, PHDAE_FAILED, "the function of event %d gave NaN", index) : PHDAE_OK;
}

static PhdaeStatus value_at(Integrator *integrator, int index, double t, double *value, PhdaeMessage *message)
{
    const double *x = NULL;
    TRY(integrator_state(integrator, t, &x, message));
    return evaluate(integrator, index, t, x, value, message);
}

static PhdaeStatus find_slope(Integrator *integrator, double t, const double *x, PhdaeMessage *message)
{
    const PhdaeStats counted = integrator->system.stats;
    const PhdaeStatus status = constraint_slope(&integrator->constraint, t, x, integrator->system.scratch[0],
                                                integrator->system.scratch[1], message);
    system_uncount(&integrator->system, &counted);
    return status;
}

/* The function a time `ahead` along the slope that was last found. */
static PhdaeStatus value_ahead(Integrator *integrator, int index, double t, const double *x, double ahead,
                               double *value, PhdaeMessage *message)
{
    double *moved = integrator->system.scratch[1];
    vector_sum(integrator->system.n, 1.0, x, ahead, integrator->system.scratch[0], moved);
    system_complete(&integrator->system, moved);
    return evaluate(integrator, index, t + ahead, moved, value, message);
}

/* At a zero, the state may lie a rounding to either side, so it is the motion that tells where the function goes. This
 * looks ahead until the change stands clear of rounding, and gives the function before and after it. */
static PhdaeStatus follow_motion(Integrator *integrator, int index, double t, const double *x, double value[2],
                                 PhdaeMessage *message)
{
    const Timeline *timeline = &integrator->system.timeline;
    TRY(evaluate(integrator, index, t, x, &value[0], message));
    const bool at_zero = value[0] == 0.0 || integrator->events.crossing[index].last_time == t;
    double ahead = EVENT_LEAST_LOOK * timeline_resolution(timeline, t);
    for (bool stirred = !at_zero;;) {
        TRY(value_ahead(integrator, index, t, x, ahead, &value[1], message));
        if (stirred || !(ahead > 0.0 && ahead < EVENT_LONGEST_LOOK * timeline->span))
            return PHDAE_OK;
        stirred = value[1] != value[0];
        ahead *= EVENT_LOOK_GROWTH;
    }
}

static bool is_on_side_of(double value, double side)
{
    return side > 0.0 ? value > 0.0 : side < 0.0 && value < 0.0;
}

PhdaeStatus events_start(Integrator *integrator, double t, const double *x, PhdaeMessage *message)
{
    Events *self = &integrator->events;
    if (self->count > 0)
        TRY(find_slope(integrator, t, x, message));
    self->searched = t;
    for (int k = 0; k < self->count; k++) {
        Crossing *crossing = &self->crossing[k];
        double value[2];
        TRY(follow_motion(integrator, k, t, x, value, message));
        crossing->time = INFINITY;
        crossing->value = value[1];
        crossing->first_value = value[0];
        crossing->leaving = value[1] != 0.0 && !is_on_side_of(value[0], value[1]);
        crossing->rebounds = crossing->leaving && crossing->last_time == t;
    }
    return PHDAE_OK;
}

/* Regula falsi with the Illinois rule and a bisection every third time. Gives a time just past the zero. If the
 * function left its zero and came back within the interval, bisection first looks for a time at which it is away. */
static PhdaeStatus locate(Integrator *integrator, int index, double from, double to, double after,
                          PhdaeMessage *message)
{
    Crossing *crossing = &integrator->events.crossing[index];
    double before = crossing->value;
    double noise = crossing->leaving ? fabs(before) : 0.0;
    int kept = 0;
    for (int k = 1; k <= EVENT_MOST_ITERATIONS && (after != 0.0 || noise > 0.0); k++) {
        const double least = timeline_resolution(&integrator->system.timeline, fmax(fabs(from), fabs(to))) / 2;
        if (to - from <= 2 * least)
            break;
        const double share = k % 3 == 0 || noise > 0.0 ? 0.5 : before / (before - after);
        const double t = fmin(fmax(from + share * (to - from), from + least), to - least);
        double value = 0.0;
        TRY(value_at(integrator, index, t, &value, message));
        if (is_on_side_of(value, before) && fabs(value) >= noise) {
            after /= kept > 0 ? 2 : 1;
            from = t;
            before = value;
            noise = 0.0;
            kept = 1;
        } else {
            before /= kept < 0 && noise == 0.0 ? 2 : 1;
            to = t;
            after = is_on_side_of(value, before) ? 0.0 : value;
            kept = -1;
        }
    }
    crossing->time = to;
    crossing->came_from = crossing->value;
    crossing->unresolved = noise > 0.0;
    return PHDAE_OK;
}

static bool is_still_on_its_zero(const Crossing *crossing, double value)
{
    if (!crossing->leaving)
        return false;
    return is_on_side_of(value, crossing->value) ? fabs(value) < fabs(crossing->value)
                                                 : fabs(value) <= fabs(crossing->first_value);
}

static PhdaeStatus search(Integrator *integrator, double to, PhdaeMessage *message)
{
    Events *self = &integrator->events;
    for (int k = 0; k < self->count; k++) {
        Crossing *crossing = &self->crossing[k];
        double value = 0.0;
        TRY(value_at(integrator, k, to, &value, message));
        if (is_still_on_its_zero(crossing, value))
            continue;
        const bool rose = crossing->value < 0.0 && value >= 0.0 && crossing->event.direction >= 0;
        const bool fell = crossing->value > 0.0 && value <= 0.0 && crossing->event.direction <= 0;
        if (rose || fell)
            TRY(locate(integrator, k, self->searched, to, value, message));
        crossing->value = value;
        crossing->leaving = false;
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
    const double end = integrator->stepper->last.end;
    const double part = (end - integrator->stepper->last.start) / EVENT_PARTS;
    while ((*index = earliest(self)) < 0 && self->count > 0 && self->searched < end) {
        const double to = self->searched + part;
        TRY(search(integrator, to > self->searched && to < end - part / 2 ? to : end, message));
    }
    return PHDAE_OK;
}

/* A rebound that is lower than rounding, or than the method's error, ends in a crossing that the equations do not make.
 * Whoever reversed the motion there would send it through to the other side for good. */
static PhdaeStatus rebound_is_lost(Integrator *integrator, int index, double t, bool *lost, PhdaeMessage *message)
{
    const Crossing *crossing = &integrator->events.crossing[index];
    const double *x = NULL;
    double value[2];
    TRY(integrator_state(integrator, t, &x, message));
    TRY(find_slope(integrator, t, x, message));
    TRY(follow_motion(integrator, index, t, x, value, message));
    *lost = crossing->unresolved || is_on_side_of(value[1] - value[0], crossing->came_from);
    return PHDAE_OK;
}

PhdaeStatus events_report(Integrator *integrator, int index, PhdaeMessage *message)
{
    Crossing *crossing = &integrator->events.crossing[index];
    const double t = crossing->time;
    const double interval = t - crossing->last_time;
    bool accumulates = interval <= EVENT_LEAST_INTERVAL * timeline_resolution(&integrator->system.timeline, t);
    crossing->last_time = t;
    crossing->time = INFINITY;
    if (!accumulates && crossing->rebounds && interval < crossing->longest_interval / 2)
        TRY(rebound_is_lost(integrator, index, t, &accumulates, message));
    crossing->rebounds = false;
    crossing->longest_interval =
        fmax(crossing->longest_interval, fmin(interval, t - integrator->system.timeline.start));
    if (!accumulates)
        return PHDAE_OK;
    return FAIL(message, PHDAE_FAILED,
                "event %d happens again at once: its crossings accumulate here, as those of a ball that comes to rest",
                index);
}
