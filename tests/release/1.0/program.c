/* A user's program that calls every function of release 1.0.
 * Its model is 2x' + x + g = u with g = x, so x' + x = u/2. */
#include "tests/release/fence.h"

#include <math.h>

static PhdaeEnergy energy(void *data, const double *x, double *effort)
{
    (void)data;
    effort[0] = x[0];
    return (PhdaeEnergy){x[0] * x[0], 2 * x[0] * x[0]};
}

static void g(void *data, const double *x, double *result)
{
    (void)data;
    result[0] = x[0];
}

static void g_jacobian(void *data, const double *x, double *values)
{
    (void)data;
    (void)x;
    values[0] = 1;
}

static void count_call(void *calls)
{
    ++*(int *)calls;
}

static void switch_on(void *time, double t, double *u)
{
    u[0] = t < *(const double *)time ? 0 : 2;
}

static int observe(void *samples, const PhdaeSample *sample)
{
    REQUIRE(fabs(sample->t - 0.5 * (*(int *)samples)++) < 1e-12);
    REQUIRE(fabs(sample->y[0] - sample->x[0]) < 1e-9 && fabs(sample->energy - pow(sample->x[0], 2)) < 1e-6);
    return 0;
}

static int stop(void *context, const PhdaeSample *sample)
{
    (void)context;
    return sample->t > 1;
}

static void expect_state(PhdaeModel *model, PhdaeOptions options, double expected, double tolerance)
{
    int samples = 0;
    options.size = sizeof options;
    options.t_end = 2;
    options.output_step = 0.5;
    options.observe = observe;
    options.context = &samples;
    double x = NAN;
    PhdaeStats *stats = fenced(&(PhdaeStats){.size = sizeof *stats}, sizeof *stats);
    REQUIRE(phdae_integrate(model, fenced(&options, sizeof options), &x, stats, &message) == PHDAE_OK);
    printf("%s: %.9f for %.9f\n", options.method, x, expected);
    REQUIRE(fabs(x - expected) < tolerance);
    REQUIRE(samples == 5 && stats->t == 2 && stats->steps > 0 && stats->size == sizeof *stats);
    REQUIRE(options.dt == 0 || stats->steps >= 2000);
}

static void try_methods(PhdaeModel *model, const PhdaeInput *input, double expected)
{
    const char *const adaptive[] = {"eop", "ida", "ida-stock", "dop853"};
    const char *const fixed[] = {"eop2",           "eop3", "eop4", "eop5", "midpoint-full", "midpoint-modified",
                                 "midpoint-simple"};
    for (size_t i = 0; i < sizeof adaptive / sizeof *adaptive; i++)
        expect_state(model, (PhdaeOptions){.method = adaptive[i], .rtol = 1e-9, .input = input}, expected, 1e-7);
    for (size_t i = 0; i < sizeof fixed / sizeof *fixed; i++)
        expect_state(model, (PhdaeOptions){.method = fixed[i], .dt = 1e-3, .input = input}, expected, 1e-5);
    expect_state(model, (PhdaeOptions){.method = "eop1", .dt = 1e-3, .input = input}, expected, 1e-3);
}

static void try_own_model(void)
{
    int destroyed = 0;
    double jump = 0.75;
    const PhdaeEntry one[] = {{0, 0, 1}}, two[] = {{0, 0, 2}};
    const PhdaeInputSpec step = {
        .size = sizeof step, .value = switch_on, .data = &jump, .jumps = &jump, .jump_count = 1};
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 1,
                                 .ports = 1,
                                 .E = PHDAE_MATRIX(two),
                                 .A = PHDAE_MATRIX(one),
                                 .B = PHDAE_MATRIX(one),
                                 .energy = energy,
                                 .g = g,
                                 .g_pattern = PHDAE_MATRIX(one),
                                 .g_jacobian = g_jacobian,
                                 .x0 = (double[]){phdae_parameter(NULL, "start", 1, 0, 2)},
                                 .input = fenced(&step, sizeof step),
                                 .data = &destroyed,
                                 .destroy = count_call};
    PhdaeModel *model = NULL;
    REQUIRE(phdae_model_create(fenced(&spec, sizeof spec), &model, &message) == PHDAE_OK);
    try_methods(model, NULL, exp(-2) + 1 - exp(jump - 2));

    PhdaeInput *input = NULL;
    jump = 1.25;
    REQUIRE(phdae_input_create(1, fenced(&step, sizeof step), &input, &message) == PHDAE_OK);
    try_methods(model, input, exp(-2) + 1 - exp(jump - 2));
    phdae_input_destroy(input);
    REQUIRE(phdae_input_table(1, 2, (double[]){0, 0, 2, 4}, &input, &message) == PHDAE_OK);
    try_methods(model, input, 1 + 2 * exp(-2));
    phdae_input_destroy(input);

    phdae_model_destroy(model);
    REQUIRE(destroyed == 1);
}

static void try_statuses(void)
{
    PhdaeModel *model = NULL;
    REQUIRE(phdae_model_load("chain", (const char *[]){"N=1"}, 1, &model, &message) == PHDAE_BAD_INPUT);
    REQUIRE(phdae_model_load("chain", (const char *[]){"N=8"}, 1, &model, &message) == PHDAE_OK);
    REQUIRE(phdae_model_states(model) == 29 && phdae_model_ports(model) == 1);
    const PhdaeOptions options = {.size = sizeof options, .t_end = 5, .rtol = 1e-6, .observe = stop};
    REQUIRE(phdae_integrate(model, fenced(&options, sizeof options), NULL, NULL, NULL) == PHDAE_STOPPED);
    phdae_model_destroy(model);
}

int main(void)
{
    REQUIRE(strncmp(phdae_version(), "1.", 2) == 0);
    try_own_model();
    try_statuses();
    return 0;
}
