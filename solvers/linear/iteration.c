#include "solvers/linear/iteration.h"

#include "base/memory.h"
#include "base/sparse_slices.h"
#include "base/status.h"
#include "base/vector.h"
#include "solvers/linear/sundials.h"
#include "solvers/linear/symmetry.h"
#include "solvers/tuning.h"

#include <math.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spgmr.h>

struct MatrixIteration {
    int n;
    SlicePattern pattern;
    Slices matrix;
    int *diagonal; /* the index of each diagonal entry, or -1 */
    Arena arena;
    const Sparse *given;
    const int *mirror;
    bool symmetric;
    double *inverse; /* of the diagonal */

    SUNContext context;
    VectorFamily vectors;
    N_Vector x, b, weight;
    N_Vector scale; /* weight * inverse, since SUNDIALS' PCG measures the residual before it preconditions */
    SUNLinearSolver pcg, gmres;
};

static void multiply_elements(N_Vector x, N_Vector y, N_Vector result)
{
    vector_multiply((int)NV_LENGTH_S(x), NV_DATA_S(x), NV_DATA_S(y), NV_DATA_S(result));
}

static void divide_elements(N_Vector x, N_Vector y, N_Vector result)
{
    const double *numerator = NV_DATA_S(x);
    const double *denominator = NV_DATA_S(y);
    double *quotient = NV_DATA_S(result);
    for (sunindextype i = 0; i < NV_LENGTH_S(x); i++)
        quotient[i] = numerator[i] / denominator[i];
}

static double dot(N_Vector x, N_Vector y)
{
    return vector_dot((int)NV_LENGTH_S(x), NV_DATA_S(x), NV_DATA_S(y));
}

static int multiply(void *data, N_Vector x, N_Vector result)
{
    const MatrixIteration *self = data;
    slices_assign(&self->matrix, NV_DATA_S(x), NV_DATA_S(result));
    return 0;
}

static int precondition(void *data, N_Vector r, N_Vector result, double tolerance, int side)
{
    (void)tolerance, (void)side;
    const MatrixIteration *self = data;
    vector_multiply(self->n, self->inverse, NV_DATA_S(r), NV_DATA_S(result));
    return 0;
}

static PhdaeStatus create_method(MatrixIteration *self, bool symmetric, PhdaeMessage *message)
{
    SUNLinearSolver *method = symmetric ? &self->pcg : &self->gmres;
    if (!*method) {
        *method = symmetric ? SUNLinSol_PCG(self->x, SUN_PREC_LEFT, 1, self->context)
                            : SUNLinSol_SPGMR(self->x, SUN_PREC_LEFT, GMRES_RESTART, self->context);
        if (!*method)
            return OUT_OF_MEMORY(message);
        SUNLinSolSetATimes(*method, self, multiply);
        SUNLinSolSetPreconditioner(*method, self, NULL, precondition);
        SUNLinSolSetScalingVectors(*method, symmetric ? self->scale : self->weight, self->weight);
        self->vectors.starved |= SUNLinSolInitialize(*method) != 0;
    }
    return self->vectors.starved ? OUT_OF_MEMORY(message) : PHDAE_OK;
}

PhdaeStatus iteration_reserve(MatrixIteration *iteration, PhdaeMessage *message)
{
    TRY(create_method(iteration, true, message));
    return create_method(iteration, false, message);
}

PhdaeStatus iteration_load(MatrixIteration *iteration, const double *value, PhdaeMessage *message)
{
    MatrixIteration *self = iteration;
    self->symmetric = symmetry_holds(self->given, self->mirror, value);
    for (int i = 0; i < self->n; i++)
        self->inverse[i] = self->diagonal[i] < 0 ? INFINITY : 1.0 / value[self->diagonal[i]];
    if (!vector_is_finite(self->n, self->inverse))
        return FAIL(message, PHDAE_FAILED, "the matrix has a zero on its diagonal");
    slices_load(&self->matrix, value);
    return create_method(self, self->symmetric, message);
}

bool iteration_is_symmetric(const MatrixIteration *iteration)
{
    return iteration->symmetric;
}

double iteration_work(const MatrixIteration *iteration)
{
    return 0.2 * iteration->pattern.code.count + 0.1 * iteration->pattern.slot.count +
           (iteration->symmetric ? 2.0 : 5.0) * iteration->n;
}

