/* Methods from shared objects: the example, a built-in method rebuilt, and files that are no good. */
#include "tests/solvers/problems.h"

#define PLUGIN(name) PLUGINS "/" name ".so"

static void a_plugin_tells_its_own_name_and_kind(void **state)
{
    (void)state;
    const MethodInfo *method = method_named(PLUGIN("rodas3"));
    assert_non_null(method);
    assert_string_equal(method->name, "rodas3");
    assert_true(method->order == 3 && method->adaptive);
    const Job job = {.options.method = PLUGIN("rodas3")};
    assert_string_equal(job_method(&job), "rodas3");
    assert_true(job_rtol(&job) == 1e-6);
}

/* Between them: a reduced form, a nonlinear constraint, an E without a zero row, and an input. */
static void the_example_meets_its_tolerance(void **state)
{
    (void)state;
    const char *const models[][2] = {{"chain", "N=8"}, {"resistor", ""}, {"amplifier", ""}, {"toda", "N=8"}};
    const double t_end[] = {5, 5, 0.01, 5};
    for (size_t k = 0; k < COUNT_OF(models); k++) {
        PhdaeModel *model = load(models[k][0], models[k][1]);
        Job job = {.model = model, .options = options_for(PLUGIN("rodas3"), 0, 1e-7, t_end[k])};
        job.options.output_step = t_end[k] / 37;
        const Discrepancy found = deviation(job);
        assert_between(found.state, 1e-10, 1e-5);
        assert_in_range(found.outcome.stats.steps, 20, 5000);
        phdae_model_destroy(model);
    }
}

static void the_example_runs_on_every_linear_solver(void **state)
{
    (void)state;
    const char *const solvers[] = {"dense", "sparse", "krylov", "band", "klu", "condensed"};
    PhdaeModel *model = load("chain", "N=8");
    for (size_t k = 0; k < COUNT_OF(solvers); k++) {
        Job job = {.model = model, .options = options_for(PLUGIN("rodas3"), 0, 1e-6, 3)};
        job.options.linear = solvers[k];
        const Discrepancy found = deviation(job);
        assert_between(found.state, 0, 1e-4);
        assert_string_equal(found.outcome.linear, solvers[k]);
    }
    phdae_model_destroy(model);
}

/* The first step is given, since the library lets its own rodas try a longer one. */
static void rodas_rebuilt_takes_the_same_steps(void **state)
{
    (void)state;
    static Trajectory own;
    PhdaeModel *model = load("toda", "N=20");
    PhdaeOptions options = options_for("rodas", 0, 1e-6, 30);
    options.first_step = 0.4;
    own = *record_success(model, options);
    options.method = PLUGIN("rebuilt");
    const Trajectory *run = record_success(model, options);
    assert_true(own.stats.rejected > 0);
    assert_in_range(own.stats.steps, 50, MOST_ROWS - 1);
    assert_int_equal(run->stats.steps, own.stats.steps);
    assert_int_equal(run->stats.rejected, own.stats.rejected);
    assert_int_equal(run->stats.factorizations, own.stats.factorizations);
    assert_int_equal(run->stats.solves, own.stats.solves);
    assert_int_equal(run->stats.residuals + 1, own.stats.residuals); /* which looks at f at the very end */
    for (int row = 0; row < run->rows; row++) {
        assert_near(run->row[row].t, own.row[row].t, 1e-9);
        assert_near(run->row[row].y, own.row[row].y, 1e-9);
    }
    phdae_model_destroy(model);
}

static void a_file_that_is_no_method_is_refused(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {PLUGIN("later"), "of version 2, but phdae"}, {PLUGIN("namesake"), "that of a built-in method"},
        {PLUGIN("comma"), "letters, digits"},         {PLUGIN("nameless"), "does not export phdae_define_method"},
        {PLUGIN("model"), "a model, not a method"},   {PLUGIN("absent"), "absent.so"}};
    PhdaeModel *model = load("pendulum", "");
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        const Trajectory *run =
            record(model, (PhdaeOptions){.size = sizeof(PhdaeOptions), .method = cases[k][0], .dt = 0.1, .t_end = 1});
        assert_int_equal(run->status, PHDAE_BAD_INPUT);
        assert_contains(run->message.text, cases[k][0]);
        assert_contains(run->message.text, cases[k][1]);
        assert_null(method_named(cases[k][0]));
    }
    phdae_model_destroy(model);
}

static void a_step_that_gives_nan_fails_only_its_own_run(void **state)
{
    (void)state;
    PhdaeModel *model = load("pendulum", "");
    const double before = record_success(model, options_for("gauss4", 0.1, 0, 1))->last.x[0];
    const Trajectory *run = record(model, options_for(PLUGIN("undefined"), 0.1, 0, 1));
    assert_int_equal(run->status, PHDAE_FAILED);
    assert_contains(run->message.text, "at t = 0: the step of faulty gave a state that is not finite");
    assert_true(record_success(model, options_for("gauss4", 0.1, 0, 1))->last.x[0] == before);
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_plugin_tells_its_own_name_and_kind),
        cmocka_unit_test(the_example_meets_its_tolerance),
        cmocka_unit_test(the_example_runs_on_every_linear_solver),
        cmocka_unit_test(rodas_rebuilt_takes_the_same_steps),
        cmocka_unit_test(a_file_that_is_no_method_is_refused),
        cmocka_unit_test(a_step_that_gives_nan_fails_only_its_own_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
