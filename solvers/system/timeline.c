#include "solvers/system/timeline.h"

#include "base/vector.h"
#include "solvers/tuning.h"

#include <math.h>

void timeline_create(Timeline *timeline, Arena *arena, long *evaluations)
{
    timeline->u = arena_vector(arena, timeline->input->ports);
    timeline->mean = arena_vector(arena, timeline->input->ports);
    timeline->work = arena_vector(arena, timeline->input->ports);
    input_scan_create(&timeline->scan, timeline->input, arena, evaluations);
}

double timeline_resolution(const Timeline *timeline, double t)
{
    const double least = LEAST_TIME * timeline->span;
    return TIME_RESOLUTION * (fabs(t) > least ? fabs(t) : least);
}

static double next_jump(const Timeline *timeline, double t)
{
    return (timeline->corners_are_jumps ? input_next_corner : input_next_jump)(timeline->input, t);
}

void timeline_begin_segment(Timeline *timeline, double t, double limit)
{
    const double end = fmin(limit, timeline->end);
    timeline->segment_start = timeline->inner_start = t;
    timeline->segment_end = timeline->inner_end = end;
    timeline->u_time = timeline->mean_to = NAN;
    if (timeline->ignores_jumps || timeline->held)
        return;
    const double slack = timeline_resolution(timeline, t);
    double jump = next_jump(timeline, nextafter(t - slack, -INFINITY));
    while (jump < end && jump <= t + slack) {
        timeline->inner_start = fmin(jump + slack, end);
        jump = next_jump(timeline, jump);
    }
    if (isinf(jump))
        return;
    const double margin = timeline_resolution(timeline, jump);
    timeline->inner_end = fmax(timeline->inner_start, fmin(jump - margin, end));
    if (jump < end - margin)
        timeline->segment_end = jump;
    timeline->inner_start = fmin(timeline->inner_start, 0.5 * (t + jump));
}

void timeline_set_stages(Timeline *timeline, double stages)
{
    timeline->stages = stages;
    timeline->limit_until = -INFINITY;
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
    if (t != timeline->u_time && !timeline->held && timeline->input->ports > 0) {
        input_value(timeline->input, t, t == timeline->start && t < timeline->end ? SIDE_AFTER : SIDE_BEFORE,
                    timeline->u);
        timeline->u_time = t;
        ++*timeline->scan.evaluations;
    }
    return (PhdaePoint){t, x, timeline->u, NULL};
}

PhdaePoint timeline_point(Timeline *timeline, double t, const double *x)
{
    return timeline_point_ahead(timeline, inside(timeline, t), x);
}

const double *timeline_mean_input(Timeline *timeline, double from, double to)
{
    from = inside(timeline, from);
    to = inside(timeline, to);
    if (from >= to || timeline->held)
        return timeline_point(timeline, to, NULL).u;
    if (from != timeline->mean_from || to != timeline->mean_to)
        *timeline->scan.evaluations += input_average(timeline->input, from, to, timeline->mean, timeline->work);
    timeline->mean_from = from;
    timeline->mean_to = to;
    return timeline->mean;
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

Step timeline_fixed_step(const Timeline *timeline, double t, long taken)
{
    const double dt = timeline->dt;
    const double start = timeline->segment_start;
    const double end = start + (double)(taken + 1) * dt;
    const double slack = timeline_resolution(timeline, fmax(fabs(start), fabs(end))) / 4 + FIXED_STEP_SLACK * dt;
    if (end < timeline->segment_end - slack)
        return (Step){t, dt, end};
    if (end <= timeline->segment_end + slack)
        return (Step){t, dt, timeline->segment_end};
    return (Step){t, timeline->segment_end - t, timeline->segment_end};
}

Step timeline_adaptive_step(Timeline *timeline, double t, double h)
{
    const double stop = timeline_next_breakpoint(timeline, t);
    const double longest = timeline_longest_step(timeline, t, NULL);
    const double ahead = stop - t;
    const double steps = h * (1.0 + STEP_STRETCH) < longest ? ceil(ahead / h - STEP_STRETCH)
                                                            : ceil(ahead / fmin(h, longest) * (1.0 - FIXED_STEP_SLACK));
    const double end = isinf(stop) ? t + fmin(h, longest) : steps <= 1.0 ? stop : t + ahead / steps;
    return (Step){t, end - t, end};
}

double timeline_next_breakpoint(const Timeline *timeline, double t)
{
    const double corner = next_corner(timeline, t + timeline_resolution(timeline, t));
    return corner + timeline_resolution(timeline, corner) < timeline->segment_end ? corner : timeline->segment_end;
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
