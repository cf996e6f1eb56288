#include "solvers/control/noise.h"

#include "base/vector.h"
#include "solvers/tuning.h"

/* The algebraic variables follow every kink of the input, which would spoil a history, and a linear constraint gives
 * them exactly. */
static bool always_exempts(const NoiseGauge *self)
{
    const System *system = self->scales->system;
    return self->multistep && system->forced_constraint && !system->nonlinear_constraint && system->structure->diagonal;
}

void noise_create(NoiseGauge *gauge, Scales *scales)
{
    System *system = scales->system;
    *gauge = (NoiseGauge){scales, .floor = arena_vector(&system->arena, system->n),
                          .has_signal = arena_allocate(&system->arena, (size_t)system->n * sizeof(bool))};
}

void noise_serve(NoiseGauge *gauge, StepMatrix *matrix, bool multistep)
{
    gauge->matrix = matrix;
    gauge->multistep = multistep;
    gauge->scales->exempts_algebraic = always_exempts(gauge);
}

static bool nears_resolution(const NoiseGauge *self, Step step)
{
    return step.length < CLEAR_OF_RESOLUTION * timeline_resolution(&self->scales->system->timeline, step.start);
}

/* A second difference of f, over a move so small that all it shows is rounding: that of the state, of the time, and
 * inside the model. The step's matrix turns it into a change of the state. NULL if the model fails there. */
static const double *sample_noise(NoiseGauge *self, Step step, const double *x)
{
    static const double place[] = {0.0, 1.0, -GOLDEN};
    static const double weight[] = {0.0, GOLDEN * GOLDEN, GOLDEN};
    const Scales *scales = self->scales;
    System *system = scales->system;
    double *const *work = system->scratch;
    const int n = system->n;
    const double t =
        step.start + fmin(CLEAR_OF_RESOLUTION * timeline_resolution(&system->timeline, step.start), step.length / 2);
    /* Only a wider move shows the rounding of exp(z) - 1 at a tiny z, but that overrates it in other models. */
    for (int i = 0; i < n; i++)
        work[0][i] = fabs(x[i]) + (self->collapsed ? fmin(scales->size[i], scales->absolute[i] / scales->rtol) : 0.0);
    self->samples++;
    for (int k = 0; k < 3; k++) {
        vector_scatter(n, x, place[k] * NOISE_PROBE, work[0], self->samples, work[1]);
        const PhdaePoint at = system_point(system, t + place[k] * (t - step.start) / 8, work[1]);
        if (self->matrix)
            system_evaluate(system, &at, NULL, work[2 + k]);
        else
            system_rate(system, &at, work[2 + k]);
    }
    /* Differences first, or the sum's own rounding would count. */
    for (int k = 1; k < 3; k++)
        vector_axpy(n, -1.0, work[2], work[2 + k]);
    const double factor = self->matrix ? 1.0 : step.length;
    vector_sum(n, factor * weight[1], work[3], factor * weight[2], work[4], work[1]);
    /* A step that can hardly be shortened is not blamed for what changes within it. */
    if (nears_resolution(self, step))
        vector_axpy(n, factor / NOISE_MARGIN, work[2], work[1]);
    if (self->matrix && self->collapsed) {
        step_matrix_terms(self->matrix, work[0], work[2]);
        vector_scatter(n, work[1], NOISE_OF_A_TERM, work[2], self->samples, work[1]);
    }
    if (self->matrix)
        step_matrix_solve(self->matrix, work[1]);
    system_drop_multipliers(system, work[1]);
    return vector_is_finite(n, work[1]) ? work[1] : NULL;
}

/* What errors within the tolerance of the other variables make of each, in a step. No variable is held to much less.
 * That is all there is to a multiplier whose true value is 0. */
static const double *sample_inheritance(const NoiseGauge *self, const double *x)
{
    const Scales *scales = self->scales;
    System *system = scales->system;
    double *const *work = system->scratch;
    const int n = system->n;
    if (!self->matrix || system->algebraic == 0)
        return NULL;
    for (int i = 0; i < n; i++)
        work[0][i] =
            scales->rtol * fabs(x[i]) + fmin(scales->absolute[i], ABSOLUTE_SHARE * scales->rtol * scales->size[i]);
    vector_fill(n, 0.0, work[2]);
    vector_scatter(n, work[2], INHERITED_SHARE, work[0], self->samples, work[3]);
    system_add_E(system, self->matrix->factored_alpha, work[3], work[2]);
    step_matrix_solve(self->matrix, work[2]);
    system_drop_multipliers(system, work[2]);
    return vector_is_finite(n, work[2]) ? work[2] : NULL;
}

