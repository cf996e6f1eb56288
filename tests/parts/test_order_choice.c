/* The step and the order of a multistep method, on errors that are made up. */
#include "solvers/control/controller.h"
#include "tests/testing.h"

enum { HIGHEST = 5, SETTLING = 500 };

/* The controller never looks inside a stepper. At the order k, a step of the length scale[k] would just pass. */
typedef struct MadeUp {
    Controller controller;
    double scale[HIGHEST + 1];
    int changes, rejections, probes;
} MadeUp;

static double error_of(const MadeUp *self, int order)
{
    return pow(self->controller.h / self->scale[order], order + 1);
}

static double probe(Stepper *stepper, int order)
{
    MadeUp *self = (MadeUp *)stepper;
    assert_in_range(order, 1, self->controller.highest_order);
    self->probes++;
    return error_of(self, order);
}

/* As for a solution of the time scale 1 at rtol = 1e-8. */
static void start_smooth(MadeUp *self, int highest)
{
    *self = (MadeUp){.controller = {.law = {.exponent = 2, .safety = 1, .most_growth = 2.5, .multistep = true},
                                    .highest_order = highest,
                                    .probe = {.error_at = probe, .stepper = (Stepper *)self}}};
    for (int order = 1; order <= HIGHEST; order++)
        self->scale[order] = pow(1e-8, 1.0 / (order + 1));
    controller_start(&self->controller, 1e8, 1e8, 10, 0);
}

/* Checks what must hold at every attempt, and counts afresh. */
static void attempt(MadeUp *self, int attempts)
{
    Controller *controller = &self->controller;
    self->changes = self->rejections = self->probes = 0;
    for (int k = 0; k < attempts; k++) {
        const Controller before = *controller;
        const double error = error_of(self, before.order);
        (error <= 1 ? controller_accept : controller_reject)(controller, before.h,
                                                             (ErrorEstimate){.error = error, .steady = error});
        self->rejections += !(error <= 1);
        self->changes += controller->h != before.h || controller->order != before.order;
        assert_in_range(controller->order, 1, controller->highest_order);
        assert_between(controller->order - before.order, -1, error <= 1 ? 1 : 0);
        if (!(error <= 1))
            assert_between(controller->h / before.h, 1e-3, 0.95);
        else if (!before.ramping)
            assert_between(controller->h / before.h, 0.1,
                           before.rejections ? 1 : controller->law.most_growth * (1 + 1e-12));
    }
}

static void assert_settled_at(const MadeUp *self, int order)
{
    assert_int_equal(self->controller.order, order);
    assert_between(self->controller.h / self->scale[order], 0.2, 1);
}

static void a_smooth_solution_soon_gets_the_highest_order_allowed(void **state)
{
    (void)state;
    for (int highest = 1; highest <= HIGHEST; highest++) {
        MadeUp run;
        start_smooth(&run, highest);
        assert_int_equal(run.controller.order, 1);
        attempt(&run, 25);
        assert_int_equal(run.rejections, 0);
        assert_settled_at(&run, highest);
    }
}

static void then_nothing_changes_and_other_orders_are_seldom_asked(void **state)
{
    (void)state;
    MadeUp run;
    start_smooth(&run, HIGHEST);
    attempt(&run, SETTLING);
    attempt(&run, 1000);
    assert_int_equal(run.changes, 0);
    assert_in_range(run.probes, 1, 300);
}

static void stretch(MadeUp *self, double factor)
{
    for (int order = 1; order <= HIGHEST; order++)
        self->scale[order] *= factor;
}

/* The scale drifts by a factor of 20,000. */
static void a_slow_drift_is_followed_with_few_changes_and_no_rejection(void **state)
{
    (void)state;
    for (int k = 0; k < 2; k++) {
        MadeUp run;
        start_smooth(&run, HIGHEST);
        attempt(&run, SETTLING);
        int changes = 0;
        for (int step = 0; step < 1000; step++) {
            stretch(&run, k ? 1.01 : 0.99);
            attempt(&run, 1);
            assert_int_equal(run.rejections, 0);
            changes += run.changes;
        }
        assert_in_range(changes, 1, 150);
        assert_settled_at(&run, HIGHEST);
    }
}

static void a_sudden_change_of_scale_is_caught_up_with(void **state)
{
    (void)state;
    for (int k = 0; k < 2; k++) {
        MadeUp run;
        start_smooth(&run, HIGHEST);
        attempt(&run, SETTLING);
        stretch(&run, k ? 1e3 : 1e-3);
        attempt(&run, 100);
        assert_in_range(run.rejections, 0, 10);
        assert_settled_at(&run, HIGHEST);
    }
}

static void the_order_goes_to_whichever_allows_the_longest_step(void **state)
{
    (void)state;
    MadeUp run;
    start_smooth(&run, HIGHEST);
    attempt(&run, SETTLING);
    const int best[] = {2, 4, 1, 5, 3};
    for (int k = 0; k < 5; k++) {
        for (int order = 1; order <= HIGHEST; order++)
            run.scale[order] = 0.1 * pow(3, -fabs((double)order - best[k]));
        attempt(&run, SETTLING);
        assert_settled_at(&run, best[k]);
    }
}

static void an_order_whose_error_cannot_be_told_is_not_taken(void **state)
{
    (void)state;
    MadeUp run;
    start_smooth(&run, HIGHEST);
    run.scale[4] = NAN;
    attempt(&run, SETTLING);
    assert_int_equal(run.rejections, 0);
    assert_settled_at(&run, 3);
}

static void after_a_breakdown_the_shorter_step_is_held_for_a_while(void **state)
{
    (void)state;
    MadeUp run;
    start_smooth(&run, HIGHEST);
    attempt(&run, SETTLING);
    const double h = run.controller.h;
    controller_reject(&run.controller, h, (ErrorEstimate){.error = NAN, .steady = NAN});
    assert_between(run.controller.h / h, 0.01, 0.6);
    attempt(&run, HIGHEST);
    assert_int_equal(run.changes, 0);
    attempt(&run, 50);
    assert_between(run.controller.h / h, 0.55, 2);
}

static void a_restart_begins_at_order_one_with_a_short_step(void **state)
{
    (void)state;
    MadeUp run;
    start_smooth(&run, HIGHEST);
    const double first = run.controller.h;
    attempt(&run, SETTLING);
    controller_start(&run.controller, 1e8, 1e8, 10, 0);
    assert_int_equal(run.controller.order, 1);
    assert_between(run.controller.h, first, first);
    attempt(&run, 25);
    assert_settled_at(&run, HIGHEST);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_smooth_solution_soon_gets_the_highest_order_allowed),
        cmocka_unit_test(then_nothing_changes_and_other_orders_are_seldom_asked),
        cmocka_unit_test(a_slow_drift_is_followed_with_few_changes_and_no_rejection),
        cmocka_unit_test(a_sudden_change_of_scale_is_caught_up_with),
        cmocka_unit_test(the_order_goes_to_whichever_allows_the_longest_step),
        cmocka_unit_test(an_order_whose_error_cannot_be_told_is_not_taken),
        cmocka_unit_test(after_a_breakdown_the_shorter_step_is_held_for_a_while),
        cmocka_unit_test(a_restart_begins_at_order_one_with_a_short_step),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
