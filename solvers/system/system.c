#include "solvers/system/system.h"

#include "base/memory.h"
#include "base/vector.h"
#include "solvers/tuning.h"

#include <math.h>

static PhdaeStatus copy_basic_part(const PhdaeModel *model, Sparse *part, PhdaeMessage *message)
{
    const Sparse *E = &model->E;
    const int rank = model->n - model->structure.algebraic;
    TRY(sparse_create(rank, rank, sparse_count(E), part, message));
    int *place_after = ALLOCATE(int, model->n); /* 0 for a row that is left out */
    if (!place_after)
        return OUT_OF_MEMORY(message);
    for (int i = 0; i < rank; i++)
        place_after[model->structure.basic_rows[i]] = i + 1;
    for (int j = 0, count = 0; j < rank; j++) {
        const int column = model->structure.basic_columns[j];
        for (int k = E->start[column]; k < E->start[column + 1]; k++) {
            if (place_after[E->row[k]] > 0) {
                part->row[count] = place_after[E->row[k]] - 1;
                part->value[count++] = E->value[k];
            }
        }
        part->start[j + 1] = count;
    }
    free(place_after);
    return PHDAE_OK;
}

static PhdaeStatus factor_basic_part(System *self, PhdaeMessage *message)
{
    Sparse part;
    PhdaeStatus status = copy_basic_part(self->model, &part, message);
    if (status == PHDAE_OK)
        status = sparse_lu_create(&part, &self->basic, message);
    if (status == PHDAE_OK)
        status = sparse_lu_factor(self->basic, &part, message);
    sparse_free(&part);
    if (status == PHDAE_FAILED)
        return FAIL(message, PHDAE_BAD_MODEL, "E is too ill-conditioned for its rank to be told");
    return status;
}

static PhdaeStatus invert_E(System *self, PhdaeMessage *message)
{
    const double *diagonal = self->structure->diagonal;
    int ones = 0;
    while (diagonal && ones < self->n && diagonal[ones] == 1.0)
        ones++;
    if (ones == self->n)
        return PHDAE_OK;
    *(diagonal ? &self->inverse_diagonal : &self->basic_rate) = arena_vector(&self->arena, self->n);
    TRY(arena_status(&self->arena, message));
    for (int i = 0; diagonal && i < self->n; i++)
        self->inverse_diagonal[i] = diagonal[i] != 0.0 ? 1.0 / diagonal[i] : 0.0;
    return diagonal ? PHDAE_OK : factor_basic_part(self, message);
}

PhdaeStatus system_create(System *system, PhdaeModel *model, bool may_reduce, PhdaeMessage *message)
{
    model = system->model = model->explicit_form ? model->explicit_form : model;
    system->reduced = may_reduce ? model->kernels->reduced : NULL;
    system->n = system->reduced ? model->dynamic : model->n;
    system->room = model->n;
    system->ports = model->ports;
    system->energy = model->energy;
    system->linear = sparse_count(&model->g_pattern) == 0;
    system->split = !model->whole;
    system->keeps_stiffness = system->reduced != NULL;
    system->algebraic = system->reduced ? 0 : model->structure.algebraic;
    system->structure = &model->structure;
    system->multipliers = model->nonlinear_constraint ? &system->found : &model->structure.multipliers;
    system->nonlinear_constraint = model->nonlinear_constraint;
    system->forced_constraint = model->forced_constraint;
    system->y = arena_vector(&system->arena, model->ports);
    system->momentum = arena_reserve(&system->arena, system->algebraic > 0 ? model->n : 0);
    system->inputs = arena_vector(&system->arena, 3 * model->ports);
    for (int k = 0; k < SCRATCH_VECTORS; k++)
        system->scratch[k] = arena_reserve(&system->arena, model->n);
    system->timeline.hidden_time = model->whole;
    system->timeline.corners_are_jumps = system_has_index_two(system) && model->forced_constraint;
    timeline_create(&system->timeline, &system->arena, &system->stats.input_evaluations);
    TRY(arena_status(&system->arena, message));
    return invert_E(system, message);
}

void system_free(System *system)
{
    sparse_lu_destroy(system->basic);
    multipliers_free(&system->found);
    arena_free(&system->arena);
}

void system_uncount(System *system, const PhdaeStats *before)
{
    PhdaeStats *stats = &system->stats;
    stats->residuals = before->residuals;
    stats->jacobians = before->jacobians;
    stats->factorizations = before->factorizations;
    stats->solves = before->solves;
    stats->constraint_solves = before->constraint_solves;
}

void system_divide_by_E(System *system, double *rate)
{
    if (system->inverse_diagonal)
        vector_multiply(system->n, system->inverse_diagonal, rate, rate);
    if (!system->basic)
        return;
    const int rank = system->n - system->algebraic;
    for (int i = 0; i < rank; i++)
        system->basic_rate[i] = rate[system->structure->basic_rows[i]];
    sparse_lu_solve(system->basic, system->basic_rate);
    vector_fill(system->n, 0.0, rate);
    for (int j = 0; j < rank; j++)
        rate[system->structure->basic_columns[j]] = system->basic_rate[j];
}

void system_rate(System *system, const PhdaePoint *at, double *rate)
{
    system_evaluate(system, at, NULL, rate);
    system_divide_by_E(system, rate);
}

void system_violation(System *system, const PhdaePoint *at, double *violation, double *work)
{
    system_evaluate(system, at, NULL, violation);
    vector_copy(system->n, violation, work);
    system_divide_by_E(system, work);
    system_add_E(system, -1.0, work, violation);
}

