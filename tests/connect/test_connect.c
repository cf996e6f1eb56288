/* Feed-through and connections through the C interface, against closed forms. */
#include "base/status.h"
#include "phdae/phdae.h"
#include "tests/testing.h"

#include <stdbool.h>

/* The allocation with this number fails, if it is above 0. */
static long failing_allocation;

static bool allocation_fails(void)
{
    return failing_allocation > 0 && --failing_allocation == 0;
}

#define FALLIBLE(name, parameters, arguments)                                                                          \
    void *__real_##name parameters;                                                                                    \
    void *__wrap_##name parameters;                                                                                    \
    void *__wrap_##name parameters                                                                                     \
    {                                                                                                                  \
        return allocation_fails() ? NULL : __real_##name arguments;                                                    \
    }
FALLIBLE(malloc, (size_t size), (size))
FALLIBLE(calloc, (size_t count, size_t size), (count, size))
FALLIBLE(realloc, (void *block, size_t size), (block, size))
FALLIBLE(aligned_alloc, (size_t alignment, size_t size), (alignment, size))

static const PhdaeEntry one[] = {{0, 0, 1}};
static const PhdaeEntry joint[] = {{0, 1, -1}, {1, 0, 1}};

typedef struct LastSample {
    int ports;
    double x, y[2], energy, dissipated;
} LastSample;

static int keep_last(void *context, const PhdaeSample *sample)
{
    LastSample *last = context;
    *last = (LastSample){last->ports, sample->x[0], {0}, sample->energy, sample->dissipated};
    memcpy(last->y, sample->y, (size_t)last->ports * sizeof last->y[0]);
    return 0;
}

/* To t = 1 under the input (1, 2), as far as the model has ports. Destroys the model. */
static LastSample run_out(PhdaeModel *model)
{
    PhdaeMessage message;
    PhdaeInput *input = NULL;
    LastSample last = {.ports = phdae_model_ports(model)};
    if (last.ports > 0)
        assert_ok(phdae_input_table(last.ports, 1, (const double[]){0, 1, 2}, &input, &message), message);
    const PhdaeOptions options = {.size = sizeof options,
                                  .rtol = 1e-10,
                                  .t_end = 1,
                                  .input = input,
                                  .balance = 1,
                                  .observe = keep_last,
                                  .context = &last};
    assert_ok(phdae_integrate(model, &options, NULL, NULL, &message), message);
    phdae_input_destroy(input);
    phdae_model_destroy(model);
    return last;
}

static PhdaeModel *linear(PhdaeLinearSpec spec)
{
    PhdaeMessage message;
    PhdaeModel *model = NULL;
    spec.size = spec.size ? spec.size : sizeof spec;
    assert_ok(phdae_model_create_linear(&spec, &model, &message), message);
    return model;
}

static PhdaeModel *connected(PhdaeConnection connection)
{
    PhdaeMessage message;
    PhdaeModel *model = NULL;
    connection.size = sizeof connection;
    assert_ok(phdae_model_connect(&connection, &model, &message), message);
    return model;
}

static void feed_through_reaches_the_output(void **state)
{
    (void)state;
    const PhdaeEntry half[] = {{0, 0, 0.5}};
    PhdaeLinearSpec spec = {.states = 1,
                            .ports = 1,
                            .R = PHDAE_MATRIX(one),
                            .B = PHDAE_MATRIX(one),
                            .P = PHDAE_MATRIX(half),
                            .S = PHDAE_MATRIX(one)};
    assert_near(run_out(linear(spec)).y[0], 1.474090, 5e-7);
    spec.size = offsetof(PhdaeLinearSpec, P); /* as a program built for an earlier release has it */
    assert_near(run_out(linear(spec)).y[0], 1 - exp(-1), 1e-8);

    const PhdaeEntry N[] = {{0, 1, 1}, {1, 0, -1}};
    const LastSample turned = run_out(linear((PhdaeLinearSpec){.states = 1, .ports = 2, .N = PHDAE_MATRIX(N)}));
    assert_near(turned.y[0], 2, 0);
    assert_near(turned.y[1], -1, 0);
}

