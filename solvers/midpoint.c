/* Implicit midpoint, E (z - x) / dt = f(m) + Bu(t + dt / 2) with m = (x + z) / 2, by three kinds of Newton iteration.
 */
#include "base/memory.h"
#include "base/vector.h"
#include "solvers/method.h"
#include "solvers/stall.h"

#include <float.h>
#include <math.h>

static const double relative_tolerance = 1e-13;
enum { STEPS_BETWEEN_WEIGHINGS = 16 };

typedef struct Midpoint {
    Stepper base;
    long taken; /* in this piece */
    double last_length;
    double factored_alpha;
    int last_corrections;
    double *x;
    double *middle; /* after a step, the state before it */
    double *rate;
    double *residual;

    /* For the relative test. */
    double *weight; /* one over the size of the terms in each row */
    double *work;
    double *distant_x;
    double *distant_rate;
} Midpoint;

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    Midpoint *self = (Midpoint *)stepper;
    double **const vectors[] = {&self->x,      &self->middle, &self->rate,      &self->residual,
                                &self->weight, &self->work,   &self->distant_x, &self->distant_rate};
    const size_t needed = COUNT_OF(vectors) - (stepper->run->job.options.newton_tol > 0.0 ? 4 : 0);
    return vector_create_all(stepper->run->model->n, needed, vectors) ? PHDAE_OK : OUT_OF_MEMORY(message);
}

static void release(Stepper *stepper)
{
    Midpoint *self = (Midpoint *)stepper;
    free(self->x);
    free(self->middle);
    free(self->rate);
    free(self->residual);
    free(self->weight);
    free(self->work);
    free(self->distant_x);
    free(self->distant_rate);
}

static PhdaeStatus start(Stepper *stepper, const double *x, PhdaeMessage *message)
{
    (void)message;
    Midpoint *self = (Midpoint *)stepper;
    vector_copy(stepper->run->model->dynamic, x, self->x);
    self->taken = 0;
    return PHDAE_OK;
}

static void weigh_rows(Midpoint *self, double alpha, const double *u)
{
    PhdaeModel *model = self->base.run->model;
    double *size = self->weight;
    if (model->kernels->reduced)
        model->kernels->reduced->complete(model, self->middle);
    vector_fill(model->n, 0.0, size);
    model->kernels->residual(model, AT(0.0, self->middle, u), NULL, size);
    for (int i = 0; i < model->n; i++)
        size[i] = fabs(size[i]);
    sparse_apply_magnitudes(&model->B, 1.0, u, size);
    sparse_apply_magnitudes(&model->A, 1.0, self->middle, size);
    sparse_apply_magnitudes(&model->E, alpha, self->middle, size);
    sparse_apply_magnitudes(&model->E, alpha, self->x, size);
    /* Rows that have not stirred yet hold only the other rows' rounding. */
    const double least = fmax(DBL_EPSILON * vector_max_norm(model->n, size), DBL_MIN / relative_tolerance);
    for (int i = 0; i < model->n; i++)
        self->weight[i] = 1.0 / (size[i] + least);
}

/* The residual as a multiple of what is allowed. */
static double excess(Midpoint *self, int corrections, double alpha, const double *u)
{
    const Job *job = &self->base.run->job;
    const int n = job->model->dynamic;
    if (job->options.newton_tol > 0.0)
        return (job->euclidean_newton ? vector_norm(n, self->residual) : vector_max_norm(n, self->residual)) /
               job->options.newton_tol;
    if (corrections == 0) {
        const double norm = vector_max_norm(n, self->residual);
        return norm > 0.0 ? INFINITY : norm;
    }
    /* Weighing costs several corrections, so it is done when the weights are old, or the iteration is slower than it
     * was. */
    if ((corrections == 1 && self->taken % STEPS_BETWEEN_WEIGHINGS == 0) || corrections == self->last_corrections + 1)
        weigh_rows(self, alpha, u);
    vector_multiply(n, self->residual, self->weight, self->work);
    return vector_max_norm(n, self->work) / relative_tolerance;
}

static PhdaeStatus factor(Midpoint *self, double alpha, const double *x, PhdaeMessage *message)
{
    self->factored_alpha = alpha;
    return run_factor(self->base.run, alpha, x, message);
}

