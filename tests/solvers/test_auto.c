/* The default method: what it chooses, and that nothing is lost when it changes its mind. */
#include "tests/solvers/audit.h"
#include "tests/solvers/lattice.h"

static const double rtol = 1e-6;

typedef struct LastState {
    double x[LATTICE_STATES];
    PhdaeStats stats;
} LastState;

static int make_lattice(void **state)
{
    *state = braked_lattice();
    return 0;
}

static int destroy_lattice(void **state)
{
    phdae_model_destroy(*state);
    return 0;
}

static PhdaeOptions lattice_options(const char *method)
{
    return options_for(method, 0, rtol, LATTICE_END);
}

static PhdaeOptions tight_options(void)
{
    return options_for("radau", 0, 1e-11, LATTICE_END);
}

static LastState in_one_call(PhdaeModel *model, PhdaeOptions options)
{
    LastState last = {.stats.size = sizeof last.stats};
    PhdaeMessage message;
    assert_ok(phdae_integrate(model, &options, last.x, &last.stats, &message), message);
    return last;
}

static PhdaeIntegrator *integrator_for(PhdaeModel *model, PhdaeOptions options)
{
    PhdaeIntegrator *integrator = NULL;
    PhdaeMessage message;
    assert_ok(phdae_integrator_create(model, &options, &integrator, &message), message);
    return integrator;
}

static PhdaeStats stats_of(const PhdaeIntegrator *integrator)
{
    PhdaeStats stats = {.size = sizeof stats};
    assert_int_equal(phdae_integrator_stats(integrator, &stats, NULL), PHDAE_OK);
    return stats;
}

static const PhdaeSample *next_step(PhdaeIntegrator *integrator)
{
    const PhdaeSample *sample = NULL;
    PhdaeMessage message;
    assert_ok(phdae_integrator_step(integrator, &sample, &message), message);
    return sample;
}

static long implicit_steps(PhdaeStats stats)
{
    return stats.eop_steps + stats.radau_steps + stats.rodas_steps;
}

static void assert_mixed(PhdaeStats stats)
{
    assert_true(stats.dop853_steps > 0 && implicit_steps(stats) > 0);
    assert_int_equal(stats.dop853_steps + implicit_steps(stats), stats.steps);
}

static PhdaeStats default_work(const char *name)
{
    PhdaeModel *model = load(name, "");
    const PhdaeOptions options = {.size = sizeof options, .t_end = phdae_model_end_time(model)};
    const PhdaeStats stats = record_success(model, options)->stats;
    phdae_model_destroy(model);
    return stats;
}

static void a_model_that_is_not_stiff_gets_dop853(void **state)
{
    (void)state;
    const char *const names[] = {"pendulum", "rigid-body", "pleiades"};
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        const PhdaeStats stats = default_work(names[k]);
        assert_int_equal(stats.dop853_steps, stats.steps);
        assert_int_equal(stats.factorizations, 0);
    }
}

static void a_stiff_model_gets_an_implicit_method(void **state)
{
    (void)state;
    const char *const names[] = {"rober", "hires", "vdpol", "rectifier"};
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        const PhdaeStats stats = default_work(names[k]);
        assert_true(implicit_steps(stats) > 0);
        assert_in_range(stats.steps, 1, 5000); /* dop853 alone takes far more */
    }
}

static void it_changes_when_the_brake_closes_and_when_it_opens(void **state)
{
    PhdaeIntegrator *integrator = integrator_for(*state, lattice_options("auto"));
    for (PhdaeStats before = stats_of(integrator); before.t < LATTICE_END;) {
        const double t = next_step(integrator)->t;
        const PhdaeStats after = stats_of(integrator);
        if (t < 40 || t > 75)
            assert_int_equal(after.dop853_steps, before.dop853_steps + 1);
        if (fabs(t - 50) < 2)
            assert_int_equal(implicit_steps(after), implicit_steps(before) + 1);
        before = after;
    }
    assert_mixed(stats_of(integrator));
    phdae_integrator_destroy(integrator);
}

