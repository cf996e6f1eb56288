/* Steep constraints, odd units, odd energies and inputs that outpace the step. */
#include "tests/solvers/problems.h"

/* p' = -z, 0 = p - leak z - saturation (exp(z / thermal) - 1), with z in its own unit. */
typedef struct Diode {
    double leak, saturation, thermal, unit;
} Diode;

static double current(const Diode *d, double z)
{
    return d->saturation * (exp(z / d->unit / d->thermal) - 1);
}

static void diode_g(void *data, const double *x, double *g)
{
    g[1] = current(data, x[1]);
}

static PhdaeEnergy diode_energy(void *data, const double *x, double *effort)
{
    const Diode *d = data;
    effort[0] = x[0];
    effort[1] = x[1] / d->unit;
    return (PhdaeEnergy){x[0] * x[0] / 2, effort[1] * (d->leak * effort[1] + current(d, x[1]))};
}

static PhdaeModel *diode(Diode *d)
{
    const PhdaeEntry E[] = {{0, 0, 1}};
    const PhdaeEntry A[] = {{0, 1, 1 / d->unit}, {1, 0, -1}, {1, 1, d->leak / d->unit}};
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 2,
                                 .ports = 1,
                                 .E = PHDAE_MATRIX(E),
                                 .A = PHDAE_MATRIX(A),
                                 .B = PHDAE_MATRIX(E),
                                 .energy = diode_energy,
                                 .g = diode_g,
                                 .data = d};
    PhdaeModel *model = NULL;
    assert_int_equal(phdae_model_create(&spec, &model, NULL), PHDAE_OK);
    return model;
}

/* The time in which p falls from 1 to `p` without a leak: the integral of 1 / z, by Simpson's rule. */
static double discharge_time(const Diode *d, double p)
{
    const int parts = 2000;
    double sum = 0;
    for (int i = 0; i <= parts; i++) {
        const double weight = i == 0 || i == parts ? 1 : 2 + 2 * (i % 2);
        sum += weight / (d->thermal * log1p((p + (1 - p) * i / parts) / d->saturation));
    }
    return sum * (1 - p) / (3 * parts);
}

static void a_diode_with_a_small_leak_in_any_unit(void **state)
{
    (void)state;
    for (int exponent = -12; exponent <= 12; exponent += 12) {
        Diode d = {1e-12, 1e-12, 0.025, pow(10, exponent)};
        PhdaeModel *model = diode(&d);
        for (int i = 0; method_at(i); i++) {
            PhdaeOptions options = options_for(method_at(i)->name, 0.01, 1e-8, discharge_time(&d, 0.5));
            options.x0 = (const double[]){1, 0};
            const Trajectory *run = record(model, options);
            assert_ok(run->status, run->message);
            assert_near(run->last.x[0], 0.5, fmax(pow(0.01, method_at(i)->order) / 10, 1e-7));
        }
        phdae_model_destroy(model);
    }
}

/* exp(z) - 1 errs by 1e-16 however small z is, so Newton's method cannot reach a relative tolerance at first. */
static void rounding_inside_g_does_not_stop_a_start_from_rest(void **state)
{
    (void)state;
    Diode d = {1, 1, 1, 1};
    PhdaeModel *model = diode(&d);
    PhdaeInput *ramp = table(2, (const double[]){0, 0, 1, 1e-7});
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = options_for(method_at(i)->name, 0.01, 1e-4, 1);
        options.atol = method_at(i)->adaptive ? 1e-13 : 0;
        options.input = ramp;
        const Trajectory *run = record(model, options);
        assert_ok(run->status, run->message);
        /* At this size it is linear: p' = u - p / 2. */
        assert_relative(run->last.x[0], 1e-7 * (4 * exp(-0.5) - 2), method_at(i)->order == 1 ? 1e-2 : 1e-3);
    }
    phdae_input_destroy(ramp);
    phdae_model_destroy(model);
}

/* Far out the stress test is linear again, which must not make a cycling iteration pass for rounding. */
static void a_newton_iteration_that_cycles_still_fails(void **state)
{
    (void)state;
    PhdaeModel *model = load("stress", "");
    for (int i = 0; i < 2; i++) {
        const Trajectory *run = record(model, options_for(i ? "midpoint-simple" : "midpoint-modified", 0.1, 0, 5));
        assert_int_equal(run->status, PHDAE_FAILED);
        assert_contains(run->message.text, "did not converge");
    }
    phdae_model_destroy(model);
}

/* H = offset + p^2 / 2 + stiffness q^2 / 2 + quartic q^4 / 4 */
typedef struct Well {
    double offset, stiffness, quartic, damping;
} Well;

static void well_g(void *data, const double *x, double *g)
{
    g[1] = ((const Well *)data)->quartic * pow(x[0], 3);
}

static PhdaeEnergy well_energy(void *data, const double *x, double *effort)
{
    const Well *w = data;
    effort[0] = w->stiffness * x[0] + w->quartic * pow(x[0], 3);
    effort[1] = x[1];
    const double potential = w->stiffness * x[0] * x[0] / 2 + w->quartic * pow(x[0], 4) / 4;
    return (PhdaeEnergy){w->offset + x[1] * x[1] / 2 + potential, w->damping * x[1] * x[1]};
}

