/* The rules for verdicts, interpolation and rounding. */
#include "bench/analysis/front.h"
#include "bench/analysis/paper.h"
#include "bench/analysis/text.h"
#include "tests/testing.h"

static void a_number_matches_to_the_digits_printed(void **state)
{
    (void)state;
    assert_int_equal(verdict_judge(RULE_DIGITS, "8.220e-3", 8.219944e-3), VERDICT_MATCH);
    assert_int_equal(verdict_judge(RULE_DIGITS, "8.220e-3", 8.2194e-3), VERDICT_MISMATCH);
    assert_int_equal(verdict_judge(RULE_DIGITS, "8.22e-3", 8.2194e-3), VERDICT_MATCH);
    assert_int_equal(verdict_judge(RULE_DIGITS, "8.220e-3", -8.22e-3), VERDICT_MISMATCH);
    assert_int_equal(verdict_judge(RULE_DIGITS, "2.75", 2.755), VERDICT_MATCH);
    assert_int_equal(verdict_judge(RULE_DIGITS, "1000", 1001), VERDICT_MISMATCH);
}

static void newton_counts_get_half_a_percent(void **state)
{
    (void)state;
    assert_int_equal(verdict_judge(RULE_NEWTON_COUNT, "2000", 2010), VERDICT_MATCH);
    assert_int_equal(verdict_judge(RULE_NEWTON_COUNT, "2000", 2011), VERDICT_MISMATCH);
    assert_int_equal(verdict_judge(RULE_NEWTON_COUNT, "2000", 1989), VERDICT_MISMATCH);
    assert_int_equal(verdict_judge(RULE_NEWTON_COUNT, "7", 8), VERDICT_MISMATCH);
}

static void rounding_matches_rounding_and_nothing_more(void **state)
{
    (void)state;
    assert_int_equal(verdict_judge(RULE_DIGITS, "2.776e-16", 0), VERDICT_MATCH);
    assert_int_equal(verdict_judge(RULE_DIGITS, "0", 9e-13), VERDICT_MATCH);
    assert_int_equal(verdict_judge(RULE_DIGITS, "0", 1e-9), VERDICT_MISMATCH);
    assert_int_equal(verdict_judge(RULE_DIGITS, "1.040e-8", 0), VERDICT_MISMATCH);
}

static void failures_and_gaps_are_no_matches(void **state)
{
    (void)state;
    assert_int_equal(verdict_judge(RULE_DIGITS, "fail", INFINITY), VERDICT_MATCH);
    assert_int_equal(verdict_judge(RULE_DIGITS, "fail", 1e-2), VERDICT_MISMATCH);
    assert_int_equal(verdict_judge(RULE_DIGITS, "fail", NAN), VERDICT_MISMATCH);
    assert_int_equal(verdict_judge(RULE_DIGITS, "0", NAN), VERDICT_MISMATCH);
    assert_int_equal(verdict_judge(RULE_NEWTON_COUNT, "120", INFINITY), VERDICT_MISMATCH);
    assert_int_equal(verdict_judge(RULE_INFORMATIVE, "0.859", 0.01), VERDICT_INFORMATIVE);
    assert_int_equal(verdict_judge(RULE_INFORMATIVE, "0.859", NAN), VERDICT_NOT_MEASURED);
}

/* The front is seconds = 0.1 / sqrt(error) down to 1e-4, and steeper after that. */
static const char *cells[] = {
    "status", "error", "seconds", "samples", /**/
    "ok",     "1e-4",  "10",      "3",       /**/
    "ok",     "1e-3",  "50",      "5",       /* slower and less accurate than the row above */
    "failed", "1e-9",  "0.1",     "5",       /**/
    "ok",     "1e-6",  "1000",    "1",       /**/
    "ok",     "NaN",   "0.2",     "5",       /**/
    "ok",     "1e-2",  "1",       "5",
};
static const CsvTable runs = {.rows = 6, .columns = 4, .cells = cells};

static void times_are_interpolated_on_the_front(void **state)
{
    (void)state;
    const Cost coarse = front_cost(select_all(&runs), "error", 1e-3);
    assert_relative(coarse.seconds, sqrt(10), 1e-12);
    assert_near(coarse.samples, 3, 0);
    assert_relative(front_cost(select_all(&runs), "error", 1e-5).seconds, 100.0, 1e-12);
    assert_relative(front_cost(select_all(&runs), "error", 1e-4).seconds, 10.0, 1e-12);
}

static void times_are_never_extrapolated(void **state)
{
    (void)state;
    assert_near(front_cost(select_all(&runs), "error", 0.5).seconds, 1, 0);
    assert_true(isnan(front_cost(select_all(&runs), "error", 1e-7).seconds));
    assert_true(isnan(front_cost(where(select_all(&runs), "status", "none"), "error", 1).seconds));
}

static void the_front_leaves_out_beaten_and_failed_runs(void **state)
{
    (void)state;
    const int expected[] = {3, 0, 5, NO_ROW};
    int row = NO_ROW;
    for (size_t i = 0; i < COUNT_OF(expected); i++) {
        row = front_next(select_all(&runs), "error", row);
        assert_int_equal(row, expected[i]);
    }
    assert_int_equal(fastest_within(select_all(&runs), "error", 2e-3), 0);
}

static void numbers_are_written_for_reading(void **state)
{
    (void)state;
    assert_string_equal(text_like(8.219944e-3, "3.258e-2").text, "8.220e-3");
    assert_string_equal(text_like(2.913, "2.00").text, "2.91");
    assert_string_equal(text_time(0.012345, 5).text, "0.0123 [5]");
    assert_string_equal(text_number(1.6e-6).text, "1.6e-6");
    assert_string_equal(text_number(131069).text, "131069");
    assert_string_equal(text_digits(9.9996, 3).text, "10.0");
    assert_string_equal(text_digits(NAN, 3).text, NO_VALUE);
}

static void long_text_is_cut_between_characters(void **state)
{
    (void)state;
    Text text = {""};
    for (int i = 0; i < 600; i++)
        text_add(&text, "", "δ");
    assert_int_equal(strlen(text.text) % strlen("δ"), 0);
    assert_true(strlen(text.text) > 1000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_number_matches_to_the_digits_printed),
        cmocka_unit_test(newton_counts_get_half_a_percent),
        cmocka_unit_test(rounding_matches_rounding_and_nothing_more),
        cmocka_unit_test(failures_and_gaps_are_no_matches),
        cmocka_unit_test(times_are_interpolated_on_the_front),
        cmocka_unit_test(times_are_never_extrapolated),
        cmocka_unit_test(the_front_leaves_out_beaten_and_failed_runs),
        cmocka_unit_test(numbers_are_written_for_reading),
        cmocka_unit_test(long_text_is_cut_between_characters),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
