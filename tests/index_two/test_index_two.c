/* Models of index two whose solutions are known, and the refusals of what lies beyond. */
#include "tests/solvers/expect.h"

static const char *const methods[] = {"auto", "eop", "ida", "radau", "dop853"};
enum { METHODS = COUNT_OF(methods), IMPLICIT_METHODS = METHODS - 1, MOST_STEPS = 20000 };

static PhdaeModel *linear(PhdaeLinearSpec spec)
{
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    spec.size = sizeof spec;
    assert_ok(phdae_model_create_linear(&spec, &model, &message), message);
    return model;
}

/* A leaky capacitor across a source with this resistance. The state is its voltage and the source's current. */
static PhdaeModel *capacitor(double resistance, double leak)
{
    const PhdaeEntry J[] = {{0, 1, 1}, {1, 0, -1}}, R[] = {{0, 0, leak}, {1, 1, resistance}};
    const PhdaeEntry E[] = {{0, 0, 1}}, B[] = {{1, 0, 1}};
    return linear((PhdaeLinearSpec){.states = 2,
                                    .ports = 1,
                                    .J = PHDAE_MATRIX(J),
                                    .R = PHDAE_MATRIX(R),
                                    .E = PHDAE_MATRIX(E),
                                    .B = PHDAE_MATRIX(B)});
}

static void sine(void *data, double t, double *u)
{
    u[0] = sin(*(const double *)data * t);
}

static PhdaeInput *sine_of(const double *frequency)
{
    PhdaeInput *input = NULL;
    PhdaeMessage message;
    const PhdaeInputSpec spec = {.size = sizeof spec, .value = sine, .data = (void *)frequency};
    assert_ok(phdae_input_create(1, &spec, &input, &message), message);
    return input;
}

static double worst_current(const Trajectory *run, double frequency, int first_row)
{
    double worst = 0;
    for (int k = first_row; k < run->rows; k++) {
        const double phase = frequency * run->row[k].t;
        worst = larger(worst, fabs(run->row[k].y - (frequency * cos(phase) + sin(phase))) / frequency);
    }
    return worst;
}

