/* The examples, loaded as a user loads them, against solutions in closed form. */
#include "base/status.h"
#include "models/files/files.h"
#include "phdae/phdae.h"
#include "tests/testing.h"

#include <stdio.h>

typedef struct ExampleCase {
    const char *source;
    const char *settings[2];
    const PhdaeInput *input;
    double t_end;
    double y[2]; /* at t_end */
    int ports;
} ExampleCase;

static int keep_output(void *context, const PhdaeSample *sample)
{
    ExampleCase *got = context;
    memcpy(got->y, sample->y, (size_t)got->ports * sizeof got->y[0]);
    return 0;
}

static void assert_output(ExampleCase expected)
{
    static const PhdaeOptions methods[] = {{.method = "eop", .rtol = 1e-9},
                                           {.method = "ida", .rtol = 1e-9},
                                           {.method = "eop4", .dt = 1e-3},
                                           {.method = "midpoint-full", .dt = 1e-3}};
    PhdaeMessage message;
    PhdaeModel *model = NULL;
    const size_t count = expected.settings[0] ? 2 : 0;
    assert_ok(phdae_model_load(expected.source, expected.settings, count, &model, &message), message);
    assert_in_range(phdae_model_ports(model), 1, COUNT_OF(expected.y));
    for (size_t k = 0; k < COUNT_OF(methods); k++) {
        ExampleCase got = {.ports = phdae_model_ports(model)};
        PhdaeOptions options = methods[k];
        options.size = sizeof options;
        options.t_end = expected.t_end;
        options.input = expected.input;
        options.observe = keep_output;
        options.context = &got;
        assert_ok(phdae_integrate(model, &options, NULL, NULL, &message), message);
        for (int port = 0; port < got.ports; port++)
            assert_near(got.y[port], expected.y[port], 1e-6 * fabs(expected.y[0]));
    }
    phdae_model_destroy(model);
}

/* From the horizontal, the period is 4 K(1/2) = gamma(1/4)^2 / sqrt(pi), and the top speed sqrt(2). */
static void a_free_pendulum_has_the_elliptic_period(void **state)
{
    (void)state;
    const double period = pow(tgamma(0.25), 2) / sqrt(M_PI);
    assert_output((ExampleCase){
        "./pendulum.so", {"damping=0", "angle=1.5707963267948966"}, .t_end = 0.75 * period, .y = {sqrt(2)}});
}

/* One section under one volt: (1 + 3 w^2) w' = 1 - w, which reaches w = 1/2 at t = 4 ln 2 - 15/8. */
static void the_line_charges_and_settles_as_its_resistors_say(void **state)
{
    (void)state;
    PhdaeMessage message;
    PhdaeInput *input = NULL;
    assert_ok(phdae_input_table(2, 1, (double[]){0, 1.5, 0.5}, &input, &message), message);
    assert_output(
        (ExampleCase){"transmission_line.so", {"N=1", "a=1"}, input, 4 * log(2) - 1.875, .y = {0.625, -0.625}});
    phdae_input_destroy(input);
    assert_output((ExampleCase){"transmission_line.so", {"N=4", "a=0.02"}, .t_end = 32, .y = {1.02, -1.02}});
}

static double step_response(double t)
{
    return 1 - exp(-t / 2) * (cos(t / 2) + sin(t / 2)) / 2;
}

static void the_floating_capacitor_follows_its_step_response(void **state)
{
    (void)state;
    PhdaeMessage message;
    PhdaeInput *input = NULL;
    assert_ok(input_read(EXAMPLES "/floating_capacitor/input.csv", 1, (InputOptions){0}, &input, &(PhdaeMessage){""},
                         &message),
              message);
    assert_output((ExampleCase){EXAMPLES "/floating_capacitor", .input = input, .t_end = 5,
                                .y = {step_response(5) - step_response(3)}});
    phdae_input_destroy(input);
}

static void a_plugin_that_cannot_load_says_why(void **state)
{
    (void)state;
    FILE *file = fopen("text.so", "we");
    assert_true(file && fputs("no code", file) >= 0 && fclose(file) == 0);
    static const char *const cases[][2] = {{"absent.so", "absent.so"},
                                           {"text.so", "text.so: cannot be loaded"},
                                           {"nameless.so", "does not export phdae_create_model"},
                                           {"transmission_line.so", "transmission_line.so: N must be a whole number"}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        PhdaeMessage message;
        PhdaeModel *model = NULL;
        assert_int_equal(phdae_model_load(cases[k][0], (const char *[]){"N=2.5"}, 1, &model, &message),
                         PHDAE_BAD_INPUT);
        assert_contains(message.text, cases[k][1]);
        assert_null(model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_free_pendulum_has_the_elliptic_period),
                                       cmocka_unit_test(the_line_charges_and_settles_as_its_resistors_say),
                                       cmocka_unit_test(the_floating_capacitor_follows_its_step_response),
                                       cmocka_unit_test(a_plugin_that_cannot_load_says_why)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
