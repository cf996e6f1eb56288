/* Test problems on which a poor order, or a weight that has collapsed, costs a hundred times the steps. */
#include "tests/solvers/expect.h"

/* ida takes 151,000 steps at 1e-10. The solution is known to nine digits. */
static void a_tighter_tolerance_does_not_hold_the_order_down(void **state)
{
    (void)state;
    PhdaeModel *model = load("fput50", "");
    for (int m = 0; m < OWN_METHODS; m++) {
        const Trajectory *run = expect_success(model, options_for(own_methods[m], 0, 1e-8, 50), 2 * 151000L);
        if (!run)
            continue;
        const double looser_error = error_from_solution(run, "fput50");
        run = expect_success(model, options_for(own_methods[m], 0, 1e-10, 50), 2 * 151000L);
        if (run)
            expect_between(run, error_from_solution(run, "fput50"), 0, larger(looser_error, 1e-8));
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

/* With max_order = 2 it takes 785 steps. Above that the fast modes are unstable. */
static void the_order_falls_where_stability_limits_the_step(void **state)
{
    (void)state;
    PhdaeModel *model = load("elastica", "");
    for (int k = 0; k < 2; k++) {
        const Trajectory *run = expect_success(model, options_for(k ? "auto" : "eop", 0, 1e-3, 5), 2 * 785L);
        if (run)
            expect_between(run, error_from_solution(run, "elastica"), 0, 100 * 1e-3);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

/* With atol = 1e-8, ida takes 378 steps. */
static void a_multiplier_that_is_zero_does_not_set_the_step(void **state)
{
    (void)state;
    PhdaeModel *model = load("pendulum-ggl", "index=1");
    for (int m = 0; m < OWN_METHODS; m++) {
        const Trajectory *run = expect_success(model, options_for(own_methods[m], 0, 1e-6, 10), 2 * 378L);
        if (run) /* the differentiated constraints drift */
            expect_between(run, error_from_solution(run, "pendulum-ggl"), 0, 1e-3);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

/* The solution is known to six digits. */
static void a_network_whose_friction_jumps_is_finished(void **state)
{
    (void)state;
    PhdaeModel *model = load("water", "index=1");
    for (int m = 0; m < STIFF_METHODS; m++)
        for (int digits = 7; digits <= 10; digits += 3) {
            const PhdaeOptions options = options_for(own_methods[m], 0, pow(10, -digits), phdae_model_end_time(model));
            const Trajectory *run = expect_success(model, options, 20000);
            if (run)
                expect_between(run, error_from_solution(run, "water"), 0, 1e-5);
        }
    phdae_model_destroy(model);
    assert_no_misses();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tighter_tolerance_does_not_hold_the_order_down),
        cmocka_unit_test(the_order_falls_where_stability_limits_the_step),
        cmocka_unit_test(a_multiplier_that_is_zero_does_not_set_the_step),
        cmocka_unit_test(a_network_whose_friction_jumps_is_finished),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
