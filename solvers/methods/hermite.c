#include "solvers/methods/hermite.h"

#include "base/vector.h"
#include "solvers/tuning.h"

#include <math.h>

enum { CUBIC = 2, QUINTIC = 4 }; /* bends, and slopes that fix them */

PhdaeStatus hermite_create(Hermite *hermite, const Stepper *stepper, PhdaeMessage *message)
{
    System *system = stepper->system;
    hermite->stepper = stepper;
    for (int k = 0; k < CURVE_MOST_BENDS; k++) {
        hermite->bend[0][k] = arena_reserve(&system->arena, system->n);
        hermite->bend[1][k] = arena_reserve(&system->arena, system->n);
        hermite->slope[k] = arena_reserve(&system->arena, system->room);
    }
    for (size_t k = 0; k < COUNT_OF(hermite->work); k++)
        hermite->work[k] = arena_reserve(&system->arena, system->room);
    return constraint_create(&hermite->constraint, stepper->scales, message);
}

void hermite_free(Hermite *hermite)
{
    constraint_free(&hermite->constraint);
}

static void combine(const Curve *curve, int n, const double *weight, double *result)
{
    const double *terms[2 + CURVE_MOST_BENDS] = {curve->from, curve->to};
    for (int k = 0; k < curve->bends; k++)
        terms[2 + k] = curve->bend[k];
    vector_combine(n, 2 + curve->bends, weight, terms, result);
}

void curve_evaluate(const Curve *curve, int n, double s, double *x)
{
    const double r = s - 0.5;
    const double hump = s * (1.0 - s);
    combine(curve, n, (const double[]){1.0 - s, s, hump, hump * r, hump * r * r, hump * r * r * r}, x);
}

/* The system's dx/ds on the curve; NaN if the constraint has no solution there. */
static void find_slope(Hermite *self, const Curve *curve, double s, double *slope)
{
    System *system = self->stepper->system;
    const Step step = self->stepper->last;
    double *x = self->work[0];
    curve_evaluate(curve, system->n, s, x);
    const PhdaePoint at = system_point(system, s == 1.0 ? step.end : step.start + s * step.length, x);
    const bool solved = constraint_solve_at(&self->constraint, &at, x, 0.0, NULL) == PHDAE_OK;
    system_rate(system, &at, slope);
    vector_scale(system->n, solved ? step.length : NAN, slope, slope);
}

/* How far the curve's slope is from the system's. */
static double misfit(Hermite *self, const Curve *curve)
{
    const int n = self->stepper->system->n;
    const double r = DENSE_OUTPUT_TEST_POINT - 0.5;
    const double q = r * r;
    find_slope(self, curve, DENSE_OUTPUT_TEST_POINT, self->work[1]);
    combine(curve, n, (const double[]){-1.0, 1.0, -2 * r, 0.25 - 3 * q, r * (0.5 - 4 * q), q * (0.75 - 5 * q)},
            self->work[0]);
    vector_axpy(n, -1.0, self->work[0], self->work[1]);
    return scales_differential_error(self->stepper->scales, self->work[1]);
}

/* The curve with the slopes at r = -1/2 and 1/2, and for a quintic at -r and r. Their odd parts give the even bends. */
static Curve fit_slopes(Hermite *self, int bends, double r)
{
    const int n = self->stepper->system->n;
    const Curve *curve = &self->curve;
    double *const *bend = self->bend[curve->bend == self->bend[0]];
    const double *const terms[] = {curve->from,    curve->to,      self->slope[0],
                                   self->slope[1], self->slope[2], self->slope[3]};
    vector_combine_pair(n, 2 + CUBIC, terms, (const double[]){0.0, 0.0, 0.5, -0.5}, bend[0],
                        (const double[]){-2.0, 2.0, -1.0, -1.0}, bend[1]);
    if (bends == QUINTIC) {
        const double q = r * r;
        const double odd = 1.0 / (r * (1.0 - 4 * q));
        const double even = 1.0 / (q * (1.5 - 5 * q) - 0.0625);
        const double outer = even * (0.25 - 3 * q);
        vector_combine_pair(
            n, 2 + QUINTIC, terms, (const double[]){0.0, 0.0, odd * r, -odd * r, -odd / 2, odd / 2}, bend[2],
            (const double[]){even + 2 * outer, -even - 2 * outer, outer, outer, even / 2, even / 2}, bend[3]);
        vector_axpy(n, -0.25, bend[2], bend[0]);
        vector_axpy(n, -0.25, bend[3], bend[1]);
    }
    return (Curve){curve->from, curve->to, bends, bend};
}

static void fit(Hermite *self)
{
    const int order = self->stepper->settings.order;
    const double r = HERMITE_INNER_SLOPES;
    scales_weigh(self->stepper->scales, self->curve.from, self->curve.to);
    constraint_forget(&self->constraint, self->curve.to);
    double best = misfit(self, &self->curve);
    find_slope(self, &self->curve, 0.0, self->slope[0]);
    find_slope(self, &self->curve, 1.0, self->slope[1]);
    for (int reached = 4; reached == 4 || (reached <= order && reached <= 6); reached++) {
        for (int k = CUBIC; k < QUINTIC && reached > 4; k++)
            find_slope(self, &self->curve, k == CUBIC ? 0.5 - r : 0.5 + r, self->slope[k]);
        const Curve candidate = fit_slopes(self, reached > 4 ? QUINTIC : CUBIC, r);
        const double found = misfit(self, &candidate);
        if (found < best) {
            best = found;
            self->curve = candidate;
        }
    }
}

void hermite_interpolate(Hermite *hermite, Curve own, double t, double *x)
{
    const Stepper *stepper = hermite->stepper;
    const double s = (t - stepper->last.start) / stepper->last.length;
    if (!hermite->fitted) {
        hermite->curve = own;
        fit(hermite);
        hermite->fitted = true;
    }
    curve_evaluate(&hermite->curve, stepper->system->n, s, x);
    /* The slopes say nothing of the algebraic variables. */
    if (hermite->curve.bend != own.bend && constraint_solve(&hermite->constraint, t, x, 0.0, NULL) != PHDAE_OK)
        curve_evaluate(&own, stepper->system->n, s, x);
}
