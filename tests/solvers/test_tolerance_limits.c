/* Tolerances at the limit of rounding, and absolute ones that far outweigh rtol. */
#include "tests/solvers/expect.h"

static void an_amplifier_is_finished_at_the_finest_tolerances(void **state)
{
    (void)state;
    PhdaeModel *model = load("amplifier", "");
    for (int m = 0; m < STIFF_METHODS; m++)
        for (int digits = 11; digits <= 12; digits++) {
            const Trajectory *run =
                expect_success(model, options_for(own_methods[m], 0, pow(10, -digits), 0.2), 200000);
            if (run)
                expect_between(run, error_from_solution(run, "amplifier"), 0, 1e-8);
        }
    phdae_model_destroy(model);
    assert_no_misses();
}

static void a_tolerance_finer_than_rounding_is_raised_with_a_note(void **state)
{
    (void)state;
    PhdaeModel *model = oscillator(1, 0);
    for (int k = 0; k < 2 * OWN_METHODS; k++) {
        const bool too_fine = k % 2;
        PhdaeOptions options = options_for(own_methods[k / 2], 0, too_fine ? 1e-15 : 1e-11, 5);
        options.x0 = (const double[]){1, 0};
        const Trajectory *run = expect_success(model, options, 50000);
        if (!run)
            continue;
        expect_near(run, run->last.x[0], cos(5), too_fine ? 1e-10 : 1e-9);
        if (too_fine)
            expect(run, strstr(run->notes.text, "rounding"), "no note of rounding");
        else
            expect_no_note(run);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

/* The second variable is in the unit that `data` gives. */
static void stiff_cubic(const PhdaePoint *at, double *f)
{
    f[0] = -1e4 * (pow(at->x[0], 3) - cos(at->t) - 2);
    f[1] = at->x[0] / *(const double *)at->data;
}

/* Returns the steps, or 0 after a failure. */
static long expect_cubic(PhdaeOptions options, double unit)
{
    PhdaeModel *model = create((PhdaeModelSpec){.states = 2, .f = stiff_cubic, .data = &unit});
    const Trajectory *run = expect_success(model, options, 2000);
    phdae_model_destroy(model);
    if (!run)
        return 0;
    expect_near(run, run->last.x[0], 1.050993, 1e-2);
    expect_near(run, run->last.x[1] * unit, 12.28177, 5e-2);
    return run->stats.steps;
}

static void a_coarse_atol_beside_a_fine_rtol(void **state)
{
    (void)state;
    for (int m = 0; m < STIFF_METHODS; m++) {
        PhdaeOptions options = options_for(own_methods[m], 0, 1e-12, 10);
        options.atol = 1e-3;
        expect_cubic(options, 1);
    }
    assert_no_misses();
}

static void an_atol_for_each_state(void **state)
{
    (void)state;
    for (int m = 0; m < STIFF_METHODS; m++) {
        PhdaeOptions options = options_for(own_methods[m], 0, 1e-12, 10);
        options.atol = 1e-3;
        const long steps = expect_cubic(options, 1);
        options.atol = 0;
        options.atols = (const double[]){1e-3, 1e-3};
        assert_int_equal(expect_cubic(options, 1), steps);
        /* In a unit so small, the first state's atol would cost the second far more steps. */
        options.atols = (const double[]){1e-3, 1e-3 / 0x1p-20};
        assert_in_range(expect_cubic(options, 0x1p-20), steps / 2, 2 * steps);
    }
    assert_no_misses();
}

static void rest_beside_a_slow_start(const PhdaePoint *at, double *f)
{
    f[0] = 0;
    f[1] = pow(sin(at->t), 3);
}

/* The first state never errs, so its tolerance cannot matter. No step from t = 0 has a small relative error. */
static void a_zero_in_the_list_is_that_states_default(void **state)
{
    (void)state;
    PhdaeModel *model =
        create((PhdaeModelSpec){.states = 2, .f = rest_beside_a_slow_start, .x0 = (const double[]){1, 0}});
    FOR_ADAPTIVE (method) {
        PhdaeOptions options = options_for(method->name, 0, 1e-6, 10);
        const long steps = record_success(model, options)->stats.steps;
        options.atols = (const double[]){1e-8, 0};
        const Trajectory *run = expect_success(model, options, 2000);
        if (!run)
            continue;
        expect_near(run, run->last.x[1], pow(cos(10), 3) / 3 - cos(10) + 2.0 / 3, 1e-4);
        expect_between(run, run->stats.steps, 0.9 * (double)steps, 1.1 * (double)steps);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

static void assert_refused(PhdaeOptions options, const char *text)
{
    PhdaeModel *model = oscillator(1, 0);
    const Trajectory *run = record(model, options);
    phdae_model_destroy(model);
    assert_int_equal(run->status, PHDAE_BAD_INPUT);
    assert_contains(run->message.text, text);
}

static void a_bad_list_is_refused(void **state)
{
    (void)state;
    const double bad[] = {-1e-6, NAN, INFINITY}, good[] = {1, 1};
    PhdaeOptions options = options_for("eop", 0, 1e-6, 1);
    for (size_t k = 0; k < COUNT_OF(bad); k++) {
        options.atols = (const double[]){1e-6, bad[k]};
        assert_refused(options, "for x2");
    }
    options.atols = options.nominal = good;
    assert_refused(options, "atols and nominal");
    options.nominal = NULL;
    options.atol = 1;
    assert_refused(options, "atol and atols");
    options = options_for("eop2", 0.1, 0, 1);
    options.atols = good;
    assert_refused(options, "atols does not apply");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_amplifier_is_finished_at_the_finest_tolerances),
        cmocka_unit_test(a_tolerance_finer_than_rounding_is_raised_with_a_note),
        cmocka_unit_test(a_coarse_atol_beside_a_fine_rtol),
        cmocka_unit_test(an_atol_for_each_state),
        cmocka_unit_test(a_zero_in_the_list_is_that_states_default),
        cmocka_unit_test(a_bad_list_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
