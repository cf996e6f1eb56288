/* The decision rule, on synthetic and recorded samples. */
#include "bench/gate/rounds.h"
#include "bench/gate/rule.h"
#include "cli/csv_table.h"
#include "tests/testing.h"

enum { COMPARISONS = 20, TRIALS = 400 };

static const Range not_slower = {0, 1};

static void interval_has_the_ranks_of_the_binomial_table(void **state)
{
    (void)state;
    double ratios[25];
    for (int i = 0; i < 25; i++)
        ratios[i] = i * 7 % 25 + 1; /* 1 to 25, shuffled */
    /* Of 25 tosses, 7 heads or fewer have a probability of 0.0216, 4 or fewer 0.00046, and 5 or fewer 0.0020. */
    const Estimate alone = estimate_median(ratios, 25, 1), among_many = estimate_median(ratios, 25, 20);
    assert_near(alone.value, 13, 0);
    assert_near(alone.interval.low, 8, 0);
    assert_near(alone.interval.high, 18, 0);
    assert_near(among_many.interval.low, 5, 0);
    assert_near(among_many.interval.high, 21, 0);
}

static void too_little_evidence_never_passes(void **state)
{
    (void)state;
    double ratios[] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    assert_int_equal(rule_judge(estimate_median(ratios, 10, COMPARISONS), not_slower), RULING_PASS);
    assert_int_equal(rule_judge(estimate_median(ratios, 9, COMPARISONS), not_slower), RULING_INCONCLUSIVE);
    assert_int_equal(rule_judge(estimate_median(ratios, 0, COMPARISONS), not_slower), RULING_BROKEN);
    const double not_times[] = {0, -1, NAN, INFINITY};
    for (int i = 0; i < 4; i++) {
        ratios[3] = not_times[i];
        assert_int_equal(rule_judge(estimate_median(ratios, 10, COMPARISONS), not_slower), RULING_BROKEN);
        assert_true(isnan(paired_ratio(ratios + 4, ratios, 4)));
    }
}

static void regression_needs_size_and_confidence(void **state)
{
    (void)state;
    assert_int_equal(rule_judge((Estimate){1.20, {1.05, 1.30}}, not_slower), RULING_REGRESSION);
    assert_int_equal(rule_judge((Estimate){1.20, {0.99, 1.30}}, not_slower), RULING_INCONCLUSIVE);
    assert_int_equal(rule_judge((Estimate){1.09, {1.07, 1.11}}, not_slower), RULING_INCONCLUSIVE);
    assert_int_equal(rule_judge((Estimate){1.08, {1.07, 1.09}}, not_slower), RULING_PASS);
    assert_int_equal(rule_judge((Estimate){0.50, {0.40, 0.60}}, not_slower), RULING_PASS);

    const Range bounds = {2, 8};
    assert_int_equal(rule_judge((Estimate){9.0, {8.1, 9.5}}, bounds), RULING_REGRESSION);
    assert_int_equal(rule_judge((Estimate){1.7, {1.6, 1.9}}, bounds), RULING_REGRESSION);
    assert_int_equal(rule_judge((Estimate){1.7, {1.6, 2.1}}, bounds), RULING_INCONCLUSIVE);
    assert_int_equal(rule_judge((Estimate){1.9, {1.85, 1.95}}, bounds), RULING_PASS);
}

/* The letters are the verdicts' initials. Only the last one may settle the comparison. */
static Ruling settle(const char *letters)
{
    static const char initials[] = "pirb";
    RulingCounts tally = {{0}};
    Ruling overall = RULING_BROKEN;
    for (; *letters; letters++)
        assert_int_equal(rule_settle(&tally, (Ruling)(strchr(initials, *letters) - initials), &overall), !letters[1]);
    return overall;
}

static void regression_must_be_seen_twice(void **state)
{
    (void)state;
    assert_int_equal(settle("p"), RULING_PASS);
    assert_int_equal(settle("iip"), RULING_PASS);
    assert_int_equal(settle("rpp"), RULING_PASS);
    assert_int_equal(settle("rr"), RULING_REGRESSION);
    assert_int_equal(settle("irpr"), RULING_REGRESSION);
    assert_int_equal(settle("iiir"), RULING_INCONCLUSIVE);
    assert_int_equal(settle("riip"), RULING_INCONCLUSIVE);
    assert_int_equal(settle("rb"), RULING_BROKEN);
}

