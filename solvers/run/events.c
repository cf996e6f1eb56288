#include "solvers/run/events.h"

#include "base/vector.h"
#include "solvers/run/state.h"
#include "solvers/tuning.h"

#include <math.h>

void events_create(Events *events, const PhdaeEvent *given, size_t count, Arena *arena)
{
    *events = (Events){.crossing = arena_allocate(arena, count * sizeof(Crossing)), .count = (int)count};
    for (size_t k = 0; events->crossing && k < count; k++)
        events->crossing[k] =
            (Crossing){.event = given[k], .time = INFINITY, .changed_at = -INFINITY, .last_time = -INFINITY};
}

static double evaluate(Integrator *integrator, const Crossing *crossing, double t, const double *x)
{
    PhdaePoint at = timeline_point(&integrator->system.timeline, t, x);
    at.t = t;
    at.data = crossing->event.data;
    integrator->system.stats.event_evaluations++;
    return crossing->event.function(&at);
}

static PhdaeStatus value_at(Integrator *integrator, const Crossing *crossing, double t, double *value,
                            PhdaeMessage *message)
{
    const double *x = NULL;
    TRY(integrator_state(integrator, t, &x, message));
    *value = evaluate(integrator, crossing, t, x);
    return PHDAE_OK;
}

static PhdaeStatus refuse_nan(int index, PhdaeMessage *message)
{
    return FAIL(message, PHDAE_FAILED, "the function of event %d gave NaN", index);
}

static bool is_on_side_of(double value, double side)
{
    return side > 0.0 ? value > 0.0 : side < 0.0 && value < 0.0;
}

static double instant(const Integrator *integrator, double t)
{
    return EVENT_LEAST_INTERVAL * timeline_resolution(&integrator->system.timeline, t);
}

/* Whether a change is no more than making the state consistent can cause. */
static bool is_slight(const Integrator *integrator, double change, double size)
{
    return fabs(change) <= fmax(integrator->scales.rtol, EVENT_SLIGHT_CHANGE) * size;
}

/* So soon after a crossing, a value on either side may be due to rounding. */
static bool has_just_changed(const Integrator *integrator, const Crossing *crossing, double t, double value)
{
    const double resolutions = is_slight(integrator, value, crossing->size) ? EVENT_LEAST_INTERVAL : EVENT_LEAST_LOOK;
    return t - crossing->changed_at <= resolutions * timeline_resolution(&integrator->system.timeline, t);
}

/* ---- The side at a start ---- */

/* A held input's segment ends at the user's next stop, which may be too near for a difference, and is no obstacle. */
static PhdaeStatus find_slope(Integrator *integrator, double t, const double *x, PhdaeMessage *message)
{
    System *system = &integrator->system;
    const PhdaeStats counted = system->stats;
    const double segment_end = system->timeline.segment_end, inner_end = system->timeline.inner_end;
    if (system->timeline.held)
        system->timeline.segment_end = system->timeline.inner_end = system->timeline.end;
    const PhdaeStatus status =
        constraint_slope(&integrator->constraint, t, x, system->scratch[0], system->scratch[1], message);
    system->timeline.segment_end = segment_end;
    system->timeline.inner_end = inner_end;
    system_uncount(system, &counted);
    return status;
}

/* The function a time `ahead` along the slope that was last found. */
static double value_ahead(Integrator *integrator, const Crossing *crossing, double t, const double *x, double ahead)
{
    double *moved = integrator->system.scratch[1];
    vector_sum(integrator->system.n, 1.0, x, ahead, integrator->system.scratch[0], moved);
    system_complete(&integrator->system, moved);
    return evaluate(integrator, crossing, t + ahead, moved);
}

/* At a zero, the state may lie a rounding to either side, so it is the motion that tells where the function goes. This
 * looks ahead until the change from `value` stands clear of rounding, and gives the function there. */
