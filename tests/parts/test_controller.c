/* The step of a one-step method, on errors that are made up. */
#include "solvers/control/controller.h"
#include "tests/testing.h"

static const StepLaw law = {.exponent = 4, .safety = 0.8, .most_growth = 5};

static Controller started(double size, double speed, double room, double shortest)
{
    Controller controller = {.law = law, .highest_order = 4};
    controller_start(&controller, size, speed, room, shortest);
    return controller;
}

static Controller about_to_try(double h)
{
    Controller controller = started(1e6, 1e6, 1, 0);
    controller.h = h;
    return controller;
}

static double ratio_after(ErrorEstimate estimate)
{
    Controller controller = about_to_try(2);
    (estimate.error <= 1 ? controller_accept : controller_reject)(&controller, 2, estimate);
    return controller.h / 2;
}

static void the_first_step_follows_the_time_scale_within_its_limits(void **state)
{
    (void)state;
    const double h = started(1e6, 1e6, 100, 0).h;
    /* The state changes by its size in the time 1, and that is a million tolerances. */
    assert_between(1e6 * pow(h, law.exponent), 1e-4, 1);
    assert_relative(started(1e6, 1e7, 100, 0).h, h / 10, 1e-12);
    assert_relative(started(1e6, 1e15, 1e-7, 0).h, h * 1e-9, 1e-12);
    assert_between(started(1e6, 0, 100, 0).h, h, 50);
    assert_between(started(0, 0, 100, 0).h, h, 50);
    assert_between(started(1e6, INFINITY, 100, 1e-30).h, 1e-30, h);
    assert_between(started(1e6, 1e30, 100, 0.5).h, 0.5, 0.5);
}

static void the_next_step_would_just_pass_less_the_safety(void **state)
{
    (void)state;
    assert_relative(ratio_after((ErrorEstimate){.error = 1}), law.safety, 1e-6);
    assert_relative(ratio_after((ErrorEstimate){.error = 1.0 / 16}), 2 * law.safety, 1e-6);
    assert_relative(ratio_after((ErrorEstimate){.error = 16}), law.safety / 2, 1e-6);
    assert_relative(ratio_after((ErrorEstimate){.error = 1, .caution = 0.5}), law.safety / 2, 1e-6);
}

static void growth_is_bounded_by_the_law_and_by_newtons_reach(void **state)
{
    (void)state;
    assert_relative(ratio_after((ErrorEstimate){.error = 0}), law.most_growth, 1e-12);
    assert_relative(ratio_after((ErrorEstimate){.error = 0, .reach = 1.5}), 1.5, 1e-12);
    assert_relative(ratio_after((ErrorEstimate){.error = 0, .reach = 100}), law.most_growth, 1e-12);
}

static void any_rejection_shortens_the_step_but_not_to_nothing(void **state)
{
    (void)state;
    const double errors[] = {1.0001, 1e300, INFINITY, NAN};
    for (int k = 0; k < 4; k++)
        assert_between(ratio_after((ErrorEstimate){.error = errors[k]}), 0.01, 0.9);
}

static void repeated_rejections_stop_trusting_the_estimate(void **state)
{
    (void)state;
    Controller controller = about_to_try(1);
    for (int k = 0; k < 10; k++)
        controller_reject(&controller, controller.h, (ErrorEstimate){.error = 1.01});
    assert_int_equal(controller.rejections, 10);
    assert_between(controller.h, 1e-20, pow(law.safety, 10) / 10);
}

static void a_step_that_was_rejected_is_not_followed_by_a_longer_one(void **state)
{
    (void)state;
    Controller controller = about_to_try(1);
    controller_reject(&controller, 1, (ErrorEstimate){.error = 3});
    const double h = controller.h;
    controller_accept(&controller, h, (ErrorEstimate){.error = 1e-6});
    assert_between(controller.h, h / 2, h);
    controller_accept(&controller, controller.h, (ErrorEstimate){.error = 1e-6});
    assert_true(controller.h > h);
    assert_int_equal(controller.taken, 2);
}

