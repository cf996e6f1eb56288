/* Each public test problem against its known solution, and the rule by which a last state is judged. */
#include "base/status.h"
#include "bench/harness/test_problems.h"
#include "models/catalogue.h"
#include "models/model.h"
#include "phdae/integrate.h"
#include "tests/files/scratch.h"

enum { MOST_STATES = 400, OF_THE_COLLECTION = 2 /* which come first, and have their own tests */ };

typedef struct Recipe {
    const char *name;
    const char *method;
    double rtol;
    double atol;
} Recipe;

/* Settings that resolve every component. These test the equations; the experiment tests the solvers' defaults. */
static const Recipe recipes[] = {{"hires", "radau", 1e-9, 0},
                                 {"orego", "radau", 1e-9, 0},
                                 {"rober", "radau", 1e-9, 1e-22},
                                 {"rober-dae", "radau", 1e-9, 1e-16},
                                 {"vdpol", "radau", 1e-9, 0},
                                 {"e5", "radau", 1e-9, 1e-24},
                                 {"pollu", "radau", 1e-9, 0},
                                 {"chemakzo", "radau", 1e-9, 0},
                                 {"emep", "radau", 1e-7, 1},
                                 {"medakzo", "radau", 1e-9, 1e-11},
                                 {"plate", "radau", 1e-9, 0},
                                 {"elastica", "dop853", 1e-9, 1e-9},
                                 {"water", "radau", 1e-9, 1e-9},
                                 {"pleiades", "dop853", 1e-12, 0},
                                 {"arenstorf", "dop853", 1e-13, 0},
                                 {"fput50", "dop853", 1e-12, 0},
                                 {"pendulum-ggl", "dop853", 1e-11, 1e-11},
                                 {"water-index1", "radau", 1e-9, 1e-9},
                                 {"pendulum-ggl-index1", "dop853", 1e-11, 1e-11}};

static PhdaeModel *load(const char *name, TestProblem *problem)
{
    PhdaeMessage message;
    PhdaeModel *model = NULL;
    assert_ok(test_problem_load(TEST_SET, name, problem, &message), message);
    const char *setting = problem->settings;
    assert_ok(phdae_model_load(problem->model, &setting, setting[0] != '\0', &model, &message), message);
    assert_in_range(model->n, 1, MOST_STATES);
    assert_ok(test_problem_load_solution(problem, model->n, &message), message);
    return model;
}

static void each_meets_its_known_solution(void **state)
{
    (void)state;
    int faults = 0;
    for (int i = 0; test_problem_name(i + OF_THE_COLLECTION); i++) {
        assert_in_range(i, 0, COUNT_OF(recipes) - 1);
        const Recipe *recipe = &recipes[i];
        assert_string_equal(recipe->name, test_problem_name(i + OF_THE_COLLECTION));
        TestProblem problem;
        PhdaeModel *model = load(recipe->name, &problem);
        const PhdaeOptions options = {.size = sizeof options,
                                      .method = recipe->method,
                                      .rtol = recipe->rtol,
                                      .atol = recipe->atol,
                                      .t_end = phdae_model_end_time(model),
                                      .max_steps = 200000};
        double x[MOST_STATES] = {0};
        PhdaeMessage message = {""};
        const PhdaeStatus status = phdae_integrate(model, &options, x, NULL, &message);
        const Accuracy accuracy = test_problem_accuracy(&problem, x);
        if (status != PHDAE_OK || accuracy.error > fmax(1e-7, pow(10, -problem.digits)) || accuracy.scd < 5) {
            print_error("%s: error %g, scd %.1f. %s\n", recipe->name, accuracy.error, accuracy.scd, message.text);
            faults++;
        }
        phdae_model_destroy(model);
        test_problem_free(&problem);
    }
    assert_int_equal(faults, 0);
}

static void assert_gradient(PhdaeModel *model, double *x)
{
    const double h = 1e-7;
    double gradient[MOST_STATES], largest = 0;
    model->kernels->energy(model, AT(0, x, NULL), gradient, NULL);
    for (int i = 0; i < model->n; i++)
        largest = fmax(largest, fabs(gradient[i]));
    for (int i = 0; i < model->n; i++) {
        x[i] += h;
        const double above = model->kernels->energy(model, AT(0, x, NULL), NULL, NULL).stored;
        x[i] -= 2 * h;
        const double slope = (above - model->kernels->energy(model, AT(0, x, NULL), NULL, NULL).stored) / (2 * h);
        x[i] += h;
        assert_near(gradient[i], slope, 1e-6 * largest);
    }
}