static double follow_motion(Integrator *integrator, const Crossing *crossing, double t, const double *x, double value)
{
    const Timeline *timeline = &integrator->system.timeline;
    double ahead = EVENT_LEAST_LOOK * timeline_resolution(timeline, t);
    double last = value;
    for (bool stirred = value != 0.0 && !has_just_changed(integrator, crossing, t, value);;) {
        const double next = value_ahead(integrator, crossing, t, x, ahead);
        if (isnan(next))
            return last;
        if (stirred || !(ahead > 0.0 && ahead < EVENT_LONGEST_LOOK * timeline->span))
            return next;
        stirred = next != value;
        last = next;
        ahead *= EVENT_LOOK_GROWTH;
    }
}

/* Whether the function was at zero a short while back along the slope that was last found. */
static bool is_flat_behind(Integrator *integrator, const Crossing *crossing, double t, const double *x)
{
    return value_ahead(integrator, crossing, t, x, -EVENT_LONGEST_LOOK * integrator->system.timeline.span) == 0.0;
}

/* A restart that leaves a function alone leaves it its side, unless it stands on a zero that the new motion may leave
 * either way. */
static bool keeps_its_side(Integrator *integrator, const Crossing *crossing, double t, const double *x)
{
    if (!crossing->carried || has_just_changed(integrator, crossing, t, crossing->seen))
        return false;
    return crossing->value != 0.0 || is_flat_behind(integrator, crossing, t, x);
}

static void take_side(Integrator *integrator, Crossing *crossing, double t, const double *x)
{
    const double value = crossing->seen;
    double ahead = follow_motion(integrator, crossing, t, x, value);
    if (!crossing->carried) {
        crossing->size = isfinite(value) ? fabs(value) : 0.0;
        crossing->came_from = 0.0;
    } else if (is_slight(integrator, value, crossing->size) && is_on_side_of(value, ahead) &&
               fabs(ahead) < fabs(value)) {
        ahead -= value; /* it is on its zero, but further behind it than the look went */
    }
    crossing->value = ahead;
    crossing->first_value = value;
    crossing->leaving = ahead != 0.0 && !is_on_side_of(value, ahead);
    crossing->rebounds = crossing->leaving && crossing->last_time == t;
    if (crossing->leaving || ahead == 0.0)
        crossing->changed_at = t;
}

PhdaeStatus events_start(Integrator *integrator, double t, const double *x, PhdaeMessage *message)
{
    Events *self = &integrator->events;
    if (self->count > 0)
        TRY(find_slope(integrator, t, x, message));
    self->searched = t;
    for (int k = 0; k < self->count; k++) {
        Crossing *crossing = &self->crossing[k];
        crossing->seen = evaluate(integrator, crossing, t, x);
        if (isnan(crossing->seen))
            return refuse_nan(k, message);
        if (!keeps_its_side(integrator, crossing, t, x))
            take_side(integrator, crossing, t, x);
        crossing->carried = true;
    }
    return PHDAE_OK;
}

/* ---- The search ---- */

/* A zero that a time can hit, as that of t - 7, is given exactly. */
static PhdaeStatus try_exact_zero(Integrator *integrator, Crossing *crossing, double from, double before,
                                  PhdaeMessage *message)
{
    const double t = from + (crossing->time - from) * before / (before - crossing->found);
    double value = NAN;
    if (!crossing->unresolved && t > from && t < crossing->time)
        TRY(value_at(integrator, crossing, t, &value, message));
    if (value == 0.0) {
        crossing->time = t;
        crossing->found = 0.0;
    }
    return PHDAE_OK;
}

/* Regula falsi with the Illinois rule and a bisection every third time, or always where the values give no hint. Gives
 * the first time at which the function is no longer on its side, or no longer at rest. If it left its zero and came
 * back within the interval, bisection first looks for a time at which it is away. */