/* A process has its luck, each run jitters, and one run in ten is interrupted for up to four times its length. */
static void draw_process(uint64_t *seed, double seconds, double noise, double *runs)
{
    const double luck = exp(random_between(seed, -noise, noise));
    for (int run = 0; run < RUNS_A_ROUND; run++) {
        const double pause = random_between(seed, 0, 1) < 0.1 ? random_between(seed, 0, 4) : 0;
        runs[run] = seconds * (luck * exp(random_between(seed, 0, noise)) + pause);
    }
}

static Ruling judge_builds(const RoundTimes *rounds, int which)
{
    double ratios[MOST_ROUNDS];
    rounds_of_builds(rounds, which, ratios);
    return rule_judge(estimate_median(ratios, rounds->count, COMPARISONS), not_slower);
}

static RulingCounts simulate(double slowdown, double noise)
{
    static RoundTimes rounds = {.count = MOST_ROUNDS};
    uint64_t seed = 1;
    RulingCounts outcomes = {{0}};
    for (int trial = 0; trial < TRIALS; trial++) {
        RulingCounts tally = {{0}};
        Ruling overall = RULING_BROKEN;
        do {
            for (int round = 0; round < MOST_ROUNDS; round++) {
                const double speed = random_between(&seed, 1, 2);
                draw_process(&seed, speed * slowdown, noise, rounds.seconds[round][0][THIS_BUILD]);
                draw_process(&seed, speed, noise, rounds.seconds[round][0][OTHER_BUILD]);
            }
        } while (!rule_settle(&tally, judge_builds(&rounds, 0), &overall));
        outcomes.count[overall]++;
    }
    return outcomes;
}

static void noise_neither_raises_nor_hides_an_alarm(void **state)
{
    (void)state;
    assert_in_range(simulate(1, 0.05).count[RULING_PASS], TRIALS - 4, TRIALS);
    assert_int_equal(simulate(1.05, 0.05).count[RULING_REGRESSION], 0);
    assert_in_range(simulate(1.2, 0.05).count[RULING_REGRESSION], TRIALS - 4, TRIALS);
    /* When the noise drowns everything, the answer is neither an alarm nor a clean bill. */
    assert_int_equal(simulate(1, 0.5).count[RULING_REGRESSION], 0);
    assert_in_range(simulate(1.2, 0.5).count[RULING_PASS], 0, 4);
}

/* recorded.csv holds the first attempt's rows of one case from a samples.csv: identical builds, on a virtual machine
 * with more busy processes than cores. */
static Ruling judge_recorded(double slowdown)
{
    static RoundTimes rounds = {.count = MOST_ROUNDS};
    CsvTable table;
    PhdaeMessage message;
    assert_ok(csv_read(TEST_FOLDER "/recorded.csv", &table, &message), message);
    assert_int_equal(table.rows, MOST_ROUNDS * RUNS_A_ROUND);
    for (int row = 0; row < table.rows; row++) {
        double(*seconds)[RUNS_A_ROUND] = rounds.seconds[row / RUNS_A_ROUND][0];
        seconds[THIS_BUILD][row % RUNS_A_ROUND] = slowdown * csv_value(&table, row, "seconds");
        seconds[OTHER_BUILD][row % RUNS_A_ROUND] = csv_value(&table, row, "other_seconds");
    }
    csv_free(&table);
    return judge_builds(&rounds, 0);
}

static void recorded_noise_passes_until_it_is_slowed(void **state)
{
    (void)state;
    assert_int_equal(judge_recorded(1), RULING_PASS);
    assert_int_not_equal(judge_recorded(1.05), RULING_REGRESSION);
    assert_int_equal(judge_recorded(1.2), RULING_REGRESSION);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(interval_has_the_ranks_of_the_binomial_table),
        cmocka_unit_test(too_little_evidence_never_passes),
        cmocka_unit_test(regression_needs_size_and_confidence),
        cmocka_unit_test(regression_must_be_seen_twice),
        cmocka_unit_test(noise_neither_raises_nor_hides_an_alarm),
        cmocka_unit_test(recorded_noise_passes_until_it_is_slowed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