static void each_energy_has_its_gradient(void **state)
{
    (void)state;
    for (const char *const *name =
             (const char *const[]){"plate", "elastica", "pleiades", "arenstorf", "fput50", "pendulum-ggl", NULL};
         *name; name++) {
        TestProblem problem;
        PhdaeModel *model = load(*name, &problem);
        assert_gradient(model, problem.solution);
        phdae_model_destroy(model);
        test_problem_free(&problem);
    }
}

static void none_helps_the_solver_and_scipy_was_measured_on_each(void **state)
{
    (void)state;
    const double tolerances[] = {1e-4, 1e-7, 1e-10, 1e-5, 1e-6, 1e-8, 1e-9};
    for (int i = 0; test_problem_name(i); i++) {
        TestProblem problem;
        PhdaeModel *model = load(test_problem_name(i), &problem);
        assert_true(model->differenced);
        assert_null(model->nominal);
        for (size_t k = 0; k < (problem.dear ? 3 : COUNT_OF(tolerances)); k++)
            assert_between(test_problem_scipy_error(&problem, tolerances[k]), 1e-17, 1e8);
        phdae_model_destroy(model);
        test_problem_free(&problem);
    }
}

static void a_last_state_is_judged_by_the_loosest_of_three_bounds(void **state)
{
    (void)state;
    assert_int_equal(folder_create("solutions", NULL), PHDAE_OK);
    write_text("solutions/mock.txt", "-200\n0.01\n1e-9\n");
    write_text("problems.csv", "model,settings,digits,scd_floor\nmock,,6,1e-8\n");
    write_text("scipy.csv", "model,rtol,median\nother,1e-4,1\nmock,1e-4,1e-5\nmock,1e-5,3e-3\nmock,1e-6,NaN\n");
    TestProblem problem;
    PhdaeMessage message;
    assert_ok(test_problem_load(".", "mock", &problem, &message), message);
    assert_ok(test_problem_load_solution(&problem, 3, &message), message);
    assert_relative(test_problem_allowed_error(&problem, 1e-4), 1e-2, 1e-12);
    assert_relative(test_problem_allowed_error(&problem, 1e-5), 3e-2, 1e-12);
    assert_relative(test_problem_allowed_error(&problem, 1e-6), 1e-4, 1e-12);
    assert_relative(test_problem_allowed_error(&problem, 1e-10), 1e-6, 1e-12);

    const Accuracy accuracy = test_problem_accuracy(&problem, (const double[]){-200.002, 0.0101, 1e-5});
    assert_relative(accuracy.error, 1e-5, 1e-6);
    assert_near(accuracy.scd, 2, 1e-6);
    assert_true(isinf(test_problem_accuracy(&problem, (const double[]){-200, 0.01, NAN}).error));
    test_problem_free(&problem);

    assert_int_equal(test_problem_load(".", "absent", &problem, &message), PHDAE_BAD_INPUT);
    assert_contains(message.text, "no row for absent");
    test_problem_free(&problem);
}

static void a_folder_of_the_same_name_comes_first(void **state)
{
    (void)state;
    assert_int_equal(folder_create("plate", NULL), PHDAE_OK);
    write_text("plate/J.mtx", "%%MatrixMarket matrix array real general\n1 1\n0\n");
    write_text("plate/R.mtx", "%%MatrixMarket matrix array real general\n1 1\n1\n");
    write_text("plate/B.mtx", "%%MatrixMarket matrix array real general\n1 1\n1\n");
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_load("plate", NULL, 0, &model, &message), message);
    assert_int_equal(phdae_model_states(model), 1);
    assert_contains(phdae_model_note(model), "not the built-in one");
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(each_meets_its_known_solution),
                                       cmocka_unit_test(each_energy_has_its_gradient),
                                       cmocka_unit_test(none_helps_the_solver_and_scipy_was_measured_on_each),
                                       scratch_test(a_last_state_is_judged_by_the_loosest_of_three_bounds),
                                       scratch_test(a_folder_of_the_same_name_comes_first)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
