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

static LinearSolverFactory *factory_named(const PhdaeModel *model, const char *name)
{
    if (strcmp(name, "band") == 0)
        return band_solver_create;
    if (strcmp(name, "klu") == 0)
        return klu_solver_create;
    return model && strcmp(name, "condensed") == 0 ? model->kernels->condensed : NULL;
}

PhdaeStatus linear_check(const PhdaeModel *model, const char *name, PhdaeMessage *message)
{
    if (factory_named(model, name))
        return PHDAE_OK;
    if (strcmp(name, "condensed") != 0)
        return FAIL(message, PHDAE_BAD_INPUT, "--linear %s is unknown; choose band, klu or condensed", name);
    if (model)
        return FAIL(message, PHDAE_BAD_INPUT, "--linear %s: this model has no solver of its own; choose band or klu",
                    name);
    return PHDAE_OK;
}

PhdaeStatus linear_create(PhdaeModel *model, const char *name, LinearSolver **solver, PhdaeMessage *message)
{
    *solver = NULL;
    LinearSolverFactory *factory = factory_named(model, name);
    if (!factory)
        return linear_check(model, name, message);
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
