#include "solvers/linear/linear.h"

#include "base/status.h"
#include "base/vector.h"
#include "solvers/linear/matrix_solver.h"

#include <string.h>

/* Up to this size a full band costs less than KLU's bookkeeping. */
enum { LARGEST_FOR_BAND = 8 };

const char *linear_default(PhdaeModel *model)
{
    if (model->kernels->condensed)
        return "condensed";
    if (dense_suits(&model->pencil))
        return "dense";
    return pencil_favours_krylov(model) ? "krylov" : "sparse";
}

const char *linear_default_stock(const PhdaeModel *model)
{
    return model->n <= LARGEST_FOR_BAND && !model->kernels->condensed ? "band" : "klu";
}

static LinearSolverFactory *factory_named(const PhdaeModel *model, const char *name)
{
    static const struct {
        const char *name;
        LinearSolverFactory *factory;
    } general[] = {{"dense", dense_solver_create},
                   {"sparse", sparse_solver_create},
                   {"krylov", krylov_solver_create},
                   {"band", band_solver_create},
                   {"klu", klu_solver_create}};
    for (size_t k = 0; k < COUNT_OF(general); k++)
        if (strcmp(name, general[k].name) == 0)
            return general[k].factory;
    return model && strcmp(name, "condensed") == 0 ? model->kernels->condensed : NULL;
}

PhdaeStatus linear_check(const PhdaeModel *model, const char *name, PhdaeMessage *message)
{
    if (factory_named(model, name))
        return PHDAE_OK;
    if (strcmp(name, "condensed") != 0)
        return FAIL(message, PHDAE_BAD_INPUT,
                    "--linear %s is unknown; choose dense, sparse, krylov, band, klu or condensed", name);
    if (model)
        return FAIL(message, PHDAE_BAD_INPUT,
                    "--linear %s: this model has no solver of its own; choose dense, sparse, krylov, band or klu",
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
