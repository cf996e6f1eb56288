/* The integrator that its user moves on, with every method. */
#include "tests/stepping/fixtures.h"

#include <stdbool.h>

#include <sundials/sundials_config.h>

enum { MOST_STATES = 64 };

static long steps_of(const PhdaeIntegrator *integrator)
{
    PhdaeStats stats = {.size = sizeof stats};
    assert_int_equal(phdae_integrator_stats(integrator, &stats, NULL), PHDAE_OK);
    return stats.steps;
}

/* Looks into each step on the way, which must change nothing. */
static const PhdaeSample *stepped_to_end(PhdaeIntegrator *integrator, double t_end)
{
    const PhdaeSample *sample = NULL;
    PhdaeMessage message;
    for (double t = 0.0; t < t_end;) {
        assert_ok(phdae_integrator_step(integrator, &sample, &message), message);
        assert_true(sample->t > t);
        const double middle = (t + sample->t) / 2;
        t = sample->t;
        assert_ok(phdae_integrator_sample(integrator, middle, &sample, &message), message);
    }
    return advanced_to(integrator, t_end);
}

/* To the last bit, but for the `solved` states at the end, which output finds from a nonlinear constraint. */
static void assert_same_as_one_call(PhdaeModel *model, int solved, const PhdaeOptions *options)
{
    double x[MOST_STATES];
    PhdaeStats stats = {.size = sizeof stats};
    PhdaeMessage message;
    assert_in_range(phdae_model_states(model), 1, MOST_STATES);
    assert_ok(phdae_integrate(model, options, x, &stats, &message), message);
    /* One call runs IDA in another of its modes, and from SUNDIALS 7 on the two do not agree to the last bit. */
    const double leeway = SUNDIALS_VERSION_MAJOR >= 7 && strncmp(options->method, "ida", 3) == 0 ? options->rtol : 0.0;
    for (int by_steps = 0; by_steps < 2; by_steps++) {
        PhdaeIntegrator *integrator = stepper_for(model, options);
        for (int k = 1; k < 7 && !by_steps; k++)
            advanced_to(integrator, k * options->t_end / 7);
        const PhdaeSample *end =
            by_steps ? stepped_to_end(integrator, options->t_end) : advanced_to(integrator, options->t_end);
        for (int i = 0; i < phdae_model_states(model); i++)
            assert_near(end->x[i], x[i], i < phdae_model_states(model) - solved ? leeway : leeway + 1e-12);
        assert_int_equal(steps_of(integrator), stats.steps);
        phdae_integrator_destroy(integrator);
    }
    phdae_model_destroy(model);
}

static void stepping_gives_the_numbers_of_one_call(void **state)
{
    PhdaeOptions options = options_for(*state, 1.0);
    PhdaeMessage message;
    PhdaeModel *chain = NULL;
    assert_ok(phdae_model_load("chain", (const char *[]){"N=4"}, 1, &chain, &message), message);
    assert_same_as_one_call(chain, 0, &options);

    const double table[] = {0, 0, 0.4, 1, 0.4, -1, 0.7, 0};
    PhdaeInput *input = NULL;
    assert_ok(phdae_input_table(1, 4, table, &input, &message), message);
    options.input = input;
    assert_same_as_one_call(spring_model(0.1), 0, &options);
    assert_same_as_one_call(cubic_model(), 1, &options);
    phdae_input_destroy(input);
}

static void a_run_needs_no_end(void **state)
{
    PhdaeModel *model = spring_model(0.0);
    const PhdaeOptions options = options_for(*state, INFINITY);
    PhdaeIntegrator *integrator = stepper_for(model, &options);
    const PhdaeSample *sample = NULL;
    PhdaeMessage message;
    do {
        assert_ok(phdae_integrator_step(integrator, &sample, &message), message);
        assert_near(sample->x[0], cos(sample->t), accuracy_of(*state));
    } while (sample->t < 1.0);
    assert_near(advanced_to(integrator, 3.0)->x[0], cos(3.0), accuracy_of(*state));
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
}

