/* radau, rodas and ida on stiff problems whose answers are known. */
#include "base/status.h"
#include "phdae/phdae.h"
#include "tests/testing.h"

static const char *const one_step_methods[] = {"radau", "rodas"};

static PhdaeModel *load(const char *name, const char *setting)
{
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_load(name, &setting, setting != NULL, &model, &message), message);
    return model;
}

static PhdaeModel *create(PhdaeModelSpec spec)
{
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    spec.size = sizeof spec;
    assert_ok(phdae_model_create(&spec, &model, &message), message);
    return model;
}

static PhdaeStats run(PhdaeModel *model, PhdaeOptions options, double *x)
{
    PhdaeStats stats = {.size = sizeof stats};
    PhdaeMessage message;
    options.size = sizeof options;
    options.t_end = phdae_model_end_time(model);
    assert_ok(phdae_integrate(model, &options, x, &stats, &message), message);
    return stats;
}

/* From the Test Set for IVP Solvers. */
static const double amplifier_solution[] = {-5.562145012262709e-3, 3.006522471903042, 2.849958788608128,
                                            2.926422536206241,     2.704617865010554, 2.761837778393145,
                                            4.770927631616772,     1.236995868091548};

static void radau_gives_the_amplifiers_published_solution_to_9_digits(void **state)
{
    (void)state;
    PhdaeModel *model = load("amplifier", NULL);
    double x[COUNT_OF(amplifier_solution)];
    for (int digits = 9; digits <= 12; digits++) {
        run(model, (PhdaeOptions){.method = "radau", .rtol = pow(10.0, -digits)}, x);
        for (size_t i = 0; i < COUNT_OF(x); i++)
            assert_relative(x[i], amplifier_solution[i], 1e-9);
    }
    phdae_model_destroy(model);
}

/* A method of order 5 takes 1.47 times the steps for each decade. At order 1 it would take 3.2 times. */
static void ida_keeps_its_order_on_the_amplifier(void **state)
{
    (void)state;
    PhdaeModel *model = load("amplifier", NULL);
    double x[COUNT_OF(amplifier_solution)];
    long before = run(model, (PhdaeOptions){.method = "ida", .rtol = 1e-4}, x).steps;
    for (int digits = 5; digits <= 9; digits++) {
        const PhdaeStats stats = run(model, (PhdaeOptions){.method = "ida", .rtol = pow(10.0, -digits)}, x);
        assert_between((double)stats.steps / (double)before, 1.0, 1.8);
        assert_between((double)stats.rejected / (double)stats.steps, 0.0, 0.2);
        before = stats.steps;
    }
    phdae_model_destroy(model);
}

static void van_der_pol(const PhdaePoint *at, double *f)
{
    f[0] = at->x[1];
    f[1] = 1e6 * ((1 - at->x[0] * at->x[0]) * at->x[1] - at->x[0]);
}

/* The solution is the Test Set's. SciPy 1.10's Radau, with rtol = atol = 1e-6, takes 874 steps and errs by 5.8e-9. */
static void radau_needs_half_of_scipys_steps_on_van_der_pols_equation(void **state)
{
    (void)state;
    PhdaeModel *model =
        create((PhdaeModelSpec){.states = 2, .f = van_der_pol, .x0 = (const double[]){2, 0}, .t_end = 2});
    double x[2];
    const PhdaeStats stats = run(model, (PhdaeOptions){.method = "radau", .rtol = 1e-6, .atol = 1e-6}, x);
    assert_between((double)stats.steps / 874, 0.0, 0.5);
    assert_near(x[0], 1.706167732170483, 2e-8);
    assert_near(x[1], -0.8928097010247975, 2e-8);
    phdae_model_destroy(model);
}

/* Prothero and Robinson's equation, whose solution is sin t. */
static void follower(const PhdaePoint *at, double *f)
{
    f[0] = cos(at->t) - 1e9 * (at->x[0] - sin(at->t));
}

static void a_stiff_variable_is_accurate_between_the_steps(void **state)
{
    (void)state;
    PhdaeModel *model = create((PhdaeModelSpec){.states = 1, .f = follower});
    for (size_t k = 0; k < COUNT_OF(one_step_methods); k++) {
        const PhdaeOptions options = {
            .size = sizeof options, .method = one_step_methods[k], .rtol = 1e-7, .t_end = 100};
        PhdaeIntegrator *integrator = NULL;
        PhdaeMessage message;
        assert_ok(phdae_integrator_create(model, &options, &integrator, &message), message);
        for (int row = 1; row <= 1000; row++) {
            const PhdaeSample *sample = NULL;
            assert_ok(phdae_integrator_advance(integrator, 0.1 * row, &sample, &message), message);
            assert_near(sample->x[0], sin(0.1 * row), 3e-7);
        }
        phdae_integrator_destroy(integrator);
    }
    phdae_model_destroy(model);
}

/* radau's complex system has factors of its own under each of them. */
static void every_linear_solver_gives_the_same_answer_in_as_many_steps(void **state)
{
    (void)state;
    enum { STATES = 4 * 12 - 3 };
    static const char *const solvers[] = {"dense", "condensed", "sparse", "krylov", "band", "klu"};
    PhdaeModel *model = load("chain", "N=12");
    double reference[STATES];
    double x[STATES];
    run(model, (PhdaeOptions){.method = "dop853", .rtol = 1e-11}, reference);
    for (size_t k = 0; k < COUNT_OF(one_step_methods); k++) {
        long dense_steps = 0;
        for (size_t s = 0; s < COUNT_OF(solvers); s++) {
            const PhdaeOptions options = {.method = one_step_methods[k], .rtol = 1e-7, .linear = solvers[s]};
            const long steps = run(model, options, x).steps;
            dense_steps = s == 0 ? steps : dense_steps;
            assert_relative((double)steps, (double)dense_steps, 0.15);
            for (int i = 0; i < STATES; i++)
                assert_near(x[i], reference[i], 1e-7);
        }
    }
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(radau_gives_the_amplifiers_published_solution_to_9_digits),
        cmocka_unit_test(ida_keeps_its_order_on_the_amplifier),
        cmocka_unit_test(radau_needs_half_of_scipys_steps_on_van_der_pols_equation),
        cmocka_unit_test(a_stiff_variable_is_accurate_between_the_steps),
        cmocka_unit_test(every_linear_solver_gives_the_same_answer_in_as_many_steps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
