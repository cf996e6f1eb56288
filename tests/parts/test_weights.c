/* The scales, shown states that are made up. */
#include "solvers/control/signs.h"
#include "tests/parts/rig.h"

static const double rtol = 1e-6;

static void decay(const PhdaePoint *at, double *f)
{
    f[0] = -at->x[0];
    f[1] = -at->x[1];
}

static Rig *two_states(Tolerances tolerances)
{
    return rig_create((PhdaeModelSpec){.states = 2, .f = decay}, tolerances);
}

static void show(Rig *rig, double first, double second)
{
    scales_follow(&rig->scales, 0, (const double[]){first, second});
}

/* The error that is allowed in variable i, where all variables have that value. */
static double tolerance_at(Rig *rig, int i, double value)
{
    const double x[] = {value, value};
    scales_weigh(&rig->scales, x, x);
    return 1 / rig->scales.weight[i];
}

static void a_weight_takes_the_larger_end_of_the_step(void **state)
{
    (void)state;
    Rig *rig = two_states((Tolerances){.rtol = rtol, .atol = 1e-5});
    show(rig, 1, 1);
    scales_weigh(&rig->scales, (const double[]){-30, 0}, (const double[]){2, -70});
    assert_relative(1 / rig->scales.weight[0], 1e-5 + 30 * rtol, 1e-14);
    assert_relative(1 / rig->scales.weight[1], 1e-5 + 70 * rtol, 1e-14);
    rig_destroy(rig);
}

static void what_the_user_gives_holds_whatever_the_state_does(void **state)
{
    (void)state;
    const double atols[] = {1e-3, 1e-12}, nominal[] = {1e5, 1e-4};
    for (int k = 0; k < 2; k++) {
        Rig *rig = two_states((Tolerances){.rtol = rtol, .atols = k ? atols : NULL, .nominal = k ? NULL : nominal});
        for (int exponent = 9; exponent >= -9; exponent--) {
            show(rig, pow(10, exponent), pow(10, exponent));
            assert_relative(tolerance_at(rig, 0, 0), 1e-3, 1e-14);
            assert_relative(tolerance_at(rig, 1, 0), 1e-12, 1e-14);
        }
        assert_relative(rig->scales.size[0], k ? 1e9 : 1e5, 1e-14);
        rig_destroy(rig);
    }
}

static void by_default_each_has_a_hundredth_of_rtol_of_its_own_peak(void **state)
{
    (void)state;
    for (int exponent = -30; exponent <= 30; exponent += 15) {
        const double unit = pow(10, exponent);
        Rig *rig = two_states((Tolerances){.rtol = rtol});
        show(rig, 1, unit);
        show(rig, -4, -7 * unit);
        show(rig, 1e-9, 1e-9 * unit);
        assert_relative(tolerance_at(rig, 0, 0), 4 * rtol / 100, 1e-14);
        assert_relative(tolerance_at(rig, 1, 0), 7 * unit * rtol / 100, 1e-14);
        rig_destroy(rig);
    }
}

/* An error beyond the variable itself could change its sign. */
static void a_variable_that_keeps_its_sign_is_followed_down(void **state)
{
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        Rig *rig = two_states((Tolerances){.rtol = rtol});
        for (int decade = 0; decade <= 12; decade++) {
            const double x = sign * pow(10, -decade);
            show(rig, x, decade % 2 ? x : -x);
            assert_between(tolerance_at(rig, 0, x), rtol * fabs(x), fabs(x) / 2);
            assert_between(tolerance_at(rig, 1, x), rtol / 100, 2 * rtol);
        }
        /* But not for ever, or a decay would never end. */
        show(rig, sign * 1e-200, 0);
        assert_relative(tolerance_at(rig, 0, 0), rtol / 100, 1e-14);
        rig_destroy(rig);
    }
}

static void from_rest_any_motion_fails_the_error_test(void **state)
{
    (void)state;
    Rig *rig = two_states((Tolerances){.rtol = rtol});
    show(rig, 0, 0);
    assert_between(tolerance_at(rig, 0, 0), 1e-150, 1e-50);
    assert_between(scales_error(&rig->scales, (const double[]){0, 0}), 0, 0);
    rig_destroy(rig);
}

static void beside_others_a_variable_is_weighed_once_it_moves(void **state)
{
    (void)state;
    Rig *rig = two_states((Tolerances){.rtol = rtol});
    show(rig, 1, 0);
    scales_weigh(&rig->scales, (const double[]){1, 0}, (const double[]){1, 0});
    assert_between(rig->scales.weight[1], 0, 0);
    assert_relative(tolerance_at(rig, 1, 1e-20), rtol * 1e-20, 1e-14);
    rig_destroy(rig);
}

static void least_sizes_grow_with_the_root_of_the_energy_and_never_fall(void **state)
{
    (void)state;
    Rig *rig = two_states((Tolerances){.rtol = rtol});
    rig->scales.least[1] = 0.5;
    const double energies[] = {16, 4, NAN, INFINITY};
    for (size_t k = 0; k < COUNT_OF(energies); k++) {
        scales_raise(&rig->scales, energies[k]);
        assert_between(rig->scales.energy, 16, 16);
        assert_between(rig->scales.size[1], 2, 2);
    }
    show(rig, 1, 0);
    assert_relative(tolerance_at(rig, 1, 0), 2 * rtol / 100, 1e-14);
    rig_destroy(rig);
}

