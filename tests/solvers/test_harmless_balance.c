/* However H is written, keeping its balance changes no answer, costs no steps and raises no false alarm. */
#include "tests/solvers/expect.h"

enum { MOST_STEPS = 50000 };

static const double dt = 1e-3;

/* Of a smooth solution of the size 1, over some periods. */
static double allowed_error(const MethodInfo *method)
{
    return method->adaptive ? 2e-4 : fmax(50 * pow(dt, method->order), 2e-6);
}

/* The steps of a run with the balance, over those without. */
static void expect_no_more_steps(PhdaeModel *model, const Trajectory *run)
{
    if (!run->options.energy || run->options.dt > 0)
        return;
    const long balanced = run->stats.steps;
    PhdaeOptions options = run->options;
    options.energy = "off";
    const Trajectory *plain = expect_success(model, options, MOST_STEPS);
    if (plain)
        expect_between(plain, balanced, 1, 1.25 * (double)plain->stats.steps);
}

static void sine(void *data, double t, double *u)
{
    (void)data;
    u[0] = sin(t);
}

static const PhdaeInputSpec sine_input = {.size = sizeof sine_input, .value = sine};

static void driven_pendulum(const PhdaePoint *at, double *f)
{
    f[0] = at->x[1];
    f[1] = -sin(at->x[0]) - 0.2 * at->x[1] + at->u[0];
}

/* Near rest 1 - cos q is all rounding. If the kinetic energy is added to the 1 first, so is that. */
static PhdaeEnergy cancelling_energy(const PhdaePoint *at, double *gradient, double *y)
{
    const bool kinetic_first = *(const bool *)at->data;
    const double q = at->x[0], p = at->x[1];
    gradient[0] = sin(q);
    gradient[1] = y[0] = p;
    return (PhdaeEnergy){kinetic_first ? p * p / 2 + 1 - cos(q) : 1 - cos(q) + p * p / 2, 0.2 * p * p};
}

static PhdaeModel *cancelling_pendulum(bool kinetic_first, const PhdaeInputSpec *input)
{
    return create((PhdaeModelSpec){.states = 2,
                                   .ports = 1,
                                   .f = driven_pendulum,
                                   .power_balance = cancelling_energy,
                                   .input = input,
                                   .data = &kinetic_first,
                                   .data_size = sizeof kinetic_first});
}

/* Returns the steps of eop. */
static long expect_quiet_arrival(PhdaeModel *model, PhdaeOptions given, const double *exact, double size)
{
    long eop_steps = 0;
    for (MethodVariant variant = {0}; next_variant(&variant);) {
        PhdaeOptions options = variant_options(&variant, dt, given.rtol, given.t_end);
        options.x0 = given.x0;
        options.input = given.input;
        const Trajectory *run = expect_success(model, options, MOST_STEPS);
        if (!run)
            continue;
        const double tolerance = size * allowed_error(variant.method);
        expect_near(run, run->last.x[0], exact[0], tolerance);
        expect_near(run, run->last.x[1], exact[1], tolerance);
        expect_no_note(run);
        eop_steps = strcmp(options.method, "eop") == 0 ? run->stats.steps : eop_steps;
        expect_no_more_steps(model, run);
    }
    return eop_steps;
}

static void an_energy_that_cancels_does_not_stall_a_start_from_rest(void **state)
{
    (void)state;
    PhdaeModel *model = cancelling_pendulum(true, &sine_input);
    expect_quiet_arrival(model, (PhdaeOptions){.rtol = 1e-6, .t_end = 10}, (const double[]){-3.5956444, -0.3133222}, 4);
    phdae_model_destroy(model);
    assert_no_misses();
}

/* Both solutions are from SciPy's DOP853 at 1e-13. */
static void nor_is_it_said_to_misfit_a_small_swing(void **state)
{
    (void)state;
    PhdaeModel *model = cancelling_pendulum(false, NULL);
    expect_quiet_arrival(model, (PhdaeOptions){.rtol = 1e-6, .t_end = 10, .x0 = (const double[]){0.1, 0}},
                         (const double[]){-0.033722058, 0.018436305}, 0.1);
    PhdaeInput *late_ramp = table(3, (const double[]){0, 0, 1, 0, 2, 0.5});
    const long eop_steps = expect_quiet_arrival(model, (PhdaeOptions){.rtol = 1e-10, .t_end = 10, .input = late_ramp},
                                                (const double[]){0.491405537, 0.209366033}, 1);
    phdae_input_destroy(late_ramp);
    phdae_model_destroy(model);
    assert_no_misses();
    assert_in_range(eop_steps, 1, 1.25 * 620);
}

static void stiffening_spring(const PhdaePoint *at, double *f)
{
    f[0] = at->x[1];
    f[1] = -(1 + 0.01 * at->t) * at->x[0];
}

static double stiffening_energy(const PhdaePoint *at, double *gradient)
{
    gradient[0] = (1 + 0.01 * at->t) * at->x[0];
    gradient[1] = at->x[1];
    return (gradient[0] * at->x[0] + gradient[1] * at->x[1]) / 2;
}

static PhdaeEnergy stiffening_balance(const PhdaePoint *at, double *gradient, double *y)
{
    y[0] = at->x[1];
    return (PhdaeEnergy){stiffening_energy(at, gradient), 0};
}

