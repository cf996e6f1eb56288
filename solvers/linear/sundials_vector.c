/* The vector operations that IDA's steps use, on our kernels. Its other ones stay SUNDIALS'. */
#include "solvers/linear/sundials.h"

#include "base/lanes.h"
#include "base/vector.h"

#include <stdlib.h>

enum { MOST_VECTORS = 7 };

static int length(N_Vector x)
{
    return (int)NV_LENGTH_S(x);
}

/* A vector's content is SUNDIALS' own, followed by what its clones need. */
typedef struct VectorContent {
    struct _N_VectorContent_Serial serial;
    int room;
    VectorFamily *family;
} VectorContent;

/* Gives a vector without data aligned data, which N_VDestroy frees. */
static bool give_data(N_Vector x, int room, VectorFamily *family)
{
    VectorContent *content = realloc(x->content, sizeof *content);
    if (!content)
        return false;
    x->content = content;
    content->room = room;
    content->family = family;
    NV_DATA_S(x) = vector_create(room);
    NV_OWN_DATA_S(x) = NV_DATA_S(x) != NULL;
    return NV_OWN_DATA_S(x);
}

/* Clones a vector that got no memory, and whose content may therefore be no more than SUNDIALS' own. */
static N_Vector borrow(N_Vector x)
{
    N_Vector copy = N_VCloneEmpty(x);
    NV_DATA_S(copy) = NV_DATA_S(x);
    return copy;
}

/* SUNDIALS 6 crashes on a clone that is NULL, so one without memory borrows its original's data, and says so. */
static N_Vector clone(N_Vector x)
{
    N_Vector copy = N_VCloneEmpty(x);
    const VectorContent *original = x->content;
    if (!give_data(copy, original->room, original->family)) {
        NV_DATA_S(copy) = NV_DATA_S(x);
        copy->ops->nvclone = borrow;
        original->family->starved = true;
    }
    return copy;
}

static void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector result)
{
    vector_sum(length(x), a, NV_DATA_S(x), b, NV_DATA_S(y), NV_DATA_S(result));
}

static void fill(double value, N_Vector result)
{
    vector_fill(length(result), value, NV_DATA_S(result));
}

static void scale(double a, N_Vector x, N_Vector result)
{
    if (a != 1.0 || x != result)
        vector_scale(length(x), a, NV_DATA_S(x), NV_DATA_S(result));
}

static double rms_norm(N_Vector x, N_Vector weight)
{
    const VectorFamily *family = ((const VectorContent *)x->content)->family;
    return family->norm ? family->norm(family, NV_DATA_S(x))
                        : vector_rms_norm(length(x), NV_DATA_S(x), NV_DATA_S(weight));
}

static int combine(int count, double *weight, N_Vector *terms, N_Vector result)
{
    const double *term[MOST_VECTORS];
    if (count > MOST_VECTORS)
        return -1;
    for (int j = 0; j < count; j++)
        term[j] = NV_DATA_S(terms[j]);
    vector_combine(length(result), count, weight, term, NV_DATA_S(result));
    return 0;
}

/* IDA updates its differences with this, each sum feeding the next, so all of them take one pass. */
KERNEL void sum_in_one_pass(int sums, double a, N_Vector *x, double b, N_Vector *y, N_Vector *result)
{
    const int n = length(x[0]);
    const double *first[MOST_VECTORS];
    const double *second[MOST_VECTORS];
    double *target[MOST_VECTORS];
    for (int j = 0; j < sums; j++) {
        first[j] = NV_DATA_S(x[j]);
        second[j] = NV_DATA_S(y[j]);
        target[j] = NV_DATA_S(result[j]);
    }
    FOR_BLOCKS(n, i, count, {
        UNROLLED
        for (int j = 0; j < sums; j++)
            lanes_store(target[j] + i, count,
                        a * lanes_load(first[j] + i, count) + b * lanes_load(second[j] + i, count));
    });
}

static int sum_each(int count, double a, N_Vector *x, double b, N_Vector *y, N_Vector *result)
{
    WITH_CONSTANT(sums, count, 1, MOST_VECTORS, sum_in_one_pass(sums, a, x, b, y, result));
    return count > MOST_VECTORS ? -1 : 0;
}

N_Vector sundials_vector_create(int n, int room, SUNContext context, VectorFamily *family)
{
    N_Vector x = N_VNewEmpty_Serial(n, context);
    if (!x)
        return NULL;
    if (!give_data(x, room, family)) {
        N_VDestroy(x);
        return NULL;
    }
    x->ops->nvclone = clone;
    x->ops->nvlinearsum = linear_sum;
    x->ops->nvconst = fill;
    x->ops->nvscale = scale;
    x->ops->nvwrmsnorm = rms_norm;
    x->ops->nvlinearcombination = combine;
    x->ops->nvlinearsumvectorarray = sum_each;
    return x;
}
