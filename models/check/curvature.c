/* The Hessian of H, from differences of its gradient. No pattern is known for it, so it is assembled column by
 * column where that is affordable, and otherwise searched for a direction without curvature. */
#include "models/check/sample.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "models/check/matrix_checks.h"

#include <math.h>

enum { MOST_ASSEMBLED = 2000, MOST_SEARCH_STEPS = 100 };

/* The units are unknown, so a verdict against the model must hold at each of these. The first is a share of the
 * sizes that the solution showed. */
static const double steps[] = {1e-5, 1e-5, 1e-8, 1e-11};
static const double hessian_precision = 1e-9;

typedef struct Curvature {
    PhdaeModel *model;
    IndexList differential;
    const Sample *centre;
    double step;
    bool by_solution;
    double *x;
    double *y;
    double *behind;
    double *wide;      /* the difference over twice the step */
    double *direction; /* over all variables, like the next */
    double *product;
    double *residual;
} Curvature;

static double unit_of(const Curvature *curvature, int j)
{
    const double size = fmax(fabs(curvature->centre->x[j]), curvature->by_solution ? curvature->centre->step[j] : 0.0);
    return size > 1e-100 ? size : 1.0;
}

static void gradient_at(Curvature *curvature, double h, double *gradient)
{
    const Sample *centre = curvature->centre;
    vector_sum(centre->model->n, 1.0, centre->x, h, curvature->direction, curvature->x);
    centre->model->kernels->energy(centre->model, AT(centre->t, curvature->x, centre->u), gradient, curvature->y);
}

static void difference(Curvature *curvature, double h, double *result)
{
    gradient_at(curvature, h, result);
    gradient_at(curvature, -h, curvature->behind);
    vector_sum(curvature->model->n, 0.5 / h, result, -0.5 / h, curvature->behind, result);
}

/* product = Hessian * direction. A difference that grows with the step comes from higher powers, and counts as 0. */
static PhdaeStatus multiply(Curvature *curvature, PhdaeMessage *message)
{
    const int n = curvature->model->n;
    double largest = 0.0;
    for (int j = 0; j < n; j++)
        largest = fmax(largest, fabs(curvature->direction[j]) / unit_of(curvature, j));
    difference(curvature, curvature->step / largest, curvature->product);
    difference(curvature, 2.0 * curvature->step / largest, curvature->wide);
    for (int i = 0; i < n; i++) {
        const double narrow = curvature->product[i];
        const double growth = curvature->wide[i] - narrow;
        curvature->product[i] = growth * narrow > 0.9 * narrow * narrow ? 0.0 : narrow - growth / 3.0;
    }
    if (!vector_is_finite(n, curvature->product))
        return FAIL(message, PHDAE_BAD_MODEL, "the gradient is not finite nearby");
    return PHDAE_OK;
}

static PhdaeStatus assemble(Curvature *curvature, Sparse *hessian, PhdaeMessage *message)
{
    const IndexList differential = curvature->differential;
    const int n = curvature->model->n;
    TRY(sparse_create(n, n, differential.count * differential.count, hessian, message));
    int count = 0;
    for (int j = 0; j < n; j++) {
        if (index_list_find(differential, j) >= 0) {
            curvature->direction[j] = 1.0;
            TRY(multiply(curvature, message));
            curvature->direction[j] = 0.0;
            for (int place = 0; place < differential.count; place++) {
                hessian->row[count] = differential.index[place];
                hessian->value[count] = curvature->product[differential.index[place]];
                count += hessian->value[count] != 0.0;
            }
        }
        hessian->start[j + 1] = count;
    }
    return PHDAE_OK;
}

static PhdaeStatus judge_assembled(Curvature *curvature, PhdaeMessage *message)
{
    Sparse hessian;
    PhdaeStatus status = assemble(curvature, &hessian, message);
    if (status == PHDAE_OK)
        status =
            check_definite((CheckedMatrix){"H''", &hessian, NULL}, curvature->differential, hessian_precision, message);
    sparse_free(&hessian);
    return status;
}

static PhdaeStatus refuse(int variable, PhdaeMessage *message)
{
    return FAIL(message, PHDAE_BAD_MODEL,
                "H'' must be positive definite in the differential variables, but x(%d) can change, alone or with "
                "others, without raising the energy",
                variable + 1);
}

static int largest_at(int n, const double *x)
{
    int peak = 0;
    for (int i = 1; i < n; i++)
        peak = fabs(x[i]) > fabs(x[peak]) ? i : peak;
    return peak;
}

/* Conjugate gradients from a random start converge only if the matrix is definite, and else soon meet a direction that
 * shows it. */
static PhdaeStatus judge_by_search(Curvature *curvature, PhdaeMessage *message)
{
    const IndexList differential = curvature->differential;
    const int n = curvature->model->n;
    double *residual = curvature->residual;
    uint64_t seed = 1;
    for (int place = 0; place < differential.count; place++)
        residual[differential.index[place]] = sample_random(&seed);
    vector_copy(n, residual, curvature->direction);
    double square = vector_dot(n, residual, residual);
    for (int count = 0; count < MOST_SEARCH_STEPS && square > 1e-6; count++) {
        TRY(multiply(curvature, message));
        const double along = vector_dot(n, curvature->direction, curvature->product);
        if (!(along > 0.0))
            return refuse(largest_at(n, curvature->direction), message);
        for (int place = 0; place < differential.count; place++) {
            const int i = differential.index[place];
            if (count == 0 && curvature->product[i] == 0.0)
                return refuse(i, message);
            residual[i] -= square / along * curvature->product[i];
        }
        const double last_square = square;
        square = vector_dot(n, residual, residual);
        vector_sum(n, 1.0, residual, square / last_square, curvature->direction, curvature->direction);
    }
    return PHDAE_OK;
}

PhdaeStatus check_curvature(const Sample *sample, PhdaeMessage *message)
{
    PhdaeModel *model = sample->model;
    const int n = model->n;
    Curvature curvature = {.model = model,
                           .differential = {model->structure.basic_columns, n - model->structure.algebraic},
                           .centre = sample,
                           .y = vector_create(model->ports)};
    double **const vectors[] = {&curvature.x,         &curvature.behind,  &curvature.wide,
                                &curvature.direction, &curvature.product, &curvature.residual};
    PhdaeStatus status = PHDAE_BAD_MODEL;
    if (!curvature.y || !vector_create_all(n, COUNT_OF(vectors), vectors))
        status = OUT_OF_MEMORY(message);
    for (size_t k = 0; status == PHDAE_BAD_MODEL && k < COUNT_OF(steps); k++) {
        PhdaeMessage detail;
        curvature.step = steps[k];
        curvature.by_solution = k == 0;
        vector_fill(n, 0.0, curvature.direction);
        status = n <= MOST_ASSEMBLED ? judge_assembled(&curvature, &detail) : judge_by_search(&curvature, &detail);
        if (status == PHDAE_OK || status == PHDAE_NO_MEMORY || k == 0)
            message_set(message, "%s", status == PHDAE_OK ? "" : detail.text);
    }
    for (size_t k = 0; k < COUNT_OF(vectors); k++)
        free(*vectors[k]);
    free(curvature.y);
    return status;
}