static PhdaeModel *well(Well *w)
{
    const PhdaeEntry E[] = {{0, 0, 1}, {1, 1, 1}};
    const PhdaeEntry A[] = {{0, 1, -1}, {1, 0, w->stiffness}, {1, 1, w->damping}};
    const PhdaeEntry B[] = {{1, 0, 1}};
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 2,
                                 .ports = 1,
                                 .E = PHDAE_MATRIX(E),
                                 .A = PHDAE_MATRIX(A),
                                 .B = PHDAE_MATRIX(B),
                                 .energy = well_energy,
                                 .g = w->quartic != 0 ? well_g : NULL,
                                 .data = w};
    PhdaeModel *model = NULL;
    assert_int_equal(phdae_model_create(&spec, &model, NULL), PHDAE_OK);
    return model;
}

static void a_double_well_started_at_the_energy_of_its_hump(void **state)
{
    (void)state;
    Well w = {0, -1, 1, 0.5};
    PhdaeModel *model = well(&w);
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = options_for(method_at(i)->name, 0.05, 1e-7, 60);
        options.x0 = (const double[]){sqrt(2), 0};
        const Trajectory *run = record(model, options);
        assert_ok(run->status, run->message);
        assert_near(run->last.energy, -0.25, 1e-8);
    }
    phdae_model_destroy(model);
}

/* BDF-3 is unstable on a lightly damped oscillator at one radian a step. */
static void nothing_hides_an_instability_from_the_guard(void **state)
{
    (void)state;
    PhdaeInput *kick = table(3, (const double[]){0, 1000, 0.001, 1000, 0.001, 0});
    for (int trial = 0; trial < 4; trial++) {
        Well w = {trial == 1 ? -1e6 : 0, 1, 0, 0.01};
        PhdaeModel *model = well(&w);
        PhdaeOptions options = options_for("eop3", 1, 0, 100);
        options.c0 = trial == 2 ? 1e9 : 0;
        options.input = trial == 3 ? kick : NULL;
        options.x0 = (const double[]){trial != 3, 0};
        const Trajectory *run = record(model, options);
        assert_int_equal(run->status, PHDAE_FAILED);
        assert_contains(run->message.text, "shorten the step");
        phdae_model_destroy(model);
    }
    phdae_input_destroy(kick);
}

static void a_stiff_model_driven_from_rest_is_not_called_unstable(void **state)
{
    (void)state;
    PhdaeModel *model = lag(1e-9, 1, 0);
    PhdaeInput *constant = table(1, (const double[]){0, 1});
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = options_for(method_at(i)->name, 0.01, 1e-6, 1);
        options.input = constant;
        if (strncmp(options.method, "eop", 3) != 0)
            continue;
        const Trajectory *run = record(model, options);
        assert_ok(run->status, run->message);
        assert_near(run->last.x[0], 1, 1e-6);
    }
    phdae_input_destroy(constant);
    phdae_model_destroy(model);
}

static void a_spike_within_one_step_keeps_its_impulse(void **state)
{
    (void)state;
    PhdaeModel *model = oscillator(0, 0);
    PhdaeInput *spike = table(3, (const double[]){1.001, 0, 1.002, 1000, 1.003, 0});
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = options_for(method_at(i)->name, 0.01, 1e-9, 2);
        options.input = spike;
        const Trajectory *run = record(model, options);
        assert_ok(run->status, run->message);
        assert_near(run->last.x[1], 1, 1e-6);
    }
    phdae_input_destroy(spike);
    phdae_model_destroy(model);
}

static void a_steep_edge_into_the_constraint(void **state)
{
    (void)state;
    PhdaeModel *model = lag(1, 0, 1);
    PhdaeInput *edge = table(2, (const double[]){1, 0, 1 + 1e-9, 1});
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = options_for(method_at(i)->name, 0.01, 1e-9, 2);
        options.input = edge;
        const Trajectory *run = record(model, options);
        assert_ok(run->status, run->message);
        assert_near(run->last.x[1], exp(-1), method_at(i)->adaptive ? 1e-7 : method_at(i)->order == 1 ? 1e-2 : 1e-4);
    }
    phdae_input_destroy(edge);
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_diode_with_a_small_leak_in_any_unit),
        cmocka_unit_test(rounding_inside_g_does_not_stop_a_start_from_rest),
        cmocka_unit_test(a_newton_iteration_that_cycles_still_fails),
        cmocka_unit_test(a_double_well_started_at_the_energy_of_its_hump),
        cmocka_unit_test(nothing_hides_an_instability_from_the_guard),
        cmocka_unit_test(a_stiff_model_driven_from_rest_is_not_called_unstable),
        cmocka_unit_test(a_spike_within_one_step_keeps_its_impulse),
        cmocka_unit_test(a_steep_edge_into_the_constraint),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