static PhdaeEnergy mass_energy(void *data, const double *x, double *effort)
{
    (void)data;
    effort[0] = x[0];
    return (PhdaeEnergy){x[0] * x[0] / 2, pow(x[0], 4)};
}

static void cubic_drag(void *data, const double *x, double *g)
{
    (void)data;
    g[0] = pow(x[0], 3);
}

static void count_destruction(void *data)
{
    ++*(int *)data;
}

/* x' = u - x^3 from 1, as a split model. */
static PhdaeModel *dragged_mass(int *destroyed) /* NOLINT(readability-non-const-parameter): it becomes the data */
{
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 1,
                                 .ports = 1,
                                 .E = PHDAE_MATRIX(one),
                                 .B = PHDAE_MATRIX(one),
                                 .energy = mass_energy,
                                 .g = cubic_drag,
                                 .x0 = (const double[]){1},
                                 .data = destroyed,
                                 .destroy = count_destruction};
    PhdaeMessage message;
    PhdaeModel *model = NULL;
    assert_ok(phdae_model_create(&spec, &model, &message), message);
    return model;
}

/* With a resistor, x' = -x - x^3, so that x^2 = 1 / (2 exp(2t) - 1). */
static void a_part_lives_as_long_as_anything_holds_it(void **state)
{
    (void)state;
    int destroyed = 0;
    PhdaeModel *mass = dragged_mass(&destroyed);
    const PhdaeEntry resistor[] = {{0, 0, -1}};
    PhdaeModel *pair = connected(
        (PhdaeConnection){.parts = (PhdaeModel *[]){mass, mass}, .part_count = 2, .ports = 1, .G = PHDAE_MATRIX(one)});
    PhdaeModel *whole = connected((PhdaeConnection){.parts = &pair, .part_count = 1, .K = PHDAE_MATRIX(resistor)});
    phdae_model_destroy(mass);
    phdae_model_destroy(pair);
    assert_int_equal(destroyed, 0);
    const LastSample last = run_out(whole);
    assert_int_equal(destroyed, 1);
    const double square = 1 / (2 * exp(2) - 1);
    assert_near(last.x, sqrt(square), 1e-8);
    assert_near(last.energy, (square + 1.0 / 3) / 2, 1e-8);
    assert_near(last.dissipated, 1 - (square + 1.0 / 3) / 2, 1e-7);
}

/* Tied to a free mass, 2x' = -x^3, so that x^2 = 1 / (1/4 + t) from 2. */
static void x0_gives_the_states_of_the_parts_alone(void **state)
{
    (void)state;
    int destroyed = 0;
    PhdaeModel *parts[] = {dragged_mass(&destroyed),
                           linear((PhdaeLinearSpec){.states = 1, .ports = 1, .B = PHDAE_MATRIX(one)})};
    const PhdaeEntry shaft[] = {{0, 0, 1}, {1, 0, -1}};
    PhdaeModel *whole = connected((PhdaeConnection){
        .parts = parts, .part_count = 2, .ties = 1, .C = PHDAE_MATRIX(shaft), .x0 = (const double[]){2, 2}});
    assert_int_equal(phdae_model_states(whole), 3);
    assert_near(run_out(whole).x, sqrt(0.8), 1e-7);
    assert_int_equal(destroyed, 0);
    assert_near(run_out(parts[1]).x, 1, 1e-8);
    phdae_model_destroy(parts[0]);
    assert_int_equal(destroyed, 1);
}

