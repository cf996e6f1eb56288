#include "solvers/nonlinear/newton.h"

#include "base/vector.h"
#include "solvers/system/notes.h"
#include "solvers/tuning.h"

#include <math.h>

typedef struct Iteration {
    Newton *newton;
    const NewtonGoal *goal;
    const double *weight;
    int length; /* of the vectors */
    double *x;
    double size; /* of the correction at x */
    double damping;
    bool fresh;   /* the Jacobian was taken at x */
    bool strayed; /* some trial lay where the model is not finite */
} Iteration;

typedef enum Progress { CONVERGED, ON_COURSE, SLOW, NO_CLOSER } Progress;

void newton_create(Newton *newton, Arena *arena)
{
    double **const vectors[] = {&newton->residual, &newton->correction, &newton->trial, &newton->trial_residual,
                                &newton->trial_correction};
    for (size_t k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = (newton->stages > 1 ? arena_vector : arena_reserve)(arena, newton->stages * newton->stride);
    newton->own_weight = arena_reserve(arena, newton->n);
    newton->rows.slack = arena_reserve(arena, newton->rows.count);
    newton->rows.rounding = arena_reserve(arena, newton->rows.count);
}

double newton_norm(const Newton *newton, const double *correction, const double *weight)
{
    if (!newton->stage_norm)
        return vector_rms_norms(newton->n, newton->stages, newton->stride, correction, weight);
    double squares = 0.0;
    for (int stage = 0; stage < newton->stages; stage++) {
        const double norm = newton->stage_norm(newton, correction + stage * newton->stride);
        squares += norm * norm;
    }
    return sqrt(squares / newton->stages);
}

/* Takes up the correction that has been found at x. */
static void measure(Iteration *self)
{
    Newton *newton = self->newton;
    if (!self->goal->weight) {
        double largest = 0.0;
        for (int i = 0; i < newton->n; i++) {
            const double here = fabs(self->x[i]);
            const double there = fabs(self->x[i] + newton->correction[i]);
            newton->own_weight[i] = (there > here ? there : here) + ABSOLUTE_SHARE * self->goal->size[i];
            largest = newton->own_weight[i] > largest ? newton->own_weight[i] : largest;
        }
        for (int i = 0; i < newton->n; i++)
            newton->own_weight[i] =
                1.0 / (newton->own_weight[i] + (self->goal->size[i] > 0.0 ? 0.0 : NEWTON_SIZELESS_SHARE * largest) +
                       LEAST_TOLERANCE);
    }
    self->size = newton_norm(newton, newton->correction, self->weight);
}

static PhdaeStatus renew(Iteration *self, PhdaeMessage *message)
{
    Newton *newton = self->newton;
    const double last_length = self->damping * self->size;
    TRY(newton->kind->linearize(newton, self->x, message));
    newton->kind->solve(newton, newton->residual, newton->correction);
    const double size = newton_norm(newton, newton->correction, self->weight);
    /* Newton's method walks down an exponential at a constant pace, so longer steps are tried. */
    const bool crawling = self->fresh && self->damping >= 1.0 && fabs(size - self->size) < NEWTON_CRAWL * size;
    if (crawling)
        self->damping *= 2.0;
    else
        self->damping = self->damping < 1.0 ? fmin(1.0, NEWTON_UNDAMPING * last_length / size) : 1.0;
    self->fresh = true;
    measure(self);
    return PHDAE_OK;
}

static void place_trial(Iteration *self, double multiple)
{
    Newton *newton = self->newton;
    vector_sum(self->length, 1.0, self->x, multiple, newton->correction, newton->trial);
    newton->kind->residual(newton, newton->trial, newton->trial_residual);
}

static void move_to_trial(Iteration *self)
{
    Newton *newton = self->newton;
    vector_copy(self->length, newton->trial, self->x);
    vector_swap(&newton->residual, &newton->trial_residual);
    vector_swap(&newton->correction, &newton->trial_correction);
}

/* The last stage is the step's end, and stands for all. */
static int last_stage(const Newton *newton)
{
    return (newton->stages - 1) * newton->stride;
}

/* The rounding inside a model cannot be told from the state: exp(z) - 1 errs by 1e-16 however small z is. But if a
 * stalled correction is tiny, and a far longer step still behaves as the Jacobian says, then the root is as near as the
 * model can show. Neither would do alone, since a nonlinearity that saturates passes the second test. */
static bool behaves_further_out(Iteration *self)
{
    static const double distances[] = NEWTON_PROBE_DISTANCES;
    Newton *newton = self->newton;
    const double relative = self->size * self->goal->unit;
    for (int i = 0; i < newton->n; i++)
        if (self->goal->size[i] > 0.0
                ? !(fabs(newton->correction[i]) <= NEWTON_LARGEST_ROUNDING * (fabs(self->x[i]) + self->goal->size[i]))
                : !(relative <= NEWTON_LARGEST_ROUNDING))
            return false;
    for (size_t k = 0; k < COUNT_OF(distances); k++) {
        const double reach = fmax(NEWTON_LEAST_PROBE, distances[k] / relative);
        place_trial(self, reach);
        newton->kind->solve(newton, newton->trial_residual, newton->trial_correction);
        vector_axpy(self->length, reach - 1.0, newton->correction, newton->trial_correction);
        if (newton_norm(newton, newton->trial_correction, self->weight) <= NEWTON_SLOW_RATE * reach * self->size)
            return true;
    }
    return false;
}

/* Whether an iteration that comes no closer has met the model's rounding. */
static bool stalled_at_rounding(Iteration *self, bool takes_trial)
{
    const Newton *newton = self->newton;
    const NewtonGoal *goal = self->goal;
    const double *residual = newton->residual + last_stage(newton);
    const double *left = takes_trial ? newton->trial_residual + last_stage(newton) : residual;
    int above_rounding = 0;
    int harmful = 0;
    for (int i = 0; i < newton->rows.count; i++) {
        above_rounding |= !(fabs(left[i]) <= newton->rows.rounding[i]);
        harmful |= !(fabs(residual[i]) <= NEWTON_NEAR * newton->rows.slack[i]);
    }
    /* Far up an exponential the corrections are within a loose tolerance too, but the residual is huge. */
    const double harmless = goal->weight ? NEWTON_HARMLESS : 0.0;
    const double size = goal->weight ? self->size * fmax(1.0, newton->rate) : self->size;
    const bool negligible =
        size <= fmax(NEWTON_NEAR * goal->tolerance, harmless) && (size * goal->unit <= NEWTON_CERTAIN || !harmful);
    return (self->fresh && (negligible || !above_rounding)) || (!goal->weight && behaves_further_out(self));
}

/* Moves to the trial point, unless that is no closer to the root. */
static Progress judge_trial(Iteration *self)
{
    Newton *newton = self->newton;
    const NewtonGoal *goal = self->goal;
    newton->kind->solve(newton, newton->trial_residual, newton->trial_correction);
    const double size = newton_norm(newton, newton->trial_correction, self->weight);
    const double rate = newton->rate = size > 0.0 ? size / self->size : size;
    self->strayed |= !isfinite(size);
    const bool whole = self->damping == 1.0;
    const bool near = whole && (goal->weight || size <= NEWTON_NEAR * goal->tolerance) &&
                      convergence_is_near(size, fmin(rate, 0.5), goal->tolerance);
    const bool fell = near && convergence_rows_fell(&newton->rows, newton->residual + last_stage(newton),
                                                    newton->trial_residual + last_stage(newton));
    if (!fell && !(rate <= 1.0 - NEWTON_LEAST_PROGRESS * fmin(self->damping, 1.0)))
        return NO_CLOSER;
    if (fell && goal->weight) {
        vector_sum(self->length, 1.0, newton->trial, 1.0, newton->trial_correction, self->x);
        return CONVERGED;
    }
    move_to_trial(self);
    if (fell) {
        /* Back from a wild guess, the correction may be small only beside what x was there. */
        measure(self);
        if (!(self->size <= NEWTON_NEAR * NEWTON_NEAR * goal->tolerance))
            return goal->renewal == RENEW_NEVER ? ON_COURSE : SLOW;
        vector_axpy(self->length, 1.0, newton->correction, self->x);
        return CONVERGED;
    }
    const bool slow = !whole || rate > NEWTON_SLOW_RATE;
    if (goal->renewal == RENEW_ALWAYS || (slow && goal->renewal == RENEW_WHEN_SLOW))
        return SLOW;
    self->size = size;
    self->fresh &= goal->weight && goal->renewal == RENEW_NEVER;
    return ON_COURSE;
}

/* After a trial that came no closer, where new factors are no remedy: damps, or with frozen ones goes on regardless. */
static void try_otherwise(Iteration *self)
{
    Newton *newton = self->newton;
    if (self->goal->renewal != RENEW_NEVER) {
        self->damping = self->damping > 1.0
                            ? 1.0
                            : self->damping * (newton->rate < NEWTON_WILD_RATE ? NEWTON_DAMPING : NEWTON_WILD_DAMPING);
        return;
    }
    place_trial(self, 1.0);
    newton->kind->solve(newton, newton->trial_residual, newton->trial_correction);
    move_to_trial(self);
    self->fresh = false;
    measure(self);
}

/* An adaptive step with frozen factors is better tried again than iterated to the end. */
static bool is_hopeless(const Iteration *self, Progress progress)
{
    const Newton *newton = self->newton;
    const NewtonGoal *goal = self->goal;
    if (!goal->weight || goal->renewal != RENEW_NEVER)
        return false;
    double last_size = self->size;
    for (int k = newton->corrections; k < goal->most_corrections; k++)
        last_size *= newton->rate;
    return progress == NO_CLOSER ||
           (self->size > NEWTON_HARMLESS && !convergence_is_near(last_size, newton->rate, goal->tolerance));
}

static PhdaeStatus unconverged(const Newton *newton, double size, PhdaeMessage *message)
{
    if (!isfinite(size))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE "%s",
                    newton->corrections > 1 ? ", or Newton's method diverged" : "");
    return FAIL(message, PHDAE_FAILED, "Newton's method did not converge in %d corrections", newton->corrections);
}

