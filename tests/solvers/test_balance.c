/* H_new - H_old = W - D on every step, with honest books: one case for each promise. */
#include "tests/solvers/audit.h"

static bool corrects(const char *method)
{
    return strncmp(method, "ida", 3) != 0;
}

/* q'' + q' / 2 + q = u, with u = 1 until t = 2: W = q(2), and D = W - H. */
static void the_sums_converge_for_every_method_across_a_jump(void **state)
{
    (void)state;
    PhdaeModel *model = oscillator(1, 0.5);
    PhdaeInput *input = table(2, (const double[]){2, 1, 2, 0});
    const double omega = sqrt(15) / 4;
    double q[2], p[2];
    for (int k = 0; k < 2; k++) {
        const double t = k ? 5 : 3;
        q[k] = 1 - exp(-t / 4) * (cos(omega * t) + sin(omega * t) / (4 * omega));
        p[k] = exp(-t / 4) * sin(omega * t) / omega;
    }
    const double work = 1 - exp(-0.5) * (cos(2 * omega) + sin(2 * omega) / (4 * omega));
    const double stored = (pow(q[1] - q[0], 2) + pow(p[1] - p[0], 2)) / 2;
    for (int i = 0; method_at(i / 2); i++) {
        const MethodInfo *method = method_at(i / 2);
        const bool correcting = i % 2 && corrects(method->name);
        PhdaeOptions options = options_for(method->name, 0.01, 1e-8, 5);
        options.input = input;
        double x[2];
        const Audit audit = audit_run(model, options, correcting ? "balance" : "off", x);
        const double tolerance = method->adaptive ? 5e-7 : 2 * pow(0.01, method->order);
        assert_near(audit.last.supplied, work, tolerance);
        assert_near(audit.last.dissipated, work - stored, 2 * tolerance);
        /* The defect is whatever is left, so the sum alone would hold for any books. */
        assert_near(audit.last.supplied - audit.last.dissipated + audit.last.defect, (x[0] * x[0] + x[1] * x[1]) / 2,
                    1e-12);
        assert_near(audit.last.energy, stored, tolerance);
        assert_near(audit.last.defect, 0, correcting ? pow(0.01, method->order + 1) : tolerance);
        if (correcting && !is_sound(&audit))
            fail_msg("%s: %g, %ld uncorrected", method->name, audit.worst, audit.stats.uncorrected);
    }
    phdae_input_destroy(input);
    phdae_model_destroy(model);
}

static void a_lossless_chain_keeps_its_energy(void **state)
{
    (void)state;
    PhdaeModel *model = load("chain", "N=8 beta_r=0 eta=1e300 amplitude=0");
    const Audit adaptive = audit_run(model, options_for("eop", 0, 1e-3, 1000), NULL, NULL);
    assert_between(adaptive.highest / adaptive.lowest - 1, 0, 1e-10);
    const Audit fixed = audit_run(model, options_for("eop3", 0.01, 0, 100), "balance", NULL);
    assert_between(fixed.highest / fixed.lowest - 1, 0, 1e-10);
    const Audit plain = audit_run(model, options_for("eop3", 0.01, 0, 100), "off", NULL);
    assert_between(plain.highest / plain.lowest - 1, 1e-5, 1);
    phdae_model_destroy(model);
}

/* H is then a sum of so many terms that its rounding is a hundred units in the last place. */
static void a_large_models_rounding_rejects_no_steps(void **state)
{
    (void)state;
    PhdaeModel *model = load("plain-chain", "N=8192");
    for (int digits = 4; digits <= 6; digits++) {
        const Audit audit = audit_run(model, options_for("eop", 0, pow(10, -digits), 0.1), NULL, NULL);
        assert_int_equal(audit.stats.uncorrected, 0);
        assert_in_range(audit.stats.rejected, 0, 3);
        assert_string_equal(audit.notes.text, "");
    }
    phdae_model_destroy(model);
}

static void an_energy_that_needs_the_inputs_rate_is_noticed_at_once(void **state)
{
    (void)state;
    PhdaeModel *model = load("eddy", "");
    for (int digits = 3; digits <= 8; digits++) {
        const PhdaeOptions options = options_for("eop", 0, pow(10, -digits), 1e-3);
        const Audit with = audit_run(model, options, "balance", NULL);
        const Audit without = audit_run(model, options, "off", NULL);
        assert_non_null(strstr(with.notes.text, "phdae-check"));
        assert_in_range(with.stats.steps + with.stats.rejected, 1, 1.3 * (double)without.stats.steps + 10);
    }
    phdae_model_destroy(model);
}

/* The dissipation that the model claims, over the true one. */
typedef struct Swing {
    double damping, claimed;
} Swing;

