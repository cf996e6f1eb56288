/* Every method on linear models with singular E, against solutions known in closed form. */
#include "tests/structure/fixtures.h"

static const double rtol = 1e-8;

static PhdaeInput *table_input(size_t rows, const double *table)
{
    PhdaeInput *input = NULL;
    PhdaeMessage message;
    assert_ok(phdae_input_table(1, rows, table, &input, &message), message);
    return input;
}

static void integrate(PhdaeModel *model, const PhdaeOptions *options, double *x)
{
    PhdaeMessage message;
    if (phdae_integrate(model, options, x, NULL, &message) != PHDAE_OK)
        fail_msg("%s with %s: %s", options->method, options->linear ? options->linear : "none", message.text);
}

/* The plain system's state at t from rest under u = 1, which rides along as a last, constant variable. Gauss-Jordan
 * elimination removes the algebraic variables, and the exponential's series does the rest. */
static Dense exact_state(const Disguised *system, double t)
{
    const int n = system->plain.J.rows;
    const int d = system->differential;
    Dense F = {.rows = n + 1, .columns = n + 1};
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++)
            F.at[i][j] = system->plain.J.at[i][j] - system->plain.R.at[i][j];
        F.at[i][n] = system->plain.B.at[i][0];
    }
    for (int k = d; k < n; k++) {
        for (int i = 0; i < n; i++) {
            const double factor = i == k ? 0.0 : F.at[i][k] / F.at[k][k];
            for (int j = 0; j <= n; j++)
                F.at[i][j] -= factor * F.at[k][j];
        }
    }
    Dense term = {.rows = n + 1, .columns = 1};
    term.at[n][0] = 1.0;
    Dense z = term;
    for (int power = 1; power < 80; power++) {
        term = dense_product(F, term);
        for (int i = 0; i < n; i++) {
            term.at[i][0] *= i < d ? t / power : 0.0;
            z.at[i][0] += term.at[i][0];
        }
    }
    const Dense imbalance = dense_product(F, z);
    for (int k = d; k < n; k++)
        z.at[k][0] = -imbalance.at[k][0] / F.at[k][k];
    return z;
}

static double error_of(const Disguised *system, PhdaeModel *model, PhdaeOptions options)
{
    double x[MOST_ROWS];
    PhdaeInput *input = table_input(1, (const double[]){0.0, 1.0});
    options.input = input;
    integrate(model, &options, x);
    phdae_input_destroy(input);
    const Dense exact = exact_state(system, options.t_end);
    double error = 0.0;
    double size = 0.0;
    for (int i = 0; i < model->n; i++) {
        double z = 0.0;
        for (int j = 0; j < model->n; j++)
            z += system->T.at[i][j] * x[j];
        error = hypot(error, z - exact.at[i][0]);
        size = hypot(size, exact.at[i][0]);
    }
    return error / size;
}

static void assert_converges(const Disguised *system, PhdaeModel *model, Variant variant)
{
    const int order = variant.method->order;
    const double dt = step_for_order(1.0 / 128.0, order);
    const double fine = error_of(system, model, variant_options(variant, 1.0, dt, rtol));
    if (variant.method->adaptive) {
        if (!(fine < 100.0 * rtol))
            fail_msg("%s has the error %g", variant.method->name, fine);
        return;
    }
    const double coarse = error_of(system, model, variant_options(variant, 1.0, 2.0 * dt, rtol));
    if (!(log2(coarse / fine) > order - 0.3 && fine < pow(4.0 * dt, order)))
        fail_msg("%s has the errors %g and %g", variant.method->name, coarse, fine);
}

static void random_systems_converge_at_each_order(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 12; seed++) {
        const Disguised system = disguised_random(seed, 2 + (int)(seed % 4), 1 + (int)(seed % 3));
        PhdaeModel *model = model_of(&system.model);
        assert_int_equal(model->structure.algebraic, model->n - system.differential);
        for (int k = 0; variant_at(k).method; k++)
            assert_converges(&system, model, variant_at(k));
        phdae_model_destroy(model);
    }
}

static void six_digits_give_the_same_trajectory(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 4; seed++) {
        const Disguised system = disguised_random(seed, 3, 2);
        const DenseModel saved = model_rounded(system.model, 6);
        PhdaeModel *model = model_of(&saved);
        for (int k = 0; variant_at(k).method; k++) {
            const double allowed = variant_at(k).method->order == 1 ? 1e-2 : 1e-4;
            assert_between(error_of(&system, model, variant_options(variant_at(k), 1.0, 2e-3, rtol)), 0.0, allowed);
        }
        phdae_model_destroy(model);
    }
}

