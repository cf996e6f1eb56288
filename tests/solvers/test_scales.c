/* Variables of very different sizes, with no tolerance given but rtol. */
#include "tests/solvers/problems.h"

static void resonator(const PhdaePoint *at, double *f)
{
    f[0] = at->x[1] / 1e-6;
    f[1] = 1 - at->x[0] / 1e-9 - 5 * f[0];
}

static double resonator_energy(const PhdaePoint *at, double *gradient)
{
    gradient[0] = at->x[0] / 1e-9;
    gradient[1] = at->x[1] / 1e-6;
    return (gradient[0] * at->x[0] + gradient[1] * at->x[1]) / 2;
}

static void charge_and_flux_in_si_units(void **state)
{
    (void)state;
    const double nominal[] = {1e-9, 3e-8};
    for (int kind = 0; kind < 3; kind++) {
        PhdaeModel *model = create((PhdaeModelSpec){.states = 2,
                                                    .f = resonator,
                                                    .hamiltonian = kind == 1 ? resonator_energy : NULL,
                                                    .nominal = kind == 2 ? nominal : NULL});
        FOR_ADAPTIVE (method) {
            PhdaeOptions options = options_for(method->name, 0, 1e-6, 1e-6);
            const Trajectory *run = record_success(model, options);
            assert_near(run->last.x[0], 9.176913e-10, 1e-4 * nominal[0]);
            assert_near(run->last.x[1], 2.803492e-10, 1e-4 * nominal[1]);
            assert_string_equal(run->notes.text, "");
            assert_int_equal(isnan(run->last.energy) != 0, kind != 1);
            options.atol = 1e-6;
            assert_contains(record(model, options)->notes.text, "atol is 1e-06, but no state has been above");
        }
        phdae_model_destroy(model);
    }
}

/* A flywheel of 50 J drives a resonator that holds 1e-11 J. Its steady response is known. */
static void sensor(const PhdaePoint *at, double *f)
{
    f[1] = at->x[2];
    f[2] = 1000 * (at->x[0] * sin(30 * at->t) - at->x[1]) - 10 * at->x[2];
}

static double sensor_energy(const PhdaePoint *at, double *gradient)
{
    gradient[0] = 100 * at->x[0];
    gradient[1] = 1e-12 * at->x[1];
    gradient[2] = 1e-15 * at->x[2];
    return (gradient[0] * at->x[0] + gradient[1] * at->x[1] + gradient[2] * at->x[2]) / 2;
}

static void a_part_that_holds_next_to_no_energy_is_accurate_too(void **state)
{
    (void)state;
    PhdaeModel *model = create(
        (PhdaeModelSpec){.states = 3, .f = sensor, .hamiltonian = sensor_energy, .x0 = (const double[]){1, 0, 0}});
    FOR_ADAPTIVE (method)
        assert_near(record_success(model, options_for(method->name, 0, 1e-6, 6))->last.x[1], sin(180) - 3 * cos(180),
                    2e-4);
    phdae_model_destroy(model);
}

static void an_oscillator_beside_a_flywheel_keeps_its_small_start(void **state)
{
    (void)state;
    const PhdaeEntry E[] = {{0, 0, 100}, {1, 1, 1e-4}, {2, 2, 1e-6}}, A[] = {{1, 2, -1e-4}, {2, 1, 1e-4}};
    PhdaeModel *model = create((PhdaeModelSpec){
        .states = 3, .E = PHDAE_MATRIX(E), .A = PHDAE_MATRIX(A), .x0 = (const double[]){300, 1e-4, 0}});
    FOR_ADAPTIVE (method)
        assert_near(record_success(model, options_for(method->name, 0, 1e-6, 10))->last.x[1], 1e-4 * cos(100), 2e-7);
    phdae_model_destroy(model);
}

static void heated_wall(const PhdaePoint *at, double *f)
{
    f[0] = 1 - at->x[0];
    f[1] = at->x[0] - at->x[1];
}

static double heat(const PhdaePoint *at, double *gradient)
{
    gradient[0] = gradient[1] = 400;
    return 400 * (at->x[0] + at->x[1]);
}

static void an_energy_that_is_linear_gives_sizes_too(void **state)
{
    (void)state;
    PhdaeModel *model = create((PhdaeModelSpec){.states = 2, .f = heated_wall, .hamiltonian = heat});
    FOR_ADAPTIVE (method)
        assert_near(record_success(model, options_for(method->name, 0, 1e-8, 2))->last.x[1], 1 - 3 * exp(-2), 1e-6);
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(charge_and_flux_in_si_units),
        cmocka_unit_test(a_part_that_holds_next_to_no_energy_is_accurate_too),
        cmocka_unit_test(an_oscillator_beside_a_flywheel_keeps_its_small_start),
        cmocka_unit_test(an_energy_that_is_linear_gives_sizes_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
