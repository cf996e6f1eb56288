/* Each check of a linear model, on a model that fails it and on those that must pass. */
#include "tests/structure/fixtures.h"

static Findings examined(const DenseModel *dense)
{
    LinearParts parts = parts_of(dense);
    PhdaeModel *model = NULL;
    Findings findings;
    PhdaeMessage message;
    assert_ok(linear_model_examine(&parts, &model, &findings, &message), message);
    phdae_model_destroy(model);
    return findings;
}

static void assert_refused(const DenseModel *dense, PhdaeStatus status, const char *words)
{
    LinearParts parts = parts_of(dense);
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_int_equal(linear_model_create(&parts, &model, &message), status);
    assert_null(model);
    assert_null(parts.J.matrix.start);
    assert_contains(message.text, words);
}

static DenseModel plain_model(void)
{
    return (DenseModel){.J = {3, 3, {{0, 1, 0}, {-1, 0, 1}, {0, -1, 0}}}, .B = {3, 1, {{1}}}};
}

static void sizes_must_agree(void **state)
{
    (void)state;
    DenseModel model = plain_model();
    model.R = (Dense){2, 2, {{1}}};
    assert_refused(&model, PHDAE_BAD_INPUT, "R.mtx is 2 x 2, but J.mtx is 3 x 3");
    model = plain_model();
    model.B.rows = 2;
    assert_refused(&model, PHDAE_BAD_INPUT, "B.mtx is 2 x 1");
    model.J.rows = 2;
    assert_refused(&model, PHDAE_BAD_INPUT, "must be square");
    model.J.rows = 0;
    assert_refused(&model, PHDAE_BAD_INPUT, "J is missing");
}

static void asymmetry_is_named(void **state)
{
    (void)state;
    DenseModel model = plain_model();
    model.R = (Dense){3, 3, {{1, 0, 0}, {0, 1, 0}, {0.5, 0, 1}}};
    assert_refused(&model, PHDAE_BAD_MODEL, "R.mtx: R must be symmetric, but R(3,1) = 0.5 and R(1,3) = 0");
    model = plain_model();
    model.J.at[1][1] = 1e-3;
    assert_refused(&model, PHDAE_BAD_MODEL, "J.mtx: J must be skew-symmetric, but J(2,2) = 0.001");
    model = plain_model();
    model.Q = (Dense){3, 3, {{1, 0.1, 0}, {0.1001, 1, 0}, {0, 0, 1}}};
    assert_refused(&model, PHDAE_BAD_MODEL, "Q(2,1) = 0.1001 and Q(1,2) = 0.1");
    model = plain_model();
    model.E = (Dense){3, 3, {{1, 0.1, 0}, {0, 1, 0}, {0, 0, 1}}};
    assert_refused(&model, PHDAE_BAD_MODEL, "E.mtx: E'Q must be symmetric");
}

static void indefiniteness_is_named(void **state)
{
    (void)state;
    /* Every 2 x 2 minor is positive; the eigenvalue of (1, 1, 1) is -0.002. */
    const Dense hidden = {3, 3, {{1, -0.501, -0.501}, {-0.501, 1, -0.501}, {-0.501, -0.501, 1}}};
    DenseModel model = plain_model();
    model.R = hidden;
    assert_refused(&model, PHDAE_BAD_MODEL, "R must be positive semidefinite, but it has a negative eigenvalue");
    model.R = (Dense){3, 3, {{1, 1e-3}, {1e-3, 0}}};
    assert_refused(&model, PHDAE_BAD_MODEL, "R(2,1) = 0.001 is too large");
    model = plain_model();
    model.Q = hidden;
    assert_refused(&model, PHDAE_BAD_MODEL, "Q.mtx: Q must be positive semidefinite");
    model = plain_model();
    model.E = (Dense){3, 3, {{1, 0, 0}, {0, -2, 0}, {0, 0, 1}}};
    assert_refused(&model, PHDAE_BAD_MODEL, "E'Q(2,2) = -2");
}

static void small_faults_show_beside_large_entries(void **state)
{
    (void)state;
    DenseModel model = plain_model();
    model.R = (Dense){3, 3, {{1e9, 0, 0}, {0, 1e-9, 2e-9}, {0, 2e-9, 1e-9}}};
    assert_refused(&model, PHDAE_BAD_MODEL, "R(3,2) = 2e-09");
    model.R = (Dense){3, 3, {{1e18, 0.5, 0}, {0, 1e-18, 0}}};
    assert_refused(&model, PHDAE_BAD_MODEL, "R must be symmetric");
    model = plain_model();
    model.J = (Dense){3, 3, {{0, 1e6, 0}, {-1e6, 0, 1e-6}, {0, 1e-6, 0}}};
    assert_refused(&model, PHDAE_BAD_MODEL, "J(3,2) = 1e-06");
}