static PhdaeStatus locate(Integrator *integrator, Crossing *crossing, double to, PhdaeMessage *message)
{
    const double side = crossing->value;
    double from = integrator->events.searched;
    double before = side, after = crossing->trial;
    double last_inside = side, found = after;
    double noise = crossing->leaving ? fabs(side) : 0.0;
    bool flat = side == 0.0;
    int kept = 0;
    for (int k = 1; k <= EVENT_MOST_ITERATIONS; k++) {
        const double least = timeline_resolution(&integrator->system.timeline, fmax(fabs(from), fabs(to))) / 2;
        if (to - from <= 2 * least)
            break;
        const bool bisects = k % 3 == 0 || noise > 0.0 || flat || !isfinite(before - after);
        const double share = bisects ? 0.5 : before / (before - after);
        const double t = fmin(fmax(from + share * (to - from), from + least), to - least);
        double value = 0.0;
        TRY(value_at(integrator, crossing, t, &value, message));
        if (side == 0.0 ? value == 0.0 : is_on_side_of(value, side) && fabs(value) >= noise) {
            after /= kept > 0 ? 2 : 1;
            from = t;
            before = last_inside = value;
            noise = 0.0;
            kept = 1;
        } else {
            before /= kept < 0 && noise == 0.0 ? 2 : 1;
            to = t;
            flat = flat || value == found;
            after = found = is_on_side_of(value, side) ? 0.0 : value;
            kept = -1;
        }
    }
    const bool fades = isnan(found) && side != 0.0 &&
                       fabs(last_inside) < EVENT_FADED * fmax(fabs(side), crossing->size); /* as a square root does */
    crossing->time = to;
    crossing->found = fades ? 0.0 : found;
    crossing->unresolved = noise > 0.0;
    return try_exact_zero(integrator, crossing, from, last_inside, message);
}

/* A function may rest at zero because the state does, as before an input begins. Its leaving is then no event. A flat
 * one would stay at zero if the state went the other way, by enough to stand clear of the function's rounding. */
static PhdaeStatus is_flat(Integrator *integrator, const Crossing *crossing, double to, bool *flat,
                           PhdaeMessage *message)
{
    const double from = integrator->events.searched;
    const double clear = EVENT_LEAST_LOOK * fabs(crossing->found / crossing->trial);
    const double share = fmin(fmax(clear, EVENT_LEAST_MIRROR), EVENT_MOST_MIRROR);
    double *later = integrator->system.scratch[SPARED_SCRATCH]; /* at a restart it holds the new state already */
    double *mirrored = integrator->system.scratch[1];
    const double *x = NULL;
    if (to > from) {
        TRY(integrator_state(integrator, to, &x, message));
        vector_copy(integrator->system.n, x, later);
    }
    TRY(integrator_state(integrator, from, &x, message));
    for (int i = 0; i < integrator->system.n; i++)
        mirrored[i] = x[i] - share * (later[i] - x[i]);
    system_complete(&integrator->system, mirrored);
    *flat = evaluate(integrator, crossing, from - share * (to - from), mirrored) == 0.0;
    if (*flat || to == from || crossing->time - from > instant(integrator, from))
        return PHDAE_OK;
    /* The search stood on the very edge, where rounding decides. */
    TRY(integrator_state(integrator, crossing->time, &x, message));
    TRY(find_slope(integrator, crossing->time, x, message));
    *flat = is_flat_behind(integrator, crossing, crossing->time, x);
    return PHDAE_OK;
}

/* Leaving a zero is an event for a truth value or a flat function that has really rested there. */
static PhdaeStatus locate_departure(Integrator *integrator, Crossing *crossing, double to, PhdaeMessage *message)
{
    TRY(locate(integrator, crossing, to, message));
    const double least_rest = fmax(instant(integrator, to), EVENT_LONGEST_LOOK * integrator->stepper->last.length);
    const bool rested = crossing->time - crossing->changed_at > least_rest;
    bool counts = isnan(crossing->trial) || (rested && fabs(crossing->found) == 1.0 && fabs(crossing->trial) == 1.0);
    if (rested && !counts)
        TRY(is_flat(integrator, crossing, to, &counts, message));
    crossing->time = counts ? crossing->time : INFINITY;
    return PHDAE_OK;
}

/* Whether the trial value is no guide to the side. */
static bool is_still_on_its_zero(const Integrator *integrator, const Crossing *crossing, double t)
{
    const double value = crossing->trial;
    if (has_just_changed(integrator, crossing, t, value))
        return !isnan(value);
    if (!crossing->leaving)
        return false;
    return is_on_side_of(value, crossing->value) ? fabs(value) < fabs(crossing->value)
                                                 : fabs(value) <= fabs(crossing->first_value);
}

/* Locates the change of side, if there is one up to `to`. A function that has come to its zero and then goes on to the
 * other side has crossed only once. */
