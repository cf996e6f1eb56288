#include "solvers/system/costs.h"

#include "solvers/tuning.h"

#include <math.h>
#include <string.h>

/* Differences take at least an evaluation for each entry of the fullest column. */
static int fullest_column(const Sparse *pattern)
{
    int most = 0;
    for (int j = 0; j < pattern->columns; j++)
        most = pattern->start[j + 1] - pattern->start[j] > most ? pattern->start[j + 1] - pattern->start[j] : most;
    return most;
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
    costs.division = (system->basic ? SPARSE_SOLVE_COST * 2 * sparse_count(&model->E) : 0.0) +
                     (system->algebraic > 0 ? costs.evaluation + costs.solve : 0.0);
    return costs;
}
