#include "bench/harness/pin.h"
#include "bench/harness/rounds.h"
#include "tests/testing.h"

#include <time.h>

/* Reports a set time, and logs its letter at each call. */
typedef struct Scripted {
    Task task;
    char letter;
    double seconds;
    char *log;
    Samples samples;
} Scripted;

static PhdaeStatus play(Task *task, long batch, double *seconds, PhdaeMessage *message)
{
    (void)batch;
    (void)message;
    Scripted *scripted = (Scripted *)task;
    scripted->log[strlen(scripted->log)] = scripted->letter;
    *seconds = scripted->seconds;
    return PHDAE_OK;
}

static void play_pair(Rounds rounds, const char *order, int samples)
{
    char log[32] = "";
    Scripted brief = {.task = {.time = play, .samples = &brief.samples}, .letter = 'b', .seconds = 0x1p-10, .log = log};
    Scripted slow = {
        .task = {.time = play, .samples = &slow.samples, .next = &brief.task}, .letter = 's', .seconds = 2, .log = log};
    ProgressLine progress = progress_create("test");
    rounds.keep_spoiled = true; /* whatever else the machine is doing */
    PhdaeMessage message;
    assert_ok(rounds_run(&rounds, &slow.task, &progress, &message), message);
    assert_string_equal(log, order);
    assert_int_equal(slow.samples.batch, 1);
    assert_int_equal(brief.samples.batch, 1024);
    assert_int_equal(brief.samples.count, samples);
}

static void rounds_interleave_and_repeat_brief_work(void **state)
{
    (void)state;
    play_pair((Rounds){.count = 3, .least_seconds = 1, .long_seconds = INFINITY}, "sbbsbsb", 3);
}

static void long_work_is_timed_once(void **state)
{
    (void)state;
    play_pair((Rounds){.count = 3, .least_seconds = 1, .long_seconds = -1}, "sbb", 1);
}

static void spoiled_samples_give_way_to_sound_ones(void **state)
{
    (void)state;
    Samples samples = {0};
    Task task = {.samples = &samples};
    static const bool spoiled[] = {true, true, false, true, false};
    static const int kept[] = {1, 2, 1, 1, 2};
    for (Rounds rounds = {0}; rounds.done < 5; rounds.done++) {
        rounds_file(&rounds, &task, spoiled[rounds.done] ? 9 : 1, spoiled[rounds.done]);
        assert_int_equal(samples.count, kept[rounds.done]);
    }
    assert_near(samples_spread(&samples).most, 1, 0);
    assert_true(task.round[0] == 3 && task.round[1] == 5);
}

static void lost_time_and_a_slow_calibration_spoil_a_timing(void **state)
{
    (void)state;
    static Disturbance disturbance;
    for (int i = 0; i < 20; i++)
        assert_false(disturbance_judge(&disturbance, (Stopwatch){0.1, 0.0995, {1e-5, 1.05e-5}}));
    assert_false(disturbance_is_notable(&disturbance));
    assert_true(disturbance_judge(&disturbance, (Stopwatch){0.1, 0.09, {1e-5, 1e-5}}));
    assert_true(disturbance_judge(&disturbance, (Stopwatch){0.1, 0.1, {1.5e-5, 1e-5}}));
    assert_false(disturbance_is_notable(&disturbance));
    assert_true(disturbance_judge(&disturbance, (Stopwatch){0.1, 0.1, {1e-5, 1.5e-5}}));
    assert_true(disturbance_is_notable(&disturbance));
    assert_relative(disturbance.lost_seconds, 0.02, 1e-9);
}

static void a_stopwatch_does_not_count_time_off_the_processor(void **state)
{
    (void)state;
    const Stopwatch started = stopwatch_start();
    nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
    static Disturbance disturbance;
    assert_true(disturbance_judge(&disturbance, stopwatch_stop(started)));
}

static void the_spread_is_median_and_range(void **state)
{
    (void)state;
    Samples samples = {.count = 3, .seconds = {9, 1, 2, 4}};
    assert_near(samples_spread(&samples).median, 2, 0);
    samples.count = 4;
    const Spread spread = samples_spread(&samples);
    assert_near(spread.median, 3, 0);
    assert_near(spread.least, 1, 0);
    assert_near(spread.most, 9, 0);
    samples.count = 0;
    assert_true(isnan(samples_spread(&samples).median));
}

static void pinning_is_read_back(void **state)
{
    (void)state;
    Pinning pinning;
    PhdaeMessage message;
    assert_ok(pin_process(PIN_ANY_CPU, &pinning, &message), message);
    if (!pinning.pinned)
        skip();
    assert_true(pin_holds(&pinning));
    pinning.cpu++;
    assert_false(pin_holds(&pinning));
    assert_int_equal(pin_process(pinning.cpu, &pinning, &message), PHDAE_BAD_INPUT);
    assert_contains(message.text, "--cpu must be one that this process may use");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(rounds_interleave_and_repeat_brief_work),
                                       cmocka_unit_test(long_work_is_timed_once),
                                       cmocka_unit_test(spoiled_samples_give_way_to_sound_ones),
                                       cmocka_unit_test(lost_time_and_a_slow_calibration_spoil_a_timing),
                                       cmocka_unit_test(a_stopwatch_does_not_count_time_off_the_processor),
                                       cmocka_unit_test(the_spread_is_median_and_range),
                                       cmocka_unit_test(pinning_is_read_back)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