static PhdaeStatus examine(Integrator *integrator, Crossing *crossing, double to, PhdaeMessage *message)
{
    if (crossing->time <= to || is_still_on_its_zero(integrator, crossing, to))
        return PHDAE_OK;
    if (crossing->value != 0.0)
        return is_on_side_of(crossing->trial, crossing->value) ? PHDAE_OK : locate(integrator, crossing, to, message);
    if (crossing->trial == 0.0 || is_on_side_of(crossing->trial, -crossing->came_from))
        return PHDAE_OK;
    return locate_departure(integrator, crossing, to, message);
}

/* Moves a function on to t, where its trial value is. */
static void settle(const Integrator *integrator, Crossing *crossing, double t)
{
    if (crossing->time <= t) {
        const bool rose = crossing->value < 0.0 || (crossing->value == 0.0 && crossing->found > 0.0);
        const int direction = crossing->event.direction;
        crossing->due = isnan(crossing->found) || (rose ? direction >= 0 : direction <= 0);
        crossing->came_from = crossing->value;
        crossing->value = crossing->found;
        crossing->changed_at = t;
        crossing->time = INFINITY;
        crossing->leaving = false;
    } else if (!is_still_on_its_zero(integrator, crossing, t)) {
        crossing->value = crossing->trial;
        crossing->leaving = false;
    }
    crossing->seen = crossing->trial;
    if (isfinite(crossing->seen))
        crossing->size = fmax(crossing->size, fabs(crossing->seen));
}

/* The time of the earliest crossing up to `to`. Those that only rounding parts from it join it, at the latest. */
static double first_meeting(const Integrator *integrator, double to)
{
    const Events *self = &integrator->events;
    double first = to;
    for (int k = 0; k < self->count; k++)
        first = fmin(first, self->crossing[k].time);
    const double reach = fmin(first + EVENT_TOGETHER * timeline_resolution(&integrator->system.timeline, first), to);
    double last = first;
    for (int k = 0; k < self->count; k++)
        last = self->crossing[k].time <= reach ? fmax(last, self->crossing[k].time) : last;
    return last;
}

/* Moves all functions on to `to`, or to the first crossing before it. */
static PhdaeStatus search(Integrator *integrator, double to, PhdaeMessage *message)
{
    Events *self = &integrator->events;
    double taken = INFINITY;
    while (to < taken) {
        taken = to;
        for (int k = 0; k < self->count; k++)
            TRY(value_at(integrator, &self->crossing[k], to, &self->crossing[k].trial, message));
        for (int k = 0; k < self->count; k++)
            TRY(examine(integrator, &self->crossing[k], to, message));
        to = first_meeting(integrator, to);
    }
    for (int k = 0; k < self->count; k++)
        settle(integrator, &self->crossing[k], to);
    self->searched = to;
    return PHDAE_OK;
}

static double end_of_part(Step step, double after)
{
    for (int k = 1; k < EVENT_PARTS; k++) {
        const double end = step.start + k * (step.end - step.start) / EVENT_PARTS;
        if (end > after)
            return end;
    }
    return step.end;
}

PhdaeStatus events_search(Integrator *integrator, double limit, PhdaeMessage *message)
{
    const Events *self = &integrator->events;
    while (self->count > 0 && self->searched < limit && events_due(self) < 0)
        TRY(search(integrator, fmin(end_of_part(integrator->stepper->last, self->searched), limit), message));
    return PHDAE_OK;
}

/* ---- Restarts ---- */

static bool is_unchanged_at(Integrator *integrator, const Crossing *crossing, const double *x)
{
    const double value = evaluate(integrator, crossing, integrator->lookout.now, x);
    return value == crossing->seen || is_slight(integrator, value - crossing->seen, crossing->size);
}

PhdaeStatus events_pause(Integrator *integrator, PhdaeMessage *message)
{
    for (int k = 0; k < integrator->events.count; k++) {
        Crossing *crossing = &integrator->events.crossing[k];
        TRY(value_at(integrator, crossing, integrator->lookout.now, &crossing->seen, message));
    }
    return PHDAE_OK;
}