static void swing(const PhdaePoint *at, double *f)
{
    f[0] = at->x[1];
    f[1] = -sin(at->x[0]) - ((const Swing *)at->data)->damping * at->x[1];
}

static double swing_energy(const PhdaePoint *at, double *gradient)
{
    gradient[0] = sin(at->x[0]);
    gradient[1] = at->x[1];
    return 1 - cos(at->x[0]) + at->x[1] * at->x[1] / 2;
}

static PhdaeEnergy swing_balance(const PhdaePoint *at, double *gradient, double *y)
{
    const Swing *s = at->data;
    y[0] = at->x[1];
    return (PhdaeEnergy){swing_energy(at, gradient), s->claimed * s->damping * y[0] * y[0]};
}

static PhdaeModel *pendulum(Swing s, bool ports)
{
    return create((PhdaeModelSpec){.states = 2,
                                   .ports = 1,
                                   .f = swing,
                                   .power_balance = ports ? swing_balance : NULL,
                                   .hamiltonian = ports ? NULL : swing_energy,
                                   .x0 = (const double[]){2, 0},
                                   .data = &s,
                                   .data_size = sizeof s});
}

/* The distance from the start after whole periods, of 4 K(sin 1), by the arithmetic-geometric mean. */
static double return_error(PhdaeModel *model, const char *method, const char *energy, int periods)
{
    double a = 1, b = cos(1);
    for (int k = 0; k < 8; k++) {
        const double mean = (a + b) / 2;
        b = sqrt(a * b);
        a = mean;
    }
    double x[2];
    audit_run(model, options_for(method, 0.05, 1e-7, periods * 2 * M_PI / a), energy, x);
    return hypot(x[0] - 2, x[1]);
}

static void the_pendulums_error_is_far_smaller_and_grows_linearly(void **state)
{
    (void)state;
    for (int i = 0; i < 4; i++) {
        PhdaeModel *model = pendulum((Swing){0, 1}, i % 2);
        const char *method = i < 2 ? "eop5" : "eop";
        const double error = return_error(model, method, "balance", 240);
        assert_between(return_error(model, method, "off", 240) / error, i < 2 ? 100 : 30, INFINITY);
        /* The adaptive error per period scatters by a quarter, so the slope needs spans far apart. */
        assert_between(log(error / return_error(model, method, "balance", 15)) / log(16), 0.85, 1.15);
        phdae_model_destroy(model);
    }
}

static void orders_are_kept(void **state)
{
    (void)state;
    const char *const names[] = {"chain", "resistor"};
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        PhdaeModel *model = load(names[k], k ? "" : "N=8");
        for (int i = 0; method_at(i); i++) {
            if (method_at(i)->adaptive)
                continue;
            double error[2];
            for (int halvings = 0; halvings < 2; halvings++) {
                const double dt = ldexp(method_at(i)->order > 5 ? 0.05 : 0.005, -halvings);
                Job job = {.model = model, .options = options_for(method_at(i)->name, dt, 0, 5)};
                job.options.energy = "balance";
                error[halvings] = deviation(job).state;
            }
            if (!(fabs(log2(error[0] / error[1]) - method_at(i)->order) <= 0.3))
                fail_msg("%s on %s: errors %g and %g", method_at(i)->name, names[k], error[0], error[1]);
        }
        phdae_model_destroy(model);
    }
}

static void a_wrong_dissipation_gets_one_note_and_does_no_harm(void **state)
{
    (void)state;
    const double claimed[] = {0, 0.999, 2};
    for (size_t k = 0; k < COUNT_OF(claimed); k++) {
        PhdaeModel *model = pendulum((Swing){0.2, claimed[k]}, true);
        for (int i = 0; method_at(i); i++) {
            if (!corrects(method_at(i)->name) || method_at(i)->order < 3)
                continue;
            double exact[2], plain[2], x[2];
            const PhdaeOptions options = options_for(method_at(i)->name, 0.02, 1e-7, 10);
            audit_run(model, options_for("dop853", 0, 1e-13, 10), "off", exact);
            audit_run(model, options, "off", plain);
            const Audit audit = audit_run(model, options, "balance", x);
            assert_contains(audit.notes.text, "phdae-check");
            assert_ptr_equal(strchr(audit.notes.text, '\n'), strrchr(audit.notes.text, '\n'));
            assert_between(hypot(x[0] - exact[0], x[1] - exact[1]), 0,
                           2 * hypot(plain[0] - exact[0], plain[1] - exact[1]) + 1e-7);
            assert_relative(audit.last.defect, (claimed[k] - 1) * (audit.highest - audit.last.energy), 0.05);
        }
        phdae_model_destroy(model);
    }
}

