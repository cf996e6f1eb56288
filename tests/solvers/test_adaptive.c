/* What adaptive EOP promises. */
#include "tests/solvers/problems.h"

static void error_falls_with_rtol_and_stays_below_100_times_it(void **state)
{
    (void)state;
    const char *const name[] = {"chain", "stress", "resistor"};
    for (size_t i = 0; i < COUNT_OF(name); i++) {
        PhdaeModel *model = load(name[i], "");
        double looser = INFINITY;
        for (int digits = 3; digits <= 9; digits++) {
            const double rtol = pow(10, -digits);
            Job job = {.model = model, .options = options_for("eop", 0, rtol, 5)};
            job.options.output_step = 0.02;
            const double error = deviation(job).state;
            /* Where the input limits the step, a looser run may be far better than it was asked to be. */
            assert_between(error, 0, fmin(100 * rtol, fmax(looser, rtol)));
            looser = error;
        }
        phdae_model_destroy(model);
    }
}

static void each_step_is_one_solve_and_no_jacobian(void **state)
{
    (void)state;
    PhdaeModel *model = load("chain", "");
    const PhdaeStats stats = record_success(model, options_for("eop", 0, 1e-7, 5))->stats;
    assert_int_equal(stats.solves, stats.steps + stats.rejected);
    assert_int_equal(stats.jacobians, 0);
    assert_int_equal(stats.constraint_solves, 0);
    assert_in_range(stats.factorizations, 1, stats.steps / 5);
    phdae_model_destroy(model);

    model = load("resistor", "");
    const Trajectory *run = record_success(model, options_for("eop", 0, 1e-7, 5));
    assert_int_equal(run->stats.solves, run->stats.steps + run->stats.rejected);
    assert_true(run->stats.constraint_solves >= run->stats.steps);
    phdae_model_destroy(model);
}

static void each_lower_order_limit_costs_more_steps(void **state)
{
    (void)state;
    PhdaeModel *model = load("resistor", "");
    long fewer = 0;
    for (int order = 5; order >= 1; order--) {
        Job job = {.model = model, .options = options_for("eop", 0, 1e-5, 5)};
        job.options.max_order = order;
        const Discrepancy seen = deviation(job);
        assert_int_equal(seen.status, PHDAE_OK);
        assert_true(seen.outcome.stats.steps > fewer);
        fewer = seen.outcome.stats.steps;
    }
    phdae_model_destroy(model);
}

/* The cubic damper is explicit, and this strong it limits the step at any tolerance, until a Jacobian takes it in. */
static void it_settles_at_a_stability_limit(void **state)
{
    (void)state;
    PhdaeModel *model = load("chain", "N=16 beta_r=2000 amplitude=20");
    Job job = {.model = model, .options = options_for("eop", 0, 1e-2, 5)};
    job.options.jacobian = "never";
    const PhdaeStats loose = record_success(model, job.options)->stats;
    job.options.rtol = 1e-4;
    const Discrepancy tight = deviation(job);
    assert_int_equal(tight.status, PHDAE_OK);
    assert_int_equal(tight.outcome.stats.jacobians, 0);
    assert_int_equal(tight.outcome.stats.solves, tight.outcome.stats.steps + tight.outcome.stats.rejected);
    assert_in_range(tight.outcome.stats.steps, 2000, loose.steps * 12 / 10);
    assert_in_range(loose.rejected, 0, loose.steps / 100);
    assert_in_range(tight.outcome.stats.rejected, 0, loose.steps / 100);
    assert_between(tight.state, 0, 100 * 1e-4);

    job.options.jacobian = NULL;
    const Discrepancy freed = deviation(job);
    assert_in_range(freed.outcome.stats.steps, 1, tight.outcome.stats.steps / 5);
    assert_between(freed.state, 0, 100 * 1e-4);
    phdae_model_destroy(model);
}

static void stiffness_in_the_linear_core_costs_few_steps(void **state)
{
    (void)state;
    PhdaeModel *model = load("chain", "N=16 eta=1e-6");
    const Trajectory *run = record(model, options_for("eop", 0, 1e-5, 5));
    assert_ok(run->status, run->message);
    assert_in_range(run->stats.steps, 1, 1000);
    phdae_model_destroy(model);
}

static void every_adaptive_method_lands_on_corners(void **state)
{
    (void)state;
    const double cells[] = {0.3, 0, 0.77, 1, 1.9, -1};
    PhdaeModel *model = oscillator(1, 0.5);
    PhdaeInput *input = table(3, cells);
    for (int i = 0; method_at(i); i++) {
        if (!method_at(i)->adaptive)
            continue;
        PhdaeOptions options = options_for(method_at(i)->name, 0, 1e-6, 3);
        options.input = input;
        const Trajectory *run = record(model, options);
        int landings = 0;
        for (int row = 0; row < run->rows; row++)
            landings += run->row[row].t == 0.3 || run->row[row].t == 0.77 || run->row[row].t == 1.9;
        assert_int_equal(landings, 3);
        assert_between(deviation((Job){.model = model, .options = options}).state, 0, 100 * 1e-6);
    }
    phdae_input_destroy(input);
    phdae_model_destroy(model);
}

static void looking_changes_nothing(void **state)
{
    (void)state;
    PhdaeModel *model = load("resistor", "");
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = options_for(method_at(i)->name, 0.02, 1e-6, 3);
        PhdaeStats unseen = {.size = sizeof unseen};
        double x[3];
        assert_int_equal(phdae_integrate(model, &options, x, &unseen, NULL), PHDAE_OK);
        options.output_step = 0.007;
        const Trajectory *run = record(model, options);
        assert_near(run->last.x[0], x[0], 1e-12);
        assert_int_equal(run->stats.steps, unseen.steps);
        assert_int_equal(run->stats.solves, unseen.solves);
    }
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(error_falls_with_rtol_and_stays_below_100_times_it),
        cmocka_unit_test(each_step_is_one_solve_and_no_jacobian),
        cmocka_unit_test(each_lower_order_limit_costs_more_steps),
        cmocka_unit_test(it_settles_at_a_stability_limit),
        cmocka_unit_test(stiffness_in_the_linear_core_costs_few_steps),
        cmocka_unit_test(every_adaptive_method_lands_on_corners),
        cmocka_unit_test(looking_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
