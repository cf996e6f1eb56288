#include "solvers/nonlinear/newton.h"

#include "base/status.h"
#include "base/vector.h"
#include "solvers/tuning.h"

#include <math.h>
#include <stdlib.h>

/* A relative correction that ends the iteration if its Jacobian is new: no model bends on a shorter scale. */
static const double certain = 1e-7;
/* The largest one that may still be rounding inside the model. */
static const double largest_rounding = 1e-4;

typedef struct Iteration {
    Newton *newton;
    const NewtonGoal *goal;
    const double *weight;
    double *x;
    double size; /* of the correction at x */
    double damping;
    bool fresh;   /* the Jacobian was taken at x */
    bool doubted; /* the last step left some row's residual standing */
} Iteration;

bool newton_create(Newton *newton, const NewtonKind *kind, int n, int rows, int room)
{
    *newton = (Newton){.kind = kind, .n = n, .rows = rows};
    double **const of_rows[] = {&newton->slack, &newton->rounding, &newton->residual, &newton->trial_residual};
    double **const of_unknowns[] = {&newton->correction, &newton->trial, &newton->trial_correction,
                                    &newton->own_weight};
    return vector_reserve_all(rows, COUNT_OF(of_rows), of_rows) &&
           vector_reserve_all(room, COUNT_OF(of_unknowns), of_unknowns);
}

void newton_free(Newton *newton)
{
    free(newton->slack);
    free(newton->rounding);
    free(newton->residual);
    free(newton->correction);
    free(newton->trial);
    free(newton->trial_residual);
    free(newton->trial_correction);
    free(newton->own_weight);
}

static double norm_of(const Iteration *self, const double *correction)
{
    return vector_rms_norm(self->newton->n, correction, self->weight);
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
        /* A variable that has no size yet may hold only the others' rounding. */
        for (int i = 0; i < newton->n; i++)
            newton->own_weight[i] =
                1.0 / (newton->own_weight[i] + (self->goal->size[i] > 0.0 ? 0.0 : 1e-8 * largest) + 1e-290);
    }
    self->size = norm_of(self, newton->correction);
}

/* Keeps a damped step about as long as the last, times four. */
static PhdaeStatus renew(Iteration *self, PhdaeMessage *message)
{
    Newton *newton = self->newton;
    const double last_length = self->damping * self->size;
    TRY(newton->kind->linearize(newton, self->x, message));
    newton->kind->solve(newton, newton->residual, newton->correction);
    const double size = norm_of(self, newton->correction);
    /* Newton's method walks down an exponential at a constant pace, so longer steps are tried. */
    const bool crawling = self->fresh && self->damping >= 1.0 && fabs(size - self->size) < 0.1 * size;
    if (crawling)
        self->damping *= 2.0;
    else
        self->damping = self->damping < 1.0 ? fmin(1.0, 4.0 * last_length / size) : 1.0;
    self->fresh = true;
    self->doubted = false;
    measure(self);
    return PHDAE_OK;
}

static void place_trial(Iteration *self, double multiple)
{
    Newton *newton = self->newton;
    vector_sum(newton->n, 1.0, self->x, multiple, newton->correction, newton->trial);
    newton->kind->residual(newton, newton->trial, newton->trial_residual);
}

/* A step down an exponential leaves 1/e of the residual, and one on a Jacobian that is far too large leaves all. */
bool newton_rows_fell(const Newton *newton)
{
    int standing = 0;
    for (int i = 0; i < newton->rows; i++) {
        const double before = fabs(newton->residual[i]);
        const double after = fabs(newton->trial_residual[i]);
        const double change = fabs(newton->trial_residual[i] - newton->residual[i]);
        standing |=
            (after > 0.3 * before + newton->slack[i]) | ((change < 0.1 * before) & (after > newton->rounding[i]));
    }
    return !standing;
}

