/* Methods that the command line brings into an experiment, and models that a method refuses. */
#include "tests/experiments/drivers.h"

static void link_guests(void)
{
    assert_int_equal(symlink(GUESTS "/guest_euler.so", "euler.so"), 0);
    assert_int_equal(symlink(GUESTS "/guest_twin.so", "twin.so"), 0);
    assert_int_equal(symlink(GUESTS "/guest_broken.so", "broken.so"), 0);
}

static void every_driver_takes_a_users_method_and_outlives_its_nan(void **state)
{
    (void)state;
    static const char *const drivers[][2] = {{"order-study", ""},
                                             {"energy-fidelity", ""},
                                             {"stress-test", ""},
                                             {"structure-diagnostics", ""},
                                             {"solver-work", ""},
                                             {"matched-accuracy", ""},
                                             {"size-scaling", ""},
                                             {"nonlinearity-strength", ""},
                                             {"ida-comparison", ""},
                                             {"collection", "--models rigid-body"},
                                             {"test-set", "--models hires"},
                                             {"long-time", ""},
                                             {"work-precision", ""},
                                             {"stiffness", ""},
                                             {"constraint-stability", ""},
                                             {"kernel-costs", ""}};
    link_guests();
    for (size_t i = 0; i < COUNT_OF(drivers); i++) {
        char words[128];
        snprintf(words, sizeof words, "--methods euler.so,./broken.so %s", drivers[i][1]);
        CsvTable runs = load_runs(drivers[i][0], words);
        const int broken = count_rows(&runs, "method=broken status=failed");
        if (broken == 0 || count_rows(&runs, "method=ida-mine status=ok") == 0)
            fail_msg("%s lacks a method", drivers[i][0]);
        assert_int_equal(count_rows(&runs, "method=ida-mine") + broken, runs.rows);
        csv_free(&runs);
    }
    drive("order-study", "--methods broken.so", 0);
}

static void guests_join_the_own_methods_and_show_their_orders(void **state)
{
    (void)state;
    link_guests();
    const Printout printed = drive("order-study", "--with euler.so,GAUSS4,ida,./euler.so", 0);
    assert_contains(printed.text, "ida is left out");
    CsvTable orders = load_table("order-study/orders.csv");
    assert_int_equal(orders.rows, 5 * 4);
    assert_near(value_of(&orders, "state_order", "method=eop2"), 2, 0.1);
    assert_near(value_of(&orders, "state_order", "method=ida-mine"), 1, 0.1);
    assert_near(value_of(&orders, "state_order", "method=gauss4 dt=0.005"), 4, 0.1);
    csv_free(&orders);
}

static void a_bad_plugin_is_bad_usage(void **state)
{
    (void)state;
    link_guests();
    write_text("text.so", "no library\n");
    static const Refusal refusals[] = {{"--with absent.so", "--with: absent.so"},
                                       {"--methods eop2,text.so", "text.so: cannot be loaded"},
                                       {"--with euler.so,twin.so", "the name ida-mine is taken"}};
    for (size_t i = 0; i < COUNT_OF(refusals); i++) {
        const Printout printed = drive("order-study", refusals[i].text, 2);
        assert_contains(printed.text, refusals[i].cause);
    }
}

static void a_named_fixed_step_method_joins_every_race(void **state)
{
    (void)state;
    CsvTable runs = load_runs("collection", "--methods midpoint-full,eop --models rigid-body");
    assert_between(least_of(&runs, "state_error", "method=midpoint-full rtol=NaN"), 1e-9, 1e-6);
    csv_free(&runs);

    runs = load_runs("test-set", "--methods gauss6 --models arenstorf");
    CsvTable digits = load_table("test-set/digits.csv");
    assert_int_equal(count_rows(&digits, "verdict=right") + count_rows(&digits, "verdict=wrong"), 0);
    assert_near(value_of(&digits, "dt", "verdict=finished"), value_of(&runs, "dt", "status=ok"), 0);
    csv_free(&digits);
    csv_free(&runs);

    /* The rigid body's energy is quadratic, which Gauss keeps and BDF does not. */
    runs = load_runs("long-time", "--methods eop2,gauss4 --model rigid-body --t-end 20");
    assert_int_equal(count_rows(&runs, "model=rigid-body t_end=20"), runs.rows);
    assert_between(most_of(&runs, "energy_error", "method=gauss4 energy=off"), 0, 1e-11);
    assert_true(most_of(&runs, "energy_error", "method=eop2 energy=off") > 1e-6);
    csv_free(&runs);
}

static void a_method_that_refuses_index_two_gets_one_row(void **state)
{
    (void)state;
    static const char *const races[][2] = {{"collection", "--models linkage"},
                                           {"test-set", "--models pendulum-ggl"},
                                           {"long-time", "--model linkage --t-end 1"}};
    for (size_t i = 0; i < COUNT_OF(races); i++) {
        char words[128];
        snprintf(words, sizeof words, "--methods midpoint-full,radau %s", races[i][1]);
        CsvTable runs = load_runs(races[i][0], words);
        assert_int_equal(count_rows(&runs, "method=midpoint-full"), 1);
        assert_contains(csv_cell(&runs, 0, "message"), "refused: the model has index two");
        assert_int_equal(count_rows(&runs, "method=radau status=ok"), runs.rows - 1);
        csv_free(&runs);
    }
    drive("order-study", "--model linkage --t-end 1", 0);
    drive("structure-diagnostics", "--model linkage --t-end 1", 0);
    drive("work-precision", "--model linkage --t-end 1", 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {scratch_test(every_driver_takes_a_users_method_and_outlives_its_nan),
                                       scratch_test(guests_join_the_own_methods_and_show_their_orders),
                                       scratch_test(a_bad_plugin_is_bad_usage),
                                       scratch_test(a_named_fixed_step_method_joins_every_race),
                                       scratch_test(a_method_that_refuses_index_two_gets_one_row)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
