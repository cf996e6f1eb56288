/* The three faults of the published scheme: it still shows them, and the default does not. */
#include "tests/solvers/problems.h"

static void nonlinear_constraint(void **state)
{
    (void)state;
    PhdaeModel *model = load("resistor", "");
    for (int refinement = 1; refinement <= 10; refinement *= 10) {
        Job job = {.model = model, .options = options_for("eop2", 0.01 / refinement, 0, 5)};
        assert_between(deviation(job).state, 0, 2e-4 / (refinement * refinement));
        job.options.scheme = "published";
        assert_between(deviation(job).state, 0.5, INFINITY);
    }
    /* An independent implementation's errors at this step, to one digit. */
    const double expected[] = {4e-3, 4e-5, 6e-7, 1e-8, 2e-10};
    const char *const method[] = {"eop1", "eop2", "eop3", "eop4", "eop5"};
    for (size_t i = 0; i < COUNT_OF(method); i++)
        assert_relative(deviation((Job){.model = model, .options = options_for(method[i], 0.005, 0, 5)}).state,
                        expected[i], 0.25);
    phdae_model_destroy(model);
}

/* The step response of q'' + q' / 2 + q = u. */
static const Trajectory *step_response(PhdaeOptions options, double u)
{
    PhdaeModel *model = oscillator(1, 0.5);
    PhdaeInput *input = table(1, (const double[]){0, u});
    options.input = input;
    const Trajectory *run = record(model, options);
    phdae_input_destroy(input);
    phdae_model_destroy(model);
    return run;
}

/* Against its formula. */
static double step_response_error(PhdaeOptions options, double u)
{
    const Trajectory *run = step_response(options, u);
    assert_ok(run->status, run->message);
    const double omega = sqrt(15) / 4;
    double error = 0;
    double size = 0;
    for (int i = 0; i < run->rows; i++) {
        const double t = run->row[i].t;
        const double q = 1 - exp(-t / 4) * (cos(omega * t) + sin(omega * t) / (4 * omega));
        const double p = exp(-t / 4) * sin(omega * t) / omega;
        error = larger(error, hypot(run->row[i].x[0] / u - q, run->row[i].x[1] / u - p));
        size = larger(size, hypot(q, p));
    }
    return error / size;
}

static void units(void **state)
{
    (void)state;
    for (int i = 0; method_at(i); i++) {
        const PhdaeOptions options = options_for(method_at(i)->name, step_for_order(0.02, method_at(i)->order), 0, 5);
        for (int exponent = -12; exponent <= 12 && !method_at(i)->adaptive; exponent += 3)
            assert_relative(step_response_error(options, pow(10, exponent)), step_response_error(options, 1), 1e-2);
    }
    PhdaeOptions options = options_for("eop2", 0.01, 0, 5);
    assert_relative(step_response_error(options, 1e6), 5.7e-5, 0.02);
    options.c0 = 1;
    const Trajectory *dwarfed = step_response(options, 1e3);
    assert_int_equal(dwarfed->status, PHDAE_FAILED);
    assert_contains(dwarfed->message.text, "C0");
    options.scheme = "published";
    assert_relative(step_response_error(options, 1), 5.7e-5, 0.02);
    assert_relative(step_response_error(options, 1e3), 0.71, 0.02);
}

static void units_of_a_nonlinear_constraint(void **state)
{
    (void)state;
    const char *const scaled[] = {"", "a=1e-12 amplitude=2e6", "a=1e18 amplitude=2e-9"};
    const double unit[] = {1, 1e6, 1e-9};
    for (int i = 0; method_at(i); i++) {
        double q[COUNT_OF(unit)];
        for (size_t j = 0; j < COUNT_OF(unit) && !method_at(i)->adaptive; j++) {
            PhdaeModel *model = load("resistor", scaled[j]);
            const Trajectory *run = record(model, options_for(method_at(i)->name, 0.02, 0, 3));
            assert_ok(run->status, run->message);
            q[j] = run->last.x[0] / unit[j];
            assert_relative(q[j], q[0], 1e-10);
            phdae_model_destroy(model);
        }
    }
}

