#include "solvers/methods/hermite.h"

#include "base/vector.h"
#include "solvers/tuning.h"

#include <math.h>

void hermite_create(Hermite *hermite, const Stepper *stepper)
{
    *hermite = (Hermite){.stepper = stepper};
    double **const vectors[] = {&hermite->bend[0], &hermite->bend[1], &hermite->work[0], &hermite->work[1],
                                &hermite->work[2]};
    for (size_t k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = arena_reserve(&stepper->system->arena, stepper->system->room);
}

/* x(s) = (1 - s) x(0) + s x(1) + s (1 - s) ((1 - s) bend[0] - s bend[1]), or the line if `terms` is 2. */
static void evaluate(const Hermite *self, const double *before, int terms, double s, double *x, double *slope)
{
    const double r = 1.0 - s;
    vector_combine_pair(self->stepper->system->n, terms,
                        (const double *const[]){before, self->stepper->x, self->bend[0], self->bend[1]},
                        (const double[]){r, s, s * r * r, -s * s * r}, x,
                        (const double[]){-1.0, 1.0, r * (1.0 - 3.0 * s), s * (3.0 * s - 2.0)}, slope);
}

/* How far the curve's slope is from the system's, at a point where neither curve is right by symmetry. */
static double misfit(const Hermite *self, const double *before, int terms)
{
    const Stepper *stepper = self->stepper;
    System *system = stepper->system;
    const double s = DENSE_OUTPUT_TEST_POINT;
    double *rate = self->work[2];
    evaluate(self, before, terms, s, self->work[0], self->work[1]);
    const PhdaePoint at = system_point(system, stepper->last.start + s * stepper->last.length, self->work[0]);
    system_rate(system, &at, rate);
    vector_sum(system->n, stepper->last.length, rate, -1.0, self->work[1], rate);
    double sum = 0.0;
    for (int i = 0; i < system->n; i++) {
        const double size = stepper->scales->size[i];
        sum += size > 0.0 && system_is_differential(system, i) ? fabs(rate[i]) / size : 0.0;
    }
    return sum;
}

static void fit(Hermite *self, const double *before)
{
    const Stepper *stepper = self->stepper;
    System *system = stepper->system;
    for (int k = 0; k < 2; k++) {
        const PhdaePoint at =
            system_point(system, k ? stepper->last.end : stepper->last.start, k ? stepper->x : before);
        system_rate(system, &at, self->bend[k]);
        vector_combine(system->n, 3, (const double[]){stepper->last.length, 1.0, -1.0},
                       (const double *const[]){self->bend[k], before, stepper->x}, self->bend[k]);
    }
    if (!(misfit(self, before, 4) <= misfit(self, before, 2)))
        for (int k = 0; k < 2; k++)
            vector_fill(system->n, 0.0, self->bend[k]);
    self->fitted = true;
}

void hermite_interpolate(Hermite *hermite, const double *before, double share, double *x)
{
    if (!hermite->fitted)
        fit(hermite, before);
    evaluate(hermite, before, 4, share, x, hermite->work[1]);
}
