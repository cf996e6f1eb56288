#include "solvers/control/signs.h"

#include "base/vector.h"

/* Where a front passes through thousands of variables, a few stand for all. */
static bool any_is_lost(const Scales *scales, const double *next)
{
    const System *system = scales->system;
    const double *sign = scales->sign;
    if (!scales->any_sign || system->linear || system->keeps_stiffness ||
        scales->harmless_crossings > SIGN_FIRST_TESTS + scales->looks / SIGN_LOOKS_PER_TEST)
        return false;
    Lanes beyond = {0};
    FOR_BLOCKS(system->n, i, count,
               beyond = lanes_max(-lanes_load(sign + i, count) * lanes_load(next + i, count), beyond));
    return lanes_sum(beyond) > 0.0;
}

/* Not on the zero itself, where x / |x| is not finite either. */
static double force_near_zero(const Scales *scales, double t, const double *next, double nearness)
{
    System *system = scales->system;
    double *x = system->scratch[0];
    for (int i = 0; i < system->n; i++)
        x[i] = scales->sign[i] * next[i] < 0.0 ? scales->sign[i] * nearness * scales->size[i] : next[i];
    const PhdaePoint at = system_point(system, t, x);
    system_evaluate(system, &at, NULL, system->scratch[1]);
    return vector_max_norm(system->n, system->scratch[1]);
}

static bool has_pole(const Scales *scales, double t, const double *next)
{
    return force_near_zero(scales, t, next, POLE_NEARNESS * POLE_NEARNESS) >
           2.0 * force_near_zero(scales, t, next, POLE_NEARNESS);
}

/* Where many cross, the first stands for all. */
static bool has_rest(const Scales *scales, Step step, const double *x, const double *next)
{
    System *system = scales->system;
    const double *sign = scales->sign;
    int first = -1;
    double share = 1.0;
    for (int i = 0; i < system->n; i++) {
        if (!(sign[i] * next[i] < -scales->absolute[i] && sign[i] * x[i] > 0.0 && x[i] / (x[i] - next[i]) < share))
            continue;
        first = i;
        share = x[i] / (x[i] - next[i]);
    }
    if (first < 0 || !system_is_differential(system, first))
        return false;
    double *on_zero = system->scratch[0];
    double *rate = system->scratch[1];
    vector_sum(system->n, 1.0 - share, x, share, next, on_zero);
    on_zero[first] = 0.0;
    const PhdaePoint at = system_point(system, step.start + share * step.length, on_zero);
    system_rate(system, &at, rate);
    return fabs(rate[first]) * step.length < RESTING_RATE * fabs(next[first] - x[first]);
}

static bool tally(Scales *scales, bool leaps)
{
    scales->harmless_crossings += !leaps;
    return leaps;
}

bool signs_leap_pole(Scales *scales, double t, const double *next)
{
    return any_is_lost(scales, next) && tally(scales, has_pole(scales, t, next));
}

bool signs_leap_zero(Scales *scales, Step step, const double *x, const double *next)
{
    return any_is_lost(scales, next) &&
           tally(scales, has_rest(scales, step, x, next) || has_pole(scales, step.end, next));
}
