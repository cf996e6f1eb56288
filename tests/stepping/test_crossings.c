/* No crossing is lost or reported twice, with any method, wherever the user stops or restarts. */
#include "base/status.h"
#include "tests/stepping/fixtures.h"

#include <float.h>

static const double pi = 3.14159265358979323846;

enum { MOST_EVENTS = 12, MOST_CROSSINGS = 12 };

typedef struct EventTally {
    int seen[MOST_EVENTS];
    int stops[MOST_EVENTS];
    double t[MOST_EVENTS][MOST_CROSSINGS];
} EventTally;

static int count_event(void *context, const PhdaeSample *sample)
{
    EventTally *tally = context;
    if (sample->event >= 0) {
        assert_true(tally->seen[sample->event] < MOST_CROSSINGS);
        tally->t[sample->event][tally->seen[sample->event]++] = sample->t;
    }
    return 0;
}

typedef struct EventTrial {
    PhdaeModel *model;
    PhdaeIntegrator *integrator;
    EventTally tally;
} EventTrial;

static void begin(EventTrial *trial, PhdaeModelSpec spec, PhdaeOptions options, const PhdaeEvent *events, size_t count)
{
    *trial = (EventTrial){0};
    PhdaeMessage message;
    spec.size = sizeof spec;
    assert_ok(phdae_model_create(&spec, &trial->model, &message), message);
    options.events = events;
    options.event_count = count;
    options.observe = count_event;
    options.context = &trial->tally;
    trial->integrator = stepper_for(trial->model, &options);
}

static void end(EventTrial *trial)
{
    phdae_integrator_destroy(trial->integrator);
    phdae_model_destroy(trial->model);
}

static void assert_times(const EventTally *tally, int event, int count, const double *times, double tolerance)
{
    assert_int_equal(tally->seen[event], count);
    for (int k = 0; k < count; k++)
        assert_near(tally->t[event][k], times[k], tolerance);
}

static void two_balls(const PhdaePoint *at, double *f)
{
    f[0] = at->x[2];
    f[1] = at->x[3];
    f[2] = f[3] = -9.81;
}

static double component(const PhdaePoint *at)
{
    return at->x[*(const int *)at->data];
}

static void two_balls_that_land_together_both_bounce(void **state)
{
    int balls[] = {0, 1};
    const PhdaeEvent events[] = {{component, &balls[0], -1, 1}, {component, &balls[1], -1, 1}};
    const double leads[] = {0.0, DBL_EPSILON, 1e-14, 1e-13, 1e-11};
    for (size_t k = 0; k < COUNT_OF(leads); k++) {
        EventTrial trial;
        begin(&trial, (PhdaeModelSpec){.states = 4, .f = two_balls, .x0 = (const double[]){1 + leads[k], 1, 0, 0}},
              options_for(*state, 2.0), events, 2);
        const PhdaeSample *sample = NULL;
        while ((sample = advanced_to(trial.integrator, 2.0))->event >= 0) {
            double x[4];
            memcpy(x, sample->x, sizeof x);
            x[2 + sample->event] *= -0.9;
            restart_with(trial.integrator, x, NULL);
        }
        const double fall = sqrt(2 / 9.81);
        for (int ball = 0; ball < 2; ball++) {
            assert_times(&trial.tally, ball, 3, (const double[]){fall, 2.8 * fall, 4.42 * fall},
                         10 * accuracy_of(*state));
            assert_near(sample->x[ball], 0.01368436, 10 * accuracy_of(*state));
        }
        end(&trial);
    }
}

static void driven(const PhdaePoint *at, double *f)
{
    f[0] = at->u[0];
}

static double wave(const PhdaePoint *at)
{
    return sin(pi * at->t);
}

static double above(const PhdaePoint *at)
{
    return at->x[0] - *(const double *)at->data;
}

static void crossings_on_a_controllers_ticks_are_each_seen_once(void **state)
{
    double whole[] = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10};
    PhdaeEvent events[10] = {[9] = {wave, NULL, 0, 0}};
    for (int k = 0; k < 9; k++)
        events[k] = (PhdaeEvent){above, &whole[k], 0, 0};
    EventTrial trial;
    begin(&trial, (PhdaeModelSpec){.states = 1, .ports = 1, .f = driven}, options_for(*state, INFINITY), events, 10);
    for (int tick = 1; tick <= 105; tick++) {
        restart_with(trial.integrator, NULL, (const double[]){1});
        advanced_to(trial.integrator, 0.1 * tick);
    }
    for (int k = 0; k < 9; k++)
        assert_times(&trial.tally, k, 1, &whole[k], 1e-7);
    assert_times(&trial.tally, 9, 10, whole, 1e-12);
    end(&trial);
}

/* Functions of s that are positive where it is, or else where it is not. */
typedef enum Shape { PLAIN, TRUTH, UNTRUTH, SIGN, RAMP, LEDGE, SHAPES } Shape;

static double shaped(Shape shape, double s)
{
    const double values[SHAPES] = {s, s > 0.0, s <= 0.0, (s > 0.0) - (s < 0.0), fmax(s, 0.0), s > 0.0 ? 0.3 : 0.0};
    return values[shape];
}

