#ifndef BASE_ARSINH_H
#define BASE_ARSINH_H

#include "base/lanes.h"

/* arsinh(s) to a few units in the last place, tiny arguments included, given root = sqrt(1 + s^2). NaN if root is not
 * finite. The vector libraries cannot be handed the root, which the chain needs anyway, nor be inlined; with the root
 * they take about three times as long. */
KERNEL Lanes lanes_arsinh(Lanes s, Lanes root)
{
    const uint64_t one = 0x3ff0000000000000;
    const uint64_t root_of_half = 0x3fe6a09e667f3bcd;
    const Lanes size = lanes_abs(s);

    /* size + root = 2^k m with m near 1, so that the result is k ln 2 + 2 artanh(t), t = (m - 1) / (m + 1). */
    const Lanes sum = size + root;
    const LaneBits exponent = ((LaneBits)sum + (one - root_of_half)) >> 52U;
    const Lanes m = (Lanes)((LaneBits)sum + one - (exponent << 52U));
    const Lanes k = (Lanes)(exponent | (LaneBits)lanes_all(0x1p52)) - (0x1p52 + 1023.0);

    /* For k = 0, m - 1 has lost the digits of a small s, but t also equals size / (root + 1). */
    const LaneBits small = (LaneBits)(k == 0.0);
    const Lanes t = lanes_select(small, size, m - 1.0) / (lanes_select(small, root, m) + 1.0);

    /* |t| < 0.172, so the series may stop at t^19. Two chains halve its latency. */
    const Lanes t2 = t * t;
    const Lanes t4 = t2 * t2;
    const Lanes first = 2.0 / 3 + t4 * (2.0 / 7 + t4 * (2.0 / 11 + t4 * (2.0 / 15 + t4 * (2.0 / 19))));
    const Lanes second = 2.0 / 5 + t4 * (2.0 / 9 + t4 * (2.0 / 13 + t4 * (2.0 / 17)));
    const Lanes result = t * (2.0 + t2 * (first + t2 * second)) + (k * M_LN2 + 0.0 * root);
    return (Lanes)((LaneBits)result | ((LaneBits)s ^ (LaneBits)size));
}

#endif
