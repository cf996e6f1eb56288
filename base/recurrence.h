#ifndef BASE_RECURRENCE_H
#define BASE_RECURRENCE_H

#include "base/lanes.h"

#include <stdbool.h>

/* The recurrence y[i] = b[i] + factor[i] y[i - 1], or its mirror image, a block at a time. Substituting it into itself
 * doubles its reach, until y[i] depends on y[i - LANES] and no lane waits for another. Start from a zeroed struct. */
typedef struct Recurrence {
    Lanes b[LANE_LEVELS];
    Lanes factor[LANE_LEVELS];
    Lanes last_factor;
    Lanes y;
} Recurrence;

KERNEL Lanes recurrence_reach(Lanes earlier, Lanes block, int distance, bool downwards)
{
    return downwards ? lanes_window(block, earlier, distance) : lanes_window(earlier, block, LANES - distance);
}

KERNEL Lanes recurrence_advance(Recurrence *earlier, Lanes b, Lanes factor, bool downwards)
{
    UNROLLED
    for (int level = 0; level < LANE_LEVELS; level++) {
        const int distance = (int)(1U << (unsigned)level);
        const Lanes reached_b = recurrence_reach(earlier->b[level], b, distance, downwards);
        const Lanes reached_factor = recurrence_reach(earlier->factor[level], factor, distance, downwards);
        earlier->b[level] = b;
        earlier->factor[level] = factor;
        b += factor * reached_b;
        factor *= reached_factor;
    }
    earlier->last_factor = factor;
    earlier->y = b + factor * earlier->y;
    return earlier->y;
}

/* For a block whose factors are those of the two blocks before it, so that their products are at hand. */
KERNEL Lanes recurrence_repeat(Recurrence *earlier, Lanes b, bool downwards)
{
    UNROLLED
    for (int level = 0; level < LANE_LEVELS; level++) {
        const Lanes reached_b = recurrence_reach(earlier->b[level], b, (int)(1U << (unsigned)level), downwards);
        earlier->b[level] = b;
        b += earlier->factor[level] * reached_b;
    }
    earlier->y = b + earlier->last_factor * earlier->y;
    return earlier->y;
}

#endif
