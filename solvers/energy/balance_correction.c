/* Moves a state along a line until H has the value that the balance gives it. */
#include "solvers/energy/balance.h"

#include "base/vector.h"
#include "solvers/methods/method.h"
#include "solvers/tuning.h"

#include <float.h>

/* What may be left of a defect, over the range of H. */
static const double exactness = 1e-13;
/* For algebraic variables in which H is stationary, so that their errors count squared. */
static const double stationary_tolerance = 1e-8;
enum {
    MOST_MOVES = 12,
    MOST_REFUSALS = 2,
    STEPS_PER_CURVATURE = 16,
    STEPS_PER_STIFFNESS = 4,
    STEPS_PER_COMPARISON = 16
};

typedef struct Direction {
    Heading heading;
    double slope;  /* grad H . d */
    double norm;   /* of d, with the error weights */
    double square; /* of d over the sizes */
} Direction;

KERNEL Lanes direction_block(const Integrator *integrator, Heading heading, const double *x, int i, int count)
{
    if (heading == ALONG_STATE)
        return lanes_load(x + i, count);
    if (heading == ALONG_STEP)
        return lanes_load(x + i, count) - lanes_load(integrator->balance.previous + i, count);
    const Lanes size = lanes_load(integrator->scales.size + i, count);
    const Lanes d = size * (size * lanes_load(integrator->balance.gradient + i, count));
    /* The constraint would undo a move of the algebraic variables alone. */
    const double *diagonal = integrator->balance.follows_constraint ? integrator->model->structure.diagonal : NULL;
    return diagonal ? lanes_if_zero(lanes_load(diagonal + i, count), (Lanes){0}, d) : d;
}

KERNEL Direction measure_along(const Integrator *integrator, Heading heading, const double *x)
{
    const int n = integrator->model->dynamic;
    Lanes slope = {0};
    Lanes squares = {0};
    FOR_BLOCKS(n, i, count, {
        const Lanes d = direction_block(integrator, heading, x, i, count);
        const Lanes weighted = d * lanes_load(integrator->scales.weight + i, count);
        slope += d * lanes_load(integrator->balance.gradient + i, count);
        squares += weighted * weighted;
    });
    const double norm = sqrt(lanes_sum(squares) / n);
    const double relative = norm * integrator->scales.rtol;
    return (Direction){heading, lanes_sum(slope), norm,
                       heading == ALONG_GRADIENT ? lanes_sum(slope) : n * relative * relative};
}

static Direction measure(const Integrator *integrator, Heading heading, const double *x)
{
    Direction direction = {heading, 0.0, 1.0, 0.0};
    WITH_CONSTANT(constant, (int)heading, ALONG_STATE, ALONG_GRADIENT,
                  direction = measure_along(integrator, (Heading)constant, x));
    return direction;
}

static double steepness(Direction direction)
{
    return direction.norm > 0.0 ? fabs(direction.slope) / direction.norm : 0.0;
}

/* The gradient is the shortest way, but it magnifies stiff modes, which the next steps then have to damp. The state and
 * the step hold none, and serve wherever H changes along them about as fast: the state in most oscillations, the step
 * in a gradient flow. Each change of heading jolts the steps, so one is kept while it will do. */
static Direction find_direction(Integrator *integrator, const double *x)
{
    EnergyBalance *self = &integrator->balance;
    const long steps = integrator->outcome.stats.steps;
    Direction kept = measure(integrator, self->heading, x);
    if (steps < self->next_comparison &&
        (self->heading == ALONG_GRADIENT || steepness(kept) >= KEPT_HEADING_SHARE * self->steepest))
        return kept;
    self->next_comparison = steps + STEPS_PER_COMPARISON;
    const Direction gradient = self->heading == ALONG_GRADIENT ? kept : measure(integrator, ALONG_GRADIENT, x);
    /* It also breaks the linear relations that the other two keep, which a constraint may magnify. */
    self->steepest = steepness(gradient) * (integrator->model->nonlinear_constraint ? CONSTRAINED_GRADIENT_SHARE : 1.0);
    if (self->heading != ALONG_GRADIENT && steepness(kept) >= KEPT_HEADING_SHARE * self->steepest &&
        steepness(kept) > 0.0)
        return kept;
    self->next_curvature = self->heading == ALONG_GRADIENT ? self->next_curvature : 0;
    for (self->heading = ALONG_STATE; self->heading < ALONG_GRADIENT; self->heading++) {
        if (self->heading == ALONG_STEP && !self->previous)
            continue;
        kept = measure(integrator, self->heading, x);
        if (steepness(kept) >= NEW_HEADING_SHARE * self->steepest && steepness(kept) > 0.0) {
            self->next_curvature = 0;
            return kept;
        }
    }
    return gradient;
}