static void a_negative_dissipation_is_booked_as_such(void **state)
{
    (void)state;
    PhdaeModel *model = pendulum((Swing){-0.02, 1}, true);
    const Audit audit = audit_run(model, options_for("eop", 0, 1e-7, 10), NULL, NULL);
    assert_contains(audit.notes.text, "K is negative");
    assert_near(audit.last.dissipated, audit.lowest - audit.last.energy, 1e-12);
    assert_between(audit.last.dissipated, -1, -0.1);
    phdae_model_destroy(model);
}

static void a_decay_to_rest_and_an_energy_that_follows_its_input_cost_few_steps(void **state)
{
    (void)state;
    PhdaeModel *models[] = {pendulum((Swing){1, 1}, true), lag(1e-9, 1, 0)};
    PhdaeInput *ramps = table(3, (const double[]){0, 0, 50, 2, 100, -1});
    for (size_t k = 0; k < COUNT_OF(models); k++) {
        /* Near rest the steps follow the rounding, so one tolerance alone says little. */
        long plain = 0, balanced = 0;
        for (int level = 0; level < 12; level++) {
            PhdaeOptions options = options_for("eop", 0, 1e-6 * pow(0.6, level), 200);
            options.input = k ? ramps : NULL;
            double x[2];
            plain += audit_run(models[k], options, "off", NULL).stats.steps;
            const Audit audit = audit_run(models[k], options, NULL, x);
            balanced += audit.stats.steps;
            assert_near(x[0], k ? -1 : 0, 1e-6);
            assert_false(audit.loss_fell);
            assert_string_equal(audit.notes.text, "");
        }
        assert_in_range(balanced, 1, plain + plain / 5 + 10);
        phdae_model_destroy(models[k]);
    }
    phdae_input_destroy(ramps);
}

/* q' = i, i' = -v - i / 10, 0 = q - v - v^3 */
static void varactor(const PhdaePoint *at, double *f)
{
    f[0] = at->x[1];
    f[1] = -at->x[2] - at->x[1] / 10;
    f[2] = at->x[0] - at->x[2] - pow(at->x[2], 3);
}

static PhdaeEnergy varactor_energy(const PhdaePoint *at, double *gradient, double *y)
{
    const double i = y[0] = gradient[1] = at->x[1], v = at->x[2];
    gradient[2] = v + 3 * pow(v, 3);
    return (PhdaeEnergy){(i * i + v * v) / 2 + 0.75 * pow(v, 4), i * i / 10};
}

static void an_algebraic_variable_may_hold_energy(void **state)
{
    (void)state;
    const PhdaeEntry E[] = {{0, 0, 1}, {1, 1, 1}};
    PhdaeModel *model = create((PhdaeModelSpec){.states = 3,
                                                .ports = 1,
                                                .E = PHDAE_MATRIX(E),
                                                .f = varactor,
                                                .power_balance = varactor_energy,
                                                .x0 = (const double[]){0, 2, 0}});
    for (int digits = 3; digits <= 9; digits += 3) {
        const Audit audit = audit_run(model, options_for("eop", 0, pow(10, -digits), 20), NULL, NULL);
        if (!is_sound(&audit))
            fail_msg("%g; %ld of %ld uncorrected; %s", audit.worst, audit.stats.uncorrected, audit.stats.steps,
                     audit.notes.text);
    }
    phdae_model_destroy(model);
}

static void the_correction_does_not_hide_an_instability(void **state)
{
    (void)state;
    PhdaeModel *model = oscillator(1, 0);
    PhdaeOptions options = options_for("eop3", 1, 0, 100);
    options.x0 = (const double[]){1, 0};
    options.energy = "balance";
    const Trajectory *run = record(model, options);
    assert_int_equal(run->status, PHDAE_FAILED);
    assert_contains(run->message.text, "shorten the step");
    options = options_for("ida", 0, 1e-6, 1);
    options.energy = "balance";
    assert_contains(record(model, options)->message.text, "energy balance does not apply to ida");
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sums_converge_for_every_method_across_a_jump),
        cmocka_unit_test(a_lossless_chain_keeps_its_energy),
        cmocka_unit_test(a_large_models_rounding_rejects_no_steps),
        cmocka_unit_test(an_energy_that_needs_the_inputs_rate_is_noticed_at_once),
        cmocka_unit_test(the_pendulums_error_is_far_smaller_and_grows_linearly),
        cmocka_unit_test(orders_are_kept),
        cmocka_unit_test(an_algebraic_variable_may_hold_energy),
        cmocka_unit_test(a_wrong_dissipation_gets_one_note_and_does_no_harm),
        cmocka_unit_test(a_negative_dissipation_is_booked_as_such),
        cmocka_unit_test(a_decay_to_rest_and_an_energy_that_follows_its_input_cost_few_steps),
        cmocka_unit_test(the_correction_does_not_hide_an_instability),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
