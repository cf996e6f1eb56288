/* A method whose step gives NaN, and whose definition the build can spoil. */
#include "phdae/phdae.h"

#include <math.h>

#ifndef LATER
#define LATER 0
#endif
#ifndef NAME
#define NAME "faulty"
#endif

static PhdaeStatus take_step(PhdaeStep *step, PhdaeMessage *message)
{
    (void)message;
    step->x_new[0] = NAN;
    return PHDAE_OK;
}

const PhdaeMethod *phdae_define_method(void)
{
    static const PhdaeMethod method = {
        .version = PHDAE_METHOD_VERSION + LATER, .name = NAME, .order = 1, .step = take_step};
    return &method;
}