/* Under a constant u the state turns about (u, 0), and the work is u times the way. */
static void a_sampled_controller_follows_the_exact_map(void **state)
{
    const double period = 0.01, tolerance = accuracy_after(*state, 200);
    PhdaeModel *model = spring_model(0.0);
    PhdaeOptions options = options_for(*state, INFINITY);
    options.balance = 1;
    PhdaeIntegrator *integrator = stepper_for(model, &options);
    double q = 1.0, p = 0.0, work = 0.0;
    for (int tick = 0; tick <= 200; tick++) {
        const PhdaeSample *now = advanced_to(integrator, tick * period);
        assert_near(now->t, tick * period, 0.0);
        assert_near(now->x[0], q, tolerance);
        assert_near(now->x[1], p, tolerance);
        assert_near(now->supplied, work, tolerance);
        restart_with(integrator, NULL, (const double[]){-now->x[1]});
        const double u = -p, arm = q - u, before = q;
        q = u + arm * cos(period) + p * sin(period);
        p = p * cos(period) - arm * sin(period);
        work += u * (q - before);
    }
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
}

static void a_reset_counts_as_supplied_work(void **state)
{
    const double tolerance = accuracy_of(*state);
    PhdaeModel *model = spring_model(0.5);
    PhdaeOptions options = options_for(*state, 2.0);
    options.balance = 1;
    PhdaeIntegrator *integrator = stepper_for(model, &options);
    const PhdaeSample before = *advanced_to(integrator, 0.7003);
    assert_near(before.dissipated, 0.5 - before.energy, tolerance);
    restart_with(integrator, (const double[]){0, 2}, NULL);
    assert_near(advanced_to(integrator, 0.7003)->supplied, 2.0 - before.energy, 1e-14);

    const PhdaeSample *end = advanced_to(integrator, 2.0);
    const double rate = sqrt(15.0) / 4, time = 2.0 - 0.7003;
    assert_near(end->x[0], 2 * exp(-time / 4) * sin(rate * time) / rate, tolerance);
    assert_near(end->supplied, 2.0 - before.energy, 1e-14);
    assert_near(end->defect, 0.0, tolerance);
    assert_near(end->energy - 0.5, end->supplied - end->dissipated + end->defect, 1e-12);
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
}

static void a_reset_before_the_first_step_counts_too(void **state)
{
    PhdaeModel *model = spring_model(0.0);
    for (int open = 0; open < 2; open++) {
        PhdaeOptions options = options_for(*state, open ? INFINITY : 1.0);
        options.balance = 1;
        PhdaeIntegrator *integrator = stepper_for(model, &options);
        restart_with(integrator, (const double[]){5, 0}, NULL);
        restart_with(integrator, (const double[]){0, 2}, NULL);
        assert_near(advanced_to(integrator, 0.0)->supplied, 1.5, 1e-14);
        assert_near(advanced_to(integrator, 0.5)->supplied, 1.5, 1e-14);
        phdae_integrator_destroy(integrator);
    }
    phdae_model_destroy(model);
}

/* Along a solution,  log z + 3 z^2 / 2 + t  is constant. */
static void a_restart_solves_the_constraint(void **state)
{
    PhdaeModel *model = cubic_model();
    const PhdaeOptions options = options_for(*state, INFINITY);
    PhdaeIntegrator *integrator = stepper_for(model, &options);
    advanced_to(integrator, 0.5);
    restart_with(integrator, (const double[]){4, 0}, (const double[]){6});
    assert_near(advanced_to(integrator, 0.5)->x[1], 2.0, 1e-9);
    const double z = advanced_to(integrator, 1.5)->x[1];
    assert_near(log(z) + 1.5 * z * z + 1.0, log(2.0) + 6.0, accuracy_of(*state));
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
}

static void fragile_decay(const PhdaePoint *at, double *f)
{
    f[0] = *(const bool *)at->data && at->t > 0.5 ? NAN : -at->x[0];
}

