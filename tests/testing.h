/* cmocka, and the assertions that it lacks. */
#ifndef TESTS_TESTING_H
#define TESTS_TESTING_H

#include "phdae/status.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

/* Written so that NaN fails. */
#define assert_between(value, least, most)                                                                             \
    do {                                                                                                               \
        const double checked = (value);                                                                                \
        if (!(checked >= (least) && checked <= (most)))                                                                \
            fail_msg("%s is %.17g, outside [%.17g, %.17g]", #value, checked, (double)(least), (double)(most));         \
    } while (0)
#define assert_near(value, expected, tolerance)                                                                        \
    assert_between(value, (expected) - (tolerance), (expected) + (tolerance))
#define assert_relative(value, expected, tolerance) assert_near(value, expected, fabs(expected) * (tolerance))

#define assert_ok(call, message)                                                                                       \
    do {                                                                                                               \
        if ((call) != PHDAE_OK)                                                                                        \
            fail_msg("%s: %s", #call, (message).text);                                                                 \
    } while (0)

#define assert_contains(text, part)                                                                                    \
    do {                                                                                                               \
        if (!strstr((text), (part)))                                                                                   \
            fail_msg("\"%s\" lacks \"%s\"", (text), (part));                                                           \
    } while (0)

/* Unlike fmax and fmin, these keep a NaN, so that a check of the result fails. */
static inline double larger(double a, double b)
{
    return a > b || isnan(a) ? a : b;
}

static inline double smaller(double a, double b)
{
    return a < b || isnan(a) ? a : b;
}

/* A step at which a method's error can be measured: at the others' step, that of order 6 is mere rounding. */
static inline double step_for_order(double dt, int order)
{
    return order > 5 ? 5 * dt : dt;
}

/* Uniform in [least, most), the same on every machine for the same seed. */
static inline double random_between(uint64_t *seed, double least, double most)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return least + (most - least) * (double)(*seed >> 11U) * 0x1p-53;
}

#endif