/* The largest error at every `spacing`, over the largest variable. */
static double sampled_error(PhdaeModel *model, const PhdaeInput *input, double spacing)
{
    PhdaeOptions options = lattice_options("auto"), tight = tight_options();
    options.input = tight.input = input;
    PhdaeIntegrator *ours = integrator_for(model, options), *exact = integrator_for(model, tight);
    double error = 0, size = 0;
    for (int k = 1; k * spacing <= LATTICE_END; k++) {
        const PhdaeSample *got = NULL, *wanted = NULL;
        PhdaeMessage message;
        assert_ok(phdae_integrator_advance(ours, k * spacing, &got, &message), message);
        assert_ok(phdae_integrator_advance(exact, k * spacing, &wanted, &message), message);
        for (int i = 0; i < LATTICE_STATES; i++) {
            error = larger(error, fabs(got->x[i] - wanted->x[i]));
            size = larger(size, fabs(wanted->x[i]));
        }
    }
    assert_mixed(stats_of(ours));
    phdae_integrator_destroy(ours);
    phdae_integrator_destroy(exact);
    return error / size;
}

static void it_is_right_at_the_end_and_between_the_steps(void **state)
{
    assert_between(sampled_error(*state, NULL, LATTICE_END), 0, 100 * rtol);
    assert_between(sampled_error(*state, NULL, 1.0 / 128), 0, 100 * rtol);
}

/* A square wave, with a jump on each side of each change. */
static void it_lands_on_every_jump(void **state)
{
    enum { JUMPS = 49, SPACING = 2 };
    double rows[JUMPS][4];
    for (int k = 0; k < JUMPS; k++) {
        rows[k][0] = rows[k][2] = SPACING * (k + 1);
        rows[k][1] = k % 2 ? -0.1 : 0.1;
        rows[k][3] = -rows[k][1];
    }
    PhdaeOptions options = lattice_options("auto");
    PhdaeInput *input = table((size_t)2 * JUMPS, (const double *)rows);
    options.input = input;
    const Trajectory *run = record_success(*state, options);
    int landings = 0;
    for (int i = 1; i < run->rows - 1 && i < MOST_ROWS; i++)
        landings += fmod(run->row[i].t, SPACING) == 0;
    assert_int_equal(landings, JUMPS);
    assert_between(sampled_error(*state, input, 1.0 / 16), 0, 100 * rtol);
    phdae_input_destroy(input);
}

/* A multistep method calls f about once a step, and auto spares time rather than calls, so eop is left out. */
static void it_takes_fewer_evaluations_than_a_one_step_method(void **state)
{
    const long evaluations = in_one_call(*state, lattice_options("auto")).stats.evaluations;
    const char *const methods[] = {"dop853", "radau", "rodas"};
    for (size_t m = 0; m < COUNT_OF(methods); m++)
        assert_true(evaluations < in_one_call(*state, lattice_options(methods[m])).stats.evaluations);
}

static void it_repeats_bit_for_bit(void **state)
{
    const LastState first = in_one_call(*state, lattice_options("auto"));
    const LastState again = in_one_call(*state, lattice_options("auto"));
    PhdaeModel *twin = braked_lattice();
    const LastState by_default = in_one_call(twin, (PhdaeOptions){.size = sizeof(PhdaeOptions), .t_end = LATTICE_END});
    phdae_model_destroy(twin);
    assert_mixed(first.stats);
    assert_memory_equal(&again, &first, sizeof first);
    assert_memory_equal(&by_default, &first, sizeof first);
}

