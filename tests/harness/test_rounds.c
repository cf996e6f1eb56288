#include "bench/harness/pin.h"
#include "bench/harness/rounds.h"
#include "tests/testing.h"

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
    Progress progress = progress_create("test");
    PhdaeMessage message;
    assert_ok(rounds_run(rounds, &slow.task, &progress, &message), message);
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
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rounds_interleave_and_repeat_brief_work), cmocka_unit_test(long_work_is_timed_once),
        cmocka_unit_test(the_spread_is_median_and_range), cmocka_unit_test(pinning_is_read_back)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
