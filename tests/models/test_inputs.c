#include "models/input.h"
#include "tests/testing.h"

static double value(const PhdaeInput *input, double t, Side side)
{
    double u = 0;
    input_value(input, t, side, &u);
    return u;
}

static double average(const PhdaeInput *input, double from, double to)
{
    double u = 0;
    double work = 0;
    input_average(input, from, to, &u, &work);
    return u;
}

static void the_pulse_has_its_exact_average(void **state)
{
    (void)state;
    PhdaeInput *pulse = NULL;
    assert_int_equal(input_pulse(2, &pulse, NULL), PHDAE_OK);
    assert_near(value(pulse, 1, SIDE_AFTER), 0.5, 1e-15);
    assert_near(average(pulse, 0, 3), 2 * (3.0 / 8) * 2 / 3, 1e-15);
    assert_near(average(pulse, 0.5, 1), 2 * (3.0 / 8 - 1 / M_PI), 1e-15);
    assert_near(average(pulse, 1 - 1e-9, 1 + 1e-9), 0.5, 1e-14);
    assert_true(average(pulse, 2.5, 3) == 0);
    phdae_input_destroy(pulse);
}

static void a_table_is_linear_between_rows_and_constant_beyond(void **state)
{
    (void)state;
    const double cells[] = {1, 2, 2, 4, 3, 6, 3, -1, 5, -1};
    PhdaeInput *table = NULL;
    assert_int_equal(phdae_input_table(1, 5, cells, &table, NULL), PHDAE_OK);
    assert_true(value(table, -9, SIDE_AFTER) == 2 && value(table, 9, SIDE_BEFORE) == -1);
    assert_true(value(table, 1.25, SIDE_AFTER) == 2.5);
    assert_true(value(table, 3, SIDE_BEFORE) == 6 && value(table, 3, SIDE_AFTER) == -1);
    assert_near(average(table, 0, 6), (2 + 8 - 3) / 6.0, 1e-15);
    /* Neither the row at 2 nor the one at 5 bends the line. */
    assert_true(input_next_corner(table, 0) == 1 && input_next_corner(table, 1) == 3);
    assert_true(isinf(input_next_corner(table, 3)) && input_next_jump(table, 0) == 3);
    phdae_input_destroy(table);
}

static void bad_tables_are_refused(void **state)
{
    (void)state;
    PhdaeInput *table = NULL;
    PhdaeMessage message;
    assert_int_equal(phdae_input_table(1, 2, (const double[]){1, 0, 0, 0}, &table, &message), PHDAE_BAD_INPUT);
    assert_contains(message.text, "backwards");
    assert_int_equal(phdae_input_table(1, 1, (const double[]){1, NAN}, &table, &message), PHDAE_BAD_INPUT);
    assert_contains(message.text, "not finite");
    assert_int_equal(phdae_input_table(1, 3, (const double[]){1, 0, 1, 1, 1, 2}, &table, &message), PHDAE_BAD_INPUT);
    assert_contains(message.text, "third");
}

static void switched_square(void *data, double t, double *u)
{
    (void)data;
    u[0] = t >= 1 ? t * t : 0;
}

static void a_function_gives_both_sides_of_a_declared_jump(void **state)
{
    (void)state;
    const PhdaeInputSpec spec = {
        .size = sizeof spec, .value = switched_square, .jumps = (const double[]){1}, .jump_count = 1};
    PhdaeInput *input = NULL;
    assert_int_equal(phdae_input_create(1, &spec, &input, NULL), PHDAE_OK);
    assert_true(value(input, 1, SIDE_BEFORE) == 0);
    assert_near(value(input, 1, SIDE_AFTER), 1, 1e-15);
    assert_near(average(input, 0, 2), 7.0 / 6, 1e-15);
    phdae_input_destroy(input);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_pulse_has_its_exact_average),
        cmocka_unit_test(a_table_is_linear_between_rows_and_constant_beyond),
        cmocka_unit_test(bad_tables_are_refused),
        cmocka_unit_test(a_function_gives_both_sides_of_a_declared_jump),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