static void assert_same_bits(PhdaeModel *model, PhdaeOptions options)
{
    const LastState whole = in_one_call(model, options);
    PhdaeIntegrator *integrator = integrator_for(model, options);
    const PhdaeSample *sample = next_step(integrator);
    while (sample->t < LATTICE_END)
        sample = next_step(integrator);
    assert_memory_equal(sample->x, whole.x, sizeof whole.x);
    assert_int_equal(stats_of(integrator).steps, whole.stats.steps);
    phdae_integrator_destroy(integrator);

    for (int k = 0; k < 4; k++) {
        options.output_step = k % 2 ? 0.25 : 0;
        options.balance = k / 2;
        const Trajectory *run = record_success(model, options);
        assert_memory_equal(run->last_state, whole.x, sizeof whole.x);
        assert_int_equal(run->stats.steps, whole.stats.steps);
    }
}

/* The tolerance and the solver decide which implicit methods take part. */
static void watching_or_stepping_changes_no_bit(void **state)
{
    for (int digits = 3; digits <= 10; digits++) {
        PhdaeOptions options = options_for("auto", 0, pow(10, -digits), LATTICE_END);
        assert_same_bits(*state, options);
        options.linear = "sparse";
        assert_same_bits(*state, options);
    }
}

/* A run in one call prepares a method when it is first needed, and a stepped run at the start. */
static void nor_does_the_time_at_which_a_method_is_prepared(void **state)
{
    (void)state;
    const char *const names[] = {"hires", "vdpol", "orego", "plate"};
    for (size_t k = 0; k < 2 * COUNT_OF(names); k++) {
        PhdaeModel *model = load(names[k / 2], "");
        const PhdaeOptions options = options_for("auto", 0, k % 2 ? 1e-9 : 1e-5, phdae_model_end_time(model));
        const Trajectory *run = record_success(model, options);
        PhdaeIntegrator *integrator = integrator_for(model, options);
        const PhdaeSample *sample = NULL;
        PhdaeMessage message;
        assert_ok(phdae_integrator_advance(integrator, options.t_end, &sample, &message), message);
        for (int i = 0; i < run->states; i++)
            assert_near(sample->x[i], run->last_state[i], 0);
        phdae_integrator_destroy(integrator);
        phdae_model_destroy(model);
    }
}

/* The fault outlasts the failing step, as an exception in Python does, so the method that takes over cannot start. */
static void decay_until_broken(const PhdaePoint *at, double *f)
{
    double *limit = at->data;
    *limit = at->t < *limit ? *limit : -INFINITY;
    f[0] = at->t < *limit ? -at->x[0] : NAN;
}

static void a_change_that_fails_keeps_the_state_for_a_restart(void **state)
{
    (void)state;
    double limit = INFINITY;
    PhdaeModel *model =
        create((PhdaeModelSpec){.states = 1, .f = decay_until_broken, .x0 = (const double[]){1}, .data = &limit});
    PhdaeIntegrator *integrator = integrator_for(model, options_for("auto", 0, rtol, 2));
    const PhdaeSample *sample = NULL;
    PhdaeMessage message;
    limit = 1;
    assert_int_equal(phdae_integrator_advance(integrator, 2, NULL, NULL), PHDAE_FAILED);
    limit = INFINITY;
    assert_ok(phdae_integrator_restart(integrator, NULL, NULL, &message), message);
    assert_ok(phdae_integrator_advance(integrator, 2, &sample, &message), message);
    assert_relative(sample->x[0], exp(-2), 100 * rtol);
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
}

static void the_balance_holds_across_a_change(void **state)
{
    const Audit audit = audit_run(*state, lattice_options("auto"), NULL, NULL);
    const PhdaeSample ours = audit.last, exact = audit_run(*state, tight_options(), "off", NULL).last;
    assert_mixed(audit.stats);
    assert_true(is_sound(&audit));
    assert_relative(ours.supplied - ours.dissipated + ours.defect, ours.energy, 1e-12);
    assert_relative(ours.supplied, exact.supplied, 100 * rtol);
    assert_relative(ours.dissipated, exact.dissipated, 100 * rtol);
    assert_near(ours.defect, 0, rtol * exact.supplied);
}

