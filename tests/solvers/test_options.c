/* The public interface refuses what it cannot do, and says why. */
#include "tests/solvers/problems.h"

static void bad_options_are_named(void **state)
{
    (void)state;
    const struct {
        PhdaeOptions options;
        const char *cause;
    } cases[] = {
        {{.method = "rk4", .dt = 1}, "rk4 is unknown; choose eop, eop1"},
        {{.method = "eop2"}, "eop2 needs dt"},
        {{.method = "eop2", .dt = -1}, "dt is -1"},
        {{.method = "eop2", .dt = NAN}, "dt is"},
        {{.method = "eop2", .dt = 1e-300, .t_end = 1}, "rounding would swamp"},
        {{.method = "eop2", .dt = 1, .rtol = 1e-3}, "rtol does not apply to eop2"},
        {{.method = "ida", .rtol = 1e-3, .c0 = 1}, "c0 does not apply to ida"},
        {{.rtol = 2}, "rtol is 2"},
        {{.rtol = 1e-3, .max_order = 6}, "from 1 to 5"},
        {{.rtol = 1e-3, .t_start = 1}, "not before t_start"},
        {{.rtol = 1e-3, .scheme = "fast"}, "guarded or published"},
        {{.rtol = 1e-3, .linear = "condensed"}, "no solver of its own"},
        {{.rtol = 1e-3, .x0 = (const double[]){0, NAN, 0}}, "x0 is not finite"},
    };
    PhdaeModel *model = load("stress", "");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        PhdaeOptions options = cases[i].options;
        options.size = sizeof options;
        const Trajectory *run = record(model, options);
        assert_int_equal(run->status, PHDAE_BAD_INPUT);
        assert_contains(run->message.text, cases[i].cause);
        assert_int_equal(run->rows, 0);
    }
    phdae_model_destroy(model);
}

static void structs_from_a_newer_header_work_unless_they_use_what_is_new(void **state)
{
    (void)state;
    struct {
        PhdaeOptions known;
        double added;
    } options = {options_for("eop2", 0.1, 0, 1), 0};
    struct {
        PhdaeStats known;
        double added;
    } stats = {{.size = sizeof stats}, 7};
    options.known.size = sizeof options;
    PhdaeModel *model = load("stress", "");
    PhdaeMessage message;
    assert_ok(phdae_integrate(model, &options.known, NULL, &stats.known, &message), message);
    assert_true(stats.known.steps == 10 && stats.known.size == sizeof stats && stats.added == 7);
    options.added = 1;
    assert_int_equal(phdae_integrate(model, &options.known, NULL, NULL, &message), PHDAE_BAD_INPUT);
    options.known.size = 0;
    assert_int_equal(phdae_integrate(model, &options.known, NULL, NULL, &message), PHDAE_BAD_INPUT);
    assert_contains(message.text, "set it to sizeof(PhdaeOptions)");
    phdae_model_destroy(model);
}

static int stop_after_one(void *context, const PhdaeSample *sample)
{
    (void)context;
    return sample->t > 1;
}

static void the_observer_can_stop(void **state)
{
    (void)state;
    PhdaeModel *model = load("stress", "");
    PhdaeOptions options = options_for("eop2", 0.125, 0, 5);
    PhdaeStats stats = {.size = sizeof stats};
    options.observe = stop_after_one;
    assert_int_equal(phdae_integrate(model, &options, NULL, &stats, NULL), PHDAE_STOPPED);
    assert_int_equal(stats.steps, 9);
    phdae_model_destroy(model);
}

static void bad_settings_are_named(void **state)
{
    (void)state;
    const char *const cases[][3] = {
        {"chain", "N=1", "N must be a whole number from 2 to"}, {"chain", "N=2.5", "N must be a whole number"},
        {"chain", "eta=0", "eta must be a number above 0"},     {"chain", "beta=-1", "of at least 0"},
        {"chain", "beta=1e-2x", "must be a finite number"},     {"chain", "beta", "NAME=VALUE"},
        {"stress", "N=4", "no parameter N; it has beta, mu"},   {"chian", "N=4", "a model is chain, stress, resistor"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        PhdaeModel *model = NULL;
        PhdaeMessage message;
        assert_int_equal(phdae_model_load(cases[i][0], &cases[i][1], 1, &model, &message), PHDAE_BAD_INPUT);
        assert_contains(message.text, cases[i][2]);
        assert_null(model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_options_are_named),
        cmocka_unit_test(structs_from_a_newer_header_work_unless_they_use_what_is_new),
        cmocka_unit_test(the_observer_can_stop),
        cmocka_unit_test(bad_settings_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
