/* Moves a state along the gradient of H, in the metric of the variables' sizes, until H has the balance's value. */
#include "solvers/balance.h"

#include "base/vector.h"
#include "solvers/method.h"
#include "solvers/tuning.h"

#include <float.h>

/* What may be left of a defect, over the range of H. */
static const double exactness = 2e-13;
enum { MOST_MOVES = 12, MOST_REFUSALS = 2, STEPS_PER_CURVATURE = 16, STEPS_PER_STIFFNESS = 4 };

/* d = size^2 grad H */
typedef struct Direction {
    double slope; /* grad H . d */
    double norm;  /* of d, with the error weights */
} Direction;

static Direction find_direction(const Integrator *integrator)
{
    const int n = integrator->model->dynamic;
    const double *gradient = integrator->balance.gradient;
    const double *size = integrator->scales.size;
    const double *weight = integrator->scales.weight;
    Lanes slope = {0};
    Lanes squares = {0};
    FOR_BLOCKS(n, i, count, {
        const Lanes s = lanes_load(size + i, count);
        const Lanes scaled = s * lanes_load(gradient + i, count);
        const Lanes weighted = scaled * (s * lanes_load(weight + i, count));
        slope += scaled * scaled;
        squares += weighted * weighted;
    });
    return (Direction){lanes_sum(slope), sqrt(lanes_sum(squares) / n)};
}

/* result = x + factor d */
static void move(const Integrator *integrator, const double *x, double factor, double *result)
{
    const double *gradient = integrator->balance.gradient;
    const double *size = integrator->scales.size;
    FOR_BLOCKS(integrator->model->dynamic, i, count, {
        const Lanes s = lanes_load(size + i, count);
        lanes_store(result + i, count, lanes_load(x + i, count) + (factor * s) * (s * lanes_load(gradient + i, count)));
    });
}

static double rounding_of_energy(const Integrator *integrator)
{
    const EnergyBalance *self = &integrator->balance;
    return 2 * DBL_EPSILON * (fabs(self->next_stored) + integrator->scales.energy) +
           exactness * (self->highest - self->lowest);
}

/* H at x, or NaN. Sets the gradient. */
static double energy_at(Integrator *integrator, double t, double *x, bool solves, Flow *power)
{
    const PhdaePoint at = timeline_point(&integrator->timeline, t, x);
    if (solves && constraint_solve(integrator->constraint, &at, x, 0.0, NULL) != PHDAE_OK)
        return NAN;
    if (power)
        return balance_evaluate(integrator, &at, power);
    return model_energy(integrator->model, &at, integrator->balance.gradient, integrator->balance.y).stored;
}

/* Newton's method for H = target. Returns the length of the whole move, or NaN if it finds no root; x then stays. */
static double project(Integrator *integrator, double t, Direction direction, double *x)
{
    EnergyBalance *self = &integrator->balance;
    const long steps = integrator->outcome.stats.steps;
    const double rounding = rounding_of_energy(integrator);
    const double target = self->next_stored - self->next.defect;
    double defect = self->next.defect;
    const double square = defect * defect / direction.slope; /* of the move, over the sizes */
    if (steps < self->next_curvature && 10 * self->curvature * square <= rounding && !self->follows_constraint) {
        move(integrator, x, -defect / direction.slope, x);
        return fabs(defect) / direction.slope * direction.norm;
    }
    double *moved = integrator->work[0];
    double length = 0.0;
    for (int moves = 0; moves < MOST_MOVES; moves++) {
        move(integrator, moves > 0 ? moved : x, -defect / direction.slope, moved);
        length += fabs(defect) / direction.slope * direction.norm;
        const double left = energy_at(integrator, t, moved, self->follows_constraint, NULL) - target;
        if (moves == 0) {
            /* Below rounding it cannot be seen, but the sizes themselves span about the energy in play. */
            self->curvature =
                fabs(left) > rounding ? fabs(left) / square : fmin(10 * integrator->scales.energy, rounding / square);
            self->next_curvature = steps + STEPS_PER_CURVATURE;
        }
        const bool stalled = !(fabs(left) < 0.6 * fabs(defect));
        if (fabs(left) <= rounding || (stalled && fabs(left) <= 100 * rounding)) {
            vector_copy(integrator->model->dynamic, moved, x);
            return length;
        }
        if (stalled)
            break;
        defect = left;
        direction = find_direction(integrator);
    }
    return NAN;
}

