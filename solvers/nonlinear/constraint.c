#include "solvers/nonlinear/constraint.h"

#include "base/vector.h"
#include "solvers/tuning.h"

#include <float.h>
#include <math.h>

static void assemble_block(Constraint *self, const double *jacobian)
{
    const Sparse *V = &self->system->structure->right_null;
    const Sparse *pencil = system_pattern(self->system);
    double *column = self->algebraic;
    vector_fill(V->columns, 0.0, column);
    for (int j = 0; j < V->columns; j++) {
        for (int v = V->start[j]; v < V->start[j + 1]; v++)
            for (int k = pencil->start[V->row[v]]; k < pencil->start[V->row[v] + 1]; k++)
                for (int w = self->rows.start[pencil->row[k]]; w < self->rows.start[pencil->row[k] + 1]; w++)
                    column[self->rows.row[w]] += self->rows.value[w] * jacobian[k] * V->value[v];
        for (int k = self->block.start[j]; k < self->block.start[j + 1]; k++) {
            self->block.value[k] = column[self->block.row[k]];
            column[self->block.row[k]] = 0.0;
        }
    }
}

/* From the size of the terms in each row, |W^T| |Df| |x|. */
static void find_rounding(Constraint *self, const double *x)
{
    Newton *newton = &self->newton;
    vector_fill(newton->n, 0.0, self->f);
    sparse_apply_magnitudes(&self->jacobian, 1.0, x, self->f);
    sparse_apply_magnitudes(&self->jacobian, ABSOLUTE_SHARE, self->scales->size, self->f);
    vector_fill(newton->rows.count, 0.0, newton->rows.rounding);
    sparse_apply_magnitudes(&self->rows, ROW_ROUNDING, self->f, newton->rows.rounding);
    vector_scale(newton->rows.count, CONSTRAINT_SLACK, newton->rows.rounding, newton->rows.slack);
}

static PhdaeStatus linearize(Newton *newton, const double *x, PhdaeMessage *message)
{
    Constraint *self = (Constraint *)newton;
    if (self->system->nonlinear_constraint) {
        system_jacobian(self->system, AT(self->at.t, x, self->at.u), self->jacobian.value);
        find_rounding(self, x);
    }
    assemble_block(self, self->jacobian.value);
    newton->age.wasted = 0.0;
    const bool finite = vector_is_finite(sparse_count(&self->block), self->block.value);
    const PhdaeStatus status = finite ? sparse_lu_factor(self->lu, &self->block, message) : PHDAE_FAILED;
    self->factored = status == PHDAE_OK;
    if (status == PHDAE_FAILED)
        message_set(message, "its Jacobian is singular or not finite");
    return status;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): NewtonKind lets other kinds move x */
static void find_residual(Newton *newton, double *x, double *residual)
{
    Constraint *self = (Constraint *)newton;
    system_evaluate(self->system, AT(self->at.t, x, self->at.u), NULL, self->f);
    sparse_apply_transpose(&self->system->structure->left_null, self->f, residual);
}

static void solve_block(Constraint *self)
{
    sparse_lu_solve(self->lu, self->algebraic);
    self->system->stats.constraint_solves++;
}

static void solve(Newton *newton, const double *residual, double *correction)
{
    Constraint *self = (Constraint *)newton;
    vector_copy(newton->rows.count, residual, self->algebraic);
    solve_block(self);
    vector_fill(newton->n, 0.0, correction);
    sparse_apply(&self->system->structure->right_null, 1.0, self->algebraic, correction);
}

static PhdaeStatus solve_linear(Constraint *self, double *x, PhdaeMessage *message)
{
    if (!self->factored)
        TRY(linearize(&self->newton, x, message));
    find_residual(&self->newton, x, self->algebraic);
    solve_block(self);
    if (!vector_is_finite(self->system->structure->algebraic, self->algebraic))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    sparse_apply(&self->system->structure->right_null, 1.0, self->algebraic, x);
    return PHDAE_OK;
}

