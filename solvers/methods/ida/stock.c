/* IDA as the paper ran it: SUNDIALS' serial vector, its own band or KLU solver, and the analytic Jacobian. */
#include "solvers/methods/ida/ida.h"

#include "base/vector.h"

#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_klu.h>

enum { ORDER_BY_AMD = 0 };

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
    System *system = self->base.system;
    const PhdaePoint at = system_point(system, t, ida_in_model_order(self, x, self->x));
    system_jacobian(system, &at, self->values);
    model_pencil_values(system->model, alpha, self->values, self->values);
    (self->order.unknown ? fill_band : fill_sparse)(self, system_pattern(system), matrix);
    system->stats.jacobians++;
    system->stats.factorizations++;
    return 0;
}

PhdaeStatus ida_set_up_stock(Ida *ida, PhdaeMessage *message)
{
    System *system = ida->base.system;
    const int entries = sparse_count(system_pattern(system));
    const bool banded = ida->base.settings.banded;
    const int n = ida->n;
    if (banded)
        TRY(band_order_find(system->model, &ida->order, message));
    ida->values = arena_vector(&system->arena, entries);
    ida->state = N_VNew_Serial(n, ida->context);
    ida->rate = N_VNew_Serial(n, ida->context);
    ida->matrix = banded ? SUNBandMatrix(n, ida->order.upper, ida->order.lower, ida->context)
                         : SUNSparseMatrix(n, n, entries, CSC_MAT, ida->context);
    if (!ida->values || !ida->state || !ida->rate || !ida->matrix)
        return OUT_OF_MEMORY(message);
    N_VConst(0.0, ida->state);
    N_VConst(0.0, ida->rate);
    ida->solver = (banded ? SUNLinSol_Band : SUNLinSol_KLU)(ida->state, ida->matrix, ida->context);
    if (!ida->solver || IDAInit(ida->memory, ida_residual, 0.0, ida->state, ida->rate) != IDA_SUCCESS ||
        IDASetLinearSolver(ida->memory, ida->solver, ida->matrix) != IDA_SUCCESS)
        return OUT_OF_MEMORY(message);
    if (!banded)
        SUNLinSol_KLUSetOrdering(ida->solver, ORDER_BY_AMD);
    IDASetJacFn(ida->memory, jacobian);
    IDAWFtolerances(ida->memory, ida_error_weights);
    return PHDAE_OK;
}
