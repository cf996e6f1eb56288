/* Events, with every method. */
#include "tests/stepping/fixtures.h"

static const double pi = 3.14159265358979323846;

enum { MOST_SIGHTINGS = 32 };

typedef struct Sightings {
    int count;
    double t[MOST_SIGHTINGS];
    int event[MOST_SIGHTINGS];
} Sightings;

static int sight(void *context, const PhdaeSample *sample)
{
    Sightings *seen = context;
    assert_true(seen->count < MOST_SIGHTINGS);
    seen->t[seen->count] = sample->t;
    seen->event[seen->count++] = sample->event;
    return 0;
}

static double first_state(const PhdaePoint *at)
{
    return at->x[0];
}

static double second_state(const PhdaePoint *at)
{
    return at->x[1];
}

/* Runs the spring, whose q is cos t, with an output every 2 time units. Returns the last q. */
static double assert_sightings(const MethodInfo *method, const PhdaeEvent *events, size_t count,
                               const Sightings *expected)
{
    Sightings seen = {0};
    PhdaeModel *model = spring_model(0.0);
    PhdaeOptions options = options_for(method, 5.0);
    options.events = events;
    options.event_count = count;
    options.output_step = 2.0;
    options.observe = sight;
    options.context = &seen;
    double x[2];
    PhdaeStats stats = {.size = sizeof stats};
    PhdaeMessage message;
    assert_ok(phdae_integrate(model, &options, x, &stats, &message), message);
    assert_int_equal(seen.count, expected->count);
    for (int k = 0; k < seen.count; k++) {
        assert_int_equal(seen.event[k], expected->event[k]);
        assert_near(seen.t[k], expected->t[k], seen.event[k] < 0 ? 0.0 : accuracy_of(method));
    }
    assert_near(stats.t, seen.t[seen.count - 1], 0.0);
    phdae_model_destroy(model);
    return x[0];
}

static void events_come_in_order_among_the_outputs(void **state)
{
    const PhdaeEvent events[] = {{first_state, NULL, 1, 0}, {first_state, NULL, -1, 0}, {second_state, NULL, 0, 0}};
    const Sightings expected = {7, {0, pi / 2, 2, pi, 4, 1.5 * pi, 5}, {-1, 1, -1, 2, -1, 0, -1}};
    assert_sightings(*state, events, 3, &expected);
}

static void a_terminal_event_ends_the_run_after_its_twin(void **state)
{
    const PhdaeEvent events[] = {{first_state, NULL, 1, 1}, {first_state, NULL, 0, 0}};
    const Sightings expected = {6, {0, pi / 2, 2, 4, 1.5 * pi, 1.5 * pi}, {-1, 1, -1, -1, 1, 0}};
    assert_near(assert_sightings(*state, events, 2, &expected), 0.0, 1e-13);
}

static double sign_of_p(const PhdaePoint *at)
{
    return (at->x[1] > 0.0) - (at->x[1] < 0.0);
}

static void an_event_may_jump_across_its_zero(void **state)
{
    const Sightings expected = {5, {0, 2, pi, 4, 5}, {-1, -1, 0, -1, -1}};
    assert_sightings(*state, &(const PhdaeEvent){sign_of_p, NULL, 0, 0}, 1, &expected);
}

static double alarm_clock(const PhdaePoint *at)
{
    return at->t - *(const double *)at->data;
}

static void an_event_may_fall_on_an_output_or_on_the_end(void **state)
{
    double times[] = {2.0, 5.0};
    const PhdaeEvent events[] = {{alarm_clock, &times[0], 0, 0}, {alarm_clock, &times[1], 0, 0}};
    const Sightings expected = {6, {0, 2, 2, 4, 5, 5}, {-1, -1, 0, -1, -1, 1}};
    assert_sightings(*state, events, 2, &expected);
}

static void a_terminal_event_is_met_once_with_or_without_a_restart(void **state)
{
    PhdaeModel *model = spring_model(0.0);
    PhdaeOptions options = options_for(*state, INFINITY);
    options.events = &(const PhdaeEvent){first_state, NULL, 0, 1};
    options.event_count = 1;
    PhdaeIntegrator *integrator = stepper_for(model, &options);
    for (int k = 0; k < 3; k++) {
        const PhdaeSample *sample = advanced_to(integrator, 10.0);
        assert_int_equal(sample->event, 0);
        assert_near(sample->t, (k + 0.5) * pi, accuracy_of(*state));
        if (k == 1)
            restart_with(integrator, NULL, NULL);
    }
    assert_int_equal(advanced_to(integrator, 10.0)->event, -1);
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
}

static double half_way(const PhdaePoint *at)
{
    return at->x[1] - 0.5;
}

