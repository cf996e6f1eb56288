/* Every fixed-step method has its order: at the steps, between them, and after a shortened last step. */
#include "tests/solvers/problems.h"

static void assert_orders(const char *name, const char *settings, double dt, double t_end, double output_step)
{
    PhdaeModel *model = load(name, settings);
    for (int i = 0; method_at(i); i++) {
        const MethodInfo *method = method_at(i);
        if (method->adaptive)
            continue;
        double error[2];
        for (int halvings = 0; halvings < 2; halvings++) {
            const double length = ldexp(step_for_order(dt, method->order), -halvings);
            Job job = {.model = model, .options = options_for(method->name, length, 0, t_end)};
            job.options.output_step = output_step;
            error[halvings] = deviation(job).state;
        }
        const double order = log2(error[0] / error[1]);
        if (!(fabs(order - method->order) <= 0.3))
            fail_msg("%s on %s has the order %.2f", method->name, name, order);
    }
    phdae_model_destroy(model);
}

static void on_the_chain(void **state)
{
    (void)state;
    assert_orders("chain", "N=16", 0.01, 5, 0);
}

static void on_the_resistor(void **state)
{
    (void)state;
    assert_orders("resistor", "", 0.01, 5, 0);
}

static void between_steps(void **state)
{
    (void)state;
    assert_orders("chain", "N=5", 0.01, 3, 0.0013);
    assert_orders("resistor", "", 0.01, 3, 0.0013);
}

/* So short a run is mostly start-up and a shortened step, which must each be of full order by themselves. */
static void within_the_first_and_last_steps(void **state)
{
    (void)state;
    PhdaeModel *model = load("chain", "N=5");
    for (int i = 0; method_at(i); i++) {
        const MethodInfo *method = method_at(i);
        double error[2];
        for (int halvings = 0; halvings < 2 && !method->adaptive; halvings++) {
            const double dt = ldexp(step_for_order(0.01, method->order), -halvings);
            Job job = {.model = model, .options = options_for(method->name, dt, 0, 6.3 * dt)};
            job.options.output_step = dt / 3;
            error[halvings] = deviation(job).state;
        }
        if (!method->adaptive)
            assert_between(log2(error[0] / error[1]), method->order - 0.3, method->order + 1.3);
    }
    phdae_model_destroy(model);
}

static void rows_between_steps_satisfy_a_nonlinear_constraint(void **state)
{
    (void)state;
    PhdaeModel *model = load("resistor", "a=3");
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = options_for(method_at(i)->name, 0.02, 1e-4, 3);
        options.output_step = 0.013;
        const Trajectory *run = record(model, options);
        assert_ok(run->status, run->message);
        for (int row = 0; row < run->rows; row++) {
            const double *x = run->row[row].x;
            assert_near(x[2] + 3 * pow(x[2], 3), x[1], 1e-13);
        }
    }
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_the_chain),
        cmocka_unit_test(on_the_resistor),
        cmocka_unit_test(between_steps),
        cmocka_unit_test(within_the_first_and_last_steps),
        cmocka_unit_test(rows_between_steps_satisfy_a_nonlinear_constraint),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