static PhdaeStatus iterate(Constraint *self, double *x, double tolerance, PhdaeMessage *message)
{
    const NewtonGoal goal = {.size = self->scales->size,
                             .unit = 1.0,
                             .tolerance = tolerance,
                             .renewal = RENEW_WHEN_SLOW,
                             .fresh = !self->factored,
                             .most_corrections = CONSTRAINT_MOST_CORRECTIONS};
    if (!self->factored)
        TRY(linearize(&self->newton, x, message));
    const PhdaeStatus status = newton_solve(&self->newton, x, &goal, message);
    self->factored &= status == PHDAE_OK && !jacobian_is_stale(&self->newton.age, JACOBIAN_PRICE);
    return status;
}

/* Moves x along each column of V until that column's last variable is as it was in the last solution, plus a nudge. */
static void recall_last_solution(Constraint *self, double nudge, double *x)
{
    const Sparse *V = &self->system->structure->right_null;
    for (int j = 0; j < V->columns; j++) {
        const int last = V->start[j + 1] - 1;
        const int i = V->row[last];
        const double wanted =
            self->last_solution[i] + nudge * (2 + sin(j)) * (self->scales->size[i] > 0.0 ? self->scales->size[i] : 1.0);
        const double move = (wanted - x[i]) / V->value[last];
        for (int k = V->start[j]; k < last; k++)
            x[V->row[k]] += move * V->value[k];
        x[i] = wanted;
    }
}

static PhdaeStatus solve_nonlinear(Constraint *self, double *x, double tolerance, PhdaeMessage *message)
{
    /* A guess may lie far up an exponential, or just where the Jacobian is singular. */
    static const double nudges[] = {0.0, CONSTRAINT_NUDGE};
    PhdaeStatus status = iterate(self, x, tolerance, message);
    for (size_t i = 0; i < COUNT_OF(nudges) && status == PHDAE_FAILED; i++) {
        recall_last_solution(self, nudges[i], x);
        status = iterate(self, x, tolerance, message);
    }
    if (status == PHDAE_OK)
        vector_copy(self->system->n, x, self->last_solution);
    if (status == PHDAE_FAILED)
        message_prepend(message, "the constraint could not be solved: ");
    return status;
}

PhdaeStatus constraint_solve_at(Constraint *constraint, const PhdaePoint *at, double *x, double tolerance,
                                PhdaeMessage *message)
{
    if (!constraint->lu)
        return PHDAE_OK;
    constraint->at = *at;
    return constraint->system->nonlinear_constraint
               ? solve_nonlinear(constraint, x, fmax(tolerance, NEWTON_TIGHT_TOLERANCE), message)
               : solve_linear(constraint, x, message);
}

PhdaeStatus constraint_solve(Constraint *constraint, double t, double *x, double tolerance, PhdaeMessage *message)
{
    if (!constraint->lu)
        return PHDAE_OK;
    const PhdaePoint at = system_point(constraint->system, t, x);
    return constraint_solve_at(constraint, &at, x, tolerance, message);
}

PhdaeStatus constraint_meet(Constraint *constraint, StepMatrix *matrix, double t, double *x, double tolerance,
                            PhdaeMessage *message)
{
    System *system = constraint->system;
    double *move = constraint->f;
    double bound = MEETING_LONGEST_MOVE;
    for (int k = 0; constraint->lu && matrix && matrix->factored_alpha > 0.0 && bound > 0.0 &&
                    k < (system->nonlinear_constraint ? MEETING_MOST_MOVES : 1);
         k++) {
        const PhdaePoint at = system_point(system, t, x);
        system_violation(system, &at, move, system->scratch[SCRATCH_VECTORS - 1]);
        step_matrix_solve(matrix, move);
        system->stats.solves--;
        system->stats.constraint_solves++;
        const double length = scales_differential_error(constraint->scales, move);
        if (!(length < bound))
            break;
        vector_axpy(system->n, 1.0, move, x);
        bound = length > MEETING_SHORTEST_MOVE ? length / 2 : 0.0;
    }
    return constraint_solve(constraint, t, x, tolerance, message);
}

void constraint_forget(Constraint *constraint, const double *x)
{
    if (!constraint->last_solution)
        return;
    constraint->factored = false;
    vector_copy(constraint->system->n, x, constraint->last_solution);
}

