/* The paper's nine experiments, with --quick. Expected values are the paper's or its authors'. */
#include "tests/experiments/drivers.h"

static const double FOUR_DIGITS = 5e-4;

static void order_study(void **state)
{
    (void)state;
    CsvTable runs = load_runs("order-study", "");
    CsvTable published = load_table(PUBLISHED "/chain.csv");
    assert_int_equal(runs.rows, count_rows(&published, "N=64"));
    for (int row = 0; row < runs.rows; row++) {
        char where[64];
        snprintf(where, sizeof where, "N=64 method=%s dt=%s", csv_cell(&runs, row, "method"),
                 csv_cell(&runs, row, "dt"));
        assert_relative(csv_value(&runs, row, "state_error"), value_of(&published, "state_error", where), 1e-4);
        assert_relative(csv_value(&runs, row, "energy_error"), value_of(&published, "energy_error", where), 1e-4);
    }
    CsvTable orders = load_table("order-study/orders.csv");
    assert_near(value_of(&orders, "state_order", "method=eop1"), 1, 0.01);
    assert_near(value_of(&orders, "energy_order", "method=eop2"), 2, 0.01);
    assert_int_equal(count_rows(&orders, "state_order=NaN"), 3);

    static const double values[] = {1, 0.5, 4, 4, 2, 2, 0.4, 0.5, 16, 16, 2, 0.5, 2, 1, 5};
    CsvTable parameters = load_table("order-study/parameters.csv");
    assert_int_equal(parameters.rows, COUNT_OF(values));
    for (int row = 0; row < parameters.rows; row++)
        assert_near(csv_value(&parameters, row, "value"), values[row], 0);
    csv_free(&parameters);
    csv_free(&orders);
    csv_free(&published);
    csv_free(&runs);
}

static void energy_fidelity(void **state)
{
    (void)state;
    CsvTable runs = load_runs("energy-fidelity", "");
    CsvTable series = load_table("energy-fidelity/series.csv");
    assert_int_equal(series.rows, 3 * 501);
    /* The scheme caps r at H + C0, so only the gap's lower side tells whether r follows H. */
    static const char *const with_r[] = {"method=eop1", "method=eop2"};
    for (size_t i = 0; i < COUNT_OF(with_r); i++) {
        assert_between(most_of(&series, "gap", with_r[i]), 0, 1e-13);
        assert_between(least_of(&series, "gap", with_r[i]), -1e-13, 0);
    }
    assert_near(value_of(&series, "r", "method=eop2 t=0") - value_of(&series, "H", "method=eop2 t=0"), 1, 1e-14);
    assert_relative(value_of(&series, "H", "method=eop2 t=5"), value_of(&series, "H", "method=midpoint-full t=5"),
                    1e-3);
    assert_int_equal(count_rows(&series, "r=NaN"), 501);
    csv_free(&series);
    csv_free(&runs);
}

static void stress_test(void **state)
{
    (void)state;
    CsvTable runs = load_runs("stress-test", "");
    assert_int_equal(count_rows(&runs, "status=failed"), 2);
    assert_relative(value_of(&runs, "paper_state_error", "method=eop2 dt=0.1"), 3.258379e-2, 1e-4);
    assert_relative(value_of(&runs, "paper_energy_error", "method=eop2 dt=0.05"), 7.567291e-3, 1e-4);
    assert_near(value_of(&runs, "mean_newton", "method=midpoint-full dt=0.1"), 2.40, 0.005);
    assert_near(value_of(&runs, "mean_newton", "method=midpoint-modified dt=0.1 status=failed"), 3.31, 0.005);
    assert_near(value_of(&runs, "mean_newton", "method=midpoint-simple dt=0.1 max_newton=20"), 6.08, 0.005);

    static const double contraction[] = {1.4787, 0.82017, 0.41560, 0.21585, 0.10982};
    static const double variation[] = {23.23, 23.87, 24.65, 26.45, 26.65};
    CsvTable frozen = load_table("stress-test/frozen.csv");
    for (int row = 0; row < (int)COUNT_OF(contraction); row++) {
        assert_relative(csv_value(&frozen, row, "contraction"), contraction[row], 5e-5);
        assert_near(csv_value(&frozen, row, "jacobian_variation"), variation[row], 0.005);
    }
    assert_near(most_of(&frozen, "reference_variation", ""), 27, 0.5);
    csv_free(&frozen);
    csv_free(&runs);
}

