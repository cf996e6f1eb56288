/* Moves a state along the gradient of H, in the metric of the variables' sizes, until H has the balance's value. */
#include "solvers/balance.h"

#include "base/vector.h"
#include "solvers/method.h"
#include "solvers/tuning.h"

#include <float.h>

/* What may be left of a defect, over the range of H. */
static const double exactness = 1e-13;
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

static bool solve_constraint(Integrator *integrator, double t, double *x)
{
    const PhdaePoint at = timeline_point(&integrator->timeline, t, x);
    return integrator->model->kernels->reduced ||
           constraint_solve(integrator->constraint, &at, x, 0.0, NULL) == PHDAE_OK;
}

/* Lowers H by `defect` with a move no longer than `bound`, by fitting parabolas along d. Returns the length of the
 * move, or NaN if there is none; x then stays. */
static double project(Integrator *integrator, double t, Direction direction, double defect, double bound, double *x)
{
    EnergyBalance *self = &integrator->balance;
    const long steps = integrator->outcome.stats.steps;
    const double rounding = rounding_of_energy(integrator);
    const double slope = direction.slope;
    const double longest = bound / direction.norm;
    /* Near a rest point even rounding's worth of energy is a long way, and would be left for the next step. */
    const double wanted = fmin(rounding, fmax(0.01 * fabs(defect), 2 * DBL_EPSILON * fabs(self->next_stored)));
    double factor = copysign(fmin(fabs(defect) / slope, longest), -defect);
    if (steps < self->next_curvature && 10 * self->curvature * defect * defect / slope <= wanted &&
        fabs(factor) < longest && !self->follows_constraint) {
        move(integrator, x, factor, x);
        return fabs(factor) * direction.norm;
    }
    double *moved = integrator->work[0];
    double earlier = INFINITY;
    for (int moves = 0; moves < MOST_MOVES && fabs(factor) <= longest; moves++) {
        move(integrator, x, factor, moved);
        if (self->follows_constraint && !solve_constraint(integrator, t, moved))
            break;
        const PhdaePoint at = timeline_point(&integrator->timeline, t, moved);
        const double left = (model_energy(integrator->model, &at, NULL, self->y).stored - self->next_stored) + defect;
        const double bend = left - defect - factor * slope;
        if (moves == 0) {
            /* Below rounding it cannot be seen, but the sizes themselves span about the energy in play. */
            const double square = factor * factor * slope;
            self->curvature =
                fabs(bend) > rounding ? fabs(bend) / square : fmin(10 * integrator->scales.energy, rounding / square);
            self->next_curvature = steps + STEPS_PER_CURVATURE;
        }
        const bool stalled = !(fabs(left) < 0.6 * earlier);
        if (fabs(left) <= wanted || (stalled && fabs(left) <= 4 * rounding && fabs(factor) < longest)) {
            vector_copy(integrator->model->dynamic, moved, x);
            return fabs(factor) * direction.norm;
        }
        if (stalled)
            break;
        earlier = fabs(left);
        const double linear = factor * slope;
        factor = -2 * (defect / slope) / (1.0 + sqrt(1.0 - 4 * (bend / linear) * (defect / linear)));
    }
    return NAN;
}

static double net_power(Integrator *integrator, double t, double *x)
{
    Flow power = {NAN, NAN};
    if (solve_constraint(integrator, t, x)) {
        const PhdaePoint at = timeline_point(&integrator->timeline, t, x);
        balance_evaluate(integrator, &at, &power);
    }
    return power.supplied - power.dissipated;
}

/* Whether the model would undo a change of its energy within the step, as a capacitor across a stiff source does. The
 * quadrature of the power is then unstable, and the state is where the input puts it. Overwrites the gradient. */
static bool is_slaved(Integrator *integrator, Step step, Direction direction, const double *x)
{
    double *here = integrator->work[0];
    double *there = integrator->work[1];
    vector_copy(integrator->model->dynamic, x, here);
    move(integrator, x, 1e-6 / sqrt(direction.slope), there);
    const PhdaeStats counted = integrator->outcome.stats;
    const double after = net_power(integrator, step.end, there);
    const double gain = after - net_power(integrator, step.end, here);
    integrator->outcome.stats = counted;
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
    self->next_stored -= self->next.defect;
    self->next.defect = 0.0;
    self->uncorrected = false;
    return PHDAE_OK;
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
    const Direction direction = find_direction(integrator);
    const double expected = defect / direction.slope * direction.norm / bound;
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
    const bool solves = self->trusted && (self->follows_constraint || steps < self->constrained_until);
    if (solves) {
        const PhdaePoint at = timeline_point(&integrator->timeline, step.end, x);
        TRY(constraint_solve(integrator->constraint, &at, x, 0.0, message));
    }
    const double quadrature_error = balance_try(integrator, step, order, x);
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