/* Whether the model would undo a change of its energy within the step, as a capacitor across a stiff source does. The
 * quadrature of the power is then unstable, and the state is where the input puts it. Overwrites the gradient. */
static bool is_slaved(Integrator *integrator, Step step, Direction direction, const double *x)
{
    const bool solves = !integrator->model->kernels->reduced;
    double *here = integrator->work[0];
    double *there = integrator->work[1];
    vector_copy(integrator->model->dynamic, x, here);
    move(integrator, x, 1e-6 / sqrt(direction.slope), there);
    const PhdaeStats counted = integrator->outcome.stats;
    Flow before = {0.0, 0.0};
    Flow after = {0.0, 0.0};
    energy_at(integrator, step.end, there, solves, &after);
    energy_at(integrator, step.end, here, solves, &before);
    integrator->outcome.stats = counted;
    const double gain = (after.supplied - before.supplied) - (after.dissipated - before.dissipated);
    return -gain * step.length > SLAVED * 1e-6 * sqrt(direction.slope);
}

/* Looks for a reason to leave a step alone: now and then, and when its correction is large. */
static bool is_excused(Integrator *integrator, Step step, Direction direction, double share, const double *x)
{
    EnergyBalance *self = &integrator->balance;
    const long steps = integrator->outcome.stats.steps;
    const bool large = !(share <= 0.5);
    if (steps >= self->next_audit || (large && steps >= self->next_suspicion)) {
        self->next_audit = steps >= self->next_audit ? 4 * steps : self->next_audit;
        self->next_suspicion = steps + 1 + steps / 16;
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
    self->next_stored = self->stored + (self->next.flow.supplied - self->next.flow.dissipated);
    self->next.defect = 0.0;
    self->uncorrected = false;
    return PHDAE_OK;
}

PhdaeStatus balance_correct(Integrator *integrator, Step step, int order, double bound, double *x, double *share,
                            PhdaeMessage *message)
{
    EnergyBalance *self = &integrator->balance;
    *share = 0.0;
    if (self->follows_constraint && self->trusted) {
        const PhdaePoint at = timeline_point(&integrator->timeline, step.end, x);
        TRY(constraint_solve(integrator->constraint, &at, x, 0.0, message));
    }
    const double quadrature_error = balance_try(integrator, step, order, x);
    const double defect = fabs(self->next.defect);
    if (!isfinite(defect))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    if (!self->trusted) {
        /* With no r to keep, nobody needs these books. */
        self->mode = isnan(self->r) ? ENERGY_OFF : self->mode;
        return PHDAE_OK;
    }
    if (defect <= rounding_of_energy(integrator))
        return settle(self);

    const Direction direction = find_direction(integrator);
    const double expected = defect / direction.slope * direction.norm / bound;
    if (is_excused(integrator, step, direction, expected, x))
        return PHDAE_OK;
    if (expected <= 1.0) {
        const double length = project(integrator, step.end, direction, x);
        *share = isnan(length) ? 0.0 : expected;
        return isnan(length) ? PHDAE_OK : settle(self);
    }
    /* At a rest point the step's error changes H by its square, and no move can undo that. A fixed step cannot be
     * shortened for the quadrature's sake. */
    const double error = bound * integrator->scales.rtol;
    const bool adaptive = integrator->method->info.adaptive;
    if (defect <= error * error * integrator->scales.energy || !isfinite(expected) ||
        (adaptive ? self->refusals++ >= MOST_REFUSALS : defect <= 10 * quadrature_error))
        return PHDAE_OK;
    *share = expected;
    return FAIL(message, PHDAE_FAILED, "the energy balance needs a larger correction than the step's own error");
}