static void sine(const PhdaePoint *at, double *f)
{
    f[0] = cos(at->t);
}

static double above_half(const PhdaePoint *at)
{
    return shaped(*(const Shape *)at->data, at->x[0] - 0.5);
}

static void steps_and_flat_functions_are_located_both_ways(void **state)
{
    Shape shapes[SHAPES];
    PhdaeEvent events[SHAPES];
    for (int k = 0; k < SHAPES; k++) {
        shapes[k] = (Shape)k;
        events[k] = (PhdaeEvent){above_half, &shapes[k], 0, 0};
    }
    EventTrial trial;
    begin(&trial, (PhdaeModelSpec){.states = 1, .f = sine}, options_for(*state, 3.0), events, SHAPES);
    advanced_to(trial.integrator, 3.0);
    for (int k = 0; k < SHAPES; k++)
        assert_times(&trial.tally, k, 2, (const double[]){pi / 6, 5 * pi / 6}, accuracy_of(*state));
    end(&trial);
}

static void draining(const PhdaePoint *at, double *f)
{
    (void)at;
    f[0] = -1.0;
}

static double logarithm(const PhdaePoint *at)
{
    return 0.7 + 0.1 * log(at->x[0]);
}

static double root(const PhdaePoint *at)
{
    return sqrt(at->x[0]);
}

static void a_function_may_be_nan_beyond_its_zero(void **state)
{
    const PhdaeEvent events[] = {{logarithm, NULL, 0, 1}, {root, NULL, 0, 1}};
    const double times[] = {1 - exp(-7.0), 1.0};
    for (int k = 0; k < 2; k++) {
        EventTrial trial;
        begin(&trial, (PhdaeModelSpec){.states = 1, .f = draining, .x0 = (const double[]){1}}, options_for(*state, 2.0),
              &events[k], 1);
        assert_int_equal(advanced_to(trial.integrator, 2.0)->event, 0);
        assert_times(&trial.tally, 0, 1, &times[k], 1e-7);
        PhdaeMessage message;
        assert_int_equal(phdae_integrator_advance(trial.integrator, 2.0, NULL, &message), PHDAE_FAILED);
        assert_contains(message.text, "event 0 gave NaN");
        restart_with(trial.integrator, (const double[]){5}, NULL);
        assert_int_equal(advanced_to(trial.integrator, 2.0)->event, -1);
        end(&trial);
    }
}

/* x' = 1,  0 = x + u - z - z^3. */
static void clockwork(const PhdaePoint *at, double *f)
{
    const double z = at->x[1];
    f[0] = 1.0;
    f[1] = at->x[0] + at->u[0] - z - z * z * z;
}

static const PhdaeEntry first_only[] = {{0, 0, 1}};
static const PhdaeModelSpec clockwork_spec = {.states = 2, .ports = 1, .f = clockwork, .E = {first_only, 1}};

static double second_above(const PhdaePoint *at)
{
    return at->x[1] - *(const double *)at->data;
}

static void the_inputs_jumps_cross_but_the_users_do_not(void **state)
{
    double level = 1.0; /* z is above it where x + u > 2 */
    PhdaeMessage message;
    PhdaeInput *input = NULL;
    assert_ok(phdae_input_table(1, 2, (const double[]){0.25, 0, 0.25, 3}, &input, &message), message);
    PhdaeOptions options = options_for(*state, 2.0);
    options.input = input;
    EventTrial trial;
    begin(&trial, clockwork_spec, options, &(const PhdaeEvent){second_above, &level, 0, 0}, 1);
    advanced_to(trial.integrator, 0.25);
    restart_with(trial.integrator, NULL, NULL);
    advanced_to(trial.integrator, 0.5);
    restart_with(trial.integrator, NULL, (const double[]){0});
    advanced_to(trial.integrator, 0.75);
    restart_with(trial.integrator, (const double[]){5, 0}, NULL);
    advanced_to(trial.integrator, 1.0);
    level = 10.0;
    restart_with(trial.integrator, NULL, NULL);
    advanced_to(trial.integrator, 2.0);
    assert_times(&trial.tally, 0, 2, (const double[]){0.25, 0.5}, 1e-12);
    end(&trial);
    phdae_input_destroy(input);
}

static void a_state_that_leaves_its_rest_makes_no_event(void **state)
{
    double level = 0.0;
    PhdaeMessage message;
    PhdaeInput *input = NULL;
    assert_ok(phdae_input_table(1, 2, (const double[]){0.5, 0, 0.5, 1}, &input, &message), message);
    PhdaeOptions options = options_for(*state, 1.0);
    options.input = input;
    EventTrial trial;
    begin(&trial, (PhdaeModelSpec){.states = 1, .ports = 1, .f = driven}, options,
          &(const PhdaeEvent){above, &level, 0, 1}, 1);
    assert_near(advanced_to(trial.integrator, 1.0)->x[0], 0.5, 1e-7);
    assert_int_equal(trial.tally.seen[0], 0);
    end(&trial);
    phdae_input_destroy(input);
}

