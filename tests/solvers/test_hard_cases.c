/* Ordinary models on which a solver is easily wrong without a word, or fails with the wrong one. */
#include "tests/solvers/problems.h"

#define FOR_ADAPTIVE(method)                                                                                           \
    for (const MethodInfo *(method) = next_adaptive(NULL); (method); (method) = next_adaptive(method))

static const MethodInfo *next_adaptive(const MethodInfo *last)
{
    int i = 0;
    while (last && method_at(i++) != last)
        continue;
    while (method_at(i) && !method_at(i)->adaptive)
        i++;
    return method_at(i);
}

static const Trajectory *solve(PhdaeModel *model, PhdaeOptions options)
{
    const Trajectory *run = record(model, options);
    if (run->status != PHDAE_OK)
        fail_msg("%s: %s", options.method, run->message.text);
    assert_string_equal(run->message.text, "");
    return run;
}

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
            assert_near(solve(model, options_for(method->name, 0, 1e-6, ends[k]))->last.x[0], -93.93328, 5e-3);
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
            assert_relative(solve(model, options_for(method->name, 0, 1e-8, end))->last.x[0], end / 2.0, 1e-4);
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
            assert_relative(solve(model, options)->last.x[0], exp(when - 2), 1e-4);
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
    } runs[] = {{"eop", 1e-6, 1e-4},  {"eop", 1e-3, 0.05},          {"dop853", 1e-6, 1e-4}, {"ida", 1e-3, 0.05},
                {"ida", 1e-4, 0.01},  {"radau", 1e-6, 1e-4},        {"rodas", 1e-6, 1e-4},  {"eop2", 1e-4, 2e-3},
                {"eop2", 2e-4, 1e-2}, {"midpoint-full", 2e-4, 1e-2}};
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
            const double v = solve(model, options)->last.x[0];
            if (!(fabs(v - 10.893377) <= runs[k].tolerance))
                fail_msg("%s at %g gives %.7f", runs[k].method, runs[k].setting, v);
        }
        /* Whether a long step slips across a kink is a matter of chance, so one run would show little. */
        for (int k = 1; k <= 20; k++)
            assert_near(solve(model, options_for("dop853", 0, 1e-6 - 1e-8 * k, 2))->last.x[0], 10.893377, 1e-4);
        phdae_model_destroy(model);
    }
}

static void resonator(const PhdaePoint *at, double *f)
{
    f[0] = at->x[1] / 1e-6;
    f[1] = 1 - at->x[0] / 1e-9 - 5 * f[0];
}

static double resonator_energy(const PhdaePoint *at, double *gradient)
{
    gradient[0] = at->x[0] / 1e-9;
    gradient[1] = at->x[1] / 1e-6;
    return (gradient[0] * at->x[0] + gradient[1] * at->x[1]) / 2;
}

static void charge_and_flux_in_si_units(void **state)
{
    (void)state;
    const double nominal[] = {1e-9, 3e-8};
    for (int kind = 0; kind < 3; kind++) {
        PhdaeModel *model = create((PhdaeModelSpec){.states = 2,
                                                    .f = resonator,
                                                    .hamiltonian = kind == 1 ? resonator_energy : NULL,
                                                    .nominal = kind == 2 ? nominal : NULL});
        FOR_ADAPTIVE (method) {
            PhdaeOptions options = options_for(method->name, 0, 1e-6, 1e-6);
            const Trajectory *run = solve(model, options);
            assert_near(run->last.x[0], 9.176913e-10, 1e-4 * nominal[0]);
            assert_near(run->last.x[1], 2.803492e-10, 1e-4 * nominal[1]);
            assert_string_equal(run->notes.text, "");
            assert_int_equal(isnan(run->last.energy) != 0, kind != 1);
            options.atol = 1e-6;
            assert_contains(record(model, options)->notes.text, "atol is 1e-06, but no state has been above");
        }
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
        assert_near(solve(model, options)->last.x[0], 1 - exp(-0.7),
                    method_at(i)->adaptive ? 1e-8 : pow(0.01, method_at(i)->order));
    }
    phdae_input_destroy(input);
    phdae_model_destroy(model);
}

/* q' = p, p' = -V'(q) - damping p - friction sign(p), with V = linear q + square q^2 + quartic q^4 + hump exp(-q^2),
 * and all of it times `unit` */
