/* As many doubles as one register holds, on the vector extension that gcc and clang share.
 *
 * A kernel is written once, as an inlined function of a block and its length: whole blocks pass LANES, which folds
 * away, and the last block passes what is left. */
#ifndef BASE_LANES_H
#define BASE_LANES_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#if defined(__AVX__)
#include <immintrin.h>
#endif

#if defined(__AVX512F__)
enum { LANE_LEVELS = 3 };
#elif defined(__AVX__)
enum { LANE_LEVELS = 2 };
#else
enum { LANE_LEVELS = 1 };
#endif
enum { LANES = 1U << LANE_LEVELS };

typedef double Lanes __attribute__((vector_size(LANES * sizeof(double))));
typedef uint64_t LaneBits __attribute__((vector_size(LANES * sizeof(double))));

#define KERNEL static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 16")

KERNEL Lanes lanes_all(double value)
{
    return value - (Lanes){0};
}

/* Lanes past `count` are zero. A short block goes lane by lane, since a memcpy of unknown length is a call. */
KERNEL Lanes lanes_load(const double *from, int count)
{
    Lanes value = {0};
#if defined(__AVX512F__)
    if (count != LANES)
        return _mm512_maskz_loadu_pd((__mmask8)((1U << (unsigned)count) - 1U), from);
#elif defined(__AVX__)
    if (count != LANES)
        return (Lanes){count > 0 ? from[0] : 0.0, count > 1 ? from[1] : 0.0, count > 2 ? from[2] : 0.0, 0.0};
#else
    if (count != LANES)
        return (Lanes){count > 0 ? from[0] : 0.0, 0.0};
#endif
    memcpy(&value, from, sizeof value);
    return value;
}

KERNEL void lanes_store(double *to, int count, Lanes value)
{
    if (count == LANES) {
        memcpy(to, &value, sizeof value);
        return;
    }
#if defined(__AVX512F__)
    _mm512_mask_storeu_pd(to, (__mmask8)((1U << (unsigned)count) - 1U), value);
#else
    UNROLLED
    for (int lane = 0; lane < LANES - 1; lane++)
        if (lane < count)
            to[lane] = value[lane];
#endif
}

/* The LANES values that start `offset` places into `low` followed by `high`. The offset must be a constant. */
KERNEL Lanes lanes_window(Lanes low, Lanes high, int offset)
{
#if defined(__clang__)
    Lanes window = {0};
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        window[lane] = lane + offset < LANES ? low[lane + offset] : high[lane + offset - LANES];
    return window;
#else
    LaneBits places = {0};
    UNROLLED
    for (int lane = 0; lane < LANES; lane++)
        places[lane] = (uint64_t)(lane + offset);
    return __builtin_shuffle(low, high, places);
#endif
}

/* Each lane's predecessor, given the block before. */
KERNEL Lanes lanes_preceding(Lanes before, Lanes block)
{
    return lanes_window(before, block, LANES - 1);
}

KERNEL Lanes lanes_select(LaneBits mask, Lanes chosen, Lanes otherwise)
{
    return (Lanes)((mask & (LaneBits)chosen) | (~mask & (LaneBits)otherwise));
}

/* By a constant mask: set lane by lane, gcc builds the vector anew in every pass of a loop. */
KERNEL Lanes lanes_alternate(double even, double odd)
{
    static const uint64_t is_even[] = {UINT64_MAX, 0, UINT64_MAX, 0, UINT64_MAX, 0, UINT64_MAX, 0};
    LaneBits mask;
    memcpy(&mask, is_even, sizeof mask);
    return lanes_select(mask, lanes_all(even), lanes_all(odd));
}

KERNEL Lanes lanes_if_zero(Lanes test, Lanes chosen, Lanes otherwise)
{
#if defined(__AVX512F__)
    return _mm512_mask_blend_pd(_mm512_cmp_pd_mask(test, (Lanes){0}, _CMP_EQ_OQ), otherwise, chosen);
#else
    return lanes_select((LaneBits)(test == 0.0), chosen, otherwise);
#endif
}

/* `size` must not be negative. */
KERNEL Lanes lanes_with_sign(Lanes size, Lanes sign)
{
    return (Lanes)((LaneBits)size | ((LaneBits)sign & ~(UINT64_MAX >> 1U)));
}

KERNEL Lanes lanes_abs(Lanes x)
{
    return (Lanes)((LaneBits)x & (UINT64_MAX >> 1U));
}

/* Gives b where either is NaN. */
KERNEL Lanes lanes_max(Lanes a, Lanes b)
{
#if defined(__AVX512F__)
    return _mm512_max_pd(a, b);
#elif defined(__AVX__)
    return _mm256_max_pd(a, b);
#else
    return lanes_select((LaneBits)(a > b), a, b);
#endif
}

KERNEL Lanes lanes_sqrt(Lanes x)
{
#if defined(__AVX512F__)
    return _mm512_sqrt_pd(x);
#elif defined(__AVX__)
    return _mm256_sqrt_pd(x);
#else
    return (Lanes){sqrt(x[0]), sqrt(x[1])};
#endif
}

/* By halves, since each addition waits for the last. */
KERNEL double lanes_sum(Lanes x)
{
    double part[LANES];
    memcpy(part, &x, sizeof x);
    UNROLLED
    for (int half = LANES / 2; half > 0; half /= 2) {
        UNROLLED
        for (int lane = 0; lane < half; lane++)
            part[lane] += part[lane + half];
    }
    return part[0];
}

/* Runs the statement for each block of 0 .. n - 1, with `i` its start and `count` its length. */
#define FOR_BLOCKS(n, i, count, ...)                                                                                   \
    do {                                                                                                               \
        int i = 0;                                                                                                     \
        for (; (i) + LANES <= (n); (i) += LANES) {                                                                     \
            const int count = LANES;                                                                                   \
            __VA_ARGS__;                                                                                               \
        }                                                                                                              \
        if ((i) < (n)) {                                                                                               \
            const int count = (n) - (i);                                                                               \
            __VA_ARGS__;                                                                                               \
        }                                                                                                              \
    } while (0)

/* The same from the last block to the first. */
#define FOR_BLOCKS_BACKWARDS(n, i, count, ...)                                                                         \
    do {                                                                                                               \
        int i = (n) / LANES * LANES;                                                                                   \
        if ((i) < (n)) {                                                                                               \
            const int count = (n) - (i);                                                                               \
            __VA_ARGS__;                                                                                               \
        }                                                                                                              \
        for ((i) -= LANES; (i) >= 0; (i) -= LANES) {                                                                   \
            const int count = LANES;                                                                                   \
            __VA_ARGS__;                                                                                               \
        }                                                                                                              \
    } while (0)

/* Runs the statement with `name` a compile-time constant equal to `value`, which must lie in least .. most. */
#define WITH_CONSTANT(name, value, least, most, ...)                                                                   \
    do {                                                                                                               \
        UNROLLED                                                                                                       \
        for (int name = (least); (name) <= (most); (name)++)                                                           \
            if ((name) == (value)) {                                                                                   \
                __VA_ARGS__;                                                                                           \
            }                                                                                                          \
    } while (0)

#endif