static void a_capacitor_across_a_source_draws_the_inputs_rate(void **state)
{
    (void)state;
    double frequencies[] = {1, 300};
    PhdaeModel *model = capacitor(0, 1);
    for (int k = 0; k < 2 * METHODS; k++) {
        PhdaeInput *input = sine_of(&frequencies[k % 2]);
        PhdaeOptions options = options_for(methods[k / 2], 0, 1e-6, 7);
        options.input = input;
        options.output_step = 0.01;
        options.balance = 1;
        const Trajectory *run = expect_success(model, options, 10 * MOST_STEPS);
        if (run) {
            /* The phase's rounding grows with it, and differences magnify that. */
            expect_between(run, worst_current(run, frequencies[k % 2], 0), 0, 2e-10 * frequencies[k % 2]);
            const double lost = 3.5 - sin(14 * frequencies[k % 2]) / (4 * frequencies[k % 2]);
            expect_near(run, run->last.dissipated, lost, 1e-4 * lost);
            expect_near(run, run->last.supplied, lost + run->last.energy, 1e-3 * lost);
            expect_no_note(run);
        }
        phdae_input_destroy(input);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

/* The index is then one, so the current is no better than the slope of the steps: about 100 rtol for a multistep
 * method. */
static void so_does_one_behind_a_tiny_resistance(void **state)
{
    (void)state;
    double frequency = 1;
    PhdaeInput *input = sine_of(&frequency);
    for (int k = 0; k < 7 * IMPLICIT_METHODS; k++) {
        PhdaeModel *model = capacitor(pow(10, -6 - k % 7), 1);
        PhdaeOptions options = options_for(methods[k / 7], 0, k < 7 ? 0 : 1e-7, 7);
        options.input = input;
        options.output_step = 0.01;
        const Trajectory *run = expect_success(model, options, MOST_STEPS);
        if (run)
            expect(run, worst_current(run, 1, 1) <= 1e-4, "1e-%d ohms: %g", 6 + k % 7, worst_current(run, 1, 1));
        phdae_model_destroy(model);
    }
    phdae_input_destroy(input);
    assert_no_misses();
}

static void coils_in_series_share_their_flux(void **state)
{
    (void)state;
    const PhdaeEntry J[] = {{0, 2, -1}, {2, 0, 1}, {1, 2, 1}, {2, 1, -1}}, R[] = {{1, 1, 1}};
    const PhdaeEntry E[] = {{0, 0, 1}, {1, 1, 2}}, B[] = {{0, 0, 1}};
    PhdaeModel *model = linear((PhdaeLinearSpec){.states = 3,
                                                 .ports = 1,
                                                 .J = PHDAE_MATRIX(J),
                                                 .R = PHDAE_MATRIX(R),
                                                 .E = PHDAE_MATRIX(E),
                                                 .B = PHDAE_MATRIX(B)});
    PhdaeInput *input = table(1, (const double[]){0, 1});
    for (int k = 0; k < 2 * METHODS; k++) {
        const double start = k % 2;
        PhdaeOptions options = options_for(methods[k / 2], 0, 1e-8, 6);
        options.input = input;
        options.x0 = (const double[]){3 * start, 0, 0};
        options.output_step = 0.25;
        const Trajectory *run = expect_success(model, options, MOST_STEPS);
        for (int row = 0; run && row < run->rows; row++) {
            const double decay = (1 - start) * exp(-run->row[row].t / 3);
            expect_near(run, run->row[row].x[0], 1 - decay, 1e-6);
            expect_near(run, run->row[row].x[1], run->row[row].x[0], 1e-14);
            expect_near(run, run->row[row].x[2], 1 - decay / 3, 1e-6);
        }
        if (run)
            expect(run, (strstr(run->notes.text, "conserves") != NULL) == (k % 2), "notes: %s", run->notes.text);
    }
    phdae_input_destroy(input);
    phdae_model_destroy(model);
    assert_no_misses();
}

/* From 1 V to 3 V the source gives 2 C at 3 V, and the capacitor keeps 4 J of that. A ramp back to 1 V returns them. */
static void a_jump_is_an_impulse_and_a_kink_a_jump(void **state)
{
    (void)state;
    PhdaeModel *model = capacitor(0, 0);
    PhdaeInput *input = table(5, (const double[]){0, 1, 1, 1, 1, 3, 2, 3, 3, 1});
    for (int k = 0; k < METHODS; k++) {
        PhdaeOptions options = options_for(methods[k], 0, 1e-6, 4.2);
        options.input = input;
        options.x0 = (const double[]){1, 0};
        options.output_step = 0.3;
        options.balance = 1;
        const Trajectory *run = expect_success(model, options, 500);
        if (!run)
            continue;
        expect_near(run, run->row[5].x[0], 3, 1e-12);
        expect_near(run, run->row[5].supplied, 6, 1e-9);
        expect_near(run, run->row[5].dissipated, 2, 1e-9);
        expect_near(run, run->row[8].y, -2, 1e-9);
        expect_near(run, run->last.y, 0, 1e-9);
        expect_near(run, run->last.supplied, 2, 1e-6);
        expect_near(run, run->last.dissipated, 2, 1e-6);
        expect(run, strstr(run->notes.text, "impulse") != NULL, "notes: %s", run->notes.text);
    }
    phdae_input_destroy(input);
    phdae_model_destroy(model);
    assert_no_misses();
}

static void a_held_input_jumps_in_the_same_way(void **state)
{
    (void)state;
    PhdaeModel *model = capacitor(0, 1);
    PhdaeOptions options = options_for("auto", 0, 1e-6, INFINITY);
    options.balance = 1;
    PhdaeIntegrator *integrator = NULL;
    PhdaeMessage message;
    const PhdaeSample *sample = NULL;
    assert_ok(phdae_integrator_create(model, &options, &integrator, &message), message);
    for (int volts = 1; volts <= 3; volts++) {
        assert_ok(phdae_integrator_restart(integrator, NULL, (const double[]){volts}, &message), message);
        assert_ok(phdae_integrator_advance(integrator, volts, &sample, &message), message);
        assert_near(sample->y[0], volts, 1e-9);
    }
    assert_near(sample->dissipated, 3 * 0.5 + 1 + 4 + 9, 1e-6);
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
}

static void the_test_sets_problems_are_right(void **state)
{
    (void)state;
    for (int k = 0; k < 3 * METHODS + 2 * IMPLICIT_METHODS; k++) {
        const bool swings = k < 3 * METHODS;
        const int place = swings ? k : k - 3 * METHODS, rungs = swings ? 3 : 2;
        const char *name = swings ? "pendulum-ggl" : "water";
        PhdaeModel *model = load(name, "");
        const double rtol = pow(10, -4 - 3 * (place % rungs));
        const Trajectory *run = expect_success(
            model, options_for(methods[place / rungs], 0, rtol, phdae_model_end_time(model)), MOST_STEPS);
        if (run)
            expect_between(run, error_from_solution(run, name), 0, 100 * rtol);
        phdae_model_destroy(model);
    }
    assert_no_misses();
}

/* Speeds that are all but zero say nothing of how fast things move. */
static void the_start_has_the_right_multipliers(void **state)
{
    (void)state;
    PhdaeModel *model = load("pendulum-ggl", "");
    for (int digits = 1; digits <= 19; digits += 3) {
        const double speed = pow(10, -digits);
        PhdaeOptions options = options_for("auto", 0, 1e-6, 10);
        options.x0 = (const double[]){0.6, -0.8, 0.8 * speed, 0.6 * speed, 0, 0};
        PhdaeIntegrator *integrator = NULL;
        PhdaeMessage message;
        const PhdaeSample *sample = NULL;
        assert_ok(phdae_integrator_create(model, &options, &integrator, &message), message);
        assert_ok(phdae_integrator_sample(integrator, 0, &sample, &message), message);
        assert_near(sample->x[4], 0.8 + speed * speed, 1e-9);
        assert_near(sample->x[5], 0, 1e-9);
        phdae_integrator_destroy(integrator);
    }
    phdae_model_destroy(model);
}

static double height(const PhdaePoint *at)
{
    return at->x[0];
}

static double tension_above_two(const PhdaePoint *at)
{
    return at->x[4] - 2;
}

/* The tension is 3 times the depth, and the bottom is reached after K(1/sqrt 2). */
static void events_see_the_multipliers(void **state)
{
    (void)state;
    PhdaeModel *model = load("pendulum-ggl", "");
    for (int k = 0; k < 2 * METHODS; k++) {
        PhdaeOptions options = options_for(methods[k / 2], 0, 1e-8, 10);
        options.events = &(const PhdaeEvent){k % 2 ? tension_above_two : height, .terminal = 1};
        options.event_count = 1;
        const Trajectory *run = expect_success(model, options, MOST_STEPS);
        if (run && k % 2)
            expect_near(run, run->last.x[1], -2.0 / 3, 1e-6);
        else if (run)
            expect_near(run, run->last.t, 1.8540746773013719, 1e-6);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

/* Of index three as it stands, and of index two with a sixth state. */
static void cartesian(const PhdaePoint *at, double *f)
{
    const double *x = at->x;
    f[0] = x[2];
    f[1] = x[3];
    f[2] = -x[4] * x[0];
    f[3] = -x[4] * x[1] - 1;
    f[4] = x[0] * x[0] + x[1] * x[1] - 1;
}

static void stabilised(const PhdaePoint *at, double *f)
{
    const double *x = at->x;
    cartesian(at, f);
    f[0] -= x[5] * x[0];
    f[1] -= x[5] * x[1];
    f[5] = x[0] * x[2] + x[1] * x[3];
}

/* NOLINTNEXTLINE(readability-non-const-parameter): it has no outputs */
static PhdaeEnergy lossless(const PhdaePoint *at, double *gradient, double *y)
{
    (void)y;
    const double *x = at->x;
    memcpy(gradient, (const double[]){0, 1, x[2], x[3]}, 4 * sizeof *gradient);
    return (PhdaeEnergy){(x[2] * x[2] + x[3] * x[3]) / 2 + x[1] + 1, 0};
}

static const PhdaeEntry MASSES[] = {{0, 0, 1}, {1, 1, 1}, {2, 2, 1}, {3, 3, 1}};

static void the_balance_keeps_a_constrained_pendulums_energy(void **state)
{
    (void)state;
    PhdaeModel *model = create((PhdaeModelSpec){.states = 6,
                                                .E = PHDAE_MATRIX(MASSES),
                                                .f = stabilised,
                                                .power_balance = lossless,
                                                .x0 = (const double[6]){1}});
    for (int k = 0; k < 2; k++) {
        PhdaeOptions options = options_for(k ? "radau" : "eop", 0, 1e-6, 200);
        options.energy = "balance";
        options.output_step = 200;
        options.balance = 1;
        const Trajectory *run = expect_success(model, options, MOST_STEPS);
        if (!run)
            continue;
        expect_near(run, run->last.energy - run->last.defect, 1, 1e-9);
        expect_near(run, run->last.energy, 1, 1e-5);
        expect_between(run, run->stats.uncorrected, 0, 0.05 * (double)run->stats.steps);
        expect_no_note(run);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

/* A capacitor of charge q = v + v^3 across a source, whose current i also sets w = i^2, and z^3 + z = q. */
static void mixed(const PhdaePoint *at, double *f)
{
    const double q = at->x[0], i = at->x[1], w = at->x[2], z = at->x[3];
    f[0] = i;
    f[1] = z - 2 * sin(at->t);
    f[2] = w - i * i;
    f[3] = z * z * z + z - q;
}

static void indices_one_and_two_mix(void **state)
{
    (void)state;
    const PhdaeEntry E[] = {{0, 0, 1}};
    PhdaeModel *model = create((PhdaeModelSpec){.states = 4, .E = PHDAE_MATRIX(E), .f = mixed});
    for (int k = 0; k < METHODS; k++) {
        PhdaeOptions options = options_for(methods[k], 0, 1e-6, 5);
        options.output_step = 0.1;
        const Trajectory *run = expect_success(model, options, MOST_STEPS);
        for (int row = 0; run && row < run->rows; row++) {
            const double v = 2 * sin(run->row[row].t), current = (3 * v * v + 1) * 2 * cos(run->row[row].t);
            expect_near(run, run->row[row].x[0], v * v * v + v, 1e-8);
            expect_near(run, run->row[row].x[1], current, 1e-6);
            expect_near(run, run->row[row].x[2], current * current, 1e-5);
        }
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

/* Two pipes in a ring, with one node grounded through a conductance. Its pressure is then nothing but rounding. */
static void a_variable_of_index_one_may_be_zero_throughout(void **state)
{
    (void)state;
    const PhdaeEntry J[] = {{0, 2, 1}, {2, 0, -1}, {0, 3, -1}, {3, 0, 1}, {1, 3, 1}, {3, 1, -1}, {1, 2, -1}, {2, 1, 1}};
    const PhdaeEntry R[] = {{0, 0, 0.3}, {1, 1, 0.7}, {2, 2, 1}}, E[] = {{0, 0, 0.7}, {1, 1, 1.3}};
    PhdaeModel *model =
        linear((PhdaeLinearSpec){.states = 4, .J = PHDAE_MATRIX(J), .R = PHDAE_MATRIX(R), .E = PHDAE_MATRIX(E)});
    for (int k = 0; k < METHODS; k++) {
        PhdaeOptions options = options_for(methods[k], 0, 1e-9, 2);
        options.x0 = (const double[]){0.3, 0.3, 0, 0};
        const Trajectory *run = expect_success(model, options, 400);
        if (run)
            expect_near(run, run->last.x[0], 0.3 * exp(-1), 1e-7);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

/* A coil behind a switch that closes at t = 1. While it is open, the current is held at 0. */
static void switched(const PhdaePoint *at, double *f)
{
    f[0] = 1 - at->x[1];
    f[1] = at->x[0] - (at->t > 1 ? at->x[1] : 0);
}

static void a_change_of_index_gives_no_wrong_answer(void **state)
{
    (void)state;
    const PhdaeEntry E[] = {{0, 0, 1}};
    PhdaeModel *model = create((PhdaeModelSpec){.states = 2, .E = PHDAE_MATRIX(E), .f = switched});
    for (int k = 0; k < METHODS; k++) {
        PhdaeOptions options = options_for(methods[k], 0, 1e-6, 2);
        options.output_step = 2;
        options.max_steps = MOST_STEPS;
        const Trajectory *run = record(model, options);
        if (run->status == PHDAE_OK)
            expect_near(run, run->last.x[0], 1 - exp(-1), 1e-4);
        else
            expect(run, run->status == PHDAE_FAILED && run->stats.t > 0.99, "%s", run->message.text);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

static void index_three_is_refused_with_the_remedy(void **state)
{
    (void)state;
    const double starts[][5] = {{1}, {0.6, -0.8, 0.8, 0.6, 1.8}, {2, 1}};
    for (size_t k = 0; k < COUNT_OF(starts); k++) {
        PhdaeModel *model =
            create((PhdaeModelSpec){.states = 5, .E = PHDAE_MATRIX(MASSES), .f = cartesian, .x0 = starts[k]});
        const Trajectory *run = record(model, options_for("auto", 0, 1e-6, 1));
        assert_int_equal(run->status, PHDAE_BAD_MODEL);
        assert_int_equal(run->rows, 0);
        assert_contains(run->message.text, "index is three");
        assert_contains(run->message.text, "x(5)");
        assert_contains(run->message.text, "Gear");
        phdae_model_destroy(model);
    }
}

static void two_sources_in_parallel_are_named(void **state)
{
    (void)state;
    const PhdaeEntry J[] = {{0, 1, 1}, {1, 0, -1}, {0, 2, 1}, {2, 0, -1}}, R[] = {{0, 0, 1}};
    const PhdaeEntry B[] = {{1, 0, 1}, {2, 1, 1}};
    for (int farads = 0; farads <= 1; farads++) {
        const PhdaeEntry E[] = {{0, 0, farads}};
        const PhdaeLinearSpec spec = {sizeof spec,         3, 2, PHDAE_MATRIX(J), PHDAE_MATRIX(R), .E = PHDAE_MATRIX(E),
                                      .B = PHDAE_MATRIX(B)};
        PhdaeModel *model = NULL;
        PhdaeMessage message;
        assert_int_equal(phdae_model_create_linear(&spec, &model, &message), PHDAE_BAD_MODEL);
        assert_contains(message.text, "singular");
        assert_contains(message.text, "rows 2, 3 ");
        assert_contains(message.text, "x(2), x(3)");
    }
}

static void other_methods_say_so_at_once(void **state)
{
    (void)state;
    PhdaeModel *models[] = {capacitor(0, 1), load("pendulum-ggl", "")};
    const char *const others[] = {"rodas", "ida-stock", "eop2", "midpoint-full"};
    for (size_t k = 0; k < 2 * COUNT_OF(others); k++) {
        PhdaeOptions options = options_for(others[k / 2], 0.01, 1e-6, 1);
        options.linear = NULL;
        const Trajectory *run = record(models[k % 2], options);
        assert_int_equal(run->status, PHDAE_BAD_MODEL);
        assert_int_equal(run->rows, 0);
        assert_contains(run->message.text, "index two");
        assert_contains(run->message.text, "radau");
    }
    phdae_model_destroy(models[0]);
    phdae_model_destroy(models[1]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_capacitor_across_a_source_draws_the_inputs_rate),
        cmocka_unit_test(so_does_one_behind_a_tiny_resistance),
        cmocka_unit_test(coils_in_series_share_their_flux),
        cmocka_unit_test(a_jump_is_an_impulse_and_a_kink_a_jump),
        cmocka_unit_test(a_held_input_jumps_in_the_same_way),
        cmocka_unit_test(the_test_sets_problems_are_right),
        cmocka_unit_test(the_start_has_the_right_multipliers),
        cmocka_unit_test(events_see_the_multipliers),
        cmocka_unit_test(the_balance_keeps_a_constrained_pendulums_energy),
        cmocka_unit_test(indices_one_and_two_mix),
        cmocka_unit_test(a_variable_of_index_one_may_be_zero_throughout),
        cmocka_unit_test(a_change_of_index_gives_no_wrong_answer),
        cmocka_unit_test(index_three_is_refused_with_the_remedy),
        cmocka_unit_test(two_sources_in_parallel_are_named),
        cmocka_unit_test(other_methods_say_so_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