double iteration_begin(MatrixIteration *iteration, const double *b, const double *weight)
{
    const MatrixIteration *self = iteration;
    const int n = self->n;
    double *w = NV_DATA_S(self->weight);
    double *scale = NV_DATA_S(self->scale);
    double *rhs = NV_DATA_S(self->b);
    if (weight)
        vector_copy(n, weight, w);
    for (int i = 0; !weight && i < n; i++)
        w[i] = self->symmetric ? 1.0 / sqrt(self->inverse[i]) : 1.0;
    vector_multiply(n, w, self->inverse, scale);
    for (int i = 0; !b && i < n; i++)
        rhs[i] = (0.5 + 0x1p-32 * (2654435761U * (unsigned)i * (unsigned)i)) / scale[i]; /* a hash, in 0.5 .. 1.5 */
    if (b)
        vector_copy(n, b, rhs);
    return vector_rms_norm(n, rhs, scale);
}

int iteration_run(MatrixIteration *iteration, double tolerance, int most)
{
    const MatrixIteration *self = iteration;
    SUNLinearSolver method = self->symmetric ? self->pcg : self->gmres;
    if (self->symmetric)
        SUNLinSol_PCGSetMaxl(method, most);
    else
        SUNLinSol_SPGMRSetMaxRestarts(method, most / GMRES_RESTART);
    N_VConst(0.0, self->x);
    SUNLinSolSetZeroGuess(method, SUNTRUE);
    const int flag = SUNLinSolSolve(method, NULL, self->x, self->b, tolerance * sqrt(self->n));
    return flag == 0 ? SUNLinSolNumIters(method) : -1;
}

const double *iteration_solution(const MatrixIteration *iteration)
{
    return NV_DATA_S(iteration->x);
}

double iteration_solution_size(const MatrixIteration *iteration)
{
    return N_VWrmsNorm(iteration->x, iteration->weight);
}

static bool slice(const Sparse *pattern, MatrixIteration *self)
{
    SparseRows rows;
    const bool made =
        sparse_rows_create(pattern, NULL, &rows) && slice_pattern_append(&self->pattern, &rows, 0, self->n, self->n);
    sparse_rows_free(&rows);
    return made && slices_create(&self->pattern, &self->matrix);
}

PhdaeStatus iteration_create(const Sparse *pattern, MatrixIteration **iteration, PhdaeMessage *message)
{
    MatrixIteration *self = *iteration = ALLOCATE(MatrixIteration, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    const int n = self->n = pattern->columns;
    self->given = pattern;
    self->mirror = symmetry_mirror(pattern, &self->arena);
    self->diagonal = arena_allocate(&self->arena, (size_t)n * sizeof(int));
    self->inverse = arena_vector(&self->arena, n);
    if (self->arena.exhausted || !slice(pattern, self) || sundials_open(&self->context) != 0)
        return OUT_OF_MEMORY(message);
    for (int i = 0; i < n; i++)
        self->diagonal[i] = sparse_find(pattern, i, i);
    N_Vector *const vectors[] = {&self->x, &self->b, &self->weight, &self->scale};
    for (size_t k = 0; k < COUNT_OF(vectors); k++) {
        *vectors[k] = sundials_vector_create(n, n, self->context, &self->vectors);
        if (!*vectors[k])
            return OUT_OF_MEMORY(message);
        N_Vector_Ops operations = (*vectors[k])->ops;
        operations->nvprod = multiply_elements;
        operations->nvdiv = divide_elements;
        operations->nvdotprod = dot;
        operations->nvlinearcombination = NULL; /* GMRES has more terms than ours takes */
    }
    return PHDAE_OK;
}

void iteration_destroy(MatrixIteration *iteration)
{
    if (!iteration)
        return;
    SUNLinSolFree(iteration->pcg);
    SUNLinSolFree(iteration->gmres);
    N_VDestroy(iteration->x);
    N_VDestroy(iteration->b);
    N_VDestroy(iteration->weight);
    N_VDestroy(iteration->scale);
    if (iteration->context)
        SUNContext_Free(&iteration->context);
    slices_free(&iteration->matrix);
    slice_pattern_free(&iteration->pattern);
    arena_free(&iteration->arena);
    free(iteration);
}
