/* IDA with every advantage that EOP has: our vector kernels, our linear solvers, and no algebraic variables to carry
 * where the model can do without them. */
#include "solvers/ida/ida.h"

#include "base/vector.h"
#include "solvers/linear/linear.h"

#include <stdlib.h>

static int residual(double t, N_Vector x, N_Vector rate, N_Vector result, void *data)
{
    Ida *self = data;
    Integrator *integrator = self->base.integrator;
    const PhdaePoint at = timeline_point(&integrator->timeline, t, NV_DATA_S(x));
    model_residual(integrator->model, &at, NV_DATA_S(rate), NV_DATA_S(result));
    return ida_residual_flag(self, t, NV_DATA_S(result));
}

/* Our solvers hold their own matrix, so IDA's request for a Jacobian is the moment to factor. */
static int factor(double t, double alpha, N_Vector x, N_Vector rate, N_Vector value, SUNMatrix matrix, void *data,
                  N_Vector work1, N_Vector work2, N_Vector work3)
{
    (void)rate, (void)value, (void)matrix, (void)work1, (void)work2, (void)work3;
    Ida *self = data;
    Integrator *integrator = self->base.integrator;
    const PhdaePoint at = timeline_point(&integrator->timeline, t, NV_DATA_S(x));
    step_matrix_linearize(&integrator->matrix, &at);
    self->solver_status = step_matrix_factor(&integrator->matrix, alpha, NULL);
    if (self->solver_status == PHDAE_OK)
        return 0;
    return self->solver_status == PHDAE_FAILED ? 1 : -1; /* 1: try a shorter step */
}

static int solve(SUNLinearSolver solver, SUNMatrix matrix, N_Vector x, N_Vector b, double tolerance)
{
    (void)matrix, (void)tolerance;
    Ida *self = solver->content;
    Integrator *integrator = self->base.integrator;
    /* The solver needs room for the algebraic variables, so IDA's solution vector trades its data, once, for that. */
    if (self->x) {
        free(NV_DATA_S(x));
        NV_DATA_S(x) = self->x;
        self->x = NULL;
    }
    /* F's Jacobian is the negative of the matrix that was factored. */
    vector_scale(self->n, -1.0, NV_DATA_S(b), NV_DATA_S(x));
    linear_solve_dynamic(integrator->model, integrator->matrix.solver, NV_DATA_S(x));
    return 0;
}

static SUNLinearSolver_Type direct(SUNLinearSolver solver)
{
    (void)solver;
    return SUNLINEARSOLVER_DIRECT;
}

static int free_solver(SUNLinearSolver solver)
{
    SUNLinSolFreeEmpty(solver);
    return 0;
}

static int nothing_to_zero(SUNMatrix matrix)
{
    (void)matrix;
    return 0;
}

static SUNMatrix_ID custom(SUNMatrix matrix)
{
    (void)matrix;
    return SUNMATRIX_CUSTOM;
}

PhdaeStatus ida_set_up_tuned(Ida *ida, PhdaeMessage *message)
{
    const PhdaeModel *model = ida->base.integrator->model;
    ida->n = model->dynamic;
    ida->x = vector_create(model->n);
    ida->state = ida_vector_create(ida->n, ida->context, &ida->starved);
    ida->rate = ida_vector_create(ida->n, ida->context, &ida->starved);
    ida->matrix = SUNMatNewEmpty(ida->context);
    ida->solver = SUNLinSolNewEmpty(ida->context);
    if (!ida->x || !ida->state || !ida->rate || !ida->matrix || !ida->solver)
        return OUT_OF_MEMORY(message);
    ida->matrix->ops->getid = custom;
    ida->matrix->ops->zero = nothing_to_zero;
    ida->solver->content = ida;
    ida->solver->ops->gettype = direct;
    ida->solver->ops->solve = solve;
    ida->solver->ops->free = free_solver;
    if (IDAInit(ida->memory, residual, ida->base.t, ida->state, ida->rate) != IDA_SUCCESS ||
        IDASetLinearSolver(ida->memory, ida->solver, ida->matrix) != IDA_SUCCESS || ida->starved)
        return OUT_OF_MEMORY(message);
    IDASetJacFn(ida->memory, factor);
    IDAWFtolerances(ida->memory, ida_error_weights);
    /* The best of a sweep on the chain and the stress test, a quarter less work than the defaults for the same error:
     * let the step grow sooner and further, and refactor at nearly every change, so that one correction suffices. */
    IDASetEtaFixedStepBounds(ida->memory, 1.0, 1.7);
    IDASetEtaMax(ida->memory, 5.0);
    IDASetDeltaCjLSetup(ida->memory, 0.03);
    return PHDAE_OK;
}
