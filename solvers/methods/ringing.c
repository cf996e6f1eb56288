#include "solvers/methods/ringing.h"

#include "solvers/tuning.h"

#include <math.h>

static bool reverses(const Scales *scales, const double *const state[3], int i)
{
    const double x = state[1][i];
    const double least = RINGING_SHARE * (scales->size[i] > fabs(x) ? scales->size[i] : fabs(x));
    return (state[2][i] - x) * (state[0][i] - x) > least * least;
}

void ringing_listen(Ringing *ringing, const Stepper *stepper, const double *const state[3], double t, const char *rule)
{
    const System *system = stepper->system;
    if (ringing->reversals >= RINGING_REVERSALS || !stepper->settings.scaled)
        return;
    const bool goes_on = ringing->reversals > 0 && reverses(stepper->scales, state, ringing->suspect);
    ringing->reversals = goes_on ? ringing->reversals + 1 : 0;
    if (!goes_on) {
        int suspect = -1;
        for (int i = 0; i < system->n; i++)
            suspect = reverses(stepper->scales, state, i) ? i : suspect;
        ringing->suspect = suspect;
        ringing->reversals = suspect >= 0;
    }
    if (ringing->reversals == RINGING_REVERSALS)
        notes_say(&system->notes,
                  "at t = %.6g x%d rings between %.3g and %.3g, since %s does not damp what is too fast for its step; "
                  "shorten the step, or choose an adaptive method",
                  t, ringing->suspect + 1, state[1][ringing->suspect], state[2][ringing->suspect], rule);
}
