/* Faults that other solvers' users have met, for every method. */
#include "tests/solvers/problems.h"

static const double dt = 0.003; /* divides none of the times below */

static PhdaeOptions fine(int method, double t_end)
{
    return options_for(method_at(method)->name, dt, 1e-8, t_end);
}

static void assert_end(const Trajectory *run, int method, int variable, double expected)
{
    assert_ok(run->status, run->message);
    const int order = method_at(method)->order;
    assert_near(run->last.x[variable], expected, order == 1 ? dt : order == 2 ? 20 * dt * dt : 1e-6);
}

static void a_short_pulse_is_not_stepped_over(void **state)
{
    (void)state;
    PhdaeModel *model = lag(1, 1, 0);
    PhdaeInput *input = table(4, (const double[]){1, 0, 1, 20, 1.05, 20, 1.05, 0});
    PhdaeInput *spike = table(3, (const double[]){1, 0, 1.001, 1000, 1.002, 0});
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = fine(i, 2);
        options.input = input;
        assert_end(record(model, options), i, 0, 20 * (1 - exp(-0.05)) * exp(-0.95));
        options.input = spike;
        if (method_at(i)->adaptive)
            assert_end(record(model, options), i, 0, exp(-0.999));
    }
    phdae_input_destroy(input);
    phdae_input_destroy(spike);
    phdae_model_destroy(model);
}

static void the_papers_pulse_is_found_in_a_long_run(void **state)
{
    (void)state;
    PhdaeModel *model = load("resistor", "");
    const double expected = record(model, options_for("dop853", 0, 1e-12, 5))->last.x[0];
    for (int i = 0; method_at(i); i++) {
        if (!method_at(i)->adaptive)
            continue;
        PhdaeOptions options = fine(i, 5);
        options.t_start = -1e4;
        assert_end(record(model, options), i, 0, expected);
    }
    phdae_model_destroy(model);
}

static void an_inconsistent_start_is_mended_with_a_note(void **state)
{
    (void)state;
    PhdaeModel *model = lag(1, 1, 0);
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = fine(i, 1);
        options.x0 = (const double[]){1, 0};
        const Trajectory *run = record(model, options);
        assert_near(run->row[0].x[1], 1, 1e-15);
        assert_contains(run->notes.text, "x2 moved most, from 0 to 1");
        assert_end(run, i, 0, exp(-1));
    }
    phdae_model_destroy(model);
}

static void an_algebraic_variable_jumps_with_the_input(void **state)
{
    (void)state;
    PhdaeModel *model = lag(1, 0, 1);
    PhdaeInput *input = table(2, (const double[]){1, 0, 1, 1});
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = fine(i, 2);
        options.input = input;
        const Trajectory *run = record(model, options);
        assert_end(run, i, 0, exp(-1) - 1);
        assert_end(run, i, 1, exp(-1));
        for (int row = 0; row < run->rows; row++)
            assert_near(run->row[row].x[1], run->row[row].x[0] + (run->row[row].t > 1), 1e-14);
    }
    phdae_input_destroy(input);
    phdae_model_destroy(model);
}

static void e_need_not_be_the_identity(void **state)
{
    (void)state;
    PhdaeModel *model = lag(2, 1, 0);
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = fine(i, 2);
        options.x0 = (const double[]){1, 1};
        const Trajectory *run = record(model, options);
        assert_end(run, i, 0, exp(-1));
        assert_string_equal(run->notes.text, "");
    }
    phdae_model_destroy(model);
}

static PhdaeEnergy half_square(void *data, const double *x, double *effort)
{
    (void)data;
    effort[0] = x[0];
    return (PhdaeEnergy){x[0] * x[0] / 2, 0};
}

static void index_three_is_refused(void **state)
{
    (void)state;
    const PhdaeEntry E[] = {{0, 0, 1}, {1, 1, 1}};
    const PhdaeEntry A[] = {{0, 1, -1}, {1, 2, -1}, {2, 0, 1}};
    const PhdaeModelSpec spec = {.size = sizeof spec, .states = 3, .E = PHDAE_MATRIX(E), .A = PHDAE_MATRIX(A)};
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_int_equal(phdae_model_create(&spec, &model, &message), PHDAE_BAD_MODEL);
    assert_contains(message.text, "index is three");
    assert_null(model);
}