/* `residual` holds the correction that is about to be made at `middle`. */
static bool at_rounding_level(Midpoint *self, double alpha, const double *u)
{
    Run *run = self->base.run;
    PhdaeModel *model = run->model;
    const double reach =
        stall_reach(vector_max_norm(model->dynamic, self->residual), vector_max_norm(model->dynamic, self->middle));
    if (reach == 0.0)
        return false;
    vector_sum(model->dynamic, 1.0, self->middle, reach, self->residual, self->distant_x);
    vector_sum(model->dynamic, 1.0, self->rate, reach * alpha, self->residual, self->distant_rate);
    model_residual(model, AT(0.0, self->distant_x, u), self->distant_rate, self->work);
    run->outcome.stats.residuals++;
    run_solve(run, self->work);
    return stall_is_rounding(model->dynamic, reach, self->residual, self->work);
}

static PhdaeStatus solve_for_middle(Midpoint *self, double alpha, const double *u, PhdaeMessage *message)
{
    Run *run = self->base.run;
    PhdaeModel *model = run->model;
    double earlier = INFINITY;
    for (int corrections = 0;; corrections++) {
        const double *middle = corrections > 0 ? self->middle : self->x;
        model_residual(model, AT(0.0, middle, u), corrections > 0 ? self->rate : NULL, self->residual);
        run->outcome.stats.residuals++;
        run->outcome.most_corrections =
            corrections > run->outcome.most_corrections ? corrections : run->outcome.most_corrections;
        const double now = excess(self, corrections, alpha, u);
        if (isnan(now))
            return FAIL(message, PHDAE_FAILED, NOT_FINITE "%s",
                        corrections > 1 ? ", or Newton's method diverged; shorten the step" : "");
        if (now <= 1.0) {
            vector_copy(model->dynamic, middle, self->middle);
            self->last_corrections = corrections;
            return PHDAE_OK;
        }
        if (corrections == run->job.most_corrections)
            return FAIL(message, PHDAE_FAILED, "Newton's method did not converge in %d corrections; shorten the step",
                        corrections);
        if (self->base.method->variant == NEWTON_FULL)
            TRY(factor(self, alpha, middle, message));
        run_solve(run, self->residual);
        if (self->work && corrections > 1 && now > 0.9 * earlier && at_rounding_level(self, alpha, u))
            return PHDAE_OK;
        vector_sum(model->dynamic, 1.0, middle, 1.0, self->residual, self->middle);
        if (corrections > 0)
            vector_axpy(model->dynamic, alpha, self->residual, self->rate);
        else
            vector_scale(model->dynamic, alpha, self->residual, self->rate);
        /* The algebraic rows have no 1 / dt to outweigh a frozen Jacobian's error, so no step would be short enough. */
        if (self->base.method->variant == NEWTON_SIMPLE && model->nonlinear_constraint && !run->published)
            TRY(constraint_solve(run->constraint, u, self->middle, message));

        earlier = now;
    }
}

static PhdaeStatus step(Stepper *stepper, PhdaeMessage *message)
{
    Midpoint *self = (Midpoint *)stepper;
    Run *run = stepper->run;
    const Step next = run_fixed_step(run, self->taken);
    const double alpha = 2.0 / next.length;
    const int variant = stepper->method->variant;
    if (variant == NEWTON_MODIFIED || (variant == NEWTON_SIMPLE && alpha != self->factored_alpha))
        TRY(factor(self, alpha, self->x, message));
    const double *u = run_input_outpaces(run, stepper->t, next.end) ? run_mean_input(run, stepper->t, next.end)
                                                                    : run_input(run, stepper->t + next.length / 2);
    TRY(solve_for_middle(self, alpha, u, message));

    double *z = self->middle;
    vector_sum(run->model->dynamic, 2.0, self->middle, -1.0, self->x, z);
    /* The constraint holds at the middle; reflected to the end, a bend in it would ring for ever. */
    if (run_solves_constraint(run))
        TRY(constraint_solve(run->constraint, run_input(run, next.end), z, message));
    self->middle = self->x;
    self->x = z;
    self->last_length = next.length;
    self->taken++;
    stepper->t = next.end;
    run->outcome.stats.steps++;
    return PHDAE_OK;
}

static PhdaeStatus state_at(Stepper *stepper, double t, double *x, PhdaeMessage *message)
{
    (void)message;
    const Midpoint *self = (const Midpoint *)stepper;
    const double back = (stepper->t - t) / self->last_length;
    vector_sum(stepper->run->model->dynamic, 1.0 - back, self->x, back, self->middle, x);
    return PHDAE_OK;
}

const StepperKind midpoint_kind = {sizeof(Midpoint), prepare, start, step, state_at, release};
