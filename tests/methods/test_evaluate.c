/* The public evaluation of a model, against its formulas. */
#include "tests/solvers/problems.h"

enum { MOST_STATES = 100, MOST_PLACES = 1000, MOST_PORTS = 4 };

/* Two masses:  H = (p1^2 + p2^2) / 2 + V(q1 - q2) + V(q2),  V(d) = exp(d) - 1 - d. */
static void a_toda_lattice(void **state)
{
    (void)state;
    PhdaeModel *model = load("toda", "N=2");
    const double x[] = {0.5, 0.2, 2, -1}, first = expm1(0.3), second = expm1(0.2);
    double u, y, f[4], gradient[4];
    phdae_model_input(model, 1, &u);
    assert_near(u, 0.1 * sin(1), 1e-15);
    phdae_model_f(model, 1, x, &u, f);
    const PhdaeEnergy energy = phdae_model_energy(model, 1, x, &u, gradient, &y);
    for (int i = 0; i < 4; i++) {
        assert_near(f[i], ((const double[]){2, -1, u - first - 0.2, first - second + 0.1})[i], 1e-14);
        assert_near(gradient[i], ((const double[]){first, second - first, 2, -1})[i], 1e-14);
    }
    assert_near(energy.stored, 2.5 + first + second - 0.5, 1e-14);
    assert_near(energy.dissipation, 0.5, 1e-14);
    assert_near(y, 2, 0);
    phdae_model_destroy(model);
}

static void a_model_without_ports_or_a_jacobian(void **state)
{
    (void)state;
    PhdaeModel *model = load("pendulum", "");
    double x[2], values[4];
    phdae_model_start(model, x);
    assert_true(x[0] == 2 && x[1] == 0);
    phdae_model_input(model, 0, NULL);
    assert_near(phdae_model_energy(model, 0, x, NULL, NULL, NULL).stored, 1 - cos(2), 1e-15);
    assert_int_equal(phdae_model_pattern(model, NULL), 4);
    phdae_model_jacobian(model, 0, x, NULL, values);
    for (int k = 0; k < 4; k++)
        assert_near(values[k], ((const double[]){0, -cos(2), 1, 0})[k], 1e-6);
    phdae_model_destroy(model);
}

static void a_singular_mass_matrix(void **state)
{
    (void)state;
    PhdaeModel *model = lag(3, 1, 0);
    PhdaeEntry entries[4];
    const size_t count = phdae_model_pattern(model, entries);
    assert_int_equal(count, 4);
    for (size_t k = 0; k < count; k++)
        assert_true(entries[k].value == (entries[k].row == 0 && entries[k].column == 0 ? 3 : 0));
    double sum[] = {1, 1};
    phdae_model_add_mass(model, 2, (const double[]){5, 7}, sum);
    assert_true(sum[0] == 31 && sum[1] == 1);
    phdae_model_destroy(model);
}

static void assert_jacobian_is_the_slope(PhdaeModel *model)
{
    static PhdaeEntry entries[MOST_PLACES];
    static double values[MOST_PLACES];
    const int n = phdae_model_states(model);
    assert_true(n <= MOST_STATES && phdae_model_ports(model) <= MOST_PORTS);
    assert_in_range(phdae_model_pattern(model, NULL), 1, MOST_PLACES);
    double x[MOST_STATES], u[MOST_PORTS], direction[MOST_STATES], point[MOST_STATES], f[2][MOST_STATES];
    double product[MOST_STATES] = {0}, terms[MOST_STATES] = {0};
    uint64_t seed = 1;
    phdae_model_start(model, x);
    phdae_model_input(model, 1, u);
    for (int i = 0; i < n; i++) {
        x[i] += random_between(&seed, 0.01, 0.02);
        direction[i] = random_between(&seed, 0.5, 1);
    }
    for (int side = 0; side < 2; side++) {
        for (int i = 0; i < n; i++)
            point[i] = x[i] + (side ? 1e-6 : -1e-6) * direction[i];
        phdae_model_f(model, 1, point, u, f[side]);
    }
    const size_t count = phdae_model_pattern(model, entries);
    phdae_model_jacobian(model, 1, x, u, values);
    for (size_t k = 0; k < count; k++) {
        product[entries[k].row] += values[k] * direction[entries[k].column];
        terms[entries[k].row] += fabs(values[k]);
    }
    for (int i = 0; i < n; i++)
        assert_near(product[i], (f[1][i] - f[0][i]) / 2e-6, 1e-5 * terms[i]);
}

static void the_jacobian_of_each_kind_of_model(void **state)
{
    (void)state;
    const char *const models[][2] = {
        {"chain", "N=5"}, {"resistor", ""}, {"stress", ""}, {"amplifier", ""}, {"hires", ""}};
    for (size_t k = 0; k < COUNT_OF(models); k++) {
        PhdaeModel *model = load(models[k][0], models[k][1]);
        assert_jacobian_is_the_slope(model);
        phdae_model_destroy(model);
    }
}

static void what_a_model_lacks_is_nan(void **state)
{
    (void)state;
    PhdaeModel *model = load("rober", "");
    double gradient[3];
    const PhdaeEnergy energy = phdae_model_energy(model, 0, (const double[]){1, 0, 0}, NULL, gradient, NULL);
    assert_true(isnan(energy.stored) && isnan(energy.dissipation) && isnan(gradient[0]));
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_toda_lattice),
        cmocka_unit_test(a_model_without_ports_or_a_jacobian),
        cmocka_unit_test(a_singular_mass_matrix),
        cmocka_unit_test(the_jacobian_of_each_kind_of_model),
        cmocka_unit_test(what_a_model_lacks_is_nan),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