static void structure_diagnostics(void **state)
{
    (void)state;
    static const double local[] = {6.958e-3, 1.740e-3, 4.351e-4, 1.231e-3, 3.162e-4,
                                   8.014e-5, 6.658e-7, 8.323e-8, 1.040e-8};
    static const double cumulative[] = {5.265e-1, 2.638e-1, 1.321e-1, 7.867e-2, 4.064e-2,
                                        2.064e-2, 5.683e-5, 1.421e-5, 3.552e-6};
    CsvTable runs = load_runs("structure-diagnostics", "");
    CsvTable structure = load_table("structure-diagnostics/structure.csv");
    for (int row = 0; row < (int)COUNT_OF(local); row++) {
        assert_relative(csv_value(&structure, row, "local_defect"), local[row], FOUR_DIGITS);
        assert_relative(csv_value(&structure, row, "cumulative_defect"), cumulative[row], FOUR_DIGITS);
    }
    assert_int_equal(count_rows(&structure, "passivity_violation=0"), 9);
    assert_int_equal(count_rows(&structure, "aux_violation=0"), 6);
    assert_int_equal(count_rows(&structure, "aux_violation=NaN method=midpoint-full"), 3);
    csv_free(&structure);
    csv_free(&runs);
}

static void solver_work(void **state)
{
    (void)state;
    CsvTable runs = load_runs("solver-work", "");
    assert_int_equal(count_rows(&runs, "group=klu linear=klu"), 4);
    assert_int_equal(count_rows(&runs, "group=condensed linear=condensed"), 4);
    assert_int_equal(count_rows(&runs, "method=eop2 scheme=published c0=1 factorizations=2 solves=1000"), 2);
    assert_int_equal(count_rows(&runs, "method=midpoint-full residuals=3000 jacobians=2000 mean_newton=2"), 2);
    assert_int_equal(count_rows(&runs, "method=midpoint-modified factorizations=1000"), 2);
    assert_int_equal(count_rows(&runs, "method=midpoint-simple factorizations=1"), 2);
    assert_relative(value_of(&runs, "energy_ratio", "method=eop2"), 6.69086012667, 1e-10);
    csv_free(&runs);
}

static void matched_accuracy(void **state)
{
    (void)state;
    CsvTable runs = load_runs("matched-accuracy", "");
    assert_int_equal(runs.rows, 40);
    const double coarse = value_of(&runs, "state_error", "method=midpoint-simple linear=klu dt=0.02");
    assert_relative(value_of(&runs, "state_error", "method=midpoint-full linear=condensed dt=0.00125"), coarse / 256,
                    0.01);
    csv_free(&runs);
}

static void size_scaling(void **state)
{
    (void)state;
    CsvTable runs = load_runs("size-scaling", "");
    assert_int_equal(count_rows(&runs, "N=128 unknowns=509 steps=1000"), 8);
    assert_relative(value_of(&runs, "state_error", "N=64 method=eop2 linear=klu"), 2.634096e-5, 1e-4);
    csv_free(&runs);
}

static void nonlinearity_strength(void **state)
{
    (void)state;
    CsvTable runs = load_runs("nonlinearity-strength", "");
    CsvTable strength = load_table("nonlinearity-strength/strength.csv");
    assert_int_equal(count_rows(&runs, "method=eop2 solves=1000"), 8);
    assert_int_equal(strength.rows, runs.rows);
    assert_near(value_of(&strength, "lambda", "run=1"), 0.25, 0);
    assert_contains(csv_cell(&runs, 0, "parameters"), "beta_r=0.5");
    assert_true(value_of(&runs, "solves", "method=midpoint-simple") >
                1.3 * least_of(&runs, "solves", "method=midpoint-simple"));
    csv_free(&strength);
    csv_free(&runs);
}

static void ida_comparison(void **state)
{
    (void)state;
    CsvTable runs = load_runs("ida-comparison", "");
    static const char *const errors[] = {"state_error", "energy_error"};
    for (size_t i = 0; i < COUNT_OF(errors); i++) {
        const double finest = least_of(&runs, errors[i], "method=eop2");
        assert_between(least_of(&runs, errors[i], "method=ida linear=condensed max_order=5"), 0, finest);
        assert_between(least_of(&runs, errors[i], "method=ida linear=condensed max_order=2"), 0, finest);
    }
    assert_int_equal(count_rows(&runs, "method=ida-stock rtol=1e-06"), 4);
    assert_int_equal(count_rows(&runs, "method=ida max_order=5 rtol=1e-06"), 3);

    CsvTable structure = load_table("ida-comparison/structure.csv");
    assert_int_equal(count_rows(&structure, "method=eop2 aux_violation=0 setups=2"), 1);
    assert_between(most_of(&structure, "algebraic_defect", ""), 0, 1e-9);
    assert_relative(value_of(&structure, "balance_defect", "method=ida"),
                    value_of(&structure, "balance_defect", "method=eop2"), 0.5);
    csv_free(&structure);
    csv_free(&runs);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(order_study),           scratch_test(energy_fidelity),       scratch_test(stress_test),
        scratch_test(structure_diagnostics), scratch_test(solver_work),           scratch_test(matched_accuracy),
        scratch_test(size_scaling),          scratch_test(nonlinearity_strength), scratch_test(ida_comparison)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