typedef struct Particle {
    double linear, square, quartic, hump, damping, friction, unit;
} Particle;

static double pull(const Particle *p, double q)
{
    return p->linear + 2 * p->square * q + 4 * p->quartic * q * q * q - 2 * p->hump * q * exp(-q * q);
}

static double drag(const Particle *p, double v)
{
    return p->damping * v + p->friction * ((v > 0) - (v < 0));
}

static void particle_f(const PhdaePoint *at, double *f)
{
    const Particle *p = at->data;
    f[0] = p->unit * at->x[1];
    f[1] = -p->unit * (pull(p, at->x[0]) + drag(p, at->x[1]));
}

static PhdaeEnergy particle_energy(const PhdaePoint *at, double *gradient, double *y)
{
    const Particle *p = at->data;
    const double q = at->x[0], v = y[0] = at->x[1];
    gradient[0] = p->unit * pull(p, q);
    gradient[1] = p->unit * v;
    const double potential = q * (p->linear + q * (p->square + q * q * p->quartic)) + p->hump * exp(-q * q);
    return (PhdaeEnergy){p->unit * (potential + v * v / 2), p->unit * v * drag(p, v)};
}

static PhdaeModel *particle(Particle p, double q, double v)
{
    const PhdaeEntry E[] = {{0, 0, p.unit}, {1, 1, p.unit}};
    return create((PhdaeModelSpec){.states = 2,
                                   .ports = 1,
                                   .E = PHDAE_MATRIX(E),
                                   .f = particle_f,
                                   .power_balance = particle_energy,
                                   .x0 = (const double[]){q, v},
                                   .data = &p,
                                   .data_size = sizeof p});
}

static void max_step_finds_a_barrier(void **state)
{
    (void)state;
    PhdaeModel *model = particle((Particle){.hump = 1, .unit = 1}, -100, 1);
    FOR_ADAPTIVE (method) {
        PhdaeOptions options = options_for(method->name, 0, 1e-8, 200);
        options.max_step = 0.5;
        const Trajectory *run = solve(model, options);
        assert_near(run->last.x[0], -100.27815, 2e-3);
        assert_near(run->last.x[1], -1, 2e-5);
        for (int row = 1; row < run->rows; row++)
            assert_between(run->row[row].t - run->row[row - 1].t, 0, 0.5 + 1e-9);
    }
    phdae_model_destroy(model);
}

static void an_energy_that_starts_at_zero_and_falls(void **state)
{
    (void)state;
    for (int exponent = -6; exponent <= 6; exponent += 3) {
        PhdaeModel *model =
            particle((Particle){.linear = -9.81, .square = 5, .damping = 0.5, .unit = pow(10, exponent)}, 0, 0);
        for (int i = 0; method_at(i); i++) {
            const MethodInfo *method = method_at(i);
            const Trajectory *run = solve(model, options_for(method->name, 0.005, 1e-7, 10));
            const double tolerance = method->order == 1 ? 0.1 : method->order == 2 ? 2e-3 : 5e-5;
            assert_near(run->last.x[0], 0.9002551, tolerance);
            assert_near(run->last.x[1], 0.0275023, tolerance);
            assert_string_equal(run->notes.text, "");
        }
        phdae_model_destroy(model);
    }
}

static void sticking_stops_the_run_and_is_named(void **state)
{
    (void)state;
    PhdaeModel *model = particle((Particle){.square = 0.5, .friction = 0.3, .unit = 1}, 1, 0);
    FOR_ADAPTIVE (method) {
        const PhdaeOptions options = options_for(method->name, 0, 1e-6, 10);
        PhdaeStats stats = {.size = sizeof stats};
        PhdaeMessage message;
        if (phdae_integrate(model, &options, NULL, &stats, &message) != PHDAE_FAILED)
            fail_msg("%s ends after %ld steps", method->name, stats.steps);
        assert_contains(message.text, "t = 6.28");
        assert_contains(message.text, "discontinu");
        assert_in_range(stats.steps, 1, 300000);
    }
    phdae_model_destroy(model);
}

static void a_blow_up_is_named(void **state)
{
    (void)state;
    PhdaeModel *model = particle((Particle){.square = 0.5, .quartic = -0.25, .unit = 1}, 0, 1);
    FOR_ADAPTIVE (method) {
        const Trajectory *run = record(model, options_for(method->name, 0, 1e-6, 5));
        assert_int_equal(run->status, PHDAE_FAILED);
        assert_contains(run->message.text, "blows up near t = 2.854");
    }
    phdae_model_destroy(model);
}