static void a_wrong_connection_names_its_fault(void **state)
{
    (void)state;
    int destroyed = 0;
    PhdaeModel *parts[] = {dragged_mass(&destroyed), NULL, NULL};
    PhdaeMessage message;
    assert_ok(phdae_model_load("hires", NULL, 0, &parts[1], &message), message);
    const struct {
        PhdaeConnection connection;
        PhdaeStatus status;
        const char *cause;
    } cases[] = {
        {{.part_count = 0}, PHDAE_BAD_INPUT, "at least one part"},
        {{.part_count = 2}, PHDAE_BAD_INPUT, "parts[1] has no outputs"},
        {{.parts = parts + 2, .part_count = 1}, PHDAE_BAD_INPUT, "parts[0] is NULL"},
        {{.part_count = 1, .ties = -1}, PHDAE_BAD_INPUT, "0 or more ports and ties"},
        {{.part_count = 1, .K = PHDAE_MATRIX(joint)}, PHDAE_BAD_INPUT, "parts[0] has 1"},
        {{.part_count = 1, .G = PHDAE_MATRIX(one)}, PHDAE_BAD_INPUT, "outside the 1 x 0 matrix"},
        {{.part_count = 1, .K = PHDAE_MATRIX(one)}, PHDAE_BAD_MODEL, "K makes energy at port 0 of parts[0]"},
        {{.part_count = 1, .x0 = (const double[]){NAN}}, PHDAE_BAD_INPUT, "not finite in the states of parts[0]"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        PhdaeConnection connection = cases[k].connection;
        connection.size = sizeof connection;
        connection.parts = connection.parts ? connection.parts : parts;
        PhdaeModel *whole = parts[0];
        assert_int_equal(phdae_model_connect(&connection, &whole, &message), cases[k].status);
        assert_contains(message.text, cases[k].cause);
        assert_null(whole);
    }
    phdae_model_destroy(parts[0]);
    phdae_model_destroy(parts[1]);
    assert_int_equal(destroyed, 1);
}

static void velocity(const PhdaePoint *at, double *y)
{
    y[0] = at->x[0];
}

static void an_output_alone_is_refused(void **state)
{
    (void)state;
    const PhdaeModelSpec spec = {.size = sizeof spec, .states = 1, .ports = 1, .f = velocity, .output = velocity};
    PhdaeMessage message;
    PhdaeModel *model = NULL;
    assert_int_equal(phdae_model_create(&spec, &model, &message), PHDAE_BAD_INPUT);
    assert_contains(message.text, "power_balance");
}

static void each_allocation_may_fail(void **state)
{
    (void)state;
    int destroyed = 0;
    PhdaeMessage message;
    PhdaeModel *parts[] = {linear((PhdaeLinearSpec){.states = 1, .ports = 1, .S = PHDAE_MATRIX(one)}),
                           linear((PhdaeLinearSpec){.states = 1, .ports = 1, .B = PHDAE_MATRIX(one)}),
                           dragged_mass(&destroyed), NULL};
    assert_ok(phdae_model_load("pendulum", NULL, 0, &parts[3], &message), message);
    for (size_t count = 2; count <= COUNT_OF(parts); count += 2) {
        const PhdaeConnection connection = {.size = sizeof connection,
                                            .parts = parts,
                                            .part_count = count,
                                            .ports = 1,
                                            .K = PHDAE_MATRIX(joint),
                                            .G = PHDAE_MATRIX(one)};
        for (long number = 1, left = 0; left == 0; number++) {
            PhdaeModel *whole = NULL;
            failing_allocation = number;
            const PhdaeStatus status = phdae_model_connect(&connection, &whole, &message);
            left = failing_allocation;
            failing_allocation = 0;
            assert_int_equal(status, left > 0 ? PHDAE_OK : PHDAE_NO_MEMORY);
            phdae_model_destroy(whole);
        }
    }
    for (size_t k = 0; k < COUNT_OF(parts); k++)
        phdae_model_destroy(parts[k]);
    assert_int_equal(destroyed, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(feed_through_reaches_the_output),
                                       cmocka_unit_test(a_part_lives_as_long_as_anything_holds_it),
                                       cmocka_unit_test(x0_gives_the_states_of_the_parts_alone),
                                       cmocka_unit_test(a_wrong_connection_names_its_fault),
                                       cmocka_unit_test(an_output_alone_is_refused),
                                       cmocka_unit_test(each_allocation_may_fail)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
