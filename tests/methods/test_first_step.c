/* The option first_step, for every method. */
#include "tests/solvers/problems.h"

static const Trajectory *decay(const char *method, double first_step, double max_step)
{
    PhdaeModel *model = lag(1, 0, 0);
    PhdaeOptions options = options_for(method, 0.1, 1e-6, 2);
    options.x0 = (const double[]){1, 1};
    options.first_step = first_step;
    options.max_step = max_step;
    const Trajectory *run = record(model, options);
    phdae_model_destroy(model);
    return run;
}

static void it_is_taken_as_given_within_max_step(void **state)
{
    (void)state;
    FOR_ADAPTIVE (method) {
        assert_relative(decay(method->name, 3.3e-4, 0)->row[1].t, 3.3e-4, 1e-14);
        assert_relative(decay(method->name, 3.3e-4, 2e-4)->row[1].t, 2e-4, 1e-14);
    }
}

static void one_that_is_too_long_is_rejected(void **state)
{
    (void)state;
    FOR_ADAPTIVE (method) {
        const Trajectory *run = decay(method->name, 50, 0);
        assert_ok(run->status, run->message);
        assert_true(run->stats.rejected > 0);
        assert_near(run->last.x[0], exp(-2), 1e-5);
    }
}

static void it_is_refused_where_it_means_nothing(void **state)
{
    (void)state;
    assert_contains(decay("gauss4", 0.1, 0)->message.text, "first_step does not apply to gauss4");
    assert_contains(decay("radau", -1, 0)->message.text, "first_step is -1");
    assert_contains(decay("ida", 1e-300, 0)->message.text, "rounding would swamp");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_is_taken_as_given_within_max_step),
        cmocka_unit_test(one_that_is_too_long_is_rejected),
        cmocka_unit_test(it_is_refused_where_it_means_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
