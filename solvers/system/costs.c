#include "solvers/system/costs.h"

#include "solvers/linear/matrix_solver.h"
#include "solvers/tuning.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Differences take at least an evaluation for each entry of the fullest column. */
static int fullest_column(const Sparse *pattern)
{
    int most = 0;
    for (int j = 0; j < pattern->columns; j++)
        most = pattern->start[j + 1] - pattern->start[j] > most ? pattern->start[j + 1] - pattern->start[j] : most;
    return most;
}

/* Nothing, if memory is short: the run will then soon say so itself. */
static SolverWork saddle_work(const Sparse *pattern)
{
    int *partner = NULL;
    Fill fill = {0};
    if (saddle_find_partners(pattern, NULL, &partner, NULL) == PHDAE_OK)
        (void)fill_estimate((PivotPattern){pattern, partner}, &fill, NULL);
    free(partner);
    const SolverWork work = supernodal_work(fill, false);
    return (SolverWork){fmin(work.factor, fill.updates), work.solve};
}

/* No iteration spares a saddle point its fill, and a step's matrix may fill ten times as much as the constraint's,
 * which couples the differential variables only through E. A rate takes one solve for the state and one for the
 * multipliers, and differences if the constraint has an input. */
static void price_index_two(const System *system, bool dense, Costs *costs)
{
    double solve = costs->solve;
    if (!dense) {
        const SolverWork step = saddle_work(system_pattern(system));
        costs->solve = fmax(costs->solve, step.solve);
        costs->factorization = fmax(costs->factorization, step.factor);
        ConstraintMatrix matrix;
        if (system_constraint_matrix(system, &matrix, NULL) == PHDAE_OK)
            solve = CALL_COST + saddle_work(constraint_matrix(&matrix)).solve;
        constraint_matrix_free(&matrix);
    }
    costs->division += 2.0 * (costs->evaluation + solve + costs->pass) +
                       (system->forced_constraint ? HIDDEN_ORDER * (costs->evaluation + costs->pass) : 0.0);
}

Costs costs_estimate(const System *system, const char *linear)
{
    const PhdaeModel *model = system->model;
    const double n = system->n;
    const double entries = sparse_count(system_pattern(system));
    Costs costs = {.pass = CALL_COST + PASS_COST * n};
    costs.evaluation = (model->interpreted ? INTERPRETED_CALL_COST : CALL_COST) + EVALUATION_COST * n +
                       (system->reduced ? 0.0 : ENTRY_COST * sparse_count(&model->A));
    if (strcmp(linear, "dense") == 0) {
        costs.solve = CALL_COST + n * (DENSE_ROW_COST + DENSE_ENTRY_COST * n);
        costs.factorization = costs.solve * (2.0 + n / 3);
    } else if (strcmp(linear, "krylov") == 0) {
        costs.solve = costs.factorization = KRYLOV_PRODUCTS * ENTRY_COST * entries;
    } else {
        costs.solve = CALL_COST + SPARSE_SOLVE_COST * (system->reduced ? n : entries);
        costs.factorization = SPARSE_FACTOR_SOLVES * costs.solve;
    }
    const double calls = model->differenced ? 2.0 + fullest_column(&model->g_pattern) : 1.0;
    costs.jacobian =
        system->linear ? 0.0 : calls * costs.evaluation + DIFFERENCE_COST * entries * (model->differenced ? 1.0 : 0.2);
    costs.division = system->basic ? SPARSE_SOLVE_COST * 2 * sparse_count(&model->E) : 0.0;
    if (system_has_index_two(system))
        price_index_two(system, strcmp(linear, "dense") == 0, &costs);
    else if (system->algebraic > 0)
        costs.division += costs.evaluation + costs.solve;
    return costs;
}