KERNEL void move_along(const Integrator *integrator, Heading heading, const double *x, double factor, double *result)
{
    const int n = integrator->model->dynamic;
    FOR_BLOCKS(n, i, count,
               lanes_store(result + i, count,
                           lanes_load(x + i, count) + factor * direction_block(integrator, heading, x, i, count)));
}

/* result = x + factor d */
static void move(const Integrator *integrator, Direction direction, const double *x, double factor, double *result)
{
    WITH_CONSTANT(constant, (int)direction.heading, ALONG_STATE, ALONG_GRADIENT,
                  move_along(integrator, (Heading)constant, x, factor, result));
}

static double rounding_of_energy(const Integrator *integrator)
{
    const EnergyBalance *self = &integrator->balance;
    return 2 * DBL_EPSILON * (fabs(self->next_stored) + integrator->scales.energy) +
           exactness * (self->highest - self->lowest);
}

static bool solve_constraint(Integrator *integrator, double t, double *x, double tolerance)
{
    const PhdaePoint at = timeline_point(&integrator->timeline, t, x);
    return integrator->model->kernels->reduced ||
           constraint_solve(integrator->constraint, &at, x, tolerance, NULL) == PHDAE_OK;
}

/* Where the algebraic variables hold energy, the slope of H along d is only a guess, unless H is stationary in them. */
static bool knows_slope(const EnergyBalance *self)
{
    return !self->follows_constraint || self->stationary;
}

/* H has left its tangent by `bend` over a move whose square is given. Below rounding that cannot be seen, but the sizes
 * themselves span about the energy in play. */
static void note_curvature(Integrator *integrator, double bend, double square, double rounding)
{
    EnergyBalance *self = &integrator->balance;
    const double seen =
        fabs(bend) > rounding ? fabs(bend) / square : fmin(10 * integrator->scales.energy, rounding / square);
    self->curvature = fmax(seen, self->curvature / 2);
    self->next_curvature = integrator->outcome.stats.steps + STEPS_PER_CURVATURE;
}

/* The factor of d that lowers H by `defect` to within `wanted`, by fitting parabolas from a first guess; or NaN if none
 * up to `longest` does. Leaves the last state that it tried in work[0]. */
static double search(Integrator *integrator, double t, Direction direction, double defect, double wanted,
                     double longest, double factor, const double *x)
{
    EnergyBalance *self = &integrator->balance;
    const double rounding = fmax(rounding_of_energy(integrator), balance_scatter(integrator, self->next_stored));
    const double slope = direction.slope;
    double *moved = integrator->work[0];
    double earlier = INFINITY;
    double last_factor = 0.0;
    double last_left = defect;
    for (int moves = 0; moves < MOST_MOVES && fabs(factor) <= longest; moves++) {
        move(integrator, direction, x, factor, moved);
        if (self->follows_constraint &&
            !solve_constraint(integrator, t, moved, self->stationary ? stationary_tolerance : 0.0))
            break;
        const PhdaePoint at = timeline_point(&integrator->timeline, t, moved);
        const double left = (model_energy(integrator->model, &at, NULL, self->y).stored - self->next_stored) + defect;
        const double bend = left - defect - factor * slope;
        if (moves == 0)
            note_curvature(integrator, bend, factor * factor * direction.square, rounding);
        if (fabs(left) <= wanted)
            return factor;
        const double linear = factor * slope;
        const double secant = factor - left * (factor - last_factor) / (left - last_left);
        const double parabola = -2 * (defect / slope) / (1.0 + sqrt(1.0 - 4 * (bend / linear) * (defect / linear)));
        const double next = knows_slope(self) ? parabola : secant;
        /* No progress, or no root: that is as good as it gets if only rounding is left. */
        if (!(fabs(left) < 0.6 * earlier) || isnan(next))
            return fabs(left) <= 4 * rounding && fabs(factor) < longest ? factor : NAN;
        earlier = fabs(left);
        last_factor = factor;
        last_left = left;
        factor = next;
        /* Each trial squares the share of the defect that is left, so the next need not be made. */
        if (knows_slope(self) && moves == 0 && 20 * left * left <= wanted * fabs(defect) && fabs(factor) < longest)
            return factor;
    }
    return NAN;
}

/* Lowers H by `defect` with a move no longer than `bound`. Returns the length of the move, or NaN if there is none; x
 * then stays. */
