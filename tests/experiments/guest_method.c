/* A user's method for the drivers' tests: linearly implicit Euler, of order 1. NAME is its name. With BROKEN it claims
 * to be adaptive, and its steps return NaN. */
#include "phdae/phdae.h"

#include <math.h>

static PhdaeStatus take_step(PhdaeStep *step, PhdaeMessage *message)
{
    phdae_step_linearize(step, step->t, step->x);
    const PhdaeStatus status = phdae_step_factor(step, 1 / step->h, message);
    if (status != PHDAE_OK)
        return status;
    phdae_step_f(step, step->t + step->h, step->x, step->x_new);
    phdae_step_solve(step, step->x_new);
    for (int i = 0; i < step->states; i++)
        step->x_new[i] += BROKEN ? NAN : step->x[i];
    step->error = 0;
    return PHDAE_OK;
}

const PhdaeMethod *phdae_define_method(void)
{
    static const PhdaeMethod method = {
        .version = PHDAE_METHOD_VERSION, .name = NAME, .order = 1, .adaptive = BROKEN, .step = take_step};
    return &method;
}
