#include "solvers/nonlinear/constraint.h"

#include "base/vector.h"
#include "solvers/tuning.h"

#include <float.h>
#include <math.h>

/* From the size of the terms in each row, |W^T| |Df| |x|. */
static void find_rounding(Constraint *self, const double *x)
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
        find_rounding(self, x);
    }
    constraint_matrix_update(&self->matrix, self->jacobian.value, false);
    const Sparse *matrix = constraint_matrix(&self->matrix);
    newton->age.wasted = 0.0;
    const bool finite = vector_is_finite(sparse_count(matrix), matrix->value);
    const PhdaeStatus status = finite ? sparse_lu_factor(self->lu, matrix, message) : PHDAE_FAILED;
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

static void solve_packed(Constraint *self, const double *residual)
{
    constraint_matrix_pack(&self->matrix, residual, self->packed);
    sparse_lu_solve(self->lu, self->packed);
    self->system->stats.constraint_solves++;
}

static void solve(Newton *newton, const double *residual, double *correction)
{
    Constraint *self = (Constraint *)newton;
    solve_packed(self, residual);
    constraint_matrix_unpack(&self->matrix, self->packed, correction, NULL);
}

static PhdaeStatus solve_linear(Constraint *self, double *x, PhdaeMessage *message)
{
    if (!self->factored)
        TRY(linearize(&self->newton, x, message));
    find_residual(&self->newton, x, self->algebraic);
    if (self->spares_rounding) {
        find_rounding(self, x);
        for (int i = 0; i < self->system->algebraic; i++)
            self->algebraic[i] *= !(fabs(self->algebraic[i]) <= SPARED_ROUNDING * self->newton.rows.rounding[i]);
    }
    solve_packed(self, self->algebraic);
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

static PhdaeStatus project(Constraint *self, double *x, double tolerance, PhdaeMessage *message)
{
    return self->system->nonlinear_constraint
               ? solve_nonlinear(self, x, fmax(tolerance, NEWTON_TIGHT_TOLERANCE), message)
               : solve_linear(self, x, message);
}

/* Sets the slope to the rate at x, with the algebraic variables' as it was, and `algebraic` to the hidden residual. */
static void find_hidden_residual(Constraint *self, const double *x)
{
    System *system = self->system;
    const Structure *structure = system->structure;
    const PhdaePoint at = {self->at.t, x, self->at.u, NULL};
    const bool differenced = system->nonlinear_constraint || system->forced_constraint;
    for (int j = 0; j < system->algebraic; j++)
        self->algebraic[j] = self->slope[structure->free_columns[j]];
    if (differenced)
        find_rounding(self, x);
    system_evaluate(system, &at, NULL, self->f);
    vector_copy(system->n, self->f, self->slope);
    system_divide_by_E(system, self->slope);
    sparse_apply(&structure->right_null, 1.0, self->algebraic, self->slope);
    vector_fill(system->algebraic, 0.0, self->algebraic);
    if (differenced)
        hidden_differentiate(&self->hidden, &at, self->f, self->slope, self->newton.rows.rounding, self->algebraic);
    else
        sparse_apply(&self->matrix.slopes, -1.0, self->slope, self->algebraic);
}

/* Whether the last correction of the algebraic variables leaves the hidden rows as they are. A switch may have closed.
 */
static bool index_holds(const Constraint *self)
{
    double *const change = self->newton.residual;
    double *const terms = self->newton.trial_residual;
    vector_fill(self->system->algebraic, 0.0, change);
    vector_fill(self->system->algebraic, 0.0, terms);
    sparse_apply(&self->matrix.block, 1.0, self->algebraic, change);
    sparse_apply_magnitudes(&self->matrix.block, INDEX_CHANGE, self->algebraic, terms);
    int changed = 0;
    for (int i = 0; i < self->system->algebraic; i++)
        changed |= self->system->multipliers->is_hidden[i] & (fabs(change[i]) > terms[i]) &
                   (fabs(change[i]) > self->newton.rows.slack[i]);
    return !changed;
}

static double relative_size(const Constraint *self, const double *x, const double *change)
{
    double largest = 0.0;
    const double fallback = vector_max_norm(self->system->n, x) + LEAST_TOLERANCE;
    for (int i = 0; i < self->system->n; i++) {
        const double size = fabs(x[i]) + self->scales->size[i];
        const double relative = fabs(change[i]) / (self->scales->size[i] > 0.0 ? size : fallback);
        largest = relative > largest || isnan(relative) ? relative : largest;
    }
    return largest;
}

/* Returns the correction's relative size. A multiplier may be nothing but noise, and so may the rates that it sets, so
 * it is the lesser of the two changes. `fastest` is the largest relative rate so far. */
static double correct_multipliers(Constraint *self, double *x, double *fastest)
{
    const int n = self->system->n;
    find_hidden_residual(self, x);
    solve_packed(self, self->algebraic);
    constraint_matrix_unpack(&self->matrix, self->packed, self->move, self->algebraic);
    vector_axpy(n, 1.0, self->move, self->slope);
    const double of_rates = relative_size(self, x, self->move);
    vector_fill(n, 0.0, self->move);
    sparse_apply(&self->system->structure->right_null, 1.0, self->algebraic, self->move);
    vector_axpy(n, 1.0, self->move, x);
    *fastest = fmax(*fastest, fmax(of_rates, relative_size(self, x, self->slope)));
    return of_rates > 0.0 ? fmin(of_rates / *fastest, relative_size(self, x, self->move)) : of_rates;
}

/* For an x on the constraint. The iteration goes on to rounding, which shows as slowness with a new Jacobian. */
static PhdaeStatus find_multipliers(Constraint *self, double *x, double tolerance, PhdaeMessage *message)
{
    const double span = self->system->timeline.span;
    double fastest = span > 0.0 ? 1.0 / span : 0.0;
    double last = INFINITY;
    bool renewed = false;
    vector_fill(self->system->n, 0.0, self->slope);
    for (int k = 0; k < MULTIPLIER_MOST_CORRECTIONS; k++) {
        renewed |= !self->factored;
        if (!self->factored)
            TRY(linearize(&self->newton, x, message));
        const double size = correct_multipliers(self, x, &fastest);
        if (!isfinite(size))
            return FAIL(message, PHDAE_FAILED, NOT_FINITE);
        if (!self->system->nonlinear_constraint)
            return PHDAE_OK;
        if (!index_holds(self))
            return FAIL(message, PHDAE_FAILED, "the index has changed: a multiplier now enters its own constraint");
        const bool slow = size > MULTIPLIER_SLOW_RATE * last;
        if (size <= fmax(tolerance, slow && renewed ? MULTIPLIER_ROUNDING : MULTIPLIER_SETTLED))
            return PHDAE_OK;
        TRY(project(self, x, tolerance, message));
        self->factored &= !slow;
        last = size;
    }
    return FAIL(message, PHDAE_FAILED, "the hidden constraint could not be solved for the multipliers");
}

PhdaeStatus constraint_solve_at(Constraint *constraint, const PhdaePoint *at, double *x, double tolerance,
                                PhdaeMessage *message)
{
    if (!constraint->lu)
        return PHDAE_OK;
    constraint->at = *at;
    TRY(project(constraint, x, tolerance, message));
    return system_has_index_two(constraint->system) ? find_multipliers(constraint, x, tolerance, message) : PHDAE_OK;
}

PhdaeStatus constraint_project(Constraint *constraint, double t, double *x, double tolerance, PhdaeMessage *message)
{
    if (!constraint->lu)
        return PHDAE_OK;
    constraint->at = system_point(constraint->system, t, x);
    return project(constraint, x, tolerance, message);
}

void constraint_impulse(Constraint *constraint, const double *before, const double *x, double *impulse)
{
    const int n = constraint->system->n;
    vector_sum(n, 1.0, x, -1.0, before, constraint->move);
    vector_fill(constraint->system->algebraic, 0.0, constraint->algebraic);
    sparse_apply(&constraint->matrix.slopes, 1.0, constraint->move, constraint->algebraic);
    solve_packed(constraint, constraint->algebraic);
    constraint_matrix_unpack(&constraint->matrix, constraint->packed, constraint->move, constraint->algebraic);
    vector_fill(n, 0.0, impulse);
    sparse_apply(&constraint->system->structure->right_null, 1.0, constraint->algebraic, impulse);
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

/* Differences need a size, and a multiplier may stay 0. It gets the one whose force would soon move what it acts on. */
void constraint_size_multipliers(const Constraint *constraint, const double *x, double time, double *size)
{
    const System *system = constraint->system;
    const Sparse *V = &system->structure->right_null, *forces = &constraint->matrix.forces;
    if (!system_has_index_two(system))
        return;
    double *momentum = constraint->move;
    vector_fill(system->n, 0.0, momentum);
    sparse_apply_magnitudes(constraint->matrix.E, 1.0, x, momentum);
    sparse_apply_magnitudes(constraint->matrix.E, 1.0, size, momentum);
    for (int j = 0; j < V->columns; j++) {
        double effect = 0.0;
        for (int k = forces->start[j]; k < forces->start[j + 1]; k++)
            effect += momentum[forces->row[k]] > 0.0 ? time * fabs(forces->value[k]) / momentum[forces->row[k]] : 0.0;
        const int i = system->structure->free_columns[j];
        if (system->multipliers->is_multiplier[j] && V->start[j + 1] - V->start[j] == 1 && effect > 0.0)
            size[i] = fmax(size[i], 1.0 / effect);
    }
}

void constraint_forget(Constraint *constraint, const double *x)
{
    if (!constraint->last_solution)
        return;
    constraint->factored = false;
    vector_copy(constraint->system->n, x, constraint->last_solution);
}

/* Without a solution the guess must do: a constraint that ignores a variable does so everywhere. */
static PhdaeStatus solve_and_check(Constraint *self, double t, double *x, PhdaeMessage *message)
{
    System *system = self->system;
    constraint_forget(self, x);
    const PhdaeStatus status = constraint_solve(self, t, x, 0.0, message);
    if (!system->nonlinear_constraint || status == PHDAE_NO_MEMORY)
        return status;
    const double *judged = vector_is_finite(system->n, x) ? x : self->last_solution;
    const PhdaePoint at = system_point(system, t, judged);
    const Sparse jacobian = system_jacobian(system, &at, self->jacobian.value);
    if (vector_is_finite(sparse_count(&jacobian), jacobian.value))
        TRY(system_check_index(system, jacobian, message));
    return status;
}

/* A slope may vanish at x by chance, or on one side of it, so only what is singular on both sides counts. */
static PhdaeStatus find_index(Constraint *self, double t, const double *x, PhdaeMessage *message)
{
    System *system = self->system;
    double *shift = system->scratch[1];
    double *near = system->scratch[2];
    for (int i = 0; i < system->n; i++)
        shift[i] = x[i] != 0.0 ? fabs(x[i]) : self->scales->size[i] > 0.0 ? self->scales->size[i] : 1.0;
    bool first = true;
    for (int side = 1; side >= (first ? -2 : -1); side -= side > 0 ? 2 : 1) {
        vector_scatter(system->n, x, side > -2 ? side * CONSTRAINT_NUDGE : 0.0, shift, 0, near);
        const PhdaePoint at = system_point(system, t, near);
        const Sparse jacobian = system_jacobian(system, &at, self->jacobian.value);
        if (vector_is_finite(sparse_count(&jacobian), jacobian.value)) {
            TRY(system_find_multipliers(system, jacobian, first, message));
            first = false;
        }
    }
    return PHDAE_OK;
}

PhdaeStatus constraint_start(Constraint *constraint, double t, double *x, PhdaeMessage *message)
{
    System *system = constraint->system;
    double *guess = system->scratch[0];
    if (system->nonlinear_constraint)
        vector_copy(system->n, x, guess);
    const PhdaeStatus status = solve_and_check(constraint, t, x, message);
    if (status != PHDAE_BAD_MODEL)
        return status;
    TRY(find_index(constraint, t, guess, message));
    if (!system_has_index_two(system))
        return status;
    constraint_free(constraint);
    TRY(constraint_create(constraint, constraint->scales, message));
    timeline_begin_segment(&system->timeline, t, INFINITY);
    vector_copy(system->n, guess, x);
    return solve_and_check(constraint, t, x, message);
}

PhdaeStatus constraint_rate(Constraint *constraint, const PhdaePoint *at, double *x, double *rate,
                            PhdaeMessage *message)
{
    if (constraint->lu) {
        const System *system = constraint->system;
        const double tolerance = fmin(CONSTRAINT_SHARE * constraint->scales->rtol, CONSTRAINT_RATE_TOLERANCE);
        constraint->in_stage = system->nonlinear_constraint && system_has_index_two(system);
        const PhdaeStatus status = constraint_solve_at(constraint, at, x, tolerance, message);
        constraint->in_stage = false;
        TRY(status);
    }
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
    return (index_two ? sparse_lu_create_saddle : sparse_lu_create)(matrix, &constraint->lu, message);
}

void constraint_free(Constraint *constraint)
{
    constraint_matrix_free(&constraint->matrix);
    sparse_lu_destroy(constraint->lu);
    constraint->lu = NULL;
}
