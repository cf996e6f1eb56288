/* Concentrations that fall through many decades, with no Jacobian given. Once one is negative, all are lost. */
#include "tests/solvers/expect.h"

enum { MOST_STEPS = 20000 };

/* At t = 1e11 and 1e9, from the Test Set for IVP Solvers and from Hairer and Wanner. */
static const double last_reactant = 2.083340e-8, earlier_reactant = 2.083229e-6;

static void expect_reactant(PhdaeModel *model, PhdaeOptions options, double exact, double tolerance)
{
    const Trajectory *run = expect_success(model, options, MOST_STEPS);
    if (!run)
        return;
    expect_near(run, run->last.x[0], exact, tolerance);
    expect_near(run, run->last.x[2], 1 - exact, 100 * options.rtol);
}

/* The reactant starts at 1, so its absolute tolerance is rtol / 100. */
static void follow_reactant(const char *name)
{
    PhdaeModel *model = load(name, "");
    for (int m = 0; m < STIFF_METHODS; m++) {
        const char *method = own_methods[m];
        expect_reactant(model, options_for(method, 0, 1e-4, 1e11), last_reactant, 1e-6);
        expect_reactant(model, options_for(method, 0, 1e-6, 1e11), last_reactant, 1e-8);
        expect_reactant(model, options_for(method, 0, 1e-7, 1e11), last_reactant, 0.1 * last_reactant);
        expect_reactant(model, options_for(method, 0, 1e-9, 1e11), last_reactant, 0.04 * last_reactant);
        expect_reactant(model, options_for(method, 0, 1e-9, 1e9), earlier_reactant, 1e-9);
    }
    phdae_model_destroy(model);
}

static void robertsons_reactant_is_followed_to_the_end(void **state)
{
    (void)state;
    follow_reactant("rober");
    assert_no_misses();
}

static void also_where_the_mass_is_a_constraint(void **state)
{
    (void)state;
    follow_reactant("rober-dae");
    assert_no_misses();
}

/* It starts from 1.76e-3, and by then nothing is above 1e-22. */
static void a_pyrolysis_dies_down_and_stays_so(void **state)
{
    (void)state;
    PhdaeModel *model = load("e5", "");
    for (int m = 0; m < STIFF_METHODS; m++)
        for (int digits = 3; digits <= 9; digits += 3) {
            const double rtol = pow(10, -digits);
            const Trajectory *run = expect_success(model, options_for(own_methods[m], 0, rtol, 1e13), MOST_STEPS);
            for (int i = 0; run && i < run->states; i++)
                expect_near(run, run->last_state[i], 0, 100 * rtol * 1.76e-3);
        }
    phdae_model_destroy(model);
    assert_no_misses();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(robertsons_reactant_is_followed_to_the_end),
        cmocka_unit_test(also_where_the_mass_is_a_constraint),
        cmocka_unit_test(a_pyrolysis_dies_down_and_stays_so),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