/* Ends an iteration that has faltered at the model's rounding. Frozen factors may contract slowly but steadily, so
 * there that shows as a rate that jumps. */
static bool ends_at_rounding(Iteration *self, Progress progress, bool renews, double earlier_rate)
{
    Newton *newton = self->newton;
    const bool frozen = self->goal->renewal == RENEW_NEVER;
    const bool falters = progress == ON_COURSE
                             ? frozen && newton->rate > fmax(ROW_MOST_LEFT, NEWTON_RATE_JUMP * earlier_rate)
                             : !renews && self->damping <= 1.0 && isfinite(newton->rate);
    /* In a short step even the true correction is as small as rounding, so it is not dropped. */
    const bool takes_trial = self->goal->weight && progress == NO_CLOSER;
    if (!falters || !stalled_at_rounding(self, takes_trial))
        return false;
    if (takes_trial)
        vector_copy(self->length, newton->trial, self->x);
    newton->rate = 0.0;
    return true;
}

static PhdaeStatus iterate(Iteration *self, bool placed, PhdaeMessage *message)
{
    Newton *newton = self->newton;
    const NewtonGoal *goal = self->goal;
    const bool frozen = goal->renewal == RENEW_NEVER;
    measure(self);
    for (newton->corrections = 1;; newton->corrections++, placed = false) {
        if (self->fresh && self->size <= fmin(goal->tolerance, NEWTON_CERTAIN / goal->unit)) {
            vector_axpy(self->length, 1.0, newton->correction, self->x);
            return PHDAE_OK;
        }
        if (!isfinite(self->size) && (self->fresh || frozen))
            return unconverged(newton, self->size, message);
        if (!placed)
            place_trial(self, self->damping);
        const double earlier_rate = newton->rate;
        const Progress progress = judge_trial(self);
        const bool renews = progress == SLOW || (progress == NO_CLOSER && !self->fresh && !frozen);
        if (progress == CONVERGED || ends_at_rounding(self, progress, renews, earlier_rate))
            return PHDAE_OK;
        if (newton->corrections == goal->most_corrections || is_hopeless(self, progress))
            return unconverged(newton, self->strayed ? NAN : self->size, message);
        if (renews)
            TRY(renew(self, message));
        else if (progress == NO_CLOSER)
            try_otherwise(self);
    }
}

