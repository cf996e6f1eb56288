/* IDA as the paper ran it: SUNDIALS' serial vector, its own band or KLU solver, and the analytic Jacobian. */
#include "solvers/methods/ida/ida.h"

#include "base/vector.h"

#include <string.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_klu.h>

enum { ORDER_BY_AMD = 0 };

/* The vector's values in the model's order; `room` is used if they must be moved. */
static const double *in_model_order(const Ida *self, N_Vector vector, double *room)
{
    if (!self->order.unknown)
        return NV_DATA_S(vector);
    ida_export(self, vector, room);
    return room;
}

static int residual(double t, N_Vector x, N_Vector rate, N_Vector result, void *data)
{
    Ida *self = data;
    Integrator *integrator = self->base.integrator;
    double *target = self->order.unknown ? self->work : NV_DATA_S(result);
    const PhdaePoint at = timeline_point(&integrator->timeline, t, in_model_order(self, x, self->x));
    integrator->model->kernels->residual(integrator->model, &at, in_model_order(self, rate, self->x_rate), target);
    ida_import(self, target, result);
    return ida_residual_flag(self, t, NV_DATA_S(result));
}

static void fill_band(const Ida *self, const Sparse *pattern, SUNMatrix matrix)
{
    const int *place = self->order.place;
    for (int j = 0; j < pattern->columns; j++) {
        double *diagonal = SM_COLUMN_B(matrix, place[j]);
        for (int k = pattern->start[j]; k < pattern->start[j + 1]; k++)
            diagonal[place[pattern->row[k]] - place[j]] = -self->values[k];
    }
}

/* IDA has zeroed the indices along with the values. */
static void fill_sparse(const Ida *self, const Sparse *pattern, SUNMatrix matrix)
{
    for (int j = 0; j <= pattern->columns; j++)
        SM_INDEXPTRS_S(matrix)[j] = pattern->start[j];
    for (int k = 0; k < sparse_count(pattern); k++)
        SM_INDEXVALS_S(matrix)[k] = pattern->row[k];
    vector_scale(sparse_count(pattern), -1.0, self->values, SM_DATA_S(matrix));
}

static int jacobian(double t, double alpha, N_Vector x, N_Vector rate, N_Vector value, SUNMatrix matrix, void *data,
                    N_Vector work1, N_Vector work2, N_Vector work3)
{
    (void)rate, (void)value, (void)work1, (void)work2, (void)work3;
    const Ida *self = data;
    Integrator *integrator = self->base.integrator;
    const PhdaePoint at = timeline_point(&integrator->timeline, t, in_model_order(self, x, self->x));
    integrator->model->kernels->jacobian(integrator->model, &at, integrator->scales.size, self->values);
    model_pencil_values(integrator->model, alpha, self->values, self->values);
    (self->order.unknown ? fill_band : fill_sparse)(self, &integrator->model->pencil, matrix);
    integrator->outcome.stats.jacobians++;
    integrator->outcome.stats.factorizations++;
    return 0;
}

PhdaeStatus ida_set_up_stock(Ida *ida, PhdaeMessage *message)
{
    const PhdaeModel *model = ida->base.integrator->model;
    const PhdaeOptions *options = &ida->base.integrator->job.options;
    const bool banded = strcmp(options->linear, "band") == 0;
    const int n = ida->n = model->n;
    if (banded)
        TRY(band_order_find(model, &ida->order, message));
    ida->x = vector_create(n);
    ida->values = vector_create(sparse_count(&model->pencil));
    ida->state = N_VNew_Serial(n, ida->context);
    ida->rate = N_VNew_Serial(n, ida->context);
    ida->matrix = banded ? SUNBandMatrix(n, ida->order.upper, ida->order.lower, ida->context)
                         : SUNSparseMatrix(n, n, sparse_count(&model->pencil), CSC_MAT, ida->context);
    if (!ida->x || !ida->values || !ida->state || !ida->rate || !ida->matrix)
        return OUT_OF_MEMORY(message);
    N_VConst(0.0, ida->state);
    N_VConst(0.0, ida->rate);
    ida->solver = (banded ? SUNLinSol_Band : SUNLinSol_KLU)(ida->state, ida->matrix, ida->context);
    if (!ida->solver || IDAInit(ida->memory, residual, ida->base.t, ida->state, ida->rate) != IDA_SUCCESS ||
        IDASetLinearSolver(ida->memory, ida->solver, ida->matrix) != IDA_SUCCESS)
        return OUT_OF_MEMORY(message);
    if (!banded)
        SUNLinSol_KLUSetOrdering(ida->solver, ORDER_BY_AMD);
    IDASetJacFn(ida->memory, jacobian);
    IDAWFtolerances(ida->memory, ida_error_weights);
    return PHDAE_OK;
}