static void max_steps_is_exact(void **state)
{
    (void)state;
    PhdaeModel *model = load("stress", "");
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = options_for(method_at(i)->name, 0.01, 1e-8, 5);
        PhdaeStats stats = {.size = sizeof stats};
        PhdaeMessage message;
        options.max_steps = 20;
        assert_int_equal(phdae_integrate(model, &options, NULL, &stats, &message), PHDAE_FAILED);
        assert_contains(message.text, "after 20 steps");
        options.max_steps = record(model, options_for(options.method, 0.01, 1e-8, 5))->stats.steps;
        assert_ok(phdae_integrate(model, &options, NULL, &stats, &message), message);
    }
    phdae_model_destroy(model);
}

/* data: the constraint's slopes by z and by z^3 */
static void cubic_constraint(void *data, const double *x, double *g)
{
    const double *slope = data;
    g[1] = slope[0] * x[1] + slope[1] * pow(x[1], 3) - x[0];
}

static PhdaeModel *constrained(double linear, double cubic, double x0)
{
    const PhdaeEntry E[] = {{0, 0, 1}}, A[] = {{0, 1, 1}};
    double slope[] = {linear, cubic};
    return create((PhdaeModelSpec){.states = 2,
                                   .ports = 1,
                                   .E = PHDAE_MATRIX(E),
                                   .A = PHDAE_MATRIX(A),
                                   .B = PHDAE_MATRIX(E),
                                   .g = cubic_constraint,
                                   .x0 = (const double[]){x0, 0},
                                   .data = slope,
                                   .data_size = sizeof slope});
}

static void the_index_is_that_of_the_jacobian_at_the_consistent_start(void **state)
{
    (void)state;
    PhdaeInput *one = table(1, (const double[]){0, 1});
    PhdaeModel *sound = constrained(1, 1, 0);
    PhdaeModel *singular_guess = constrained(0, 1, 1);
    PhdaeModel *index_two = constrained(0, 0, 0);
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = options_for(method_at(i)->name, 0.005, 1e-7, 3);
        options.input = one;
        assert_near(solve(sound, options)->last.x[0], 1.296240, method_at(i)->order == 1 ? 2e-3 : 2e-5);
        assert_near(solve(singular_guess, options)->last.x[1], 1, 1e-9);
        const Trajectory *run = record(index_two, options);
        assert_int_equal(run->status, PHDAE_BAD_MODEL);
        assert_contains(run->message.text, "index");
    }
    phdae_model_destroy(sound);
    phdae_model_destroy(singular_guess);
    phdae_model_destroy(index_two);
    phdae_input_destroy(one);
}

/* A switch of 1e9 S across x, which opens at x(1) = 1 without a word to the solver. */
static void opening_switch(const PhdaePoint *at, double *f)
{
    f[0] = 1 - (at->x[1] < 1 ? 1e9 : 1) * at->x[0];
    f[1] = 1;
}

static void a_jacobian_that_has_become_far_too_large_does_not_freeze_the_state(void **state)
{
    (void)state;
    PhdaeModel *model = create((PhdaeModelSpec){.states = 2, .f = opening_switch, .nominal = (const double[]){1, 1}});
    const char *const methods[] = {"eop", "eop2", "eop4", "ida", "radau", "rodas"};
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        if (!(fabs(solve(model, options_for(methods[i], 1e-3, 1e-6, 2))->last.x[0] - (1 - exp(-1))) < 1e-3))
            fail_msg("%s is frozen", methods[i]);
    phdae_model_destroy(model);
}

/* A flywheel of 50 J drives a resonator that holds 1e-11 J. Its steady response is known. */
static void sensor(const PhdaePoint *at, double *f)
{
    f[1] = at->x[2];
    f[2] = 1000 * (at->x[0] * sin(30 * at->t) - at->x[1]) - 10 * at->x[2];
}

static double sensor_energy(const PhdaePoint *at, double *gradient)
{
    gradient[0] = 100 * at->x[0];
    gradient[1] = 1e-12 * at->x[1];
    gradient[2] = 1e-15 * at->x[2];
    return (gradient[0] * at->x[0] + gradient[1] * at->x[1] + gradient[2] * at->x[2]) / 2;
}

