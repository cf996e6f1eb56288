#include "reference/errors.h"

#include "base/vector.h"

#include <math.h>

/* fmax would pass over a NaN, and so report a run that broke down as accurate. */
static void raise_to(double *maximum, double value)
{
    *maximum = isnan(value) ? INFINITY : fmax(*maximum, value);
}

void deviation_add(Deviation *deviation, int n, const PhdaeSample *sample, const PhdaeSample *exact)
{
    raise_to(&deviation->absolute.state, vector_distance(n, sample->x, exact->x));
    raise_to(&deviation->absolute.energy, fabs(sample->energy - exact->energy));
    raise_to(&deviation->size.state, vector_norm(n, exact->x));
    raise_to(&deviation->size.energy, fabs(exact->energy));
}

static double relative(double error, double size)
{
    return size > 0 ? error / size : NAN;
}

Errors deviation_relative(const Deviation *deviation)
{
    return (Errors){relative(deviation->absolute.state, deviation->size.state),
                    relative(deviation->absolute.energy, deviation->size.energy)};
}
