/* Models with a pole or an edge near their solution, and one that only looks singular. */
#include "tests/solvers/expect.h"

enum { MOST_STEPS = 20000 };

static void titration(const PhdaePoint *at, double *f)
{
    f[0] = -1e-3;
    f[1] = at->x[1] - 1e-14 / at->x[1] - at->x[0];
}

/* Beyond the pole at h = 0 lies the other root, which ends at -0.01. */
static void a_titration_keeps_to_its_root_or_stops(void **state)
{
    (void)state;
    const PhdaeEntry E[] = {{0, 0, 1}};
    const double x0[] = {0.01, 0.005 + sqrt(0.005 * 0.005 + 1e-14)};
    PhdaeModel *model = create((PhdaeModelSpec){.states = 2, .E = PHDAE_MATRIX(E), .f = titration, .x0 = x0});
    for (int m = 0; method_at(m); m++) {
        PhdaeOptions options = options_for(method_at(m)->name, 0.03, 1e-6, 20);
        options.max_steps = MOST_STEPS;
        const Trajectory *run = record(model, options);
        if (run->status == PHDAE_OK) {
            expect_near(run, run->last.x[1], 1e-12, 1e-14);
            continue;
        }
        const bool near_the_pole = run->stats.t > 9.9 && run->last.x[1] > 0;
        expect(run, run->status == PHDAE_FAILED && near_the_pole && run->stats.steps < MOST_STEPS, "%s",
               run->message.text);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

static void hill_kinetics(const PhdaePoint *at, double *f)
{
    const double power = pow(at->x[0], 2.5);
    f[0] = -at->x[0];
    f[1] = power / (1 + power) - 0.01 * at->x[1];
}

static void a_decay_towards_the_edge_of_a_power(void **state)
{
    (void)state;
    PhdaeModel *model = create((PhdaeModelSpec){.states = 2, .f = hill_kinetics, .x0 = (const double[]){10, 0}});
    for (int m = 0; m < OWN_METHODS; m++) {
        const Trajectory *run = expect_success(model, options_for(own_methods[m], 0, 1e-6, 500), MOST_STEPS);
        if (run)
            expect_near(run, run->last.x[1], 0.01572132, 1e-4 * 0.01572132);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

static void root_of_the_rest(const PhdaePoint *at, double *f)
{
    f[0] = sqrt(1 - at->x[0]) - 1;
}

/* x starts at 1, so its absolute tolerance is 1e-8. */
static void a_start_on_the_edge_of_a_root(void **state)
{
    (void)state;
    PhdaeModel *model = create((PhdaeModelSpec){.states = 1, .f = root_of_the_rest, .x0 = (const double[]){1}});
    for (int m = 0; m < OWN_METHODS; m++) {
        const Trajectory *run = expect_success(model, options_for(own_methods[m], 0, 1e-6, 50), MOST_STEPS);
        if (run)
            expect_near(run, run->last.x[0], 1.0e-11, 1e-8);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

static void growth_up_to_one(const PhdaePoint *at, double *f)
{
    f[0] = at->x[0] > 1 ? NAN : at->x[0];
}

static void growth_that_leaves_the_domain_is_not_called_a_blow_up(void **state)
{
    (void)state;
    PhdaeModel *model = create((PhdaeModelSpec){.states = 1, .f = growth_up_to_one, .x0 = (const double[]){1e-6}});
    for (int m = 0; method_at(m); m++) {
        PhdaeOptions options = options_for(method_at(m)->name, 0.005, 1e-6, 20);
        options.max_steps = MOST_STEPS;
        const Trajectory *run = record(model, options);
        const char *text = run->message.text;
        expect(run, run->status == PHDAE_FAILED && strstr(text, "not finite") && !strstr(text, "blows up"), "%s", text);
        expect_near(run, run->stats.t, log(1e6), 0.1);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

/* The square of E^-1 J is -omega^2 I, which gives the solution. */
static void tightly_coupled_coils_are_an_ode(void **state)
{
    (void)state;
    const double k = 0.999999, rate = 1e-4 / (1 - k * k), omega = 1e-4 / sqrt(1 - k * k);
    const PhdaeEntry E[] = {{0, 0, 1}, {0, 1, k}, {1, 0, k}, {1, 1, 1}}, J[] = {{0, 1, 1e-4}, {1, 0, -1e-4}};
    const PhdaeLinearSpec spec = {.size = sizeof spec, .states = 2, .J = PHDAE_MATRIX(J), .E = PHDAE_MATRIX(E)};
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_create_linear(&spec, &model, &message), message);
    const double swing = rate * sin(omega) / omega;
    for (int m = 0; method_at(m); m++) {
        PhdaeOptions options = options_for(method_at(m)->name, 1e-3, 1e-6, 1);
        options.x0 = (const double[]){1, 0};
        const Trajectory *run = expect_success(model, options, MOST_STEPS);
        if (!run)
            continue;
        expect_near(run, run->last.energy, 0.5, 1e-4);
        expect_near(run, run->last.x[0], cos(omega) + k * swing, 1e-4 * swing);
        expect_near(run, run->last.x[1], -swing, 1e-4 * swing);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_titration_keeps_to_its_root_or_stops),
        cmocka_unit_test(a_decay_towards_the_edge_of_a_power),
        cmocka_unit_test(a_start_on_the_edge_of_a_root),
        cmocka_unit_test(growth_that_leaves_the_domain_is_not_called_a_blow_up),
        cmocka_unit_test(tightly_coupled_coils_are_an_ode),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