PhdaeStatus constraint_start(Constraint *constraint, double t, double *x, PhdaeMessage *message)
{
    System *system = constraint->system;
    constraint_forget(constraint, x);
    const PhdaeStatus status = constraint_solve(constraint, t, x, 0.0, message);
    if (!system->nonlinear_constraint || status == PHDAE_NO_MEMORY)
        return status;
    /* Without a solution the guess must do: a constraint that ignores a variable does so everywhere. */
    const PhdaePoint at = system_point(system, t, x);
    const Sparse jacobian = system_jacobian(system, &at, constraint->jacobian.value);
    if (vector_is_finite(sparse_count(&jacobian), jacobian.value))
        TRY(system_check_index(system, jacobian, message));
    return status;
}

PhdaeStatus constraint_rate(Constraint *constraint, const PhdaePoint *at, double *x, double *rate,
                            PhdaeMessage *message)
{
    if (constraint->lu)
        TRY(constraint_solve_at(constraint, at, x,
                                fmin(CONSTRAINT_SHARE * constraint->scales->rtol, CONSTRAINT_RATE_TOLERANCE), message));
    system_rate(constraint->system, at, rate);
    return PHDAE_OK;
}

PhdaeStatus constraint_slope(Constraint *constraint, double t, const double *x, double *slope, double *work,
                             PhdaeMessage *message)
{
    System *system = constraint->system;
    Timeline *timeline = &system->timeline;
    const int n = system->n;
    const PhdaePoint at = system_point(system, t, x);
    system_rate(system, &at, slope);
    if (!vector_is_finite(n, slope))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    if (system->algebraic == 0)
        return PHDAE_OK;

    /* The algebraic part is a difference over a time that is short for both the input and the state. */
    const double room = fmin(timeline_next_breakpoint(timeline, t) - t, timeline->span);
    double time = fmin(room, timeline_longest_step(timeline, t, NULL));
    for (int i = 0; i < n; i++) {
        const double size = fmax(fabs(x[i]), constraint->scales->size[i]);
        time = size > 0.0 && size < time * fabs(slope[i]) ? size / fabs(slope[i]) : time;
    }
    const double clear = fmin(CLEAR_OF_RESOLUTION * timeline_resolution(timeline, t), room / 4);
    const double delay = (at.t + fmax(SLOPE_SPACING * time, clear)) - at.t;
    if (!(delay > 0.0))
        return PHDAE_OK;
    vector_sum(n, 1.0, x, delay, slope, work);
    TRY(constraint_solve(constraint, at.t + delay, work, 0.0, message));
    for (int i = 0; i < n; i++)
        slope[i] = system_is_differential(system, i) ? slope[i] : (work[i] - x[i]) / delay;
    return PHDAE_OK;
}

PhdaeStatus constraint_create(Constraint *constraint, const Scales *scales, PhdaeMessage *message)
{
    static const NewtonKind kind = {find_residual, solve, linearize};
    System *system = scales->system;
    Arena *arena = &system->arena;
    *constraint = (Constraint){.newton = {&kind, system->n, 1, system->n, .rows.count = system->algebraic},
                               .system = system,
                               .scales = scales,
                               .jacobian = *system_pattern(system)};
    if (system->algebraic == 0)
        return PHDAE_OK;
    constraint->f = arena_vector(arena, system->n);
    constraint->algebraic = arena_vector(arena, system->algebraic);
    if (system->nonlinear_constraint) {
        constraint->jacobian.value = arena_vector(arena, sparse_count(&constraint->jacobian));
        constraint->last_solution = arena_vector(arena, system->n);
        newton_create(&constraint->newton, arena);
    }
    TRY(arena_status(arena, message));
    TRY(sparse_transpose(&system->structure->left_null, &constraint->rows, message));
    Sparse columns;
    TRY(sparse_multiply(system_pattern(system), &system->structure->right_null, &columns, message));
    const PhdaeStatus status = sparse_multiply(&constraint->rows, &columns, &constraint->block, message);
    sparse_free(&columns);
    TRY(status);
    return sparse_lu_create(&constraint->block, &constraint->lu, message);
}

void constraint_free(Constraint *constraint)
{
    sparse_free(&constraint->rows);
    sparse_free(&constraint->block);
    sparse_lu_destroy(constraint->lu);
}