static void tell(NoiseGauge *self, double t, int i)
{
    const Scales *scales = self->scales;
    const double relative = self->floor[i] / scales->reached[i];
    if (self->told || !(relative > NOISE_WORTH_A_NOTE * scales->rtol && relative < NOISE_OF_A_ZERO))
        return;
    self->told = true;
    notes_say(&scales->system->notes,
              "at t = %.6g the tolerance is finer than the model's rounding allows, so it was raised: for x%d, to %.1g "
              "of its size",
              t, i + 1, relative);
}

/* Unlike fmax, this is no call. */
static double larger(double a, double b)
{
    return a > b ? a : b;
}

/* Where the index is nearly two, noise grows as the step shrinks. That is no reason to give up a variable that has been
 * more than noise, so its floor is bounded. Returns whether it should rather be left out of the error test. */
static bool set_floor(NoiseGauge *self, int i, double rounding, double inherited)
{
    const Scales *scales = self->scales;
    self->has_signal[i] |=
        scales->reached[i] > larger(rounding * (1.0 / NOISE_OF_A_ZERO), inherited * (1.0 / INHERITED_OF_A_ZERO));
    const bool is_only_error = !self->has_signal[i] && !system_is_differential(scales->system, i);
    const double least = larger(rounding, is_only_error ? inherited / INHERITED_SHARE : inherited);
    /* One sample may be small by chance. */
    const double seen = larger(least, NOISE_FADING * self->floor[i]);
    const double most = larger(NOISE_OF_A_ZERO, scales->rtol) * scales->size[i];
    self->floor[i] = self->has_signal[i] && seen > most ? most : seen;
    const bool magnified = self->multistep && inherited > INHERITED_EXCESS * scales->rtol * scales->size[i];
    return (self->floor[i] < seen || magnified) && !system_is_differential(scales->system, i);
}

static bool measure(NoiseGauge *self, Step step, const double *x)
{
    Scales *scales = self->scales;
    const PhdaeStats before = scales->system->stats;
    const double *noise = sample_noise(self, step, x);
    const double *inherited = sample_inheritance(self, x);
    system_uncount(scales->system, &before);
    if (!noise)
        return false;
    bool matters = false;
    bool raised = false;
    bool exempts = false;
    for (int i = 0; i < scales->system->n; i++) {
        const double rounding = NOISE_MARGIN * fabs(noise[i]);
        const double tolerance = scales->absolute[i] + scales->rtol * fabs(x[i]);
        exempts |= set_floor(self, i, rounding, inherited ? fabs(inherited[i]) : 0.0);
        matters |= self->floor[i] > NOISE_FADING * NOISE_FADING * tolerance;
        if (!(self->floor[i] > tolerance))
            continue;
        raised |= NOISE_FADING * self->floor[i] > tolerance;
        scales->absolute[i] = self->floor[i];
        scales->weight[i] = fmin(scales->weight[i], 1.0 / self->floor[i]);
        if (rounding >= self->floor[i])
            tell(self, step.start, i);
    }
    scales->noise = matters || exempts ? self->floor : NULL;
    raised |= exempts && !scales->exempts_algebraic;
    scales->exempts_algebraic = exempts || always_exempts(self);
    return raised;
}

/* Noise shows as rejections or as a crawl, and changes with the step's length. */
bool noise_watch(NoiseGauge *gauge, Step step, const double *x, int rejections)
{
    const bool felt = gauge->scales->noise != NULL;
    const long since = ++gauge->attempts - gauge->last;
    const long wait = felt ? NOISE_ATTEMPTS_WHILE_FELT : gauge->last + (rejections > 0 ? 0 : NOISE_FIRST_ATTEMPTS);
    gauge->length = felt || step.length < gauge->length ? gauge->length : step.length;
    gauge->longest = step.length > gauge->longest ? step.length : gauge->longest;
    gauge->collapsed |= step.length < NOISE_COLLAPSE * gauge->longest;
    const bool grown = step.length > NOISE_STEP_CHANGE * gauge->length;
    const bool urgent = rejections >= REJECTIONS_BEFORE_HASTE || NOISE_STEP_CHANGE * step.length < gauge->length;
    if (since < wait && !urgent && !grown && !(rejections > 0 && nears_resolution(gauge, step)))
        return false;
    if (gauge->matrix && !(gauge->matrix->factored_alpha * step.length * NOISE_STEP_CHANGE > 1.0))
        return false;
    if (grown)
        vector_fill(gauge->scales->system->n, 0.0, gauge->floor);
    gauge->last = gauge->attempts;
    gauge->length = step.length;
    return measure(gauge, step, x);
}