typedef struct TrajectoryCase {
    DenseModel model;
    const double *x0;
    const PhdaeInput *input;
    double t_end;
    double expected[2];
    double range[2]; /* that the second variable may never leave */
    int notes;
} TrajectoryCase;

typedef struct Watch {
    const TrajectoryCase *wanted;
    double excess;
    int notes;
} Watch;

static int watch_range(void *context, const PhdaeSample *sample)
{
    Watch *watch = context;
    const double *range = watch->wanted->range;
    const double z = sample->x[1];
    watch->excess = isnan(z) ? INFINITY : fmax(watch->excess, fmax(range[0] - z, z - range[1]));
    return 0;
}

static void count_note(void *context, const char *text)
{
    (void)text;
    ((Watch *)context)->notes++;
}

static void solve_with_every_method(const TrajectoryCase *wanted)
{
    PhdaeModel *model = model_of(&wanted->model);
    for (int k = 0; variant_at(k).method; k++) {
        const MethodInfo *method = variant_at(k).method;
        Watch watch = {.wanted = wanted};
        PhdaeOptions options = variant_options(variant_at(k), wanted->t_end, wanted->t_end / 200.0, rtol);
        options.x0 = wanted->x0;
        options.input = wanted->input;
        options.observe = watch_range;
        options.note = count_note;
        options.context = &watch;
        double x[2];
        integrate(model, &options, x);
        const double allowed = method->adaptive ? 1e-6 : pow(0.01, method->order);
        if (!(fabs(x[0] - wanted->expected[0]) < allowed && fabs(x[1] - wanted->expected[1]) < allowed) ||
            watch.excess > 1e-9 || watch.notes != wanted->notes)
            fail_msg("%s ends at (%.12g, %.12g), strays by %g and gives %d notes", method->name, x[0], x[1],
                     watch.excess, watch.notes);
    }
    phdae_model_destroy(model);
}

/* A current of 1 feeds node 1; a capacitor C joins it to node 2, and a resistor of 1 joins each node to ground. Then
 * v1 + v2 = 1 and v2 = exp(-t / 2C) / 2. */
static void a_floating_capacitor_charges(void **state)
{
    (void)state;
    PhdaeInput *input = table_input(1, (const double[]){0.0, 1.0});
    const double capacitances[] = {1.0, 1e-12};
    for (int k = 0; k < 2; k++) {
        const double C = capacitances[k];
        const DenseModel circuit = {.E = {2, 2, {{C, -C}, {-C, C}}},
                                    .J = {.rows = 2, .columns = 2},
                                    .R = {2, 2, {{1, 0}, {0, 1}}},
                                    .B = {2, 1, {{1}, {0}}}};
        solve_with_every_method(
            &(TrajectoryCase){circuit, NULL, input, 2.0 * C, {1.0 - 0.5 * exp(-1.0), 0.5 * exp(-1.0)}, {0.0, 0.5}, 1});
    }
    phdae_input_destroy(input);
}

static void an_inconsistent_start_is_mended(void **state)
{
    (void)state;
    solve_with_every_method(
        &(TrajectoryCase){lag_model(), (const double[]){1.0, 0.0}, NULL, 1.0, {exp(-1.0), exp(-1.0)}, {0.3, 1.0}, 1});
}

static void an_algebraic_variable_jumps_cleanly(void **state)
{
    (void)state;
    PhdaeInput *step = table_input(2, (const double[]){1.0, 0.0, 1.0, 1.0});
    DenseModel lag = lag_model();
    lag.B = (Dense){2, 1, {{0}, {1}}};
    solve_with_every_method(&(TrajectoryCase){lag, NULL, step, 2.0, {exp(-1.0) - 1.0, exp(-1.0)}, {0.0, 1.0}, 0});
    phdae_input_destroy(step);
}

static void a_mass_other_than_one_counts(void **state)
{
    (void)state;
    DenseModel lag = lag_model();
    lag.E.at[0][0] = 2.0;
    solve_with_every_method(
        &(TrajectoryCase){lag, (const double[]){1.0, 1.0}, NULL, 2.0, {exp(-1.0), exp(-1.0)}, {0.3, 1.0}, 0});
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_systems_converge_at_each_order), cmocka_unit_test(six_digits_give_the_same_trajectory),
        cmocka_unit_test(a_floating_capacitor_charges),          cmocka_unit_test(an_inconsistent_start_is_mended),
        cmocka_unit_test(an_algebraic_variable_jumps_cleanly),   cmocka_unit_test(a_mass_other_than_one_counts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
