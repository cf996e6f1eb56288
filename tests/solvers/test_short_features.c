/* Sines, pulses and edges that long steps could pass without a word. */
#include "tests/solvers/problems.h"

static void mains(void *data, double t, double *u)
{
    u[0] = *(const double *)data * sin(100 * M_PI * t);
}

static void low_pass(const PhdaePoint *at, double *f)
{
    f[0] = 100 * (at->u[0] - at->x[0]);
}

static void low_pass_on_mains(const PhdaePoint *at, double *f)
{
    f[0] = 100 * (325 * sin(100 * M_PI * at->t) - at->x[0]);
}

static void steps_do_not_meet_only_the_zeros_of_a_sine(void **state)
{
    (void)state;
    double volts = 325;
    const PhdaeInputSpec input = {.size = sizeof input, .value = mains, .data = &volts};
    const PhdaeEntry one[] = {{0, 0, 1}}, small[] = {{0, 0, 0.01}};
    const PhdaeModelSpec specs[] = {{.states = 1,
                                     .ports = 1,
                                     .E = PHDAE_MATRIX(small),
                                     .A = PHDAE_MATRIX(one),
                                     .B = PHDAE_MATRIX(one),
                                     .input = &input},
                                    {.states = 1, .ports = 1, .f = low_pass, .input = &input},
                                    {.states = 1, .f = low_pass_on_mains}};
    const double ends[] = {1, 1.28, 10};
    for (size_t k = 0; k < COUNT_OF(specs); k++) {
        PhdaeModel *model = create(specs[k]);
        FOR_ADAPTIVE (method)
            assert_near(record_success(model, options_for(method->name, 0, 1e-6, ends[k]))->last.x[0], -93.93328, 5e-3);
        phdae_model_destroy(model);
    }
}

static void heater_on_mains(const PhdaePoint *at, double *f)
{
    f[0] = pow(sin(100 * M_PI * at->t), 2);
}

static void nor_does_the_first_step_from_rest(void **state)
{
    (void)state;
    PhdaeModel *model = create((PhdaeModelSpec){.states = 1, .f = heater_on_mains});
    for (int end = 1; end <= 10; end *= 10)
        FOR_ADAPTIVE (method)
            assert_relative(record_success(model, options_for(method->name, 0, 1e-8, end))->last.x[0], end / 2.0, 1e-4);
    phdae_model_destroy(model);
}

static void blip(void *data, double t, double *u)
{
    const double z = (t - *(const double *)data) / 1e-3;
    u[0] = exp(-z * z) / (1e-3 * sqrt(M_PI));
}

static void an_undeclared_pulse_of_a_thousandth_of_the_span_is_found(void **state)
{
    (void)state;
    PhdaeModel *model = lag(1, 1, 0);
    uint64_t seed = 5;
    for (int trial = 0; trial < 8; trial++) {
        double when = random_between(&seed, 0.1, 1.9);
        PhdaeInput *input = NULL;
        assert_int_equal(
            phdae_input_create(1, &(PhdaeInputSpec){.size = sizeof(PhdaeInputSpec), .value = blip, .data = &when},
                               &input, NULL),
            PHDAE_OK);
        FOR_ADAPTIVE (method) {
            PhdaeOptions options = options_for(method->name, 0, 1e-6, 2);
            options.input = input;
            assert_relative(record_success(model, options)->last.x[0], exp(when - 2), 1e-4);
        }
        phdae_input_destroy(input);
    }
    phdae_model_destroy(model);
}

/* x = (v, w, i) */
static void detector(const PhdaePoint *at, double *f)
{
    f[0] = at->x[2] - 1e-3 * at->x[0];
    f[1] = at->u[0] - at->x[1] - at->x[2];
    f[2] = 1e-14 * (exp((at->x[1] - at->x[0]) / 0.026) - 1) - at->x[2];
}