/* The rounding inside a model cannot be told from the state: exp(z) - 1 errs by 1e-16 however small z is. But if a
 * stalled correction is tiny, and a far longer step still behaves as the Jacobian says, then the root is as near as the
 * model can show. Neither would do alone, since a nonlinearity that saturates passes the second test. */
static bool stalled_at_rounding(Iteration *self)
{
    Newton *newton = self->newton;
    const double relative = self->size * self->goal->unit;
    int above_rounding = 0;
    int harmful = 0;
    for (int i = 0; i < newton->rows; i++) {
        above_rounding |= !(fabs(newton->residual[i]) <= newton->rounding[i]);
        harmful |= !(fabs(newton->residual[i]) <= 10 * newton->slack[i]);
    }
    /* Far up an exponential the corrections are within a loose tolerance too, but the residual is huge. */
    const bool negligible = self->size <= 10 * self->goal->tolerance && (relative <= certain || !harmful);
    if (self->fresh && (negligible || !above_rounding))
        return true;
    int large = self->goal->weight != NULL;
    for (int i = 0; i < newton->n && !large; i++)
        large = self->goal->size[i] > 0.0
                    ? !(fabs(newton->correction[i]) <= largest_rounding * (fabs(self->x[i]) + self->goal->size[i]))
                    : !(relative <= largest_rounding);
    if (large)
        return false;
    static const double distances[] = {1e-8, 1e-5, 1e-2};
    for (size_t k = 0; k < COUNT_OF(distances); k++) {
        const double reach = fmax(100.0, distances[k] / relative);
        place_trial(self, reach);
        newton->kind->solve(newton, newton->trial_residual, newton->trial_correction);
        vector_axpy(newton->n, reach - 1.0, newton->correction, newton->trial_correction);
        if (norm_of(self, newton->trial_correction) <= 0.1 * reach * self->size)
            return true;
    }
    return false;
}

static void move_to_trial(Iteration *self)
{
    Newton *newton = self->newton;
    vector_copy(newton->n, newton->trial, self->x);
    vector_swap(&newton->residual, &newton->trial_residual);
    vector_swap(&newton->correction, &newton->trial_correction);
}

typedef enum Progress { CONVERGED, ON_COURSE, SLOW, NO_CLOSER } Progress;

/* Moves to the trial point, unless that is no closer to the root. */
static Progress judge_trial(Iteration *self)
{
    Newton *newton = self->newton;
    const double tolerance = self->goal->tolerance;
    newton->kind->solve(newton, newton->trial_residual, newton->trial_correction);
    const double size = norm_of(self, newton->trial_correction);
    const double rate = newton->rate = size > 0.0 ? size / self->size : size;
    const bool whole = self->damping == 1.0;
    const bool close = whole && size <= 10 * tolerance && size * fmin(rate, 0.5) <= tolerance * (1.0 - fmin(rate, 0.5));
    const bool fell = close && newton_rows_fell(newton);
    if (!fell && !(rate <= 1.0 - fmin(self->damping, 1.0) / 4))
        return NO_CLOSER;
    move_to_trial(self);
    if (fell && !self->goal->weight) {
        /* Back from a wild guess, the correction may be small only beside what x was there. */
        measure(self);
        if (!(self->size <= 100 * tolerance))
            return self->goal->renewal == RENEW_NEVER ? ON_COURSE : SLOW;
    }
    if (fell) {
        vector_axpy(newton->n, 1.0, newton->correction, self->x);
        return CONVERGED;
    }
    const bool slow = !whole || rate > NEWTON_SLOW_RATE || (close && self->doubted);
    self->doubted = close;
    if (self->goal->renewal == RENEW_ALWAYS || (slow && self->goal->renewal == RENEW_WHEN_SLOW))
        return SLOW;
    self->size = size;
    self->fresh = false;
    return ON_COURSE;
}

