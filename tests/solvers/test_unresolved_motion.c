/* Motion that an error test can overlook: a short pulse, fast modes that grow, and a start from nothing. */
#include "tests/solvers/expect.h"

static const double pulse_length = 0.004;

static void unit_pulse(void *data, double t, double *u)
{
    const double phase = (t - *(const double *)data) / pulse_length;
    u[0] = fabs(phase) < 0.5 ? 8 / (3 * pulse_length) * pow(cos(M_PI * phase), 4) : 0;
}

static void a_short_pulse_into_a_moving_oscillator_is_found_anywhere(void **state)
{
    (void)state;
    const PhdaeEntry J[] = {{0, 1, 6}, {1, 0, -6}}, B[] = {{1, 0, 1}};
    const PhdaeLinearSpec spec = {
        .size = sizeof spec, .states = 2, .ports = 1, .J = PHDAE_MATRIX(J), .B = PHDAE_MATRIX(B)};
    double centre = 0;
    const PhdaeInputSpec pulse = {.size = sizeof pulse, .value = unit_pulse, .data = &centre};
    PhdaeModel *model = NULL;
    PhdaeInput *input = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_create_linear(&spec, &model, &message), message);
    assert_ok(phdae_input_create(1, &pulse, &input, &message), message);
    FOR_ADAPTIVE (method)
        for (int place = 0; place < 40; place++) {
            centre = (place + 0.5) / 40;
            PhdaeOptions options = options_for(method->name, 0, 1e-6, 1);
            options.x0 = (const double[]){1, 0};
            options.input = input;
            const Trajectory *run = expect_success(model, options, 5000);
            if (!run)
                continue;
            /* An impulse has the same effect, to 6e-6. */
            const double angle = 6 * (1 - centre);
            const double error = hypot(run->last.x[0] - cos(6) - sin(angle), run->last.x[1] + sin(6) - cos(angle));
            expect(run, error <= 2e-4, "the pulse at %g leaves the error %.2g", centre, error);
        }
    phdae_input_destroy(input);
    phdae_model_destroy(model);
    assert_no_misses();
}

/* The backward formula of order 3 is unstable on part of the imaginary axis. A run that stays at that order and only
 * warns takes 300,000 steps. */
static void a_beams_fast_modes_do_not_grow_in_silence(void **state)
{
    (void)state;
    PhdaeModel *model = load("elastica", "");
    const int orders[] = {3, 4, 5, 0};
    for (size_t k = 0; k < COUNT_OF(orders); k++) {
        PhdaeOptions options = options_for(orders[k] > 0 ? "eop" : "auto", 0, 1e-3, 5);
        options.max_order = orders[k];
        const Trajectory *run = expect_success(model, options, 400000);
        if (!run || (strstr(run->notes.text, "energy") && strstr(run->notes.text, "grew")))
            continue;
        double largest = 0;
        for (int i = 0; i < run->states; i++)
            largest = larger(largest, fabs(run->last_state[i]));
        expect_near(run, largest, 1.187, 0.1 * 1.187);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

/* SciPy's DOP853 errs by 5e-6 after 102,000 calls. */
static void nor_do_they_at_an_explicit_methods_stability_limit(void **state)
{
    (void)state;
    PhdaeModel *model = load("elastica", "");
    /* Whether a mode is excited can turn on the last bit, so one run would prove little. */
    const double rtols[] = {1e-5, 0.9e-5, 1.1e-5, 1.2e-5};
    for (size_t k = 0; k <= COUNT_OF(rtols); k++) {
        const bool named = k < COUNT_OF(rtols);
        PhdaeOptions options = options_for(named ? "dop853" : "auto", 0, rtols[named ? k : 0], 5);
        options.atol = 1e-7;
        const Trajectory *run = expect_success(model, options, 30000);
        if (run) {
            expect_between(run, error_from_solution(run, "elastica"), 0, named ? 10 * 5e-6 : 100 * options.rtol);
            expect_between(run, run->stats.evaluations, 1, 1.5 * 102000);
        }
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

static void accelerate(const PhdaePoint *at, double *f)
{
    f[0] = at->x[1];
    f[1] = 1.7e20;
}

static void a_violent_start_from_zero_is_resolved(void **state)
{
    (void)state;
    PhdaeModel *model = create((PhdaeModelSpec){.states = 2, .f = accelerate});
    FOR_ADAPTIVE (method) {
        const Trajectory *run = expect_success(model, options_for(method->name, 0, 1e-6, 2e-13), 1000);
        if (!run)
            continue;
        expect_near(run, run->last.x[0], 3.4e-6, 1e-4 * 3.4e-6);
        expect_near(run, run->last.x[1], 3.4e7, 1e-4 * 3.4e7);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_short_pulse_into_a_moving_oscillator_is_found_anywhere),
        cmocka_unit_test(a_beams_fast_modes_do_not_grow_in_silence),
        cmocka_unit_test(nor_do_they_at_an_explicit_methods_stability_limit),
        cmocka_unit_test(a_violent_start_from_zero_is_resolved),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
