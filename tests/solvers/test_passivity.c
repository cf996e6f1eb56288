/* r(l + 1) - r(l) <= the port work, on every step of every order. */
#include "tests/solvers/problems.h"

static const char *const methods[] = {"eop1", "eop2", "eop3", "eop4", "eop5", "eop"};

/* The integral of the pulse from 0 to t, for the amplitude 1. */
static double pulse_integral(double t)
{
    const double angle = M_PI * (fmin(fmax(t, 0.5), 2.5) - 0.5) / 2;
    return 2 / M_PI * (3 * angle / 8 - sin(2 * angle) / 4 + sin(4 * angle) / 32);
}

/* Returns on how many steps the budget was active. */
static int assert_passive(const Trajectory *run, const char *method, double amplitude)
{
    assert_ok(run->status, run->message);
    assert_in_range(run->rows, 10, MOST_ROWS);
    int active = 0;
    double largest_energy = 0, largest_lag = 0;
    for (int i = 1; i < run->rows; i++) {
        const struct Row *before = &run->row[i - 1];
        const struct Row *after = &run->row[i];
        assert_true(after->r - before->r <= after->port_work);
        /* Any r that is low enough obeys that. It says something of the state only if r is as high as it may be, and
         * stays near H + C0. */
        const double shifted = after->energy + run->stats.c0;
        assert_relative(after->r, smaller(shifted, before->r + after->port_work), 1e-12);
        assert_true(after->r <= shifted);
        largest_energy = larger(largest_energy, after->energy);
        largest_lag = larger(largest_lag, shifted - after->r);
        active += after->r < shifted;

        /* The work reported is the paper's, up to the relaxation of y. */
        const bool first_order = strcmp(method, "eop1") == 0 || (strcmp(method, "eop2") == 0 && i == 1);
        const double y = first_order ? after->y : (after->y + before->y) / 2;
        const double work = amplitude * (pulse_integral(after->t) - pulse_integral(before->t)) * y;
        assert_near(after->port_work, work, 1e-4 * fabs(work) + 1e-12);
    }
    assert_between(largest_lag, 0, 2e-3 * largest_energy);
    return active;
}

static void on_random_models(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int trial = 0; trial < 36; trial++) {
        const double amplitude = random_between(&seed, -2, 2);
        const double a = random_between(&seed, 0, 4);
        const double b = random_between(&seed, 0, 4);
        const double c = random_between(&seed, 0.01, 2);
        const char *const name[] = {"chain", "stress", "resistor"};
        PhdaeMessage settings[3];
        message_set(&settings[0], "N=%d beta=%g beta_j=%g beta_r=%g eta=%g", 2 + trial, a, b, c, c);
        message_set(&settings[1], "beta=%g kappa=%g rho=%g", 8 * a, b / 4, c);
        message_set(&settings[2], "a=%g", a);
        message_append(&settings[trial % 3], " amplitude=%.17g", amplitude);
        PhdaeModel *model = load(name[trial % 3], settings[trial % 3].text);
        for (size_t i = 0; i < COUNT_OF(methods); i++) {
            PhdaeOptions options = options_for(methods[i], 0.01, pow(10, random_between(&seed, -8, -3)), 3);
            options.c0 = trial % 2;
            options.energy = "auxiliary";
            assert_passive(record(model, options), methods[i], amplitude);
        }
        phdae_model_destroy(model);
    }
}

/* Without dissipation the budget has no slack, so here the inequality is not met by default. */
static void when_the_budget_is_active(void **state)
{
    (void)state;
    PhdaeModel *model = load("chain", "N=8 beta_r=0 eta=1e9 amplitude=0");
    for (size_t i = 1; i < COUNT_OF(methods); i++) {
        PhdaeOptions options = options_for(methods[i], 0.02, 1e-5, 20);
        options.c0 = 1;
        options.energy = "auxiliary";
        assert_true(assert_passive(record(model, options), methods[i], 0) > 10);
    }
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_random_models),
        cmocka_unit_test(when_the_budget_is_active),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