#define assert_refused(call, status, part)                                                                             \
    do {                                                                                                               \
        assert_int_equal(call, status);                                                                                \
        assert_contains(message.text, part);                                                                           \
    } while (0)

static void a_failed_run_can_be_restarted(void **state)
{
    bool fails = true;
    const PhdaeModelSpec spec = {
        .size = sizeof spec, .states = 1, .f = fragile_decay, .x0 = (const double[]){1}, .data = &fails};
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_create(&spec, &model, &message), message);
    const PhdaeOptions options = options_for(*state, 1.0);
    PhdaeIntegrator *integrator = stepper_for(model, &options);
    assert_refused(phdae_integrator_advance(integrator, 1.0, NULL, &message), PHDAE_FAILED, "at t = 0.");
    assert_refused(phdae_integrator_step(integrator, NULL, &message), PHDAE_BAD_INPUT, "restart");
    fails = false;
    restart_with(integrator, NULL, NULL);
    assert_near(advanced_to(integrator, 1.0)->x[0], exp(-1.0), accuracy_of(*state));
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
}

static void misuse_is_refused_and_harms_nothing(void **state)
{
    PhdaeModel *model = spring_model(0.0);
    PhdaeOptions options = options_for(*state, 1.0);
    PhdaeIntegrator *integrator = stepper_for(model, &options);
    PhdaeMessage message;
    advanced_to(integrator, 0.9);
    const double times[] = {0.4, 1.1, NAN, INFINITY, -INFINITY};
    for (size_t k = 0; k < sizeof times / sizeof *times; k++) {
        assert_refused(phdae_integrator_advance(integrator, times[k], NULL, &message), PHDAE_BAD_INPUT,
                       "cannot advance");
        assert_refused(phdae_integrator_sample(integrator, times[k] - (k == 0), NULL, &message), PHDAE_BAD_INPUT,
                       "outside the last step");
    }
    assert_refused(phdae_integrator_restart(integrator, (const double[]){0, NAN}, NULL, &message), PHDAE_BAD_INPUT,
                   "not finite");
    assert_refused(phdae_integrator_restart(integrator, NULL, (const double[]){INFINITY}, &message), PHDAE_BAD_INPUT,
                   "not finite");
    assert_near(advanced_to(integrator, 1.0)->x[0], cos(1.0), accuracy_of(*state));
    assert_refused(phdae_integrator_step(integrator, NULL, &message), PHDAE_BAD_INPUT, "reached its end");
    restart_with(integrator, (const double[]){3, 0}, NULL);
    assert_refused(phdae_integrator_step(integrator, NULL, &message), PHDAE_BAD_INPUT, "reached its end");
    assert_near(advanced_to(integrator, 1.0)->x[0], 3.0, 0.0);
    assert_refused(phdae_integrator_step(NULL, NULL, &message), PHDAE_BAD_INPUT, "NULL");
    phdae_integrator_destroy(integrator);

    options.t_end = INFINITY;
    assert_refused(phdae_integrate(model, &options, NULL, NULL, &message), PHDAE_BAD_INPUT, "must be finite");
    options.events = &(const PhdaeEvent){0};
    options.event_count = 1;
    assert_refused(phdae_integrator_create(model, &options, &integrator, &message), PHDAE_BAD_INPUT, "no function");
    assert_null(integrator);
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stepping_gives_the_numbers_of_one_call),
        cmocka_unit_test(a_run_needs_no_end),
        cmocka_unit_test(a_sampled_controller_follows_the_exact_map),
        cmocka_unit_test(a_reset_counts_as_supplied_work),
        cmocka_unit_test(a_reset_before_the_first_step_counts_too),
        cmocka_unit_test(a_restart_solves_the_constraint),
        cmocka_unit_test(a_failed_run_can_be_restarted),
        cmocka_unit_test(misuse_is_refused_and_harms_nothing),
    };
    return run_for_each_method(tests, sizeof tests / sizeof *tests);
}