static double project(Integrator *integrator, double t, Direction direction, double defect, double bound, double *x)
{
    const EnergyBalance *self = &integrator->balance;
    const double longest = bound / direction.norm;
    /* Near a rest point even rounding's worth of energy is a long way, and would be left for the next step. */
    const double wanted =
        fmin(rounding_of_energy(integrator), fmax(0.01 * fabs(defect), 2 * DBL_EPSILON * fabs(self->next_stored)));
    double factor = copysign(fmin(fabs(defect / direction.slope), longest), -defect * direction.slope);
    /* The state turns slowly from step to step, and so does the curvature along it. */
    const double caution = direction.heading == ALONG_STATE ? 2.0 : 20.0;
    const bool straight = knows_slope(self) && integrator->outcome.stats.steps < self->next_curvature &&
                          caution * self->curvature * factor * factor * direction.square <= wanted;
    if (!straight || !(fabs(factor) < longest))
        factor = search(integrator, t, direction, defect, wanted, longest, factor, x);
    if (isnan(factor))
        return NAN;
    /* To solve for the algebraic variables on some steps and not on others would jolt them. */
    if (knows_slope(self))
        move(integrator, direction, x, factor, x);
    else
        vector_copy(integrator->model->dynamic, integrator->work[0], x);
    return fabs(factor) * direction.norm;
}

static double net_power(Integrator *integrator, double t, double *x)
{
    Flow power = {NAN, NAN};
    if (solve_constraint(integrator, t, x, 0.0)) {
        const PhdaePoint at = timeline_point(&integrator->timeline, t, x);
        balance_evaluate(integrator, &at, &power);
    }
    return power.supplied - power.dissipated;
}

/* Whether the model would undo a change of its energy within the step, as a capacitor across a stiff source does. The
 * quadrature of the power is then unstable, and the state is where the input puts it. Overwrites the gradient. */
static bool is_slaved(Integrator *integrator, Step step, Direction direction, const double *x)
{
    const double factor = 1e-6 / sqrt(direction.square);
    double *here = integrator->work[0];
    double *there = integrator->work[1];
    vector_copy(integrator->model->dynamic, x, here);
    move(integrator, direction, x, factor, there);
    const PhdaeStats counted = integrator->outcome.stats;
    const double after = net_power(integrator, step.end, there);
    const double gain = after - net_power(integrator, step.end, here);
    integrator->outcome.stats = counted;
    return -gain * step.length / (factor * direction.slope) > SLAVED;
}

/* Looks for a reason to leave a step alone: now and then, and when its correction is large. */
static bool is_excused(Integrator *integrator, Step step, Direction direction, double share, const double *x)
{
    EnergyBalance *self = &integrator->balance;
    const long steps = integrator->outcome.stats.steps;
    const bool large = !(share <= 0.5);
    /* A fixed step's bound lies well above its error. */
    const bool suspicious =
        !(share <= (integrator->method->info.adaptive ? 0.3 : 0.02)) && steps >= self->next_suspicion;
    /* From rest a wrong K shows as corrections that grow, and should be caught before they add up. */
    const bool grown = share > 0.004 && share > 8 * self->audited_share;
    if (steps >= self->next_audit || suspicious || grown || self->refusals == 1) {
        self->audited_share = fmax(self->audited_share, share);
        self->next_audit = steps >= self->next_audit ? 8 * steps + 4 : self->next_audit;
        self->next_suspicion = steps + 1 + steps / 2;
        if (!balance_audit(integrator, step.end, x))
            return true;
        const PhdaePoint at = timeline_point(&integrator->timeline, step.end, x);
        if (!integrator->model->kernels->reduced)
            model_energy(integrator->model, &at, self->gradient, self->y);
    }
    if ((large || self->slaved) && steps >= self->slaved_until) {
        self->slaved = is_slaved(integrator, step, direction, x);
        self->slaved_until = steps + STEPS_PER_STIFFNESS;
    }
    return self->slaved;
}

static PhdaeStatus settle(EnergyBalance *self)
{
    self->next_stored -= self->next.defect;
    self->next.defect = 0.0;
    self->uncorrected = false;
    return PHDAE_OK;
}

/* Whether the gradient has next to nothing along the algebraic variables, as in a model whose E^T e is that gradient.
 */