static void a_part_that_holds_next_to_no_energy_is_accurate_too(void **state)
{
    (void)state;
    PhdaeModel *model = create(
        (PhdaeModelSpec){.states = 3, .f = sensor, .hamiltonian = sensor_energy, .x0 = (const double[]){1, 0, 0}});
    FOR_ADAPTIVE (method)
        assert_near(solve(model, options_for(method->name, 0, 1e-6, 6))->last.x[1], sin(180) - 3 * cos(180), 2e-4);
    phdae_model_destroy(model);
}

static void an_oscillator_beside_a_flywheel_keeps_its_small_start(void **state)
{
    (void)state;
    const PhdaeEntry E[] = {{0, 0, 100}, {1, 1, 1e-4}, {2, 2, 1e-6}}, A[] = {{1, 2, -1e-4}, {2, 1, 1e-4}};
    PhdaeModel *model = create((PhdaeModelSpec){
        .states = 3, .E = PHDAE_MATRIX(E), .A = PHDAE_MATRIX(A), .x0 = (const double[]){300, 1e-4, 0}});
    FOR_ADAPTIVE (method)
        assert_near(solve(model, options_for(method->name, 0, 1e-6, 10))->last.x[1], 1e-4 * cos(100), 2e-7);
    phdae_model_destroy(model);
}

static void heated_wall(const PhdaePoint *at, double *f)
{
    f[0] = 1 - at->x[0];
    f[1] = at->x[0] - at->x[1];
}

static double heat(const PhdaePoint *at, double *gradient)
{
    gradient[0] = gradient[1] = 400;
    return 400 * (at->x[0] + at->x[1]);
}

static void an_energy_that_is_linear_gives_sizes_too(void **state)
{
    (void)state;
    PhdaeModel *model = create((PhdaeModelSpec){.states = 2, .f = heated_wall, .hamiltonian = heat});
    FOR_ADAPTIVE (method)
        assert_near(solve(model, options_for(method->name, 0, 1e-8, 2))->last.x[1], 1 - 3 * exp(-2), 1e-6);
    phdae_model_destroy(model);
}

static void robertson(const PhdaePoint *at, double *f)
{
    const double *x = at->x;
    f[0] = 1e4 * x[1] * x[2] - 0.04 * x[0];
    f[1] = -f[0] - 3e7 * x[1] * x[1];
    f[2] = x[0] + x[1] + x[2] - 1;
}

/* Its slow mode is 1e-15 of its Jacobian's entries. The value is that of the Test Set for IVP Solvers. */
static void differences_resolve_robertsons_slow_mode(void **state)
{
    (void)state;
    const PhdaeEntry E[] = {{0, 0, 1}, {1, 1, 1}};
    PhdaeModel *model =
        create((PhdaeModelSpec){.states = 3, .E = PHDAE_MATRIX(E), .f = robertson, .x0 = (const double[]){1, 0, 0}});
    const char *const methods[] = {"eop", "ida", "radau"};
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        assert_near(solve(model, options_for(methods[i], 0, 1e-6, 1e11))->last.x[0], 2.083340e-8, 1e-9);
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steps_do_not_meet_only_the_zeros_of_a_sine),
        cmocka_unit_test(nor_does_the_first_step_from_rest),
        cmocka_unit_test(an_undeclared_pulse_of_a_thousandth_of_the_span_is_found),
        cmocka_unit_test(a_peak_detector),
        cmocka_unit_test(charge_and_flux_in_si_units),
        cmocka_unit_test(an_edge_within_rounding_is_a_jump),
        cmocka_unit_test(max_step_finds_a_barrier),
        cmocka_unit_test(an_energy_that_starts_at_zero_and_falls),
        cmocka_unit_test(sticking_stops_the_run_and_is_named),
        cmocka_unit_test(a_blow_up_is_named),
        cmocka_unit_test(max_steps_is_exact),
        cmocka_unit_test(differences_resolve_robertsons_slow_mode),
        cmocka_unit_test(a_part_that_holds_next_to_no_energy_is_accurate_too),
        cmocka_unit_test(an_oscillator_beside_a_flywheel_keeps_its_small_start),
        cmocka_unit_test(an_energy_that_is_linear_gives_sizes_too),
        cmocka_unit_test(the_index_is_that_of_the_jacobian_at_the_consistent_start),
        cmocka_unit_test(a_jacobian_that_has_become_far_too_large_does_not_freeze_the_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
