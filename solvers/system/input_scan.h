/* Looks at an input ahead of the steps. An error estimate sees u only where the steps evaluate it, so long steps could
 * pass over a pulse, or meet only the zeros of a sine. */
#ifndef SOLVERS_SYSTEM_INPUT_SCAN_H
#define SOLVERS_SYSTEM_INPUT_SCAN_H

#include "base/arena.h"
#include "models/input.h"
#include "solvers/tuning.h"

typedef struct InputScan {
    const PhdaeInput *input;
    long *evaluations;
    double from;
    double to;
    double longest[SCAN_WINDOWS]; /* the longest step that resolves u in each window */
    double *peak;                 /* each port's largest magnitude */
    double *peak_time;
    double *samples; /* of one window */
} InputScan;

void input_scan_create(InputScan *scan, const PhdaeInput *input, Arena *arena, long *evaluations);

/* Finds the peaks, and for an input whose features are not known, the longest steps. */
void input_scan(InputScan *scan, double from, double to);
/* Whether the scan reaches far enough beyond t, or to the end. */
bool input_scan_covers(const InputScan *scan, double t, double end);
/* The least limit in the windows that a step of up to `reach` windows from t can touch. It holds before *until. */
double input_scan_longest_step(const InputScan *scan, double t, double reach, double *until);

#endif
