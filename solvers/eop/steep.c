#include "solvers/eop/steep.h"

#include "base/vector.h"
#include "solvers/stall.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* A row's residual over the force of its move from the prediction: what is worth a look, and what ends an iteration. */
static const double suspicious_share = 0.1;
static const double converged_share = 1e-3;
/* A matrix that shrinks the residual less than this does not fit the constraint. */
static const double slowest_contraction = 0.1;
enum { MOST_CORRECTIONS = 60 };

bool steep_create(Steep *steep, int n)
{
    double **const vectors[] = {&steep->rate, &steep->residual, &steep->row_size, &steep->move, &steep->trial};
    return vector_create_all(n, COUNT_OF(vectors), vectors);
}

void steep_free(Steep *steep)
{
    free(steep->rate);
    free(steep->residual);
    free(steep->row_size);
    free(steep->move);
    free(steep->trial);
}

/* The size of each row's terms, against which residuals are held so that units play no part. */
static void weigh_rows(Steep *self, const PhdaeModel *model, const Implicit *step, const double *x)
{
    const double *diagonal = model->structure.diagonal;
    vector_fill(model->n, 0.0, self->row_size);
    sparse_apply_magnitudes(&model->E, step->alpha, x, self->row_size);
    sparse_apply_magnitudes(&model->E, 1.0, step->memory, self->row_size);
    sparse_apply_magnitudes(&model->A, 1.0, x, self->row_size);
    sparse_apply_magnitudes(&model->B, 1.0, step->u, self->row_size);
    /* Solved rows, and rows that have barely stirred, hold only rounding. */
    const double least = 1e-8 * vector_max_norm(model->n, self->row_size) + DBL_MIN;
    for (int i = 0; i < model->n; i++)
        self->row_size[i] = diagonal && diagonal[i] == 0.0 ? INFINITY : self->row_size[i] + least;
}

/* Finds the formula's residual at x, puts it over the rows' sizes into `rate`, and returns the largest of those. */
static double find_residual(Steep *self, PhdaeModel *model, const Implicit *step, const double *x)
{
    vector_sum(model->n, step->alpha, x, -1.0, step->memory, self->rate);
    model->kernels->residual(model, AT(0.0, x, step->u), self->rate, self->residual);
    for (int i = 0; i < model->n; i++) {
        if (isinf(self->row_size[i]))
            self->residual[i] = 0.0;
        self->rate[i] = self->residual[i] / self->row_size[i];
    }
    return vector_max_norm(model->n, self->rate);
}

static bool residual_is_within(Steep *self, const PhdaeModel *model, const Implicit *step, const double *x,
                               double share)
{
    const double rounding = 1e-12;
    vector_sum(model->n, 1.0, x, -1.0, step->predicted, self->rate);
    vector_fill(model->n, 0.0, self->move);
    sparse_apply_magnitudes(&model->E, step->alpha, self->rate, self->move);
    for (int i = 0; i < model->n; i++)
        if (!(fabs(self->residual[i]) <= share * self->move[i] + rounding * self->row_size[i]))
            return false;
    return true;
}

/* result = x plus the correction for `residual`, with its constraint solved */
static PhdaeStatus correct(Steep *self, Run *run, const Implicit *step, const double *x, double *result,
                           PhdaeMessage *message)
{
    run->linear->solve(run->linear, self->residual);
    vector_sum(run->model->n, 1.0, x, 1.0, self->residual, result);
    return constraint_solve(run->constraint, run_input(run, step->t), result, message);
}

/* Leaves `residual` as it was at x. */
static bool at_rounding_level(Steep *self, Run *run, const Implicit *step, const double *x)
{
    const int n = run->model->n;
    const double relative = find_residual(self, run->model, step, x);
    const double size = vector_max_norm(n, self->residual);
    const double reach = stall_reach(size, size / relative);
    if (reach == 0.0)
        return false;
    vector_copy(n, self->rate, self->move);
    vector_scale(n, reach, self->residual, self->residual);
    run->outcome.stats.constraint_solves++;
    const bool rounding = correct(self, run, step, x, self->trial, NULL) == PHDAE_OK &&
                          isfinite(find_residual(self, run->model, step, self->trial)) &&
                          stall_is_rounding(n, reach, self->move, self->rate);
    find_residual(self, run->model, step, x);
    return rounding;
}

bool steep_core_fits(Steep *steep, Run *run, const Implicit *step, const double *x)
{
    weigh_rows(steep, run->model, step, x);
    const double first = find_residual(steep, run->model, step, x);
    if (residual_is_within(steep, run->model, step, x, suspicious_share))
        return true;
    run->outcome.stats.constraint_solves++;
    if (correct(steep, run, step, x, steep->trial, NULL) == PHDAE_OK &&
        find_residual(steep, run->model, step, steep->trial) <= slowest_contraction * first + 1e-12)
        return true;
    return at_rounding_level(steep, run, step, x);
}

static PhdaeStatus iterate(Steep *self, Run *run, const Implicit *step, double *x, PhdaeMessage *message)
{
    weigh_rows(self, run->model, step, x);
    double earlier = INFINITY;
    for (int corrections = 0; corrections < MOST_CORRECTIONS; corrections++) {
        const double now = find_residual(self, run->model, step, x);
        run->outcome.stats.residuals++;
        if (corrections > 0 && residual_is_within(self, run->model, step, x, converged_share))
            return PHDAE_OK;
        if (now > 0.9 * earlier && at_rounding_level(self, run, step, x))
            return PHDAE_OK;
        if (step->alpha != self->alpha || now > slowest_contraction * earlier) {
            self->alpha = 0.0;
            TRY(run_factor(run, step->alpha, x, message));
            self->alpha = step->alpha;
        }
        run->outcome.stats.solves++;
        TRY(correct(self, run, step, x, x, message));
        if (corrections % 4 == 0)
            weigh_rows(self, run->model, step, x);
        earlier = now;
    }
    return FAIL(message, PHDAE_FAILED, "the constraint changes too much within a step; shorten the step");
}

PhdaeStatus steep_solve(Steep *steep, Run *run, const Implicit *step, double *x, PhdaeMessage *message)
{

    if (!steep->linearised)
        run_note(run,
                 "the constraint is far steeper than its linear part, so EOP now solves its steps by Newton's method");
    steep->linearised = true;
    vector_copy(run->model->n, step->predicted, x);
    TRY(constraint_solve(run->constraint, run_input(run, step->t), x, message));
    return iterate(steep, run, step, x, message);
}
