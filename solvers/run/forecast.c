#include "solvers/run/forecast.h"

#include "base/vector.h"
#include "solvers/tuning.h"

#include <math.h>

typedef struct Forecast {
    Scales *scales;
    Constraint *constraint;
    Timeline *timeline;
    int n;
    double from;
    double to;
    const double *start;
    double *gradient; /* there */
    double *x;        /* the start, consistent at the time looked at */
    double *rate;
    double *probe;
    double *response;
    bool flat; /* H is linear, as heat is in temperature */
} Forecast;

static bool find_rate(const Forecast *self, double t, double *x, double *rate)
{
    const PhdaePoint at = timeline_point_ahead(self->timeline, t, x);
    return constraint_rate(self->constraint, &at, x, rate, NULL) == PHDAE_OK && vector_is_finite(self->n, rate);
}

/* The change of the gradient from the start to `probe`, in the scales' own array. Where it never changes, the
 * gradient itself weighs a move. */
static double *gradient_change(const Forecast *self)
{
    Scales *scales = self->scales;
    scales_gradient(scales, self->from, self->probe, scales->gradient);
    if (!self->flat)
        vector_axpy(self->n, -1.0, self->gradient, scales->gradient);
    return scales->gradient;
}

/* The energy in a move from the start by time * rate. It is a norm's square where H is quadratic. */
static double energy_of_move(const Forecast *self, double time, const double *rate)
{
    vector_sum(self->n, 1.0, self->start, time, rate, self->probe);
    return time * vector_absolute_dot(self->n, rate, gradient_change(self));
}

/* The square of the rate's relative change over an Euler step from t. */
static double rate_change(const Forecast *self, double t, double time, double energy)
{
    vector_sum(self->n, 1.0, self->x, time, self->rate, self->probe);
    if (!find_rate(self, t + time <= self->to ? t + time : t - time, self->probe, self->response))
        return NAN;
    vector_axpy(self->n, -1.0, self->rate, self->response);
    const double change = energy_of_move(self, time, self->response);
    return change == 0.0 ? 0.0 : change / energy;
}

/* A state that rests away from the origin has no energy in play, but its errors have. So has a capacitor between two
 * algebraic variables, even if it never charges. */
static void follow_offset(const Forecast *self, const double *x)
{
    double *shift = self->response;
    for (int i = 0; i < self->n; i++)
        shift[i] = ABSOLUTE_SHARE * fabs(x[i]);
    vector_scatter(self->n, self->start, 1.0, shift, 0, self->probe);
    scales_raise(self->scales, vector_absolute_dot(self->n, shift, gradient_change(self)));
}

/* The algebraic variables follow the input at once. */
static void follow_constraint(const Forecast *self)
{
    Scales *scales = self->scales;
    for (int i = 0; i < self->n && !scales->nominal; i++)
        scales->size[i] = fmax(scales->size[i], ABSOLUTE_SHARE * fabs(self->x[i]));
    if (!scales->system->structure->diagonal)
        follow_offset(self, self->x);
}

/* A peak that comes all at once, onto empty capacitors, can be more than the constraint will bear. Then a time is
 * sought on the way up to it: after the model has left its rest, and before the input is too much. NaN if none. */
static double find_bearable_rate(const Forecast *self, double t)
{
    double resting = self->from;
    double excessive = t;
    for (int retreats = 0; retreats <= FORECAST_MOST_RETREATS; retreats++) {
        vector_copy(self->n, self->start, self->x);
        if (!find_rate(self, t, self->x, self->rate))
            excessive = t;
        else if (retreats > 0 && vector_max_norm(self->n, self->rate) == 0.0)
            resting = t;
        else
            return t;
        if (excessive <= resting)
            break;
        t = resting + GOLDEN * (excessive - resting);
        constraint_forget(self->constraint, self->start);
    }
    return NAN;
}

