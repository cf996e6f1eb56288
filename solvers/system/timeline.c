#include "solvers/system/timeline.h"

#include "base/status.h"
#include "base/vector.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

bool timeline_create(Timeline *timeline)
{
    double **const ports[] = {&timeline->u, &timeline->work};
    return vector_create_all(timeline->input->ports, COUNT_OF(ports), ports) &&
           input_scan_create(&timeline->scan, timeline->input);
}

void timeline_free(Timeline *timeline)
{
    free(timeline->u);
    free(timeline->work);
    input_scan_free(&timeline->scan);
}

double timeline_resolution(const Timeline *timeline, double t)
{
    /* The floor matters only near t = 0, and ends a hopeless search for a step there. */
    const double least = 1e-30 * timeline->span;
    return TIME_RESOLUTION * (fabs(t) > least ? fabs(t) : least);
}

void timeline_begin_segment(Timeline *timeline, double t, double limit)
{
    const double end = fmin(limit, timeline->end);
    timeline->segment_start = timeline->inner_start = t;
    timeline->segment_end = timeline->inner_end = end;
    timeline->u_time = NAN;
    if (timeline->ignores_jumps || timeline->held)
        return;
    const double slack = timeline_resolution(timeline, t);
    double jump = input_next_jump(timeline->input, nextafter(t - slack, -INFINITY));
    while (jump < end && jump <= t + slack) {
        timeline->inner_start = fmin(jump + slack, end);
        jump = input_next_jump(timeline->input, jump);
    }
    if (isinf(jump))
        return;
    const double margin = timeline_resolution(timeline, jump);
    timeline->inner_end = fmax(timeline->inner_start, fmin(jump - margin, end));
    if (jump < end - margin)
        timeline->segment_end = jump;
    timeline->inner_start = fmin(timeline->inner_start, 0.5 * (t + jump));
}

void timeline_hold(Timeline *timeline, const double *u)
{
    vector_copy(timeline->input->ports, u, timeline->u);
    timeline->held = true;
}

static double inside(const Timeline *timeline, double t)
{
    return t < timeline->inner_start ? timeline->inner_start : t > timeline->inner_end ? timeline->inner_end : t;
}

PhdaePoint timeline_point_ahead(Timeline *timeline, double t, const double *x)
{
    if (t != timeline->u_time && !timeline->held) {
        input_value(timeline->input, t, t == timeline->start && t < timeline->end ? SIDE_AFTER : SIDE_BEFORE,
                    timeline->u);
        timeline->u_time = t;
    }
    return (PhdaePoint){t, x, timeline->u, NULL};
}

PhdaePoint timeline_point(Timeline *timeline, double t, const double *x)
{
    return timeline_point_ahead(timeline, inside(timeline, t), x);
}

void timeline_mean_input(Timeline *timeline, double from, double to, double *u)
{
    from = inside(timeline, from);
    to = inside(timeline, to);
    if (from >= to || timeline->held)
        vector_copy(timeline->input->ports, timeline_point(timeline, to, NULL).u, u);
    else
        input_average(timeline->input, from, to, u, timeline->work);
}

static double next_corner(const Timeline *timeline, double t)
{
    return timeline->held ? INFINITY : input_next_corner(timeline->input, t);
}

bool timeline_input_outpaces(const Timeline *timeline, double from, double to)
{
    const double slack = timeline_resolution(timeline, fmax(fabs(from), fabs(to)));
    const double first = next_corner(timeline, from + slack);
    return !timeline->ignores_jumps && first < to - slack &&
           (next_corner(timeline, first) <= to + slack || next_corner(timeline, from - slack) < first);
}

Step timeline_fixed_step(const Timeline *timeline, long taken)
{
    const double dt = timeline->dt;
    const double start = timeline->segment_start;
    const double end = start + (double)(taken + 1) * dt;
    const double slack = timeline_resolution(timeline, fmax(fabs(start), fabs(end))) / 4 + 1e-12 * dt;
    if (end < timeline->segment_end - slack)
        return (Step){dt, end};
    if (end <= timeline->segment_end + slack)
        return (Step){dt, timeline->segment_end};
    return (Step){timeline->segment_end - (start + (double)taken * dt), timeline->segment_end};
}

double timeline_next_breakpoint(const Timeline *timeline, double t)
{
    const double corner = next_corner(timeline, t + timeline_resolution(timeline, t));
    return corner + timeline_resolution(timeline, corner) < timeline->segment_end ? corner : timeline->segment_end;
}

double timeline_off_beat(const Timeline *timeline)
{
    return timeline->hidden_time ? 0.6180339887498949 : 1.0;
}

double timeline_longest_step(Timeline *timeline, double t, double *until)
{
    const bool scanned = !timeline->input->features_known && !timeline->held;
    double longest = timeline->hidden_time ? timeline->span / SCAN_WINDOWS_IN_SPAN : timeline->span;
    if (scanned && !(t >= timeline->limit_from && t < timeline->limit_until)) {
        if (!input_scan_covers(&timeline->scan, t, timeline->end))
            input_scan(&timeline->scan, t, fmin(t + timeline->span, timeline->end));
        timeline->limit = input_scan_longest_step(&timeline->scan, t, timeline->stages, &timeline->limit_until);
        timeline->limit_from = t;
    }
    if (until)
        *until = scanned ? timeline->limit_until : INFINITY;
    longest = timeline->stages * (scanned ? timeline->limit : longest);
    return longest < timeline->max_step ? longest : timeline->max_step;
}
