#include "solvers/linear/linear.h"

#include "base/status.h"
#include "base/vector.h"

#include <string.h>

/* Up to this size a full band costs less than KLU's bookkeeping. */
enum { LARGEST_FOR_BAND = 8 };

const char *linear_default(const PhdaeModel *model)
{
    if (model->kernels->condensed)
        return "condensed";
    return model->n <= LARGEST_FOR_BAND ? "band" : "klu";
}

PhdaeStatus linear_find(const PhdaeModel *model, const char *name, LinearSolverFactory **factory, PhdaeMessage *message)
{
    if (strcmp(name, "band") == 0)
        *factory = band_solver_create;
    else if (strcmp(name, "klu") == 0)
        *factory = klu_solver_create;
    else if (strcmp(name, "condensed") == 0)
        *factory = model ? model->kernels->condensed : NULL;
    else
        return FAIL(message, PHDAE_BAD_INPUT, "--linear %s is unknown; choose band, klu or condensed", name);
    if (model && !*factory)
        return FAIL(message, PHDAE_BAD_INPUT, "--linear %s: this model has no solver of its own; choose band or klu",
                    name);
    return PHDAE_OK;
}

PhdaeStatus linear_create(PhdaeModel *model, const char *name, LinearSolver **solver, PhdaeMessage *message)
{
    *solver = NULL;
    LinearSolverFactory *factory = NULL;
    TRY(linear_find(model, name, &factory, message));
    const PhdaeStatus status = factory(model, solver, message);
    if (status != PHDAE_OK) {
        linear_destroy(*solver);
        *solver = NULL;
    }
    return status;
}

void linear_solve_dynamic(const PhdaeModel *model, LinearSolver *solver, double *b)
{
    if (solver->solve_reduced) {
        solver->solve_reduced(solver, b);
        return;
    }
    vector_fill(model->n - model->dynamic, 0.0, b + model->dynamic);
    solver->solve(solver, b);
}

void linear_destroy(LinearSolver *solver)
{
    if (solver)
        solver->destroy(solver);
}