/* The state moves at least as far as an Euler step takes it while the rate stays much the same. */
static void follow_rate(const Forecast *self, double near)
{
    Scales *scales = self->scales;
    const double t = find_bearable_rate(self, near);
    if (isnan(t))
        return;
    double time = GOLDEN * (self->to - self->from) * FORECAST_FIRST_SHARE;
    for (int probe = 0; probe < FORECAST_MOST_PROBES; probe++) {
        const double energy = energy_of_move(self, time, self->rate);
        if (energy <= scales->energy && scales->energy > 0.0)
            break;
        /* A second look, since a periodic input may have come back to where it was. */
        double change = isfinite(energy) ? rate_change(self, t, time, energy) : NAN;
        if (change <= FORECAST_STEADY * FORECAST_STEADY)
            change = rate_change(self, t, GOLDEN * time, GOLDEN * GOLDEN * energy);
        if (change <= FORECAST_STEADY * FORECAST_STEADY) {
            scales_raise(scales, energy);
            break;
        }
        time *= fmin(fmax(FORECAST_AIM / sqrt(change), FORECAST_LEAST_RATIO), GOLDEN * GOLDEN);
    }
    if (scales->system->forced_constraint)
        follow_constraint(self);
}

static void follow_forces(const Forecast *self)
{
    Timeline *timeline = self->timeline;
    const Scales *scales = self->scales;
    follow_rate(self, timeline_point(timeline, self->from, NULL).t);
    if (!timeline->held && scales->system->ports > 0) {
        InputScan *scan = &timeline->scan;
        if (!input_scan_covers(scan, self->from, timeline->end))
            input_scan(scan, self->from, fmin(self->from + timeline->span, timeline->end));
        for (int port = 0, peaks = 0; port < scales->system->ports && peaks < FORECAST_MOST_PEAKS; port++) {
            if (scan->peak[port] > 0.0 && scan->peak_time[port] >= self->from) {
                follow_rate(self, scan->peak_time[port]);
                peaks++;
            }
        }
    }
    const int times =
        scales->energy > 0.0 || self->from > timeline->start ? FORECAST_TIMES_IN_MOTION : FORECAST_TIMES_AT_REST;
    for (int k = 1; k <= times && (timeline->hidden_time || (scales->energy == 0.0 && self->from > timeline->start));
         k++)
        follow_rate(self, self->from + fmod(k * GOLDEN, 1.0) * (self->to - self->from));
}

static void small_shift(const Forecast *self, double *shift)
{
    for (int i = 0; i < self->n; i++)
        shift[i] = FORECAST_FIRST_SHIFT * (self->start[i] != 0.0 ? fabs(self->start[i]) : 1.0);
}

static bool energy_is_flat(const Forecast *self)
{
    if (self->scales->system->energy == ENERGY_NONE || vector_max_norm(self->n, self->gradient) == 0.0)
        return false;
    small_shift(self, self->response);
    vector_scatter(self->n, self->start, 1.0, self->response, 0, self->probe);
    return vector_max_norm(self->n, gradient_change(self)) == 0.0;
}

/* Finds for each variable the shift at which it holds the given energy, shift * |change of dH/dx| = energy, by scaling
 * all at once as in Ruiz's equilibration. A variable on which H does not depend gets 0. */
static void equilibrate(const Forecast *self, double energy, double *shift)
{
    double *earlier = self->response;
    small_shift(self, shift);
    int unsettled = 1;
    for (unsigned pass = 0; pass < FORECAST_MOST_PASSES && unsettled > 0; pass++) {
        vector_scatter(self->n, self->start, 1.0, shift, pass, self->probe);
        const double *change = gradient_change(self);
        const double if_unchanged = pass > 0 ? 1.0 : 0.0;
        unsettled = 0;
        for (int i = 0; i < self->n; i++) {
            const double lack = energy / fabs(shift[i] * change[i]);
            const double factor = self->flat ? lack : sqrt(lack);
            const double bounded = change[i] == 0.0
                                       ? if_unchanged
                                       : fmin(fmax(factor, 1.0 / FORECAST_MOST_SCALING), FORECAST_MOST_SCALING);
            unsettled +=
                shift[i] != 0.0 && (bounded < FORECAST_SETTLED_FALL || bounded > FORECAST_SETTLED_RISE || pass == 0);
            earlier[i] = shift[i];
            shift[i] *= shift[i] != 0.0 ? bounded : 0.0;
        }
    }
    /* Neighbours can cancel by chance, and too large is the harmful side. */
    for (int i = 0; i < self->n; i++)
        shift[i] = shift[i] < 2 * earlier[i] ? shift[i] : 2 * earlier[i];
}

