/* arsinh(s) for s >= 0 to a few units in the last place, tiny arguments included, given root = sqrt(1 + s^2); not
 * finite if that is not. A vector library cannot be handed the root, which the chain needs anyway, and takes over twice
 * as long. It comes in two halves so that a loop can overlap one block's division with another's polynomial. */
#ifndef BASE_ARSINH_H
#define BASE_ARSINH_H

#include "base/lanes.h"

/* x = 2^exponent mantissa, with the mantissa within a factor of sqrt 2 of 1 */
typedef struct Binade {
    Lanes exponent;
    Lanes mantissa;
} Binade;

KERNEL Binade binade_of(Lanes x)
{
#if defined(__AVX512F__)
    const Lanes exponent = _mm512_getexp_pd(M_SQRT2 * x);
    return (Binade){exponent, _mm512_scalef_pd(x, -exponent)};
#else
    const uint64_t one = 0x3ff0000000000000;
    const uint64_t root_of_half = 0x3fe6a09e667f3bcd;
    const LaneBits biased = ((LaneBits)x + (one - root_of_half)) >> 52U;
    const Lanes exponent = (Lanes)(biased | (LaneBits)lanes_all(0x1p52)) - (0x1p52 + 1023.0);
    return (Binade){exponent + 0.0 * x, (Lanes)((LaneBits)x + one - (biased << 52U))};
#endif
}

/* arsinh(s) = exponent ln 2 + 2 artanh(t), with |t| < 0.172 */
typedef struct ReducedArsinh {
    Lanes exponent;
    Lanes t;
} ReducedArsinh;

KERNEL ReducedArsinh arsinh_reduce(Lanes s, Lanes root)
{
    /* t = (m - 1) / (m + 1). For a small s, m - 1 has lost its digits, but then t also equals s / (root + 1). */
    const Binade sum = binade_of(s + root);
    const Lanes numerator = lanes_if_zero(sum.exponent, s, sum.mantissa - 1.0);
    return (ReducedArsinh){sum.exponent, numerator / (lanes_if_zero(sum.exponent, root, sum.mantissa) + 1.0)};
}

KERNEL Lanes arsinh_finish(ReducedArsinh reduced)
{
    /* (2 artanh(t) / t - 2) / t^2 as a polynomial in t^2, interpolated at Chebyshev points. */
    static const double c[] = {0.666666666666667,   0.39999999999899444, 0.2857142862600327, 0.22222211130259878,
                               0.18182889455674947, 0.15331710618210773, 0.14616585424888623};
    const Lanes t2 = reduced.t * reduced.t;
    const Lanes t4 = t2 * t2;
    const Lanes low = (c[0] + t2 * c[1]) + t4 * (c[2] + t2 * c[3]);
    const Lanes high = (c[4] + t2 * c[5]) + t4 * c[6];
    const Lanes sum = low + (t4 * t4) * high;
    return M_LN2 * reduced.exponent + reduced.t * (2.0 + t2 * sum);
}

#endif
