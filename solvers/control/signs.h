/* Some zeros the model cannot pass: a pole, or a state of rest. An error estimate sees neither if the solution is
 * straight up to there. So a variable that has always had one sign is watched when it loses it. */
#ifndef SOLVERS_CONTROL_SIGNS_H
#define SOLVERS_CONTROL_SIGNS_H

#include "solvers/control/scales.h"

#define IMPASSABLE_ZERO "a variable has come to 0, where the model is singular"

/* Whether `next`, the state at t, lies beyond a pole. */
bool signs_leap_pole(Scales *scales, double t, const double *next);
/* Whether the step from x to `next` leaps either. */
bool signs_leap_zero(Scales *scales, Step step, const double *x, const double *next);

#endif