/* How far the others' shifts move each variable: at once if it is algebraic, and else within a share of the span. They
 * go both ways and the lesser move counts, since a blocking diode makes any voltage of a current. */
static void find_moves(const Forecast *self, const double *shift, double *move)
{
    const double t = timeline_point(self->timeline, self->from, NULL).t;
    const double time = FORECAST_SHARE_OF_SPAN * (self->to - self->from);
    vector_fill(self->n, INFINITY, move);
    vector_copy(self->n, self->start, self->x);
    for (int way = find_rate(self, t, self->x, self->rate) ? -1 : 2; way <= 1; way += 2) {
        vector_scatter(self->n, self->x, way, shift, 0, self->probe);
        for (int i = find_rate(self, t, self->probe, self->response) ? 0 : self->n; i < self->n; i++)
            move[i] = fmin(move[i],
                           (system_is_differential(self->scales->system, i) ? 0.0 : fabs(self->probe[i] - self->x[i])) +
                               time * fabs(self->response[i] - self->rate[i]));
    }
}

/* A variable without energy of its own is as large as the others make it. In a model without any, all are taken to have
 * the same unit, unless that would be far more than the others can make of one. */
static void find_least_sizes(const Forecast *self)
{
    Scales *scales = self->scales;
    const double energy = scales->energy;
    const bool unscaled = scales->system->energy == ENERGY_NONE;
    double *least = scales->least;
    double *move = scales->gradient;
    if (unscaled)
        vector_fill(self->n, LEAST_SIZE_SHARE_UNSCALED * sqrt(energy / self->n), least);
    else
        equilibrate(self, LEAST_SIZE_SHARE * LEAST_SIZE_SHARE * energy / self->n, least);
    bool infers = unscaled;
    for (int i = 0; i < self->n; i++)
        infers |= least[i] == 0.0;
    if (infers)
        find_moves(self, least, move);
    for (int i = 0; i < self->n; i++) {
        const bool moves = infers && move[i] > 0.0 && isfinite(move[i]);
        if (moves && (unscaled || least[i] == 0.0))
            least[i] = unscaled ? fmin(least[i], move[i] / FORECAST_SHARE_OF_SPAN) : move[i];
        least[i] /= sqrt(energy);
    }
    scales->energy = 0.0;
    scales_raise(scales, energy);
}

void forecast_scales(Scales *scales, Constraint *constraint, const double *x, double from, double to)
{
    System *system = scales->system;
    double *const *work = system->scratch;
    Forecast self = {scales,  constraint, &system->timeline, system->n, from,    to,   x,
                     work[0], work[1],    work[2],           work[3],   work[4], false};
    scales_gradient(scales, from, x, self.gradient);
    self.flat = energy_is_flat(&self);
    scales_raise(scales, vector_absolute_dot(self.n, x, self.gradient));
    if (vector_max_norm(self.n, x) > 0.0)
        follow_offset(&self, x);
    follow_forces(&self);
    /* A shape that was found at a far smaller energy may have been lost in rounding. */
    if (!scales->nominal && scales->energy > FORECAST_RESHAPING * scales->shaped_energy) {
        find_least_sizes(&self);
        scales->shaped_energy = scales->energy;
    }
    constraint_size_multipliers(constraint, x);
    constraint_forget(constraint, x);
}
