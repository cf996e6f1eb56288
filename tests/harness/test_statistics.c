/* Intervals from few ratios. tests/gate tests those from many. */
#include "bench/harness/statistics.h"
#include "tests/testing.h"

/* Logarithms of -1, 1 and zeros have a standard error of sqrt(2 / (n (n - 1))). The quantiles are those of any table.
 */
static void few_ratios_get_students_interval(void **state)
{
    (void)state;
    static const double at_95[] = {12.706, 4.303, 3.182}, at_99[] = {63.657, 9.925, 5.841, 4.604, 4.032};
    const double ratios[6] = {exp(-1), exp(1), 1, 1, 1, 1};
    for (int n = 2; n <= 6; n++) {
        const double error = sqrt(2.0 / (n * (n - 1)));
        assert_relative(log(estimate_from_few(ratios, n, 5).interval.high), at_99[n - 2] * error, 2e-4);
        if (n <= 4)
            assert_relative(log(estimate_from_few(ratios, n, 1).interval.low), -at_95[n - 2] * error, 2e-4);
    }
    assert_relative(estimate_from_few(ratios, 5, 1).interval.high, exp(1), 1e-12); /* widened to hold them all */
    assert_true(isinf(estimate_from_few(ratios, 1, 1).interval.high));
}

static void enough_ratios_assume_nothing(void **state)
{
    (void)state;
    const double ratios[] = {1.01, 1.02, 1.03, 1.04, 1.05, 1.06, 1.07, 1.08, 50};
    const Estimate estimate = estimate_from_few(ratios, 9, 1);
    assert_near(estimate.interval.low, 1.02, 0);
    assert_near(estimate.interval.high, 1.08, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(few_ratios_get_students_interval),
                                       cmocka_unit_test(enough_ratios_assume_nothing)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