static bool is_stationary(const Integrator *integrator)
{
    const Sparse *V = &integrator->model->structure.right_null;
    double change = 0.0;
    for (int j = 0; j < V->columns; j++) {
        const int last = V->start[j + 1] - 1;
        double slope = 0.0;
        for (int k = V->start[j]; k <= last; k++)
            slope += V->value[k] * integrator->balance.gradient[V->row[k]];
        change += fabs(slope / V->value[last]) * integrator->scales.size[V->row[last]];
    }
    return change <= 1e-5 * integrator->scales.energy;
}

/* Sets *share to the move over the bound: 0 where none was wanted, and NaN or above 1 where none was found. */
static PhdaeStatus try_correction(Integrator *integrator, Step step, double bound, double *x, double *share,
                                  PhdaeMessage *message)
{
    EnergyBalance *self = &integrator->balance;
    /* W - D has the rounding of each, which can dwarf all that is stored. */
    const double noise = exactness * (fabs(self->next.flow.supplied) + fabs(self->next.flow.dissipated));
    self->next.defect -= copysign(fmin(fabs(self->next.defect), noise), self->next.defect);
    /* What lies within rounding stays in the books for later. To remove it all at once would jolt the steps. */
    const double defect = fabs(self->next.defect) - rounding_of_energy(integrator);
    *share = 0.0;
    if (!isfinite(defect))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    if (!self->trusted)
        return PHDAE_OK;
    if (defect <= 0.0)
        return settle(self);
    const Direction direction = find_direction(integrator, x);
    const double expected = defect / fabs(direction.slope) * direction.norm / bound;
    /* Near a rest point the state's whole error is worth less energy than H's own rounding. */
    const double rounding = rounding_of_energy(integrator);
    if (defect <= 0.1 * rounding && !(fabs(direction.slope) * bound > rounding * direction.norm)) {
        self->next.defect -= copysign(defect, self->next.defect);
        return settle(self);
    }
    if (is_excused(integrator, step, direction, expected, x))
        return PHDAE_OK;
    *share = project(integrator, step.end, direction, copysign(defect, self->next.defect), bound, x) / bound;
    if (*share <= 1.0)
        return settle(self);
    *share = expected > 1.0 && isfinite(expected) ? expected : NAN;
    return PHDAE_OK;
}

PhdaeStatus balance_correct(Integrator *integrator, Step step, int order, double bound, double *x, double *share,
                            PhdaeMessage *message)
{
    EnergyBalance *self = &integrator->balance;
    const long steps = integrator->outcome.stats.steps;
    const bool accurate = self->stationary && integrator->method->info.adaptive;
    const bool solves = self->trusted && ((self->follows_constraint && !accurate) || steps < self->constrained_until);
    if (solves) {
        const PhdaePoint at = timeline_point(&integrator->timeline, step.end, x);
        TRY(constraint_solve(integrator->constraint, &at, x, self->stationary ? stationary_tolerance : 0.0, message));
    }
    const double quadrature_error = balance_try(integrator, step, order, x);
    if (self->follows_constraint)
        self->stationary = is_stationary(integrator);
    TRY(try_correction(integrator, step, bound, x, share, message));
    /* With no r to keep, nobody needs the books of a model that contradicts them. */
    if (!self->trusted && isnan(self->r))
        self->mode = ENERGY_OFF;
    /* The power is only as good as the algebraic variables, and can be a small difference of large flows. */
    if (!(*share <= 0.5) && integrator->model->nonlinear_constraint)
        self->constrained_until = steps + POWER_MOST_NODES;
    const bool shortens =
        step.length > 1e-10 * integrator->timeline.span + 1e4 * timeline_resolution(&integrator->timeline, step.end);
    if (*share <= 1.0) {
        *share = shortens ? *share : 0.0;
        return PHDAE_OK;
    }
    /* At a rest point the step's error changes H by its square, and no move can undo that. An adaptive step is tried
     * shorter first; a fixed one cannot be shortened, for that or for the quadrature's sake. */
    const double defect = fabs(self->next.defect);
    const double error = bound * integrator->scales.rtol;
    const bool excused =
        integrator->method->info.adaptive
            ? self->refusals++ >= MOST_REFUSALS || steps < self->excused_until || !shortens
            : isnan(*share) || defect <= fmax(10 * quadrature_error, error * error * integrator->scales.energy);
    if (excused) {
        /* Where shorter steps did not help they are not tried again at once. */
        self->excused_until = self->refusals > MOST_REFUSALS ? steps + 2 + self->excuses++ : self->excused_until;
        *share = 0.0;
        return PHDAE_OK;
    }
    *share = isnan(*share) ? 4.0 : fmin(*share, 100.0);
    return FAIL(message, PHDAE_FAILED, "the energy balance needs a larger correction than the step's own error");
}