/* By a difference of order 2 that stays on this side of every kink. Where f is split, only the input needs one. */
bool system_drift(System *system, double t, double length, const double *x, const double *f, double *drift)
{
    const Timeline *timeline = &system->timeline;
    const PhdaePoint start = system_point(system, t, x);
    const double clear = CLEAR_OF_RESOLUTION * timeline_resolution(timeline, start.t);
    const double shift = fmax(DRIFT_SPACING * length, fmin(clear, length / 4));
    const double near = fmin(start.t + shift, timeline->inner_end) - start.t;
    const double far = fmin(start.t + 2.0 * shift, timeline->inner_end) - start.t;
    if (!(near > 0.0 && far > near))
        return false;
    const double weight[] = {far / near / (far - near), -near / far / (far - near)};
    const int n = system->split ? system->ports : system->n;
    double *first_input = system->inputs;
    double *const change[] = {system->split ? first_input + n : drift,
                              system->split ? first_input + 2 * n : system->scratch[0]};
    vector_copy(system->ports, start.u, first_input);
    for (int k = 0; k < 2; k++) {
        const PhdaePoint at = system_point(system, start.t + (k == 0 ? near : far), x);
        if (!system->split)
            system_residual(system, &at, NULL, change[k]);
        vector_sum(n, 1.0, system->split ? at.u : change[k], -1.0, system->split ? first_input : f, change[k]);
        if (k == 0 && vector_max_norm(n, change[k]) == 0.0)
            return false;
    }
    vector_sum(n, weight[0], change[0], weight[1], change[1], change[0]);
    if (system->split)
        sparse_product_assign(&system->model->products.B, change[0], drift);
    return true;
}

Sparse system_jacobian(System *system, const PhdaePoint *at, double *values)
{
    PhdaeModel *model = system->model;
    system->stats.evaluations += model->kernels->jacobian(model, at, system->size, values);
    system->stats.jacobian_evaluations += !model->differenced && !system->linear;
    Sparse jacobian = model->pencil;
    jacobian.value = values;
    return jacobian;
}

PhdaeStatus system_check_index(System *system, Sparse jacobian, PhdaeMessage *message)
{
    return model_examine_index(system->model, jacobian.value, CHECK_MULTIPLIERS, &system->found, message);
}

PhdaeStatus system_find_multipliers(System *system, Sparse jacobian, bool first, PhdaeMessage *message)
{
    Multipliers found = {0};
    const PhdaeStatus status = model_examine_index(system->model, jacobian.value, FIND_MULTIPLIERS, &found, message);
    const bool takes = status == PHDAE_OK && (first || found.count < system->found.count);
    multipliers_free(takes ? &system->found : &found);
    system->found = takes ? found : system->found;
    system->timeline.corners_are_jumps = system_has_index_two(system) && system->forced_constraint;
    return status;
}

void system_drop_multipliers(const System *system, double *change)
{
    sparse_remove_along(&system->multipliers->directions, system->multipliers->variables, change);
}

PhdaeStatus system_constraint_matrix(const System *system, ConstraintMatrix *matrix, PhdaeMessage *message)
{
    return constraint_matrix_create(&system->model->E, system->structure, system->multipliers, system_pattern(system),
                                    matrix, message);
}

PhdaeEnergy system_energy(System *system, const PhdaePoint *at, double *gradient)
{
    PhdaeModel *model = system->model;
    system->stats.energy_evaluations += system->energy != ENERGY_NONE;
    return (system->reduced ? system->reduced->energy : model->kernels->energy)(model, at, gradient, system->y);
}

void system_add_E(const System *system, double scale, const double *x, double *result)
{
    if (system->reduced)
        vector_axpy(system->n, scale, x, result);
    else
        model_add_E(system->model, scale, x, result);
}

double system_relative_momentum(const System *system, const double *momentum, const double *scale)
{
    double *most = system->momentum;
    vector_fill(system->n, 0.0, most);
    sparse_apply_magnitudes(&system->model->E, 1.0, scale, most);
    double squares = 0.0;
    for (int i = 0; i < system->n; i++)
        squares += most[i] > 0.0 ? (momentum[i] / most[i]) * (momentum[i] / most[i]) : 0.0;
    return sqrt(squares / system->n);
}

/* What Gershgorin's theorem leaves of each diagonal entry of E, once that is scaled to a unit diagonal. */
void system_row_masses(const System *system, double *mass)
{
    const Sparse *E = &system->model->E;
    const Sparse *nonlinear = &system->model->g_pattern;
    double *diagonal = system->scratch[0];
    double *left = system->scratch[1];
    for (int j = 0; j < E->columns; j++) {
        const int k = sparse_find(E, j, j);
        left[j] = diagonal[j] = k < 0 ? 0.0 : fabs(E->value[k]);
    }
    for (int j = 0; j < E->columns; j++)
        for (int k = E->start[j]; k < E->start[j + 1]; k++)
            if (E->row[k] != j && E->value[k] != 0.0)
                left[E->row[k]] -= fabs(E->value[k]) * sqrt(diagonal[E->row[k]] / diagonal[j]);
    /* Solving a nonlinear constraint leaves a residual in the linear rows too. */
    for (int i = 0; i < system->n; i++) {
        left[i] = left[i] > LEAST_MASS_SHARE * diagonal[i] ? left[i] : 0.0;
        mass[i] = system->nonlinear_constraint ? left[i] : INFINITY;
    }
    for (int k = 0; k < sparse_count(nonlinear); k++)
        mass[nonlinear->row[k]] = left[nonlinear->row[k]];
}

void system_add_forcing(System *system, const PhdaePoint *at, double *b)
{
    system->stats.residuals++;
    system->stats.evaluations++;
    system->reduced->add_forcing(system->model, at, b);
}

void system_complete(System *system, double *x)
{
    if (system->reduced)
        system->reduced->complete(system->model, x);
}