PhdaeStatus newton_resume(Newton *newton, double *x, const NewtonGoal *goal, bool placed, PhdaeMessage *message)
{
    Iteration self = {newton,
                      goal,
                      goal->weight ? goal->weight : newton->own_weight,
                      last_stage(newton) + newton->n,
                      NULL,
                      0.0,
                      1.0,
                      .fresh = goal->fresh};
    self.x = x;
    newton->rate = 0.0;
    const PhdaeStatus status = iterate(&self, placed, message);
    jacobian_age_note(&newton->age, status == PHDAE_OK ? newton->rate - newton->mismatch : NAN, newton->corrections);
    return status;
}

PhdaeStatus newton_solve(Newton *newton, double *x, const NewtonGoal *goal, PhdaeMessage *message)
{
    newton->corrections = 0;
    newton->rate = 0.0;
    newton->kind->residual(newton, x, newton->residual);
    const double residual = vector_max_norm(newton->rows.count, newton->residual);
    if (!(residual > 0.0))
        return residual == 0.0 ? PHDAE_OK : unconverged(newton, residual, message);
    newton->kind->solve(newton, newton->residual, newton->correction);
    return newton_resume(newton, x, goal, false, message);
}

PhdaeStatus newton_solve_undamped(Newton *newton, double *x, const NewtonGoal *goal, ResidualNorm *norm,
                                  PhdaeMessage *message)
{
    for (newton->corrections = 0;; newton->corrections++) {
        newton->kind->residual(newton, x, newton->correction);
        const double size = norm(newton->rows.count, newton->correction);
        if (size <= goal->tolerance)
            return PHDAE_OK;
        if (isnan(size) || newton->corrections == goal->most_corrections)
            return unconverged(newton, size, message);
        if (goal->renewal == RENEW_ALWAYS)
            TRY(newton->kind->linearize(newton, x, message));
        newton->kind->solve(newton, newton->correction, newton->correction);
        vector_axpy(newton->n, 1.0, newton->correction, x);
    }
}