static void energy_without_definiteness_loads_with_a_note(void **state)
{
    (void)state;
    DenseModel dense = plain_model();
    dense.Q = (Dense){3, 3, {{1, -1, 0}, {-1, 1, 0}, {0, 0, 1}}};
    const Findings findings = examined(&dense);
    assert_null(findings_first(&findings, PHDAE_CHECK_FAULT));
    assert_int_equal(findings_verdict_of(&findings, CHECK_ENERGY), PHDAE_CHECK_NOTE);
    PhdaeModel *model = model_of(&dense);
    assert_contains(model->note.text, "positive definite in the differential variables");
    phdae_model_destroy(model);
}

static void sound_models_pass_at_any_precision(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 200; seed++) {
        Disguised system = disguised_random(seed, 1 + (int)(seed % 5), (int)(seed % 4));
        for (int i = 0; i < MOST_ROWS; i++) /* a singular R, which rounding makes indefinite */
            system.plain.R.at[0][i] = system.plain.R.at[i][0] = 0.0;
        disguise(seed, &system);
        for (int digits = 6; digits <= 17; digits += 11) {
            const DenseModel model = model_rounded(system.model, digits);
            const Findings findings = examined(&model);
            if (findings_first(&findings, PHDAE_CHECK_FAULT))
                fail_msg("seed %d, %d digits: %s", (int)seed, digits,
                         findings_first(&findings, PHDAE_CHECK_FAULT)->detail.text);
        }
    }
}

static int multipliers_of(const DenseModel *matrices)
{
    PhdaeModel *model = model_of(matrices);
    const int count = model->structure.multipliers.count;
    phdae_model_destroy(model);
    return count;
}

static void index_two_is_found_at_any_precision(void **state)
{
    (void)state;
    const DenseModel plain = {.E = {2, 2, {{1}}}, .J = {2, 2, {{0, 1}, {-1, 0}}}, .B = {2, 1, {{1}}}};
    assert_int_equal(multipliers_of(&plain), 1);
    for (uint64_t seed = 1; seed <= 200; seed++) {
        const int differential = 1 + (int)(seed % 5);
        Disguised system = disguised_random(seed, differential, 1 + (int)(seed % 3));
        const int last = system.plain.J.rows - 1;
        for (int i = 0; i <= last; i++) {
            system.plain.R.at[last][i] = system.plain.R.at[i][last] = 0.0;
            if (i >= differential)
                system.plain.J.at[last][i] = system.plain.J.at[i][last] = 0.0;
        }
        disguise(seed, &system);
        for (int digits = 6; digits <= 17; digits += 11) {
            const DenseModel model = model_rounded(system.model, digits);
            assert_int_equal(multipliers_of(&model), 1);
        }
    }
}

static void a_weak_resistor_is_still_index_one(void **state)
{
    (void)state;
    DenseModel model = {.E = {3, 3, {{1}}}, .J = {3, 3, {{0, 1}, {-1, 0}}}, .B = {3, 1, {{1}}}};
    const Dense resistors[] = {{3, 3, {{0}, {0, 1e-15}, {0, 0, 1e9}}}, {3, 3, {{0}, {0, 1, -1}, {0, -1, 1.000001}}}};
    for (int k = 0; k < 2; k++) {
        model.R = resistors[k];
        const Findings findings = examined(&model);
        assert_null(findings_first(&findings, PHDAE_CHECK_FAULT));
    }
}

static void the_start_must_meet_the_constraint(void **state)
{
    (void)state;
    const DenseModel lag = lag_model();
    PhdaeModel *model = model_of(&lag);
    PhdaeMessage message;
    PhdaeOptions options = {.size = sizeof options, .x0 = (const double[]){1.0 / 3.0, 0.333333}};
    assert_ok(phdae_model_check(model, &options, NULL, NULL, &message), message);
    options.x0 = (const double[]){1e-9, 0.0};
    assert_int_equal(phdae_model_check(model, &options, NULL, NULL, &message), PHDAE_BAD_MODEL);
    assert_contains(message.text, "in row 2 by 1e-09");
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sizes_must_agree),
        cmocka_unit_test(asymmetry_is_named),
        cmocka_unit_test(indefiniteness_is_named),
        cmocka_unit_test(small_faults_show_beside_large_entries),
        cmocka_unit_test(energy_without_definiteness_loads_with_a_note),
        cmocka_unit_test(sound_models_pass_at_any_precision),
        cmocka_unit_test(index_two_is_found_at_any_precision),
        cmocka_unit_test(a_weak_resistor_is_still_index_one),
        cmocka_unit_test(the_start_must_meet_the_constraint),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