/* Before the state changes, any change in a function is the user's switch of it, through the input or its own data. */
void events_cut(Integrator *integrator)
{
    Events *self = &integrator->events;
    const double t = integrator->lookout.now;
    const bool intact = self->searched == t && t != integrator->system.timeline.start && !integrator->broken;
    for (int k = 0; k < self->count; k++) {
        Crossing *crossing = &self->crossing[k];
        crossing->time = INFINITY;
        crossing->due = crossing->due && intact && !isnan(crossing->value);
        crossing->carried = crossing->carried && intact && is_unchanged_at(integrator, crossing, integrator->lookout.x);
    }
}

/* What follows from the old state is motion, even a jump with the input. Of the user's state only slight changes are.
 */
static const double *moved_state(Integrator *integrator, const double *x, bool replaced)
{
    const double *old = integrator->lookout.x;
    double *moved = integrator->system.scratch[SPARED_SCRATCH];
    for (int i = 0; i < integrator->system.n; i++) {
        const double size = fmax(integrator->scales.size[i], fabs(old[i]));
        moved[i] = !replaced || is_slight(integrator, x[i] - old[i], size) ? x[i] : old[i];
    }
    system_complete(&integrator->system, moved);
    return moved;
}

PhdaeStatus events_resume(Integrator *integrator, const double *x, bool replaced, PhdaeMessage *message)
{
    const double t = integrator->lookout.now;
    const double *moved = integrator->events.count > 0 ? moved_state(integrator, x, replaced) : NULL;
    for (int k = 0; k < integrator->events.count; k++) {
        Crossing *crossing = &integrator->events.crossing[k];
        if (!crossing->carried)
            continue;
        crossing->seen = crossing->trial = evaluate(integrator, crossing, t, moved);
        if (!isnan(crossing->trial))
            TRY(examine(integrator, crossing, t, message));
        if (crossing->time <= t)
            settle(integrator, crossing, t);
        crossing->carried = is_unchanged_at(integrator, crossing, x);
    }
    return PHDAE_OK;
}

/* ---- Reports ---- */

int events_due(const Events *events)
{
    int terminal = -1;
    for (int k = 0; k < events->count; k++) {
        if (events->crossing[k].due && !events->crossing[k].event.terminal)
            return k;
        terminal = terminal < 0 && events->crossing[k].due ? k : terminal;
    }
    return terminal;
}

int events_take_stop(Events *events)
{
    for (int k = 0; k < events->count; k++)
        if (events->crossing[k].stops) {
            events->crossing[k].stops = false;
            return k;
        }
    return -1;
}

/* A rebound that is lower than rounding, or than the method's error, ends in a crossing that the equations do not make.
 * Whoever reversed the motion there would send it through to the other side for good. */
static PhdaeStatus rebound_is_lost(Integrator *integrator, const Crossing *crossing, double t, bool *lost,
                                   PhdaeMessage *message)
{
    const double *x = NULL;
    TRY(integrator_state(integrator, t, &x, message));
    TRY(find_slope(integrator, t, x, message));
    const double value = evaluate(integrator, crossing, t, x);
    const double motion = follow_motion(integrator, crossing, t, x, value) - value;
    *lost = crossing->unresolved || is_on_side_of(motion, crossing->came_from);
    return PHDAE_OK;
}

PhdaeStatus events_report(Integrator *integrator, int index, PhdaeMessage *message)
{
    Crossing *crossing = &integrator->events.crossing[index];
    if (isnan(crossing->value))
        return refuse_nan(index, message);
    const double t = integrator->events.searched;
    const double interval = t - crossing->last_time;
    bool accumulates = interval <= instant(integrator, t);
    crossing->last_time = t;
    crossing->due = false;
    if (!accumulates && crossing->rebounds && interval < crossing->longest_interval / 2)
        TRY(rebound_is_lost(integrator, crossing, t, &accumulates, message));
    crossing->rebounds = false;
    crossing->longest_interval =
        fmax(crossing->longest_interval, fmin(interval, t - integrator->system.timeline.start));
    crossing->stops = crossing->event.terminal && !accumulates;
    if (!accumulates)
        return PHDAE_OK;
    return FAIL(message, PHDAE_FAILED,
                "event %d happens again at once: its crossings accumulate here, as those of a ball that comes to rest",
                index);
}
