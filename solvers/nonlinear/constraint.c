#include "solvers/nonlinear/constraint.h"

#include "base/vector.h"
#include "solvers/nonlinear/constraint_parts.h"
#include "solvers/tuning.h"

#include <float.h>
#include <math.h>

/* From the size of the terms in each row, |W^T| |Df| |x|. */
void constraint_find_rounding(Constraint *self, const double *x)
{
    Newton *newton = &self->newton;
    vector_fill(newton->n, 0.0, self->f);
    sparse_apply_magnitudes(&self->jacobian, 1.0, x, self->f);
    sparse_apply_magnitudes(&self->jacobian, ABSOLUTE_SHARE, self->scales->size, self->f);
    vector_fill(newton->rows.count, 0.0, newton->rows.rounding);
    sparse_apply_magnitudes(&self->matrix.rows, ROW_ROUNDING, self->f, newton->rows.rounding);
    vector_scale(newton->rows.count, CONSTRAINT_SLACK, newton->rows.rounding, newton->rows.slack);
}

static PhdaeStatus linearize(Newton *newton, const double *x, PhdaeMessage *message)
{
    Constraint *self = (Constraint *)newton;
    if (self->system->nonlinear_constraint) {
        system_jacobian(self->system, AT(self->at.t, x, self->at.u), self->jacobian.value);
        constraint_find_rounding(self, x);
    }
    constraint_matrix_update(&self->matrix, self->jacobian.value, false);
    const Sparse *matrix = constraint_matrix(&self->matrix);
    newton->age.wasted = 0.0;
    const bool finite = vector_is_finite(sparse_count(matrix), matrix->value);
    const PhdaeStatus status =
        finite ? self->lu->factor(self->lu, &(MatrixValues){.value = matrix->value}, message) : PHDAE_FAILED;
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
    if (!self->in_stage)
        return;
    const Sparse *block = &self->matrix.block;
    double *reached = self->packed;
    vector_fill(block->rows, 0.0, reached);
    for (int k = 0; k < sparse_count(block); k++)
        reached[block->row[k]] += block->value[k] != 0.0;
    for (int i = 0; i < block->rows; i++)
        residual[i] *= reached[i] > 0.0 || !self->system->multipliers->is_hidden[i];
}

void constraint_solve_packed(Constraint *self, const double *residual)
{
    constraint_matrix_pack(&self->matrix, residual, self->packed);
    self->lu->solve(self->lu, NULL, self->packed, 0);
    self->system->stats.constraint_solves++;
}

static void solve(Newton *newton, const double *residual, double *correction)
{
    Constraint *self = (Constraint *)newton;
    constraint_solve_packed(self, residual);
    constraint_matrix_unpack(&self->matrix, self->packed, correction, NULL);
}

static PhdaeStatus solve_linear(Constraint *self, double *x, PhdaeMessage *message)
{
    if (!self->factored)
        TRY(linearize(&self->newton, x, message));
    find_residual(&self->newton, x, self->algebraic);
    if (self->spares_rounding) {
        constraint_find_rounding(self, x);
        for (int i = 0; i < self->system->algebraic; i++)
            self->algebraic[i] *= !(fabs(self->algebraic[i]) <= SPARED_ROUNDING * self->newton.rows.rounding[i]);
    }
    constraint_solve_packed(self, self->algebraic);
    if (!vector_is_finite(constraint_matrix(&self->matrix)->rows, self->packed))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    if (system_has_index_two(self->system)) {
        constraint_matrix_unpack(&self->matrix, self->packed, self->move, NULL);
        vector_axpy(self->system->n, 1.0, self->move, x);
    } else {
        sparse_apply(&self->system->structure->right_null, 1.0, self->packed, x);
    }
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

PhdaeStatus constraint_move_onto(Constraint *self, double *x, double tolerance, PhdaeMessage *message)
{
    return self->system->nonlinear_constraint
               ? solve_nonlinear(self, x, fmax(tolerance, NEWTON_TIGHT_TOLERANCE), message)
               : solve_linear(self, x, message);
}

PhdaeStatus constraint_solve_at(Constraint *constraint, const PhdaePoint *at, double *x, double tolerance,
                                PhdaeMessage *message)
{
    if (!constraint->lu)
        return PHDAE_OK;
    constraint->at = *at;
    TRY(constraint_move_onto(constraint, x, tolerance, message));
    return system_has_index_two(constraint->system) ? constraint_find_multipliers(constraint, x, tolerance, message)
                                                    : PHDAE_OK;
}

PhdaeStatus constraint_project(Constraint *constraint, double t, double *x, double tolerance, PhdaeMessage *message)
{
    if (!constraint->lu)
        return PHDAE_OK;
    constraint->at = system_point(constraint->system, t, x);
    return constraint_move_onto(constraint, x, tolerance, message);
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

PhdaeStatus constraint_rate(Constraint *constraint, const PhdaePoint *at, double *x, double *rate,
                            PhdaeMessage *message)
{
    if (constraint->lu)
        TRY(constraint_solve_at(constraint, at, x,
                                fmin(CONSTRAINT_SHARE * constraint->scales->rtol, CONSTRAINT_RATE_TOLERANCE), message));
    system_rate(constraint->system, at, rate);
    return PHDAE_OK;
}

PhdaeStatus constraint_stage_rate(Constraint *constraint, const PhdaePoint *at, double *x, double *rate,
                                  PhdaeMessage *message)
{
    const System *system = constraint->system;
    /* No rate leads off a linear constraint that stands still. */
    if (system_has_index_two(system) && !system->nonlinear_constraint && !system->forced_constraint) {
        constraint->at = *at;
        TRY(constraint_find_multipliers(constraint, x, 0.0, message));
        vector_copy(system->n, constraint->slope, rate);
        sparse_remove_along(&system->structure->right_null, system->structure->free_columns, rate);
        return PHDAE_OK;
    }
    constraint->in_stage = system->nonlinear_constraint && system_has_index_two(system);
    const PhdaeStatus status = constraint_rate(constraint, at, x, rate, message);
    constraint->in_stage = false;
    return status;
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
    const bool index_two = system_has_index_two(system);
    if (system->nonlinear_constraint) {
        constraint->jacobian.value = arena_vector(arena, sparse_count(&constraint->jacobian));
        constraint->last_solution = arena_vector(arena, system->n);
    }
    newton_create(&constraint->newton, arena);
    if (index_two) {
        hidden_create(&constraint->hidden, system);
        constraint->slope = arena_vector(arena, system->n);
        constraint->move = arena_vector(arena, system->n);
    }
    TRY(system_constraint_matrix(system, &constraint->matrix, message));
    const Sparse *matrix = constraint_matrix(&constraint->matrix);
    constraint->packed = arena_vector(arena, matrix->rows);
    TRY(arena_status(arena, message));
    return direct_create(matrix, index_two, &constraint->lu, message);
}

void constraint_free(Constraint *constraint)
{
    constraint_matrix_free(&constraint->matrix);
    matrix_solver_destroy(constraint->lu);
    constraint->lu = NULL;
}