static double offset_energy(const PhdaePoint *at, double *gradient)
{
    gradient[0] = 100 * at->x[0];
    gradient[1] = at->x[1];
    return *(const double *)at->data + (100 * at->x[0] * at->x[0] + at->x[1] * at->x[1]) / 2;
}

static void the_energy_in_play_knows_no_offset(void **state)
{
    (void)state;
    for (int k = -1; k <= 1; k++) {
        double offset = 1e11 * k;
        Rig *rig = rig_create((PhdaeModelSpec){.states = 2, .f = decay, .hamiltonian = offset_energy, .data = &offset},
                              (Tolerances){.rtol = rtol});
        show(rig, 1, -2);
        assert_between(rig->scales.energy, 52, 104);
        rig_destroy(rig);
    }
}

static void the_norm_is_a_mean_in_which_the_tolerance_is_one(void **state)
{
    (void)state;
    Rig *rig = two_states((Tolerances){.rtol = rtol, .atols = (const double[]){1e-3, 1e3}});
    show(rig, 0, 0);
    tolerance_at(rig, 0, 0);
    assert_relative(scales_error(&rig->scales, (const double[]){1e-3, -1e3}), 1.0, 1e-14);
    assert_relative(scales_error(&rig->scales, (const double[]){0, 1e3}), sqrt(0.5), 1e-14);
    assert_true(isnan(scales_error(&rig->scales, (const double[]){0, NAN})));
    rig_destroy(rig);
}

/* First the second variable is algebraic, and then the common voltage of a floating capacitor. */
static void the_differential_error_ignores_what_the_constraint_will_set(void **state)
{
    (void)state;
    const PhdaeEntry diagonal[] = {{0, 0, 1}}, floating[] = {{0, 0, 1}, {0, 1, -1}, {1, 0, -1}, {1, 1, 1}};
    for (int k = 0; k < 2; k++) {
        const PhdaeMatrix E = k ? PHDAE_MATRIX(floating) : PHDAE_MATRIX(diagonal);
        Rig *rig = rig_create((PhdaeModelSpec){.states = 2, .E = E, .f = decay}, (Tolerances){.rtol = rtol, .atol = 1});
        show(rig, 0, 0);
        tolerance_at(rig, 0, 0);
        const double algebraic[] = {5.0 * k, 5}, both[] = {5.0 * k + 1, 5};
        assert_near(scales_differential_error(&rig->scales, algebraic), 0, 1e-14);
        assert_between(scales_differential_error(&rig->scales, both), 0.49, 1);
        assert_between(scales_error(&rig->scales, algebraic), 3, 5);
        rig_destroy(rig);
    }
}

typedef enum Zero { PASSABLE, AT_REST, POLE } Zero;

static void towards_zero(const PhdaePoint *at, double *f)
{
    const double x = at->x[0], rates[] = {[PASSABLE] = -1 - x * x, [AT_REST] = -x * x, [POLE] = -1 / x};
    f[0] = rates[*(const Zero *)at->data];
}

static bool leaps(Zero zero, double earlier, double next)
{
    Rig *rig = rig_create((PhdaeModelSpec){.states = 1, .f = towards_zero, .data = &zero}, (Tolerances){.rtol = rtol});
    const double x = 1;
    scales_follow(&rig->scales, 0, &earlier);
    scales_follow(&rig->scales, 1, &x);
    const bool result = signs_leap_zero(&rig->scales, (Step){1, 1, 2}, &x, &next);
    rig_destroy(rig);
    return result;
}

static void a_step_leaps_only_a_zero_that_the_model_cannot_pass(void **state)
{
    (void)state;
    assert_true(leaps(AT_REST, 2, -0.5));
    assert_true(leaps(POLE, 2, -0.5));
    assert_false(leaps(PASSABLE, 2, -0.5));
    assert_false(leaps(POLE, 2, 0.5));
    assert_false(leaps(AT_REST, -2, -0.5));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_weight_takes_the_larger_end_of_the_step),
        cmocka_unit_test(what_the_user_gives_holds_whatever_the_state_does),
        cmocka_unit_test(by_default_each_has_a_hundredth_of_rtol_of_its_own_peak),
        cmocka_unit_test(a_variable_that_keeps_its_sign_is_followed_down),
        cmocka_unit_test(from_rest_any_motion_fails_the_error_test),
        cmocka_unit_test(beside_others_a_variable_is_weighed_once_it_moves),
        cmocka_unit_test(least_sizes_grow_with_the_root_of_the_energy_and_never_fall),
        cmocka_unit_test(the_energy_in_play_knows_no_offset),
        cmocka_unit_test(the_norm_is_a_mean_in_which_the_tolerance_is_one),
        cmocka_unit_test(the_differential_error_ignores_what_the_constraint_will_set),
        cmocka_unit_test(a_step_leaps_only_a_zero_that_the_model_cannot_pass),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