static void too_long_a_step(void **state)
{
    (void)state;
    PhdaeModel *model = load("chain", "");
    for (int i = 0; i < 4; i++) {
        PhdaeOptions options = options_for(i % 2 ? "eop4" : "eop5", 0.1, 0, 5);
        options.c0 = i < 2 ? 0 : 1;
        options.jacobian = "never";
        const Trajectory *run = record(model, options);
        assert_int_equal(run->status, PHDAE_FAILED);
        assert_contains(run->message.text, "at t = ");
        assert_contains(run->message.text, "shorten the step");
        options.scheme = "published";
        run = record(model, options);
        assert_ok(run->status, run->message);
        assert_contains(run->notes.text, "warning: at t = ");
    }
    phdae_model_destroy(model);
}

/* Wherever an unstable run is cut off, it must not pass with a result that is far off. */
static void no_end_time_lets_an_unstable_run_through(void **state)
{
    (void)state;
    PhdaeModel *model = load("chain", "");
    int stopped = 0;
    for (int i = 0; i < 100; i++) {
        const int steps = 1 + i / 2;
        const Discrepancy seen =
            deviation((Job){.model = model, .options = options_for(i % 2 ? "eop4" : "eop5", 0.1, 0, 0.1 * steps)});
        stopped += seen.status == PHDAE_FAILED;
        if (seen.status != PHDAE_FAILED && !(seen.state <= 0.1))
            fail_msg("%d steps end with the status %d and the error %g", steps, seen.status, seen.state);
    }
    /* The first steps are sound, and the last are not. */
    assert_in_range(stopped, 2, 90);
    phdae_model_destroy(model);
}

static void a_budget_that_is_no_longer_positive(void **state)
{
    (void)state;
    /* The port brakes a moving mass, and the trapezoid rule takes out more than there is. */
    PhdaeModel *model = oscillator(1, 0);
    PhdaeInput *input = table(1, (const double[]){0, -1});
    PhdaeOptions options = options_for("eop5", 0.8, 0, 5);
    options.input = input;
    options.x0 = (const double[]){0, 1};
    options.c0 = 1e-6;
    const Trajectory *run = record(model, options);
    assert_int_equal(run->status, PHDAE_FAILED);
    assert_contains(run->message.text, "shorten the step");
    phdae_input_destroy(input);
    phdae_model_destroy(model);
}

static void sound_coarse_runs_pass(void **state)
{
    (void)state;
    const char *const name[] = {"chain", "stress", "resistor"};
    const char *const method[] = {"eop1", "eop2", "eop3", "eop4", "eop5"};
    for (int i = 0; i < 15; i++) {
        const double dt = i == 3 || i == 4 ? 0.05 : 0.1;
        PhdaeModel *model = load(name[i / 5], "");
        assert_between(deviation((Job){.model = model, .options = options_for(method[i % 5], dt, 0, 5)}).state, 0, 0.3);
        phdae_model_destroy(model);
    }
}

/* All of the start's energy goes within one step, which must not be taken for instability. */
static void a_stiff_transient_passes(void **state)
{
    (void)state;
    PhdaeModel *model = lag(1e-6, 1, 0);
    PhdaeInput *input = table(2, (const double[]){0, 0, 2, 2});
    for (int i = 0; method_at(i); i++) {
        if (strncmp(method_at(i)->name, "eop", 3) != 0)
            continue;
        PhdaeOptions options = options_for(method_at(i)->name, 0.01, 1e-6, 1);
        options.input = input;
        options.x0 = (const double[]){5, 5};
        const Trajectory *run = record(model, options);
        assert_ok(run->status, run->message);
        assert_near(run->last.x[0], 1 - 1e-6, method_at(i)->order == 1 ? 0.01 : 1e-6);
    }
    phdae_input_destroy(input);
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nonlinear_constraint),
        cmocka_unit_test(units),
        cmocka_unit_test(units_of_a_nonlinear_constraint),
        cmocka_unit_test(too_long_a_step),
        cmocka_unit_test(no_end_time_lets_an_unstable_run_through),
        cmocka_unit_test(a_budget_that_is_no_longer_positive),
        cmocka_unit_test(sound_coarse_runs_pass),
        cmocka_unit_test(a_stiff_transient_passes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