static void a_new_state_outlasts_a_look_back(void **state)
{
    EventTrial trial;
    begin(&trial, clockwork_spec, options_for(*state, 1.0), NULL, 0);
    const PhdaeSample *sample = NULL;
    PhdaeMessage message;
    assert_ok(phdae_integrator_step(trial.integrator, &sample, &message), message);
    const double t = sample->t;
    assert_ok(phdae_integrator_sample(trial.integrator, t / 2, &sample, &message), message);
    restart_with(trial.integrator, (const double[]){2, 1}, NULL);
    assert_near(advanced_to(trial.integrator, t)->x[0], 2.0, 1e-12);
    end(&trial);
}

/* A shape of  sin(pi t) - halves / 2,  whose zeros are sixths. It reads the time from t, from x or from z. */
typedef struct Watcher {
    Shape shape;
    int clock;
    int halves;
} Watcher;

static double watch(const PhdaePoint *at)
{
    const Watcher *watcher = at->data;
    const double clocks[] = {at->t, at->x[0], at->x[1] + pow(at->x[1], 3)};
    return shaped(watcher->shape, sin(pi * (clocks[watcher->clock] + 0.25 / 3)) - watcher->halves / 2.0);
}

enum { TICKS = 24 };

/* The watchers' zeros fall on these. */
static double tick_time(int tick)
{
    return (tick - 0.5) / 6;
}

static void assert_watched(const EventTally *tally, int index, const PhdaeEvent *event)
{
    const Watcher *watcher = event->data;
    double times[MOST_CROSSINGS];
    int count = 0;
    for (int tick = 1; tick <= TICKS; tick++) {
        const bool rises = (cos(pi * tick / 6) > 0.0) != (watcher->shape == UNTRUTH);
        if (fabs(sin(pi * tick / 6) - watcher->halves / 2.0) < 0.01 && event->direction != (rises ? -1 : 1))
            times[count++] = tick_time(tick);
    }
    assert_times(tally, index, count, times, 1e-6);
    assert_int_equal(tally->stops[index], event->terminal ? count : 0);
}

static int random_below(uint64_t *seed, int count)
{
    return (int)random_between(seed, 0, count);
}

/* Nothing, or one of the restarts that leave the solution as it is. */
static void meddle(PhdaeIntegrator *integrator, const PhdaeSample *sample, uint64_t *seed)
{
    const double guess[] = {sample->x[0], 1.01 * sample->x[1]};
    const double *const states[] = {NULL, sample->x, guess};
    const int choice = random_below(seed, 4);
    if (choice < 3)
        restart_with(integrator, states[choice], random_below(seed, 8) == 0 ? (const double[]){0} : NULL);
}

static void run_at_random(const MethodInfo *method, uint64_t seed)
{
    Watcher watchers[MOST_EVENTS];
    PhdaeEvent events[MOST_EVENTS];
    for (int k = 0; k < MOST_EVENTS; k++) {
        watchers[k].shape = (Shape)random_below(&seed, SHAPES);
        watchers[k].clock = random_below(&seed, 3);
        watchers[k].halves = random_below(&seed, 3) - 1;
        events[k] = (PhdaeEvent){watch, &watchers[k], random_below(&seed, 3) - 1, 0};
        events[k].terminal = random_below(&seed, 2);
    }
    PhdaeOptions options = options_for(method, random_below(&seed, 2) ? 5.0 : INFINITY);
    *(method->adaptive ? &options.max_step : &options.dt) = 1.0 / 12;
    EventTrial trial;
    begin(&trial, clockwork_spec, options, events, MOST_EVENTS);
    for (int tick = 1; tick <= TICKS; tick++) {
        const double misses[] = {0.0, 1e-15, 1e-14, 1e-12, 1e-10, 0.05};
        const double miss = misses[random_below(&seed, COUNT_OF(misses))];
        const double target = tick < TICKS ? tick_time(tick) + random_between(&seed, -miss, miss) : TICKS / 6.0;
        for (int event = 0; event >= 0;) {
            const PhdaeSample *sample = advanced_to(trial.integrator, target);
            event = sample->event;
            if (event >= 0)
                trial.tally.stops[event]++;
            meddle(trial.integrator, sample, &seed);
        }
    }
    for (int k = 0; k < MOST_EVENTS; k++)
        assert_watched(&trial.tally, k, &events[k]);
    end(&trial);
}

static void random_stops_and_restarts_change_no_crossing(void **state)
{
    for (uint64_t seed = 1; seed <= 12; seed++)
        run_at_random(*state, seed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_balls_that_land_together_both_bounce),
        cmocka_unit_test(crossings_on_a_controllers_ticks_are_each_seen_once),
        cmocka_unit_test(steps_and_flat_functions_are_located_both_ways),
        cmocka_unit_test(a_function_may_be_nan_beyond_its_zero),
        cmocka_unit_test(the_inputs_jumps_cross_but_the_users_do_not),
        cmocka_unit_test(a_state_that_leaves_its_rest_makes_no_event),
        cmocka_unit_test(a_new_state_outlasts_a_look_back),
        cmocka_unit_test(random_stops_and_restarts_change_no_crossing),
    };
    return run_for_each_method(tests, COUNT_OF(tests));
}