static void a_step_cut_short_counts_only_if_it_errs(void **state)
{
    (void)state;
    Controller controller = about_to_try(1);
    controller_accept(&controller, 1e-3, (ErrorEstimate){.error = 1e-9});
    assert_between(controller.h, 1, 1);
    controller = about_to_try(1);
    controller_reject(&controller, 1e-3, (ErrorEstimate){.error = 2});
    assert_between(controller.h, 1e-5, 1e-3);
}

static void factors_are_kept_unless_the_gain_is_worth_them(void **state)
{
    (void)state;
    const double slight = pow(law.safety / 1.05, law.exponent), large = pow(law.safety / 4.5, law.exponent);
    assert_relative(ratio_after((ErrorEstimate){.error = slight}), 1.05, 1e-6);
    assert_between(ratio_after((ErrorEstimate){.error = slight, .saving = 10}), 1, 1);
    assert_relative(ratio_after((ErrorEstimate){.error = large, .saving = 1e9}), 4.5, 1e-6);
}

/* A step errs by (h / scale)^4. Returns the rejections in 200 attempts. */
static int follow(Controller *controller, double *scale, double change)
{
    int rejections = 0;
    for (int k = 0; k < 200; k++) {
        const ErrorEstimate estimate = {.error = pow(controller->h / *scale, law.exponent)};
        const bool passes = estimate.error <= 1;
        (passes ? controller_accept : controller_reject)(controller, controller->h, estimate);
        rejections += !passes;
        *scale *= passes ? change : 1;
    }
    return rejections;
}

static void the_step_settles_from_either_side(void **state)
{
    (void)state;
    for (int k = 0; k < 2; k++) {
        Controller controller = about_to_try(k ? 1e3 : 1e-9);
        double scale = 1;
        assert_in_range(follow(&controller, &scale, 1), 0, k ? 10 : 0);
        assert_relative(controller.h, law.safety, 1e-5);
    }
}

/* The safety alone does not cover this fall, so every other attempt would fail. */
static void a_steady_fall_of_the_time_scale_is_foreseen(void **state)
{
    (void)state;
    Controller controller = about_to_try(0.5);
    double scale = 1;
    assert_in_range(follow(&controller, &scale, 0.7), 0, 5);
    assert_between(controller.h / scale, 0.5, 1);
}

static void a_restart_keeps_the_length_and_forgets_the_trend(void **state)
{
    (void)state;
    Controller controller = about_to_try(100);
    controller_accept(&controller, 100, (ErrorEstimate){.error = 0.5});
    const double h = controller.h;
    controller_start(&controller, 1e6, 1e6, 1e3, 0);
    assert_between(controller.h, h, h);
    controller_accept(&controller, 1, (ErrorEstimate){.error = 1});
    assert_relative(controller.h, law.safety, 1e-6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_first_step_follows_the_time_scale_within_its_limits),
        cmocka_unit_test(the_next_step_would_just_pass_less_the_safety),
        cmocka_unit_test(growth_is_bounded_by_the_law_and_by_newtons_reach),
        cmocka_unit_test(any_rejection_shortens_the_step_but_not_to_nothing),
        cmocka_unit_test(repeated_rejections_stop_trusting_the_estimate),
        cmocka_unit_test(a_step_that_was_rejected_is_not_followed_by_a_longer_one),
        cmocka_unit_test(a_step_cut_short_counts_only_if_it_errs),
        cmocka_unit_test(factors_are_kept_unless_the_gain_is_worth_them),
        cmocka_unit_test(the_step_settles_from_either_side),
        cmocka_unit_test(a_steady_fall_of_the_time_scale_is_foreseen),
        cmocka_unit_test(a_restart_keeps_the_length_and_forgets_the_trend),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
