/* The statistics against callbacks that count their own calls, on  q' = p,  p' = u - z,  0 = q - z - z^3. */
#include "tests/solvers/expect.h"

typedef struct CallTally {
    long dynamics, jacobian, energy, input, event;
} CallTally;

static void counted_f(const PhdaePoint *at, double *f)
{
    ((CallTally *)at->data)->dynamics++;
    const double z = at->x[2];
    f[0] = at->x[1];
    f[1] = at->u[0] - z;
    f[2] = at->x[0] - z - z * z * z;
}

static const PhdaeEntry f_pattern[] = {{0, 1, 0}, {1, 2, 0}, {2, 0, 0}, {2, 2, 0}};

static void counted_f_jacobian(const PhdaePoint *at, double *values)
{
    ((CallTally *)at->data)->jacobian++;
    values[0] = values[2] = 1;
    values[1] = -1;
    values[3] = -1 - 3 * at->x[2] * at->x[2];
}

static void counted_g(void *data, const double *x, double *g)
{
    ((CallTally *)data)->dynamics++;
    g[2] = x[2] * x[2] * x[2];
}

static void counted_g_jacobian(void *data, const double *x, double *values)
{
    ((CallTally *)data)->jacobian++;
    values[0] = 3 * x[2] * x[2];
}

/* H is written in q alone, by Cardano's formula for z. */
static PhdaeEnergy counted_energy(void *data, const double *x, double *effort)
{
    ((CallTally *)data)->energy++;
    const double z = effort[0] = 2 / sqrt(3) * sinh(asinh(1.5 * sqrt(3) * x[0]) / 3);
    effort[1] = x[1];
    return (PhdaeEnergy){(x[1] * x[1] + z * z) / 2 + 0.75 * z * z * z * z, 0};
}

static double counted_hamiltonian(const PhdaePoint *at, double *gradient)
{
    return counted_energy(at->data, at->x, gradient).stored;
}

static PhdaeEnergy counted_power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    y[0] = at->x[1];
    return counted_energy(at->data, at->x, gradient);
}

static void counted_input(void *data, double t, double *u)
{
    ((CallTally *)data)->input++;
    u[0] = t < 1.5 ? 0.1 * sin(t) : 0;
}

static double counted_event(const PhdaePoint *at)
{
    ((CallTally *)at->data)->event++;
    return at->x[0];
}

typedef enum ModelForm { WITHOUT_ENERGY, WITH_HAMILTONIAN, WITH_PORTS, SPLIT_INTO_A_AND_G, MODEL_FORMS } ModelForm;

static PhdaeModel *counting_model(ModelForm form, bool with_jacobian, CallTally *tally)
{
    const PhdaeEntry E[] = {{0, 0, 1}, {1, 1, 1}}, B[] = {{1, 0, 1}}, g_pattern[] = {{2, 2, 0}};
    const PhdaeEntry A[] = {{0, 1, -1}, {1, 2, 1}, {2, 0, -1}, {2, 2, 1}};
    const double x0[] = {1, 0, 0}, jump = 1.5;
    const PhdaeInputSpec input = {
        .size = sizeof input, .value = counted_input, .data = tally, .jumps = &jump, .jump_count = 1};
    PhdaeModelSpec spec = {.states = 3, .ports = 1, .E = PHDAE_MATRIX(E), .x0 = x0, .input = &input, .data = tally};
    if (form == SPLIT_INTO_A_AND_G) {
        spec.A = PHDAE_MATRIX(A);
        spec.B = PHDAE_MATRIX(B);
        spec.g = counted_g;
        spec.g_pattern = PHDAE_MATRIX(g_pattern);
        spec.g_jacobian = with_jacobian ? counted_g_jacobian : NULL;
        spec.energy = counted_energy;
    } else {
        spec.f = counted_f;
        spec.f_pattern = PHDAE_MATRIX(f_pattern);
        spec.f_jacobian = with_jacobian ? counted_f_jacobian : NULL;
        spec.hamiltonian = form == WITH_HAMILTONIAN ? counted_hamiltonian : NULL;
        spec.power_balance = form == WITH_PORTS ? counted_power_balance : NULL;
    }
    return create(spec);
}

static void assert_counts(const char *setting, const PhdaeStats *stats, const CallTally *tally)
{
    const char *const name[] = {"evaluations", "jacobian_evaluations", "energy_evaluations", "input_evaluations",
                                "event_evaluations"};
    const long said[] = {stats->evaluations, stats->jacobian_evaluations, stats->energy_evaluations,
                         stats->input_evaluations, stats->event_evaluations};
    const long made[] = {tally->dynamics, tally->jacobian, tally->energy, tally->input, tally->event};
    for (size_t k = 0; k < COUNT_OF(name); k++)
        if (said[k] != made[k])
            fail_msg("%s: %s is %ld after %ld calls", setting, name[k], said[k], made[k]);
    assert_in_range(stats->residuals, 1, stats->evaluations);
}

