#include "base/vector.h"

#include "base/lanes.h"
#include "base/memory.h"

#include <stdlib.h>

enum { CACHE_LINE = 64, ACCUMULATORS = 4 };

double *vector_create(int n)
{
    const size_t bytes = ((size_t)n * sizeof(double) / CACHE_LINE + 1) * CACHE_LINE;
    double *vector = aligned_alloc(CACHE_LINE, bytes);
    memory_prefer_huge_pages(vector, bytes);
    if (vector)
        memset(vector, 0, bytes);
    return vector;
}

bool vector_create_all(int n, size_t count, double **const *places)
{
    for (size_t i = 0; i < count; i++) {
        *places[i] = vector_create(n);
        if (!*places[i])
            return false;
    }
    return true;
}

bool vector_reserve_all(int n, size_t count, double **const *places)
{
    for (size_t i = 0; i < count; i++) {
        *places[i] = aligned_alloc(CACHE_LINE, ((size_t)n * sizeof(double) / CACHE_LINE + 1) * CACHE_LINE);
        if (!*places[i])
            return false;
    }
    return true;
}

void vector_fill(int n, double value, double *result)
{
    FOR_BLOCKS(n, i, count, lanes_store(result + i, count, lanes_all(value)));
}

void vector_copy(int n, const double *x, double *result)
{
    if (x != result)
        memcpy(result, x, (size_t)n * sizeof(double));
}

void vector_scale(int n, double a, const double *x, double *result)
{
    FOR_BLOCKS(n, i, count, lanes_store(result + i, count, a * lanes_load(x + i, count)));
}

void vector_axpy(int n, double a, const double *x, double *y)
{
    FOR_BLOCKS(n, i, count, lanes_store(y + i, count, a * lanes_load(x + i, count) + lanes_load(y + i, count)));
}

void vector_sum(int n, double a, const double *x, double b, const double *y, double *result)
{
    FOR_BLOCKS(n, i, count,
               lanes_store(result + i, count, a * lanes_load(x + i, count) + b * lanes_load(y + i, count)));
}

void vector_multiply(int n, const double *x, const double *y, double *result)
{
    FOR_BLOCKS(n, i, count, lanes_store(result + i, count, lanes_load(x + i, count) * lanes_load(y + i, count)));
}

void vector_scatter(int n, const double *x, double scale, const double *shift, unsigned seed, double *result)
{
    for (int i = 0; i < n; i++) {
        unsigned bits = ((unsigned)i + 977U * seed + 1U) * 2654435761U;
        bits = (bits ^ (bits >> 15U)) * 2246822519U;
        const double factor = (int)(bits >> 8U) * 0x1p-24 - 0.5;
        result[i] = x[i] + scale * shift[i] * (factor + copysign(0.5, factor));
    }
}

typedef struct Combination {
    const double *weight;
    double *result;
} Combination;

/* The local copies tell the compiler that storing a result changes neither weights nor pointers. */
KERNEL void combine(int n, int terms, const double *const *term, int sums, const Combination *wanted)
{
    Lanes factor[2][VECTOR_MOST_TERMS];
    const double *source[VECTOR_MOST_TERMS];
    UNROLLED
    for (int j = 0; j < terms; j++) {
        source[j] = term[j];
        factor[0][j] = lanes_all(wanted[0].weight[j]);
        factor[1][j] = lanes_all(wanted[sums - 1].weight[j]);
    }
    /* Against the direction of the kernels before and after it, so that each starts on what is still in the cache. */
    FOR_BLOCKS_BACKWARDS(n, i, count, {
        Lanes first = {0};
        Lanes second = {0};
        UNROLLED
        for (int j = 0; j < terms; j++) {
            const Lanes value = lanes_load(source[j] + i, count);
            first += factor[0][j] * value;
            second += factor[1][j] * value;
        }
        lanes_store(wanted[0].result + i, count, first);
        if (sums == 2)
            lanes_store(wanted[1].result + i, count, second);
    });
}

