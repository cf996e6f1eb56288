/* Layers 2 and 3 from end to end, with workers that make their times up. */
#include "bench/gate/times.h"
#include "cli/timing.h"
#include "tests/testing.h"

#include <stdlib.h>

static const char steady[] = TEST_FOLDER "/mock-worker.sh";
static const char changed[] = TEST_FOLDER "/./mock-worker.sh";

static GateFindings findings;

static Ruling compare(const char *this_build, const char *other_build, const char *reply)
{
    Baseline baseline = {0};
    for (int i = 0; i < PAIR_COUNT; i++)
        baseline.bounds[i] = (Range){0.5, 2};
    setenv("MOCK_REPLY", reply, 1);
    findings = (GateFindings){0};
    FILE *samples = tmpfile();
    assert_non_null(samples);
    times_compare(&(Contest){{this_build, other_build}, timing_now() + 3600}, &baseline, &findings, samples);
    fclose(samples);
    return findings_verdict(&findings);
}

static void assert_only_regression(const char *name, double ratio)
{
    for (int i = 0; i < findings.count; i++) {
        const GateFinding *line = &findings.lines[i];
        const bool named = strcmp(line->name, name) == 0;
        assert_int_equal(line->verdict, named ? RULING_REGRESSION : RULING_PASS);
        if (named) {
            assert_relative(line->ratio.value, ratio, 1e-12);
            assert_contains(line->note.text, "measured before");
        }
    }
}

static void slower_build_regresses_and_faster_one_passes(void **state)
{
    (void)state;
    assert_int_equal(compare(changed, steady, "1.2"), RULING_REGRESSION);
    assert_int_equal(findings.count, PAIR_COUNT + TIMED_COUNT);
    assert_only_regression("eop", 1.2);
    assert_int_equal(compare(steady, changed, "1.2"), RULING_PASS);
}

static void ratios_of_methods_are_bounded_on_both_sides(void **state)
{
    (void)state;
    assert_int_equal(compare(changed, NULL, "4"), RULING_REGRESSION);
    assert_int_equal(findings.count, PAIR_COUNT);
    assert_only_regression("ida/eop", 0.25);
    assert_int_equal(compare(changed, NULL, "0.25"), RULING_REGRESSION);
    assert_only_regression("ida/eop", 4);
}

static void worker_without_a_time_is_broken(void **state)
{
    (void)state;
    const char *const replies[] = {"exit", "", "0", "-1", "NaN", "the step is too long"};
    for (size_t i = 0; i < COUNT_OF(replies); i++) {
        assert_int_equal(compare(steady, changed, replies[i]), RULING_BROKEN);
        assert_contains(findings.remarks.text, "no time for eop");
    }
    assert_contains(findings.remarks.text, "the step is too long");
    assert_int_equal(compare(steady, TEST_FOLDER "/absent", "1"), RULING_BROKEN);
    assert_int_equal(findings_verdict(&(GateFindings){0}), RULING_BROKEN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slower_build_regresses_and_faster_one_passes),
        cmocka_unit_test(ratios_of_methods_are_bounded_on_both_sides),
        cmocka_unit_test(worker_without_a_time_is_broken),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