/* log z + 3 z^2 / 2 + t  is constant. */
static void an_event_sees_consistent_algebraic_variables(void **state)
{
    PhdaeModel *model = cubic_model();
    PhdaeOptions options = options_for(*state, 3.0);
    options.events = &(const PhdaeEvent){half_way, NULL, -1, 1};
    options.event_count = 1;
    PhdaeIntegrator *integrator = stepper_for(model, &options);
    const PhdaeSample *sample = advanced_to(integrator, 3.0);
    assert_near(sample->t, log(2.0) + 1.125, accuracy_of(*state));
    assert_near(sample->x[0], 0.625, 1e-9);
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
}

static void falling(const PhdaePoint *at, double *f)
{
    f[0] = at->x[1];
    f[1] = -2.0;
}

static double height_above(const PhdaePoint *at)
{
    return at->x[0] - *(const double *)at->data;
}

/* It lands at t = 1, and flight k lasts 2 * 0.8^k, so it comes to rest at t = 9. */
static void assert_bounces(const MethodInfo *method, int direction, double ground)
{
    const PhdaeModelSpec spec = {.size = sizeof spec, .states = 2, .f = falling, .x0 = (const double[]){ground + 1, 0}};
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_create(&spec, &model, &message), message);
    PhdaeOptions options = options_for(method, 12.0);
    options.events = &(const PhdaeEvent){height_above, &ground, direction, 1};
    options.event_count = 1;
    PhdaeIntegrator *integrator = stepper_for(model, &options);
    const PhdaeSample *sample = NULL;
    int impacts = 0;
    for (; phdae_integrator_advance(integrator, 12.0, &sample, &message) == PHDAE_OK; impacts++) {
        assert_int_equal(sample->event, 0);
        assert_true(impacts < 1000);
        if (impacts < 10 && ground == 0.0) /* rtol is relative to the height above 0 */
            assert_relative(sample->t, 9.0 - 8.0 * pow(0.8, impacts), accuracy_after(method, 10));
        restart_with(integrator, (const double[]){direction ? ground : sample->x[0], -0.8 * sample->x[1]}, NULL);
    }
    assert_true(impacts >= 10);
    assert_contains(message.text, "accumulate");
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
}

static void a_ball_bounces_until_a_message_ends_it(void **state)
{
    /* On raised ground the last flights are lost in the rounding of the height, long before they are in that of t. */
    for (int ground = 0; ground <= 1; ground++) {
        assert_bounces(*state, -1, ground);
        assert_bounces(*state, 0, ground);
    }
}

static double velocity_while_sliding(const PhdaePoint *at)
{
    return fabs(at->u[0]) < 0.3 ? 1.0 : at->x[1];
}

/* q'' + q + 0.3 sign(q') = 0  turns at -0.4, and sticks at -0.2. */
static void a_mass_with_dry_friction_sticks(void **state)
{
    PhdaeModel *model = spring_model(0.0);
    PhdaeOptions options = options_for(*state, 10.0);
    options.events = &(const PhdaeEvent){velocity_while_sliding, NULL, 0, 1};
    options.event_count = 1;
    PhdaeIntegrator *integrator = stepper_for(model, &options);
    const double times[] = {pi, 2 * pi, 10}, places[] = {-0.4, -0.2, -0.2};
    double q = 1.0;
    for (int k = 0; k < 3; k++) {
        restart_with(integrator, (const double[]){q, 0}, (const double[]){copysign(fmin(fabs(q), 0.3), q)});
        const PhdaeSample *sample = advanced_to(integrator, 10.0);
        assert_near(sample->t, times[k], accuracy_of(*state));
        assert_near(q = sample->x[0], places[k], accuracy_of(*state));
    }
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
}

static double root_of_q(const PhdaePoint *at)
{
    return sqrt(at->x[0]) + 1.0;
}

static void an_event_that_gives_nan_is_named(void **state)
{
    PhdaeModel *model = spring_model(0.0);
    PhdaeOptions options = options_for(*state, 2.0);
    options.events = (const PhdaeEvent[]){{first_state, NULL, 0, 0}, {root_of_q, NULL, 0, 0}};
    options.event_count = 2;
    PhdaeMessage message;
    assert_int_equal(phdae_integrate(model, &options, NULL, NULL, &message), PHDAE_FAILED);
    assert_contains(message.text, "event 1 gave NaN");
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(events_come_in_order_among_the_outputs),
        cmocka_unit_test(a_terminal_event_ends_the_run_after_its_twin),
        cmocka_unit_test(an_event_may_jump_across_its_zero),
        cmocka_unit_test(an_event_may_fall_on_an_output_or_on_the_end),
        cmocka_unit_test(a_terminal_event_is_met_once_with_or_without_a_restart),
        cmocka_unit_test(an_event_sees_consistent_algebraic_variables),
        cmocka_unit_test(a_ball_bounces_until_a_message_ends_it),
        cmocka_unit_test(a_mass_with_dry_friction_sticks),
        cmocka_unit_test(an_event_that_gives_nan_is_named),
    };
    return run_for_each_method(tests, sizeof tests / sizeof *tests);
}