void vector_combine(int n, int count, const double *weight, const double *const *term, double *result)
{
    const Combination wanted[] = {{weight, result}};
    WITH_CONSTANT(terms, count, 1, VECTOR_MOST_TERMS, combine(n, terms, term, 1, wanted));
}

void vector_combine_pair(int n, int count, const double *const *term, const double *first_weight, double *first,
                         const double *second_weight, double *second)
{
    const Combination wanted[] = {{first_weight, first}, {second_weight, second}};
    WITH_CONSTANT(terms, count, 1, VECTOR_MOST_PAIRED, combine(n, terms, term, 2, wanted));
}

typedef enum Summand { PRODUCT, ABSOLUTE_PRODUCT, SQUARED_PRODUCT, DIFFERENCE, SQUARED_DIFFERENCE } Summand;

KERNEL Lanes summand(Summand kind, const double *x, const double *y, int i, int count)
{
    const Lanes a = lanes_load(x + i, count);
    const Lanes b = lanes_load(y + i, count);
    if (kind == ABSOLUTE_PRODUCT)
        return lanes_abs(a * b);
    const Lanes value = kind == PRODUCT || kind == SQUARED_PRODUCT ? a * b : a - b;
    return kind == PRODUCT || kind == DIFFERENCE ? value : value * value;
}

/* Several accumulators hide the latency of the addition. */
KERNEL double reduce(Summand kind, int n, const double *x, const double *y)
{
    Lanes sum[ACCUMULATORS] = {{0}};
    int done = 0;
    for (; done + ACCUMULATORS * LANES <= n; done += ACCUMULATORS * LANES) {
        UNROLLED
        for (int j = 0; j < ACCUMULATORS; j++)
            sum[j] += summand(kind, x, y, done + j * LANES, LANES);
    }
    FOR_BLOCKS(n - done, i, count, sum[0] += summand(kind, x, y, done + i, count));
    return lanes_sum((sum[0] + sum[1]) + (sum[2] + sum[3]));
}

double vector_dot(int n, const double *x, const double *y)
{
    return reduce(PRODUCT, n, x, y);
}

double vector_norm(int n, const double *x)
{
    return sqrt(reduce(PRODUCT, n, x, x));
}

double vector_absolute_dot(int n, const double *x, const double *y)
{
    return reduce(ABSOLUTE_PRODUCT, n, x, y);
}

double vector_rms_norm(int n, const double *x, const double *weight)
{
    return sqrt(reduce(SQUARED_PRODUCT, n, x, weight) / n);
}

double vector_rms_norms(int n, int vectors, int stride, const double *x, const double *weight)
{
    double squares = 0.0;
    for (int k = 0; k < vectors; k++)
        squares += reduce(SQUARED_PRODUCT, n, x + k * stride, weight);
    return sqrt(squares / (n * vectors));
}

double vector_rms_distance(int n, const double *x, const double *y, const double *weight)
{
    Lanes squares = {0};
    FOR_BLOCKS(n, i, count, {
        const Lanes weighted = (lanes_load(x + i, count) - lanes_load(y + i, count)) * lanes_load(weight + i, count);
        squares += weighted * weighted;
    });
    return sqrt(lanes_sum(squares) / n);
}

double vector_distance(int n, const double *x, const double *y)
{
    return sqrt(reduce(SQUARED_DIFFERENCE, n, x, y));
}

bool vector_is_finite(int n, const double *x)
{
    return reduce(DIFFERENCE, n, x, x) == 0.0;
}

double vector_max_norm(int n, const double *x)
{
    Lanes largest = {0};
    LaneBits undefined = {0};
    FOR_BLOCKS(n, i, count, {
        const Lanes size = lanes_abs(lanes_load(x + i, count));
        largest = lanes_max(size, largest);
        undefined |= (LaneBits)(0.0 * size);
    });
    double norm = 0.0;
    for (int lane = 0; lane < LANES; lane++) {
        if (undefined[lane] != 0)
            return NAN;
        norm = largest[lane] > norm ? largest[lane] : norm;
    }
    return norm;
}
