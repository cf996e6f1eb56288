#include "solvers/system/step_matrix.h"

#include "base/vector.h"
#include "solvers/linear/linear.h"
#include "solvers/tuning.h"

#include <math.h>

PhdaeStatus step_matrix_create(StepMatrix *matrix, System *system, const char *solver, PhdaeMessage *message)
{
    *matrix = (StepMatrix){.system = system};
    TRY(linear_create(system->model, solver, &matrix->solver, message));
    if (matrix->solver->from_state)
        matrix->jacobian.x = arena_reserve(&system->arena, system->n);
    else
        matrix->jacobian.values = arena_reserve(&system->arena, sparse_count(system_pattern(system)));
    return arena_status(&system->arena, message);
}

void step_matrix_free(StepMatrix *matrix)
{
    while (matrix->complex_factors) {
        ComplexFactors *factors = matrix->complex_factors;
        matrix->complex_factors = factors->next;
        factors->destroy(factors);
    }
    linear_destroy(matrix->solver);
}

void step_matrix_linearize(StepMatrix *matrix, const PhdaePoint *at)
{
    System *system = matrix->system;
    const long before = system->stats.evaluations;
    if (matrix->jacobian.x) {
        vector_copy(system->n, at->x, matrix->jacobian.x);
        system->stats.jacobian_evaluations++;
    } else {
        system_jacobian(system, at, matrix->jacobian.values);
    }
    /* An infinite slope would make every correction zero. */
    matrix->finite =
        matrix->jacobian.x || vector_is_finite(sparse_count(system_pattern(system)), matrix->jacobian.values);
    system->stats.jacobians++;
    matrix->differences = system->stats.evaluations - before;
    matrix->linearized = true;
    matrix->alpha = 0.0;
}

bool step_matrix_serves(const StepMatrix *matrix, double alpha, double slack)
{
    return fabs(matrix->alpha - alpha) <= slack * alpha;
}

PhdaeStatus step_matrix_factor(StepMatrix *matrix, double alpha, PhdaeMessage *message)
{
    if (alpha == matrix->alpha)
        return PHDAE_OK;
    if (matrix->linearized && !matrix->finite)
        return FAIL(message, PHDAE_FAILED, SINGULAR_MATRIX);
    matrix->system->stats.factorizations++;
    const PhdaeStatus status =
        matrix->solver->factor(matrix->solver, alpha, matrix->linearized ? &matrix->jacobian : NULL, message);
    matrix->alpha = matrix->factored_alpha = status == PHDAE_OK ? alpha : 0.0;
    if (status == PHDAE_FAILED)
        message_set(message, SINGULAR_MATRIX);
    return status;
}

void step_matrix_solve(StepMatrix *matrix, double *b)
{
    System *system = matrix->system;
    LinearSolver *solver = matrix->solver;
    system->stats.solves++;
    linear_solve_dynamic(system->model, solver, b);
    if (solver->note)
        notes_say(&system->notes, "%s", solver->note);
    solver->note = NULL;
}

void step_matrix_force(const StepMatrix *matrix, const double *change, double *force)
{
    Sparse M = *system_pattern(matrix->system);
    M.value = matrix->linearized ? matrix->jacobian.values : M.value;
    vector_fill(M.rows, 0.0, force);
    sparse_apply(&M, 1.0, change, force);
}

void step_matrix_terms(const StepMatrix *matrix, const double *scale, double *terms)
{
    const System *system = matrix->system;
    if (system->keeps_stiffness) {
        vector_scale(system->n, matrix->alpha, scale, terms);
        return;
    }
    Sparse M = *system_pattern(system);
    M.value = matrix->linearized ? matrix->jacobian.values : M.value;
    vector_fill(system->n, 0.0, terms);
    sparse_apply_magnitudes(&M, 1.0, scale, terms);
    sparse_apply_magnitudes(&system->model->E, matrix->alpha, scale, terms);
}

void step_matrix_watch_diagonal(StepMatrix *matrix)
{
    System *system = matrix->system;
    if (system->keeps_stiffness)
        return;
    matrix->diagonal = arena_vector(&system->arena, system->n);
    matrix->diagonal_place = arena_allocate(&system->arena, (size_t)system->n * sizeof(int));
    for (int i = 0; matrix->diagonal_place && i < system->n; i++)
        matrix->diagonal_place[i] = sparse_find(system_pattern(system), i, i);
}

Switching step_matrix_switching(StepMatrix *matrix, double alpha)
{
    int softened = 0;
    int stiffened = 0;
    for (int i = 0; matrix->diagonal_place && i < matrix->system->n; i++) {
        const int k = matrix->diagonal_place[i];
        const double now = k < 0 ? 0.0 : fabs(matrix->jacobian.values[k]);
        const double inertia = k < 0 ? 0.0 : alpha * fabs(matrix->system->model->pencil_E[k]);
        softened |= matrix->diagonal[i] > SWITCHING_FACTOR * (now + inertia);
        stiffened |= inertia > 0.0 && now > SWITCHING_FACTOR * (matrix->diagonal[i] + inertia);
        matrix->diagonal[i] = now;
    }
    return (Switching){softened, stiffened};
}