static void time_grids(void **state)
{
    (void)state;
    PhdaeModel *model = lag(1, 1, 0);
    PhdaeInput *ramp = table(2, (const double[]){0, 0, 100, 100});
    for (int i = 0; method_at(i); i++) {
        const MethodInfo *method = method_at(i);
        const Trajectory *run = record(model, options_for(method->name, 0.1, 1e-6, 0.3));
        assert_true(run->last.t == 0.3 && (method->adaptive || run->rows == 4));
        run = record(model, options_for(method->name, 0.3, 1e-6, 1));
        assert_true(run->last.t == 1 && (method->adaptive || run->rows == 5));

        PhdaeOptions options = fine(i, 11);
        options.t_start = 10;
        options.input = ramp;
        options.output_step = 0.1;
        options.x0 = (const double[]){9, 9};
        run = record(model, options);
        assert_end(run, i, 0, 10);
        assert_int_equal(run->rows, 11);

        options.t_end = 10;
        run = record(model, options);
        assert_ok(run->status, run->message);
        assert_true(run->rows == 1 && run->last.t == 10 && run->last.x[0] == 9);
    }
    phdae_input_destroy(ramp);
    phdae_model_destroy(model);
}

static void jumps_within_rounding_of_each_other_and_of_the_ends(void **state)
{
    (void)state;
    const double just_after = nextafter(1, 2);
    const double almost_end = nextafter(2, 0);
    PhdaeModel *model = lag(1, 1, 0);
    PhdaeInput *input =
        table(8, (const double[]){0, 7, 0, 0, 1, 0, 1, 5, just_after, 5, just_after, 1, almost_end, 1, almost_end, 9});
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = fine(i, 2);
        options.input = input;
        assert_end(record(model, options), i, 0, 1 - exp(-1));
    }
    phdae_input_destroy(input);
    phdae_model_destroy(model);
}

static void breaks_above_one(void *data, const double *x, double *g)
{
    g[0] = x[0] > 1 ? *(const double *)data : 0;
}

static void unit_input(void *data, double t, double *u)
{
    assert_between(t, 0, *(const double *)data);
    u[0] = 1;
}

static void a_model_that_is_not_finite_stops_with_the_time(void **state)
{
    (void)state;
    const PhdaeEntry one[] = {{0, 0, 1}};
    double t_end = 2;
    double bad[] = {NAN, INFINITY};
    const PhdaeInputSpec input = {.size = sizeof input, .value = unit_input, .data = &t_end};
    for (int i = 0; method_at(i / 2); i++) {
        const PhdaeModelSpec spec = {.size = sizeof spec,
                                     .states = 1,
                                     .ports = 1,
                                     .E = PHDAE_MATRIX(one),
                                     .B = PHDAE_MATRIX(one),
                                     .energy = half_square,
                                     .g = breaks_above_one,
                                     .input = &input,
                                     .data = &bad[i % 2]};
        PhdaeModel *model = NULL;
        assert_int_equal(phdae_model_create(&spec, &model, NULL), PHDAE_OK);
        const Trajectory *run = record(model, fine(i / 2, t_end));
        assert_int_equal(run->status, PHDAE_FAILED);
        assert_contains(run->message.text, "at t = ");
        assert_contains(run->message.text, "not finite");
        assert_near(run->stats.t, 1, 0.03);
        assert_in_range(run->stats.residuals, 1, 5000);
        phdae_model_destroy(model);
    }
}

static void the_input_is_never_read_beyond_the_end(void **state)
{
    (void)state;
    double t_end = 0.7;
    const PhdaeInputSpec spec = {.size = sizeof spec, .value = unit_input, .data = &t_end};
    PhdaeInput *input = NULL;
    assert_int_equal(phdae_input_create(1, &spec, &input, NULL), PHDAE_OK);
    PhdaeModel *model = lag(1, 0, 1);
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = fine(i, t_end);
        options.input = input;
        options.output_step = 0.11;
        assert_end(record(model, options), i, 1, exp(-t_end));
    }
    phdae_input_destroy(input);
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_short_pulse_is_not_stepped_over),
        cmocka_unit_test(the_papers_pulse_is_found_in_a_long_run),
        cmocka_unit_test(an_inconsistent_start_is_mended_with_a_note),
        cmocka_unit_test(an_algebraic_variable_jumps_with_the_input),
        cmocka_unit_test(e_need_not_be_the_identity),
        cmocka_unit_test(index_three_is_refused),
        cmocka_unit_test(time_grids),
        cmocka_unit_test(jumps_within_rounding_of_each_other_and_of_the_ends),
        cmocka_unit_test(a_model_that_is_not_finite_stops_with_the_time),
        cmocka_unit_test(the_input_is_never_read_beyond_the_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