static PhdaeStatus unconverged(const Newton *newton, double size, PhdaeMessage *message)
{
    if (!isfinite(size))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE "%s",
                    newton->corrections > 1 ? ", or Newton's method diverged" : "");
    return FAIL(message, PHDAE_FAILED, "Newton's method did not converge in %d corrections", newton->corrections);
}

/* After a trial that came no closer, where new factors are no remedy: damps, or with frozen ones goes on regardless. */
static void try_otherwise(Iteration *self)
{
    Newton *newton = self->newton;
    if (self->goal->renewal != RENEW_NEVER) {
        self->damping = self->damping > 1.0 ? 1.0 : self->damping / (newton->rate < 1e6 ? 3 : 10);
        return;
    }
    place_trial(self, 1.0);
    newton->kind->solve(newton, newton->trial_residual, newton->trial_correction);
    move_to_trial(self);
    self->fresh = false;
    measure(self);
}

static PhdaeStatus iterate(Iteration *self, bool placed, PhdaeMessage *message)
{
    Newton *newton = self->newton;
    const NewtonGoal *goal = self->goal;
    const bool frozen = goal->renewal == RENEW_NEVER;
    bool finite = true;
    measure(self);
    for (newton->corrections = 1; newton->corrections <= goal->most_corrections; newton->corrections++) {
        if (self->fresh && self->size <= fmin(goal->tolerance, certain / goal->unit)) {
            vector_axpy(newton->n, 1.0, newton->correction, self->x);
            return PHDAE_OK;
        }
        if (!isfinite(self->size) && (self->fresh || frozen))
            return unconverged(newton, self->size, message);
        if (!placed)
            place_trial(self, self->damping);
        placed = false;
        const double earlier_rate = newton->rate;
        const Progress progress = judge_trial(self);
        finite = isfinite(newton->rate);
        /* Frozen factors may contract slowly but steadily; rounding shows as a rate that jumps. */
        const bool faltering = progress == ON_COURSE && frozen && newton->rate > fmax(0.3, 1.5 * earlier_rate);
        if (progress == CONVERGED || (faltering && stalled_at_rounding(self)))
            return PHDAE_OK;
        if (progress == SLOW || (progress == NO_CLOSER && !self->fresh && !frozen)) {
            TRY(renew(self, message));
        } else if (progress == NO_CLOSER) {
            if (self->damping <= 1.0 && finite && stalled_at_rounding(self))
                return PHDAE_OK;
            try_otherwise(self);
        }
    }
    newton->corrections--;
    return unconverged(newton, finite ? self->size : NAN, message);
}

static Iteration iteration_from(Newton *newton, double *x, const NewtonGoal *goal)
{
    newton->rate = 0.0;
    return (Iteration){newton, goal, goal->weight ? goal->weight : newton->own_weight, x, 0.0, 1.0, goal->fresh, false};
}

PhdaeStatus newton_solve(Newton *newton, double *x, const NewtonGoal *goal, PhdaeMessage *message)
{
    Iteration self = iteration_from(newton, x, goal);
    newton->corrections = 0;
    newton->kind->residual(newton, x, newton->residual);
    const double residual = vector_max_norm(newton->rows, newton->residual);
    if (!(residual > 0.0))
        return residual == 0.0 ? PHDAE_OK : unconverged(newton, residual, message);
    newton->kind->solve(newton, newton->residual, newton->correction);
    return iterate(&self, false, message);
}

PhdaeStatus newton_resume(Newton *newton, double *x, const NewtonGoal *goal, PhdaeMessage *message)
{
    Iteration self = iteration_from(newton, x, goal);
    return iterate(&self, true, message);
}

PhdaeStatus newton_solve_undamped(Newton *newton, double *x, const NewtonGoal *goal, ResidualNorm *norm,
                                  PhdaeMessage *message)
{
    for (newton->corrections = 0;; newton->corrections++) {
        newton->kind->residual(newton, x, newton->correction);
        const double size = norm(newton->rows, newton->correction);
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