static void it_fills_the_auxiliary_energy_as_eop_does(void **state)
{
    const Trajectory *run = record_success(*state, lattice_options("auto"));
    assert_true(run->stats.c0 > 0);
    assert_near(run->row[0].port_work, 0, 0);
    for (int i = 1; i < run->rows && i < MOST_ROWS; i++)
        assert_between(run->row[i].r, 0, run->row[i - 1].r + run->row[i].port_work + 1e-15 * run->row[i].r);
    assert_relative(run->last.r, run->last.energy + run->stats.c0, 100 * rtol);
}

enum { MOST_CROSSINGS = 512 };

typedef struct CrossingTimes {
    int count;
    double t[MOST_CROSSINGS];
} CrossingTimes;

/* It crosses zero about once a second, also while the lattice stands still. */
static double wavering_gate(const PhdaePoint *at)
{
    return at->x[0] - sin(3 * at->t + 1);
}

static int keep_crossing(void *context, const PhdaeSample *sample)
{
    CrossingTimes *crossings = context;
    if (sample->event >= 0)
        crossings->t[crossings->count++] = sample->t;
    return crossings->count == MOST_CROSSINGS;
}

static CrossingTimes crossings_of(PhdaeModel *model, PhdaeOptions options, PhdaeStats *stats)
{
    CrossingTimes crossings = {0};
    options.events = &(const PhdaeEvent){.function = wavering_gate};
    options.event_count = 1;
    options.observe = keep_crossing;
    options.context = &crossings;
    *stats = in_one_call(model, options).stats;
    return crossings;
}

static void no_event_is_lost_or_doubled_at_a_change(void **state)
{
    PhdaeStats stats;
    const CrossingTimes exact = crossings_of(*state, tight_options(), &stats);
    const CrossingTimes ours = crossings_of(*state, lattice_options("auto"), &stats);
    assert_mixed(stats);
    assert_in_range(exact.count, 90, 100);
    assert_int_equal(ours.count, exact.count);
    for (int k = 0; k < exact.count; k++)
        assert_near(ours.t[k], exact.t[k], 10 * rtol);
}

static void an_option_that_only_eop_takes_selects_it(void **state)
{
    const PhdaeOptions given[] = {
        {.scheme = "guarded"}, {.jacobian = "auto"}, {.c0 = 2}, {.max_order = 4}, {.energy = "auxiliary"}};
    for (size_t k = 0; k < COUNT_OF(given); k++) {
        PhdaeOptions options = given[k];
        options.size = sizeof options;
        options.t_end = 10;
        const LastState unnamed = in_one_call(*state, options);
        options.method = "EOP";
        const LastState named = in_one_call(*state, options);
        assert_int_equal(unnamed.stats.eop_steps, unnamed.stats.steps);
        assert_memory_equal(&unnamed, &named, sizeof named);
    }
    assert_string_equal(job_method(&(Job){.options = {.energy = "balance", .linear = "klu", .max_step = 1}}), "auto");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_model_that_is_not_stiff_gets_dop853),
        cmocka_unit_test(a_stiff_model_gets_an_implicit_method),
        cmocka_unit_test(it_changes_when_the_brake_closes_and_when_it_opens),
        cmocka_unit_test(it_is_right_at_the_end_and_between_the_steps),
        cmocka_unit_test(it_lands_on_every_jump),
        cmocka_unit_test(it_takes_fewer_evaluations_than_a_one_step_method),
        cmocka_unit_test(it_repeats_bit_for_bit),
        cmocka_unit_test(watching_or_stepping_changes_no_bit),
        cmocka_unit_test(nor_does_the_time_at_which_a_method_is_prepared),
        cmocka_unit_test(a_change_that_fails_keeps_the_state_for_a_restart),
        cmocka_unit_test(the_balance_holds_across_a_change),
        cmocka_unit_test(it_fills_the_auxiliary_energy_as_eop_does),
        cmocka_unit_test(no_event_is_lost_or_doubled_at_a_change),
        cmocka_unit_test(an_option_that_only_eop_takes_selects_it),
    };
    return cmocka_run_group_tests(tests, make_lattice, destroy_lattice);
}
