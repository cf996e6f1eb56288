/* An integration's times: the segments between the input's jumps, the breakpoints within them, and the input itself. */
#ifndef SOLVERS_SYSTEM_TIMELINE_H
#define SOLVERS_SYSTEM_TIMELINE_H

#include "phdae/model.h"
#include "solvers/system/input_scan.h"

typedef struct Timeline {
    const PhdaeInput *input;
    double start;
    double end;  /* may be infinite */
    double span; /* end - start, or else the longest stretch asked for so far */
    double dt;
    double max_step;        /* the user's, or infinity */
    double stages;          /* how many times as densely as its steps the method sees the input */
    bool hidden_time;       /* f itself may depend on t */
    bool corners_are_jumps; /* as at index two, where the multipliers follow u' */
    bool ignores_jumps;     /* as the published scheme does */

    /* Methods start afresh on each segment, and see t and u only from inside it. */
    double segment_start;
    double segment_end;
    double inner_start; /* these two keep clear of a jump, whose time a user's function may round otherwise */
    double inner_end;

    bool held; /* u is constant, and `input` no longer counts */
    double *u;
    double u_time; /* at which u is the input, or NaN */
    double *mean;  /* of u, between these two times */
    double mean_from;
    double mean_to;
    double *work;
    InputScan scan;
    double limit; /* that the scan puts on steps between these two times */
    double limit_from;
    double limit_until;
} Timeline;

/* For a timeline whose members down to `ignores_jumps` are set. It counts its evaluations of the input. */
void timeline_create(Timeline *timeline, Arena *arena, long *evaluations);

/* Begins the segment from t to the next jump, or to `limit` if that comes first. */
void timeline_begin_segment(Timeline *timeline, double t, double limit);
void timeline_set_stages(Timeline *timeline, double stages);
void timeline_hold(Timeline *timeline, const double *u);

/* Where to evaluate the model at the time t of this segment. Its u lasts until the next call for another time. */
PhdaePoint timeline_point(Timeline *timeline, double t, const double *x);
/* The same for any time of the integration. */
PhdaePoint timeline_point_ahead(Timeline *timeline, double t, const double *x);
/* It lasts until the next call for other times. */
const double *timeline_mean_input(Timeline *timeline, double from, double to);

/* Whether the input bends more than once within a fixed step, so that a single value would misrepresent it. */
bool timeline_input_outpaces(const Timeline *timeline, double from, double to);

/* Times closer than this to t cannot be told from it. */
double timeline_resolution(const Timeline *timeline, double t);

typedef struct Step {
    double start;
    double length;
    double end;
} Step;

/* The fixed step that follows `taken` of them in this segment. The last is shortened to land on the segment's end. */
Step timeline_fixed_step(const Timeline *timeline, double t, long taken);

/* The adaptive step from t that is about h long. The time to the next breakpoint is divided into equal steps, so that
 * landing there takes no short step and no further factorization. */
Step timeline_adaptive_step(Timeline *timeline, double t, double h);

/* The next time that an adaptive method must land on; infinite if there is none. */
double timeline_next_breakpoint(const Timeline *timeline, double t);
/* The longest adaptive step from t. That holds for all steps that start before *until, which may be NULL. */
double timeline_longest_step(Timeline *timeline, double t, double *until);

#endif
