/* The drivers' command line, and the drivers on a user's model. */
#include "tests/experiments/drivers.h"

#include <sys/stat.h>

#define MATRIX "%%MatrixMarket matrix array real general\n"

/* q' = p - friction q,  p' = -q + u */
static void write_oscillator(const char *friction)
{
    char R[128];
    snprintf(R, sizeof R, "%s2 2\n%s\n0\n0\n0\n", MATRIX, friction);
    assert_int_equal(mkdir("mine", 0700), 0);
    write_text("mine/J.mtx", MATRIX "2 2\n0\n-1\n1\n0\n");
    write_text("mine/R.mtx", R);
    write_text("mine/B.mtx", MATRIX "2 1\n0\n1\n");
}

static void assert_says(const char *name, const char *words, int status, const char *part)
{
    const Printout printed = drive(name, words, status);
    assert_contains(printed.text, part);
}

static void bad_usage_writes_nothing(void **state)
{
    (void)state;
    static const Refusal refusals[] = {{"--repeats 0", "--repeats must be a whole number from 1 to 100, not '0'"},
                                       {"--cpu 65000", "not 65000"},
                                       {"--model nothing", "nothing"},
                                       {"--set N=1", "N must be"},
                                       {"--t-end 0", "--t-end must be above 0"},
                                       {"--x0 absent.txt", "absent.txt"},
                                       {"--reference-rtol 1", "--reference-rtol must be from"},
                                       {"--out printed", "cannot write printed"},
                                       {"--methods eop2,", "--methods: '' is unknown; choose among eop,"},
                                       {"--methods ida", "names none of this experiment's methods"},
                                       {"stray", "unexpected argument 'stray'"}};
    for (size_t i = 0; i < COUNT_OF(refusals); i++)
        assert_says("order-study", refusals[i].text, 2, refusals[i].cause);
    assert_says("solver-work", "--model stress", 2, "unknown option '--model'");
    assert_says("collection", "--models chain", 2, "'chain' is unknown; choose among amplifier,");
    assert_says("order-study", "--help", 0, "--t-end T");
    assert_says("order-study", "--version", 0, phdae_version());
    assert_int_equal(access("order-study", F_OK), -1);
}

static void every_race_takes_a_list_of_methods(void **state)
{
    (void)state;
    static const char *const races[] = {"work-precision", "stiffness", "ida-comparison", "kernel-costs",
                                        "collection",     "long-time", "test-set"};
    for (size_t i = 0; i < COUNT_OF(races); i++) {
        CsvTable runs = load_runs(races[i], "--methods IDA,eop1");
        assert_true(count_rows(&runs, "method=ida") > 0);
        assert_int_equal(count_rows(&runs, "method=ida") + count_rows(&runs, "method=eop1"), runs.rows);
        csv_free(&runs);
    }
}

static void a_run_finer_than_the_reference_is_marked_and_spares_the_rest(void **state)
{
    (void)state;
    CsvTable runs = load_runs("order-study", "--model chain --reference-rtol 1e-6");
    int marked = 0;
    for (int row = 0; row < runs.rows; row++) {
        const bool finer = csv_value(&runs, row, "state_error") < csv_value(&runs, row, "state_resolution");
        assert_int_equal(strstr(csv_cell(&runs, row, "message"), "too small for the reference") != NULL, finer);
        marked += finer;
    }
    assert_in_range(marked, 1, runs.rows - 1);
    csv_free(&runs);
}

static void a_poor_reference_fails_and_spares_the_earlier_result(void **state)
{
    (void)state;
    CsvTable runs = load_runs("order-study", "--repeats 3");
    assert_int_equal(count_rows(&runs, "samples=3"), runs.rows);
    const Printout before = read_text("order-study/runs.csv");
    assert_says("order-study", "--reference-rtol 1e-5", 1, "the reference is not accurate enough");
    const Printout after = read_text("order-study/runs.csv");
    assert_string_equal(before.text, after.text);
    csv_free(&runs);
}

static void a_users_model_in_small_units_and_a_long_span(void **state)
{
    (void)state;
    write_oscillator("0.5");
    write_text("it's", "t,u\n0,0\n10,1e-9\n");
    static const char words[] = "--model mine --input it's --t-end 10";
    CsvTable runs = load_runs("order-study", words);
    assert_int_equal(count_rows(&runs, "model=mine method=eop2 scheme=guarded dt=0.02 steps=500"), 1);
    const Printout environment = read_text("order-study/environment.json");
    assert_contains(environment.text, "--input 'it'\\\\''s' --t-end 10\",");
    assert_contains(environment.text, "\"custom\": true");
    CsvTable orders = load_table("order-study/orders.csv");
    assert_near(value_of(&orders, "state_order", "method=eop2"), 2, 0.1);
    csv_free(&orders);
    csv_free(&runs);

    runs = load_runs("work-precision", words);
    assert_between(value_of(&runs, "state_error", "group=precision method=ida"), 0, 1e-6);
    assert_between(value_of(&runs, "atol", "group=precision-loose method=ida rtol=0.001"), 5e-13, 2e-12);
    csv_free(&runs);
}

