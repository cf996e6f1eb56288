/* When an iteration counts as converged, and when its Jacobian as stale. */
#include "solvers/nonlinear/convergence.h"
#include "tests/testing.h"

static void near_means_that_the_remaining_corrections_sum_to_the_tolerance(void **state)
{
    (void)state;
    for (int percent = 1; percent < 100; percent += 7) {
        const double rate = percent / 100.0;
        double remaining = 0;
        for (int k = 1; k < 5000; k++)
            remaining += 3 * pow(rate, k);
        assert_true(convergence_is_near(3, rate, 1.001 * remaining));
        assert_false(convergence_is_near(3, rate, 0.999 * remaining));
    }
}

static void what_does_not_contract_is_never_near(void **state)
{
    (void)state;
    assert_false(convergence_is_near(1e-300, 1, 1));
    assert_false(convergence_is_near(1e-300, 2, 1));
    assert_false(convergence_is_near(1e-300, NAN, 1));
    assert_false(convergence_is_near(NAN, 0.1, 1));
    assert_false(convergence_is_near(INFINITY, 0, 1));
}

/* The row stands among two far larger ones that have fallen. Each place must give the same verdict. */
static bool row_fell(double before, double after, double slack, double rounding)
{
    int verdicts = 0;
    for (int place = 0; place < 3; place++) {
        double from[] = {1e20, -1e20, 1e20}, to[] = {1, 1, -1}, slacks[3] = {0}, roundings[3] = {0};
        from[place] = before;
        to[place] = after;
        slacks[place] = slack;
        roundings[place] = rounding;
        verdicts += convergence_rows_fell(&(RowBounds){.count = 3, .slack = slacks, .rounding = roundings}, from, to);
    }
    assert_int_equal(verdicts % 3, 0);
    return verdicts == 3;
}

static void every_row_must_fall(void **state)
{
    (void)state;
    assert_true(row_fell(1, 1e-3, 0, 0));
    assert_true(row_fell(-1, 1e-3, 0, 0));
    assert_true(row_fell(0, 0, 0, 0));
    assert_false(row_fell(1, 0.999, 0, 0));
    assert_false(row_fell(1, -2, 0, 0));
    assert_false(row_fell(1, NAN, 10, 10));
    /* This is what a correction leaves far up an exponential. */
    assert_false(row_fell(1, exp(-1), 0, 0));
}

static void a_harmless_residual_need_not_fall_but_must_answer(void **state)
{
    (void)state;
    assert_true(row_fell(1, -2, 10, 0));
    assert_false(row_fell(1, 1, 10, 0));
    assert_true(row_fell(1, 1, 10, 2));
}

static void a_jacobian_is_stale_once_it_has_wasted_its_price(void **state)
{
    (void)state;
    JacobianAge age = {0};
    for (int k = 0; k < 1000; k++)
        jacobian_age_note(&age, 1e-9, 1);
    assert_false(jacobian_is_stale(&age, 1));
    jacobian_age_note(&age, 0.5, 4);
    assert_true(jacobian_is_stale(&age, 1));
    assert_false(jacobian_is_stale(&age, 20));
    for (int k = 0; k < 10; k++)
        jacobian_age_note(&age, 0.5, 4);
    assert_true(jacobian_is_stale(&age, 20));
}

static void a_failure_makes_it_stale_at_any_price(void **state)
{
    (void)state;
    JacobianAge age = {0};
    jacobian_age_note(&age, NAN, 1);
    jacobian_age_note(&age, 0, 1);
    assert_true(jacobian_is_stale(&age, 1e300));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(near_means_that_the_remaining_corrections_sum_to_the_tolerance),
        cmocka_unit_test(what_does_not_contract_is_never_near),
        cmocka_unit_test(every_row_must_fall),
        cmocka_unit_test(a_harmless_residual_need_not_fall_but_must_answer),
        cmocka_unit_test(a_jacobian_is_stale_once_it_has_wasted_its_price),
        cmocka_unit_test(a_failure_makes_it_stale_at_any_price),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