static void detector_diode(void *data, const double *x, double *g)
{
    (void)data;
    g[2] = -1e-14 * (exp((x[1] - x[0]) / 0.026) - 1);
}

static PhdaeEnergy detector_energy(void *data, const double *x, double *effort)
{
    (void)data;
    effort[0] = x[0];
    effort[1] = x[2];
    return (PhdaeEnergy){5e-4 * x[0] * x[0], 1e-3 * x[0] * x[0] + x[2] * (x[1] - x[0] + x[2])};
}

static void a_peak_detector(void **state)
{
    (void)state;
    double volts = 12;
    const PhdaeInputSpec input = {.size = sizeof input, .value = mains, .data = &volts};
    const PhdaeEntry E[] = {{0, 0, 1e-3}}, B[] = {{1, 0, 1}};
    const PhdaeEntry A[] = {{0, 0, 1e-3}, {0, 2, -1}, {1, 1, 1}, {1, 2, 1}, {2, 2, 1}};
    const struct {
        const char *method;
        double setting, tolerance;
    } runs[] = {{"eop", 1e-6, 1e-4},  {"eop", 1e-3, 0.05},           {"dop853", 1e-6, 1e-4}, {"ida", 1e-3, 0.05},
                {"ida", 1e-4, 0.01},  {"radau", 1e-6, 1e-4},         {"rodas", 1e-6, 1e-4},  {"eop2", 1e-4, 2e-3},
                {"eop2", 2e-4, 1e-2}, {"midpoint-full", 2e-4, 1e-2}, {"auto", 1e-6, 1e-4},   {"auto", 1e-3, 0.05}};
    for (int split = 0; split < 2; split++) {
        PhdaeModelSpec spec = {.states = 3, .ports = 1, .E = PHDAE_MATRIX(E), .input = &input, .f = detector};
        if (split)
            spec = (PhdaeModelSpec){.states = 3,
                                    .ports = 1,
                                    .E = spec.E,
                                    .A = PHDAE_MATRIX(A),
                                    .B = PHDAE_MATRIX(B),
                                    .input = &input,
                                    .g = detector_diode,
                                    .energy = detector_energy};
        PhdaeModel *model = create(spec);
        for (size_t k = 0; k < COUNT_OF(runs); k++) {
            PhdaeOptions options = options_for(runs[k].method, runs[k].setting, runs[k].setting, 2);
            options.output_step = 1;
            const double v = record_success(model, options)->last.x[0];
            if (!(fabs(v - 10.893377) <= runs[k].tolerance))
                fail_msg("%s at %g gives %.7f", runs[k].method, runs[k].setting, v);
        }
        /* Whether a long step slips across a kink is a matter of chance, so one run would show little. */
        for (int k = 1; k <= 20; k++)
            assert_near(record_success(model, options_for("dop853", 0, 1e-6 - 1e-8 * k, 2))->last.x[0], 10.893377,
                        1e-4);
        phdae_model_destroy(model);
    }
}

static void an_edge_within_rounding_is_a_jump(void **state)
{
    (void)state;
    PhdaeModel *model = lag(1, 1, 0);
    PhdaeInput *input = table(2, (const double[]){0.3, 0, 0.30000000000000004, 1});
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = options_for(method_at(i)->name, 0.01, 1e-10, 1);
        options.input = input;
        assert_near(record_success(model, options)->last.x[0], 1 - exp(-0.7),
                    method_at(i)->adaptive ? 1e-8 : pow(0.01, method_at(i)->order));
    }
    phdae_input_destroy(input);
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steps_do_not_meet_only_the_zeros_of_a_sine),
        cmocka_unit_test(nor_does_the_first_step_from_rest),
        cmocka_unit_test(an_undeclared_pulse_of_a_thousandth_of_the_span_is_found),
        cmocka_unit_test(a_peak_detector),
        cmocka_unit_test(an_edge_within_rounding_is_a_jump),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
