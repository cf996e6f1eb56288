/* The baseline file, and layer 1's comparison with it. */
#include "bench/gate/work.h"
#include "tests/testing.h"

#include <stdlib.h>
#include <unistd.h>

static const char path[] = "baseline-under-test.csv";
static const CaseWork work = {{200, 10, 600, 0, 20, 400, 0, 1e-5, 1e-6}};

static Baseline example(void)
{
    Baseline baseline = {.commit = "0123456789abcdef0123456789abcdef01234567", .sundials = "6.4.1"};
    for (int i = 0; i < CASE_COUNT; i++) {
        baseline.work[i] = work;
        baseline.work[i].of[STEPS] += i;
    }
    for (int i = 0; i < PAIR_COUNT; i++)
        baseline.bounds[i] = (Range){0.5 + i, 12.5 + i};
    return baseline;
}

/* Returns the file's size. */
static long save(const Baseline *baseline, const char *more)
{
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    baseline_write(file, baseline);
    fputs(more, file);
    const long size = ftell(file);
    assert_int_equal(fclose(file), 0);
    return size;
}

static void assert_refused(const char *cause)
{
    Baseline baseline;
    PhdaeMessage message;
    assert_int_equal(baseline_read(path, &baseline, &message), PHDAE_BAD_INPUT);
    assert_contains(message.text, cause);
}

static void reads_back_whole_but_never_truncated(void **state)
{
    (void)state;
    const Baseline written = example();
    Baseline baseline = {0};
    PhdaeMessage message;
    long size = save(&written, "");
    assert_ok(baseline_read(path, &baseline, &message), message);
    assert_memory_equal(&baseline, &written, sizeof baseline);
    while (size-- > 0) {
        assert_int_equal(truncate(path, size), 0);
        assert_refused(path);
    }
    remove(path);
}

/* Writes what a build with only the first timed cases would. */
static void save_with_timed_cases(const Baseline *baseline, int timed)
{
    FILE *whole = tmpfile(), *file = fopen(path, "w");
    assert_true(whole && file);
    baseline_write(whole, baseline);
    assert_int_equal(fseek(whole, 0, SEEK_SET), 0);
    const int before_cases = 4;
    char line[256];
    for (int row = -before_cases; fgets(line, sizeof line, whole); row++)
        if (row < timed * QUANTITY_COUNT || row >= TIMED_COUNT * QUANTITY_COUNT)
            fputs(line, file);
    assert_int_equal(fclose(whole) + fclose(file), 0);
}

static void a_releases_baseline_lacks_only_the_newer_cases(void **state)
{
    (void)state;
    const Baseline written = example();
    const int timed[] = {TIMED_IN_1_0, TIMED_IN_1_1};
    for (size_t k = 0; k < COUNT_OF(timed); k++) {
        Baseline baseline;
        PhdaeMessage message;
        save_with_timed_cases(&written, timed[k]);
        assert_ok(baseline_read(path, &baseline, &message), message);
        for (int i = 0; i < CASE_COUNT; i++) {
            assert_int_equal(baseline_has(&baseline, i), i < timed[k] || i >= TIMED_COUNT);
            if (baseline_has(&baseline, i))
                assert_memory_equal(&baseline.work[i], &written.work[i], sizeof(CaseWork));
        }
    }
    save_with_timed_cases(&written, TIMED_COUNT - 1);
    assert_refused("a case is missing");
    remove(path);
}

static void bad_content_is_refused(void **state)
{
    (void)state;
    Baseline baseline = example();
    save(&baseline, "euler,steps,100\n");
    assert_refused("lacks");
    baseline.work[1].of[STATE_ERROR] = NAN;
    save(&baseline, "");
    assert_refused("state_error");
    baseline = example();
    baseline.bounds[0] = (Range){2, 1};
    save(&baseline, "");
    assert_refused("in order");
    baseline.commit[7] = '\0';
    save(&baseline, "");
    assert_refused("hash");
    remove(path);
}

static Ruling judge(const char *method, Quantity quantity, double value)
{
    CaseWork measured = work;
    measured.of[quantity] = value;
    GateFinding line = {0};
    work_judge(&(Case){.method = method}, &work, &measured, &line);
    if (line.verdict == RULING_REGRESSION) {
        assert_string_equal(line.quantity, quantity_name(quantity));
        assert_contains(line.note.text, quantity_name(quantity));
    }
    return line.verdict;
}

static void work_may_move_only_as_rounding_moves_it(void **state)
{
    (void)state;
    assert_int_equal(judge("eop2", SOLVES, 400), RULING_PASS);
    assert_int_equal(judge("eop2", STEPS, 201), RULING_REGRESSION);
    assert_int_equal(judge("eop2", SOLVES, 399), RULING_REGRESSION);
    assert_int_equal(judge("eop2", JACOBIANS, 1), RULING_REGRESSION);
    assert_int_equal(judge("eop2", STATE_ERROR, 1.00001e-5), RULING_PASS);
    assert_int_equal(judge("eop2", STATE_ERROR, 1.01e-5), RULING_REGRESSION);
    assert_int_equal(judge("midpoint-full", SOLVES, 402), RULING_PASS);
    assert_int_equal(judge("midpoint-full", SOLVES, 410), RULING_REGRESSION);
    assert_int_equal(judge("midpoint-full", STEPS, 201), RULING_REGRESSION);
    assert_int_equal(judge("eop", STEPS, 203), RULING_PASS);
    assert_int_equal(judge("eop", STEPS, 220), RULING_REGRESSION);
    assert_int_equal(judge("eop", JACOBIANS, 1), RULING_REGRESSION);
    assert_int_equal(judge("eop", ENERGY_ERROR, 2e-6), RULING_REGRESSION);
    assert_int_equal(judge("eop", ENERGY_ERROR, NAN), RULING_BROKEN);
    assert_int_equal(judge("eop", STEPS, 0), RULING_BROKEN);
}

static void ida_is_compared_only_under_the_recorded_version(void **state)
{
    (void)state;
    static GateFindings same, other;
    Baseline baseline = example();
    PhdaeMessage message;
    assert_ok(work_record(&baseline, &message), message);
    for (int i = 0; i < CASE_COUNT; i++)
        if (strstr(case_at(i)->method, "ida"))
            baseline.work[i].of[STEPS] *= 2;
    work_compare(&baseline, &same);
    baseline.sundials[0] = '0';
    work_compare(&baseline, &other);
    for (int i = 0; i < CASE_COUNT; i++) {
        const bool ida = strstr(case_at(i)->method, "ida") != NULL;
        assert_int_equal(same.lines[i].verdict, ida ? RULING_REGRESSION : RULING_PASS);
        assert_int_equal(other.lines[i].verdict, ida ? RULING_INCONCLUSIVE : RULING_PASS);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_back_whole_but_never_truncated),
        cmocka_unit_test(a_releases_baseline_lacks_only_the_newer_cases),
        cmocka_unit_test(bad_content_is_refused),
        cmocka_unit_test(work_may_move_only_as_rounding_moves_it),
        cmocka_unit_test(ida_is_compared_only_under_the_recorded_version),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
