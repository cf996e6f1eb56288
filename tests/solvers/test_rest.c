/* A start at rest away from the origin stays there, cheaply, though its velocity holds nothing but rounding. */
#include "tests/solvers/expect.h"

typedef struct LoadedSpring {
    double load, stiffness;
} LoadedSpring;

static void loaded_spring(const PhdaePoint *at, double *f)
{
    const LoadedSpring *spring = at->data;
    f[0] = at->x[1];
    f[1] = spring->load - spring->stiffness * at->x[0] - 0.1 * at->x[1];
}

static double energy_from_the_origin(const PhdaePoint *at, double *gradient)
{
    const LoadedSpring *spring = at->data;
    const double q = at->x[0], p = at->x[1];
    gradient[0] = spring->stiffness * q - spring->load;
    gradient[1] = p;
    return p * p / 2 + spring->stiffness * q * q / 2 - spring->load * q;
}

static double energy_from_rest(const PhdaePoint *at, double *gradient)
{
    const LoadedSpring *spring = at->data;
    const double stretch = at->x[0] - spring->load / spring->stiffness, p = at->x[1];
    gradient[0] = spring->stiffness * stretch;
    gradient[1] = p;
    return p * p / 2 + spring->stiffness * stretch * stretch / 2;
}

enum { ENERGY_FORMS = 3 };

static PhdaeModel *spring_model(LoadedSpring spring, int form)
{
    double (*const energies[ENERGY_FORMS])(const PhdaePoint *, double *) = {energy_from_the_origin, energy_from_rest};
    return create((PhdaeModelSpec){
        .states = 2, .f = loaded_spring, .hamiltonian = energies[form], .data = &spring, .data_size = sizeof spring});
}

static void expect_rest(PhdaeModel *model, const char *method, const double *x0, double q)
{
    PhdaeOptions options = options_for(method, 0, 1e-6, 10);
    options.x0 = x0;
    const Trajectory *run = expect_success(model, options, 99);
    if (!run)
        return;
    expect_near(run, run->last.x[0], q, 1e-6 * q + 2 * fabs(x0[0] - q) + 2 * fabs(x0[1]));
    expect_near(run, run->last.x[1], 0, 1e-6 * q + 10 * fabs(x0[0] - q) + 2 * fabs(x0[1]));
    expect_no_note(run);
}

static void start_at_rest(LoadedSpring spring)
{
    const double q = spring.load / spring.stiffness;
    for (int form = 0; form < ENERGY_FORMS; form++) {
        PhdaeModel *model = spring_model(spring, form);
        for (int m = 0; m < OWN_METHODS; m++) {
            expect_rest(model, own_methods[m], (const double[]){q, 0}, q);
            expect_rest(model, own_methods[m], (const double[]){nextafter(q, 0), 0}, q);
        }
        phdae_model_destroy(model);
    }
}

static void a_spring_under_a_load(void **state)
{
    (void)state;
    start_at_rest((LoadedSpring){1, 1});
    assert_no_misses();
}

static void a_hanging_mass(void **state)
{
    (void)state;
    start_at_rest((LoadedSpring){9.81, 40});
    assert_no_misses();
}

static void a_pendulum_after_a_full_turn(void **state)
{
    (void)state;
    PhdaeModel *model = load("pendulum", "");
    for (int m = 0; m < OWN_METHODS; m++)
        expect_rest(model, own_methods[m], (const double[]){2 * M_PI, 0}, 2 * M_PI);
    phdae_model_destroy(model);
    assert_no_misses();
}

static void a_run_continued_from_its_own_settled_state(void **state)
{
    (void)state;
    for (int form = 0; form < ENERGY_FORMS; form++) {
        PhdaeModel *model = spring_model((LoadedSpring){1, 1}, form);
        for (int m = 0; m < OWN_METHODS; m++) {
            const Trajectory *run = expect_success(model, options_for(own_methods[m], 0, 1e-6, 1000), 50000);
            if (!run)
                continue;
            expect_between(run, hypot(run->last.x[0] - 1, run->last.x[1]), 0, 1e-4);
            expect_rest(model, own_methods[m], (const double[]){run->last.x[0], run->last.x[1]}, 1);
        }
        phdae_model_destroy(model);
    }
    assert_no_misses();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_spring_under_a_load),
        cmocka_unit_test(a_hanging_mass),
        cmocka_unit_test(a_pendulum_after_a_full_turn),
        cmocka_unit_test(a_run_continued_from_its_own_settled_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