static void an_energy_that_depends_on_time_is_noted_and_not_enforced(void **state)
{
    (void)state;
    for (int ports = 0; ports < 2; ports++) {
        PhdaeModel *model = create((PhdaeModelSpec){.states = 2,
                                                    .ports = ports,
                                                    .f = stiffening_spring,
                                                    .hamiltonian = ports ? NULL : stiffening_energy,
                                                    .power_balance = ports ? stiffening_balance : NULL,
                                                    .x0 = (const double[]){1, 0}});
        for (MethodVariant variant = {0}; next_variant(&variant);) {
            const Trajectory *run = expect_success(model, variant_options(&variant, dt, 1e-6, 20), MOST_STEPS);
            if (!run)
                continue;
            expect_near(run, run->last.x[0], -0.496416, allowed_error(variant.method));
            expect_near(run, run->last.x[1], -0.893258, allowed_error(variant.method));
            expect(run, !variant.balanced || strstr(run->notes.text, "depends on t"), "no note of the cause");
        }
        phdae_model_destroy(model);
    }
    assert_no_misses();
}

static void loaded_spring(const PhdaePoint *at, double *f)
{
    f[0] = at->x[1];
    f[1] = 100 - at->x[0] - 0.1 * at->x[1];
}

static double offset_energy(const PhdaePoint *at, double *gradient)
{
    gradient[0] = at->x[0] - 100;
    gradient[1] = at->x[1];
    return *(const double *)at->data + (gradient[0] * gradient[0] + gradient[1] * gradient[1]) / 2;
}

static PhdaeEnergy offset_balance(const PhdaePoint *at, double *gradient, double *y)
{
    y[0] = at->x[1];
    return (PhdaeEnergy){offset_energy(at, gradient), 0.1 * y[0] * y[0]};
}

static void a_constant_in_the_energy_changes_no_answer(void **state)
{
    (void)state;
    double offsets[] = {0, 1e11, -1e11};
    const double omega = sqrt(1 - 0.05 * 0.05);
    const double exact[] = {100 + 0.1 * exp(-0.75) * (cos(15 * omega) + 0.05 / omega * sin(15 * omega)), -0.0314245};
    for (size_t k = 0; k < 2 * COUNT_OF(offsets); k++) {
        const int ports = (int)(k % 2);
        PhdaeModel *model = create((PhdaeModelSpec){.states = 2,
                                                    .ports = ports,
                                                    .f = loaded_spring,
                                                    .hamiltonian = ports ? NULL : offset_energy,
                                                    .power_balance = ports ? offset_balance : NULL,
                                                    .data = &offsets[k / 2]});
        expect_quiet_arrival(model, (PhdaeOptions){.rtol = 1e-6, .t_end = 15, .x0 = (const double[]){100.1, 0}}, exact,
                             1);
        phdae_model_destroy(model);
    }
    assert_no_misses();
}

/* E is the Laplacian of a path, R = I, and the port is at one end. */
static PhdaeModel *floating_capacitors(int nodes)
{
    PhdaeMatrixBuilder E = {0}, R = {0};
    for (int i = 0; i < nodes; i++) {
        phdae_matrix_add(&R, i, i, 1);
        phdae_matrix_add(&E, i, i, (i > 0) + (i < nodes - 1));
        if (i > 0) {
            phdae_matrix_add(&E, i, i - 1, -1);
            phdae_matrix_add(&E, i - 1, i, -1);
        }
    }
    const PhdaeEntry B[] = {{0, 0, 1}};
    const PhdaeLinearSpec spec = {
        .size = sizeof spec, .states = nodes, .ports = 1, .E = E.matrix, .R = R.matrix, .B = PHDAE_MATRIX(B)};
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_create_linear(&spec, &model, &message), message);
    phdae_matrix_free(&E);
    phdae_matrix_free(&R);
    return model;
}

static void a_long_chain_of_floating_capacitors_costs_no_more_steps(void **state)
{
    (void)state;
    PhdaeInput *input = NULL;
    assert_int_equal(phdae_input_create(1, &sine_input, &input, NULL), PHDAE_OK);
    const char *const methods[] = {"eop", "auto", "radau", "rodas"};
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        /* A step of the others costs several times as much. */
        PhdaeModel *model = floating_capacitors(m < 2 ? 20000 : 2000);
        PhdaeOptions options = options_for(methods[m], 0, 1e-6, 5);
        options.energy = "balance";
        options.input = input;
        const Trajectory *run = expect_success(model, options, 2000);
        if (run) {
            expect_near(run, run->last.y, -0.671764, 1e-4);
            /* Rounding alone moves eop's count between 690 and 930, with the balance or without. */
            expect_between(run, run->stats.steps, 1, (m == 0 ? 1.5 : 1.25) * 680);
            expect_no_note(run);
            expect_no_more_steps(model, run);
        }
        phdae_model_destroy(model);
    }
    phdae_input_destroy(input);
    assert_no_misses();
}

static void nor_does_a_stiff_plate_at_a_loose_tolerance(void **state)
{
    (void)state;
    PhdaeModel *model = load("plate", "");
    const char *const methods[] = {"auto", "eop", "radau", "rodas", "dop853"};
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        PhdaeOptions options = options_for(methods[m], 0, 1e-3, 7);
        options.energy = "balance";
        const Trajectory *run = expect_success(model, options, MOST_STEPS);
        if (!run)
            continue;
        /* The largest variable of Hairer and Wanner's solution. */
        expect_near(run, run->last_state[61], -0.0139468, 1e-4);
        if (strcmp(methods[m], "dop853") != 0)
            expect_between(run, run->stats.steps, 1, 1.25 * 130);
        expect_no_note(run);
        expect_no_more_steps(model, run);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_energy_that_cancels_does_not_stall_a_start_from_rest),
        cmocka_unit_test(nor_is_it_said_to_misfit_a_small_swing),
        cmocka_unit_test(an_energy_that_depends_on_time_is_noted_and_not_enforced),
        cmocka_unit_test(a_constant_in_the_energy_changes_no_answer),
        cmocka_unit_test(a_long_chain_of_floating_capacitors_costs_no_more_steps),
        cmocka_unit_test(nor_does_a_stiff_plate_at_a_loose_tolerance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
