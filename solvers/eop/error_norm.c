#include "solvers/eop/error_norm.h"

#include "base/lanes.h"
#include "base/memory.h"

enum { DROPPED_BITS = 48 };

typedef uint16_t ShortLanes __attribute__((vector_size(LANES * sizeof(uint16_t))));

bool error_norm_create(ErrorNorm *norm, int n, double rtol, double atol, const double *counted)
{
    *norm = (ErrorNorm){n, rtol, atol, ALLOCATE(uint16_t, n + LANES), counted};
    return norm->weight != NULL;
}

void error_norm_free(ErrorNorm *norm)
{
    free(norm->weight);
}

void error_norm_weigh(ErrorNorm *norm, const double *x, const double *y)
{
    const ErrorNorm self = *norm;
    FOR_BLOCKS(self.n, i, count, {
        const Lanes weight =
            lanes_error_weight(self.rtol, self.atol, lanes_load(x + i, count), lanes_load(y + i, count));
        const ShortLanes top = __builtin_convertvector(((LaneBits)weight >> DROPPED_BITS) + 1U, ShortLanes);
        memcpy(self.weight + i, &top, sizeof top);
    });
    for (int i = 0; self.counted && i < self.n; i++)
        if (self.counted[i] == 0.0)
            self.weight[i] = 0;
}

KERNEL Lanes weighted_square(const uint16_t *weight, const double *x, const double *y, int i, int count)
{
#if defined(__AVX512F__)
    const LaneBits top = (LaneBits)_mm512_cvtepu16_epi64(_mm_loadu_si128((const __m128i *)(weight + i)));
#else
    LaneBits top = {0};
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        top[lane] = weight[i + lane];
#endif
    const Lanes difference = y ? lanes_load(x + i, count) - lanes_load(y + i, count) : lanes_load(x + i, count);
    const Lanes weighted = difference * (Lanes)(top << DROPPED_BITS);
    return weighted * weighted;
}

double error_norm_of(const ErrorNorm *norm, const double *x, const double *y)
{
    /* Two sums hide the latency of the addition. */
    Lanes first = {0};
    Lanes second = {0};
    int done = 0;
    for (; done + 2 * LANES <= norm->n; done += 2 * LANES) {
        first += weighted_square(norm->weight, x, y, done, LANES);
        second += weighted_square(norm->weight, x, y, done + LANES, LANES);
    }
    FOR_BLOCKS(norm->n - done, i, count, first += weighted_square(norm->weight, x, y, done + i, count));
    return sqrt(lanes_sum(first + second) / norm->n);
}