/* Midpoint keeps a quadratic energy to rounding, which is better than any reference does. */
static void a_method_that_is_exact_is_noted_and_given_no_order(void **state)
{
    (void)state;
    write_oscillator("0");
    assert_says("order-study", "--model mine", 2, "the solution is zero");
    write_text("x0", "1 0\n");
    assert_says("order-study", "--model mine --x0 x0", 0, "exact to rounding");
    CsvTable orders = load_table("order-study/orders.csv");
    assert_int_equal(count_rows(&orders, "method=midpoint-full energy_order=NaN"), 4);
    assert_near(value_of(&orders, "state_order", "method=midpoint-full"), 2, 0.01);
    csv_free(&orders);

    drive("structure-diagnostics", "--model mine --x0 x0", 0);
    CsvTable structure = load_table("structure-diagnostics/structure.csv");
    assert_between(most_of(&structure, "local_defect", "method=midpoint-full"), 0, 1e-14);
    assert_between(most_of(&structure, "aux_violation", "method=eop1"), 0, 1e-14);
    assert_between(most_of(&structure, "aux_violation", "method=eop2"), 0, 1e-14);
    csv_free(&structure);
}

static void a_stiff_model_is_judged_by_radau_and_defeats_dop853(void **state)
{
    (void)state;
    write_oscillator("1e7");
    write_text("u", "0,0\n5,1\n");
    CsvTable runs = load_runs("work-precision", "--model mine --input u");
    CsvTable reference = load_table("work-precision/reference.csv");
    assert_int_equal(count_rows(&reference, "method=radau"), 1);
    assert_int_equal(count_rows(&runs, "method=dop853 status=ok"), 0);
    assert_between(least_of(&runs, "state_error", "method=eop"), 0, 1e-6);
    csv_free(&reference);
    csv_free(&runs);
}

static void a_method_held_by_stability_gets_few_runs_and_still_reaches_the_goal(void **state)
{
    (void)state;
    write_oscillator("1.2e4");
    write_text("u", "0,0\n5,1\n");
    CsvTable runs = load_runs("work-precision", "--model mine --input u");
    assert_true(least_of(&runs, "steps", "method=dop853 status=ok") > 8000); /* more than a quick ladder's limit */
    assert_in_range(count_rows(&runs, "group=precision method=dop853 status=ok"), 3, 4); /* two decades apart */
    assert_between(least_of(&runs, "state_error", "group=precision method=dop853"), 0, 1e-6);
    assert_int_equal(count_rows(&runs, "group=precision method=ida rtol=0.001"), 1);
    csv_free(&runs);
}

/* x' = -z, 0 = x - z + u. Its energy is quadratic, so midpoint keeps the balance exactly, also where z jumps with u. */
static void the_balance_holds_across_a_jump_of_the_constraint(void **state)
{
    (void)state;
    write_oscillator("0");
    write_text("mine/E.mtx", MATRIX "2 2\n1\n0\n0\n0\n");
    write_text("mine/J.mtx", MATRIX "2 2\n0\n1\n-1\n0\n");
    write_text("mine/R.mtx", MATRIX "2 2\n0\n0\n0\n1\n");
    write_text("u", "0,0\n1,0\n1,1\n");
    drive("structure-diagnostics", "--model mine --input u", 0);
    CsvTable structure = load_table("structure-diagnostics/structure.csv");
    assert_between(most_of(&structure, "cumulative_defect", "method=midpoint-full"), 0, 1e-12);
    csv_free(&structure);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(bad_usage_writes_nothing),
        scratch_test(every_race_takes_a_list_of_methods),
        scratch_test(a_run_finer_than_the_reference_is_marked_and_spares_the_rest),
        scratch_test(a_poor_reference_fails_and_spares_the_earlier_result),
        scratch_test(a_users_model_in_small_units_and_a_long_span),
        scratch_test(a_method_that_is_exact_is_noted_and_given_no_order),
        scratch_test(a_stiff_model_is_judged_by_radau_and_defeats_dop853),
        scratch_test(a_method_held_by_stability_gets_few_runs_and_still_reaches_the_goal),
        scratch_test(the_balance_holds_across_a_jump_of_the_constraint)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