static int ignore_sample(void *context, const PhdaeSample *sample)
{
    (void)context;
    (void)sample;
    return 0;
}

enum { JACOBIAN = 1, OBSERVER = 2, OUTPUT_TIMES = 4, EVENT = 8, SUMS = 16, FEATURE_SETS = 32 };

static void count_one_run(ModelForm form, unsigned features, PhdaeOptions options)
{
    CallTally tally = {0};
    PhdaeModel *model = counting_model(form, features & JACOBIAN, &tally);
    const PhdaeEvent event = {.function = counted_event, .data = &tally};
    options.observe = features & OBSERVER ? ignore_sample : NULL;
    options.output_step = features & OUTPUT_TIMES ? 0.037 : 0;
    options.events = &event;
    options.event_count = (features & EVENT) != 0;
    options.balance = (features & SUMS) != 0;
    PhdaeStats stats = {.size = sizeof stats};
    PhdaeMessage message, setting;
    message_set(&setting, "%s, energy %s, form %d, features %u", options.method,
                options.energy ? options.energy : "by default", (int)form, features);
    tally = (CallTally){0};
    if (phdae_integrate(model, &options, NULL, &stats, &message) != PHDAE_OK)
        fail_msg("%s: %s", setting.text, message.text);
    assert_counts(setting.text, &stats, &tally);
    assert_int_equal(tally.jacobian > 0, (features & JACOBIAN) != 0);
    assert_int_equal(tally.event > 0, (features & EVENT) != 0);
    phdae_model_destroy(model);
}

static void every_call_is_counted(void **state)
{
    (void)state;
    for (MethodVariant variant = {0}; next_variant(&variant);)
        for (ModelForm form = WITHOUT_ENERGY; form < MODEL_FORMS; form++)
            for (unsigned features = 0; features < FEATURE_SETS; features++) {
                PhdaeOptions options = variant_options(&variant, 0.05, 1e-6, features == 0 ? 20 : 3);
                options.energy = form == WITHOUT_ENERGY ? NULL : options.energy;
                if (form != WITHOUT_ENERGY || !(features & SUMS))
                    count_one_run(form, features, options);
            }
}

static void so_it_is_while_stepping_sampling_and_restarting(void **state)
{
    (void)state;
    for (MethodVariant variant = {0}; next_variant(&variant);) {
        CallTally tally = {0};
        PhdaeModel *model = counting_model(WITH_PORTS, false, &tally);
        PhdaeOptions options = variant_options(&variant, 0.05, 1e-6, INFINITY);
        options.balance = 1;
        tally = (CallTally){0};
        PhdaeIntegrator *integrator = NULL;
        PhdaeMessage message;
        const PhdaeSample *sample = NULL;
        assert_ok(phdae_integrator_create(model, &options, &integrator, &message), message);
        assert_ok(phdae_integrator_advance(integrator, 2, &sample, &message), message);
        assert_ok(phdae_integrator_restart(integrator, (const double[]){0.5, 0, 0}, NULL, &message), message);
        assert_ok(phdae_integrator_step(integrator, &sample, &message), message);
        assert_ok(phdae_integrator_sample(integrator, (2 + sample->t) / 2, &sample, &message), message);
        PhdaeStats stats = {.size = sizeof stats};
        assert_ok(phdae_integrator_stats(integrator, &stats, &message), message);
        assert_counts(options.method, &stats, &tally);
        phdae_integrator_destroy(integrator);
        phdae_model_destroy(model);
    }
}

static void and_after_a_failure(void **state)
{
    (void)state;
    FOR_ADAPTIVE (method) {
        CallTally tally = {0};
        PhdaeModel *model = counting_model(WITH_PORTS, false, &tally);
        PhdaeOptions options = options_for(method->name, 0, 1e-6, 20);
        options.max_steps = 5;
        tally = (CallTally){0};
        const Trajectory *run = record(model, options);
        assert_int_equal(run->status, PHDAE_FAILED);
        assert_counts(method->name, &run->stats, &tally);
        phdae_model_destroy(model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_call_is_counted),
        cmocka_unit_test(so_it_is_while_stepping_sampling_and_restarting),
        cmocka_unit_test(and_after_a_failure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
