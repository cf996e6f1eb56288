/* The port-Hamiltonian identities and the Jacobians of the built-in models, at seeded random states. */
#include "base/status.h"
#include "base/vector.h"
#include "models/model.h"
#include "tests/testing.h"

enum { MOST = 4 * 19 };

typedef void Check(PhdaeModel *model, double *x, double u);

static void for_each_model(Check *check)
{
    static const struct {
        const char *name;
        const char *settings[3];
        size_t count;
    } models[] = {{"chain", {"N=2"}, 1},
                  {"chain", {"N=8", "beta_j=0"}, 2},
                  {"chain", {"N=9", "beta=0", "beta_r=0"}, 3},
                  {"chain", {"N=19", "m_light=0.3", "eta=3"}, 3},
                  {"stress", {0}, 0},
                  {"stress", {"beta=0"}, 1},
                  {"stress", {"beta=1.5", "c=2", "omega=3"}, 3},
                  {"resistor", {"a=2"}, 1}};
    uint64_t seed = 4;
    for (size_t i = 0; i < COUNT_OF(models); i++) {
        PhdaeModel *model = NULL;
        PhdaeMessage message;
        assert_ok(phdae_model_load(models[i].name, models[i].settings, models[i].count, &model, &message), message);
        for (int trial = 0; trial < 10; trial++) {
            double x[MOST];
            for (int j = 0; j < model->n; j++)
                x[j] = random_between(&seed, -1, 1) * (trial % 2 ? 1 : 0.05);
            check(model, x, random_between(&seed, -2, 2));
        }
        phdae_model_destroy(model);
    }
}

static const double shift = 1e-6;

static void check_gradient(PhdaeModel *model, double *x, double u)
{
    (void)u;
    double effort[MOST];
    double gradient[MOST];
    double y = 0;
    model->kernels->effort(model, x, effort);
    sparse_apply_transpose(&model->E, effort, gradient);
    for (int j = 0; j < model->n; j++) {
        x[j] += shift;
        const double above = model->kernels->energy(model, AT(0.0, x, NULL), NULL, &y).stored;
        x[j] -= 2 * shift;
        const double below = model->kernels->energy(model, AT(0.0, x, NULL), NULL, &y).stored;
        x[j] += shift;
        assert_near(gradient[j], (above - below) / (2 * shift), 1e-6);
    }
}

static void check_power_balance(PhdaeModel *model, double *x, double u)
{
    double effort[MOST];
    double rate[MOST];
    double y = 0;
    const double dissipation = model->kernels->energy(model, AT(0.0, x, NULL), NULL, &y).dissipation;
    model->kernels->effort(model, x, effort);
    model->kernels->residual(model, AT(0.0, x, &u), NULL, rate);
    assert_true(dissipation >= 0);
    assert_near(vector_dot(model->n, effort, rate), u * y - dissipation, 1e-12 * (1 + dissipation));
}

static void check_jacobian(PhdaeModel *model, double *x, double u)
{
    double values[8 * MOST];
    model->kernels->jacobian(model, AT(0.0, x, NULL), NULL, values);
    for (int j = 0; j < model->n; j++) {
        double above[MOST];
        double below[MOST];
        x[j] += shift;
        model->kernels->residual(model, AT(0.0, x, &u), NULL, above);
        x[j] -= 2 * shift;
        model->kernels->residual(model, AT(0.0, x, &u), NULL, below);
        x[j] += shift;
        for (int i = 0; i < model->n; i++) {
            const int k = sparse_find(&model->pencil, i, j);
            assert_near(k < 0 ? 0 : values[k], (below[i] - above[i]) / (2 * shift), 1e-6);
        }
    }
}

static int splittings_checked;

/* The fused kernels, and the sparse matrices with g, are two statements of one model. */
static void check_splitting(PhdaeModel *model, double *x, double u)
{
    if (!model->kernels->reduced)
        return;
    splittings_checked++;
    double fused[MOST];
    double split[MOST] = {0};
    model->kernels->residual(model, AT(0.0, x, &u), x, fused);
    model->kernels->reduced->add_forcing(model, AT(0.0, x, &u), split);
    sparse_apply(&model->A, -1, x, split);
    sparse_apply(&model->E, -1, x, split);
    assert_between(vector_distance(model->n, fused, split), 0, 1e-12);
    vector_fill(model->n, 0, fused);
    model->kernels->reduced->residual(model, AT(0.0, x, &u), x, fused);
    model->kernels->reduced->complete(model, x);
    model->kernels->residual(model, AT(0.0, x, &u), x, split);
    assert_between(vector_distance(model->n, fused, split), 0, 1e-12);
}

static void effort_is_the_gradient_of_the_energy(void **state)
{
    (void)state;
    for_each_model(check_gradient);
}

static void power_is_balanced(void **state)
{
    (void)state;
    for_each_model(check_power_balance);
}

static void jacobian_matches_differences(void **state)
{
    (void)state;
    for_each_model(check_jacobian);
}

static void kernels_match_the_matrices(void **state)
{
    (void)state;
    for_each_model(check_splitting);
    assert_true(splittings_checked > 0);
}

enum { SITES = 200 };

static void coupled_squares(void *data, const double *x, double *g)
{
    ++*(int *)data;
    for (int i = 0; i + 1 < SITES; i++)
        g[i] = x[i] * x[i + 1] * x[i + 1];
}

static PhdaeEnergy no_energy(void *data, const double *x, double *effort)
{
    (void)data;
    (void)x;
    effort[0] = 0;
    return (PhdaeEnergy){0, 0};
}

static void a_missing_jacobian_costs_one_evaluation_for_each_colour(void **state)
{
    (void)state;
    PhdaeEntry E[SITES];
    PhdaeEntry pattern[2 * (SITES - 1)];
    double x[SITES];
    for (int i = 0; i < SITES; i++) {
        E[i] = (PhdaeEntry){i, i, 1};
        x[i] = 2 + sin(i);
    }
    for (int k = 0; k < 2 * (SITES - 1); k++)
        pattern[k] = (PhdaeEntry){k / 2, k / 2 + k % 2, 0};
    int evaluations = 0;
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = SITES,
                                 .E = PHDAE_MATRIX(E),
                                 .energy = no_energy,
                                 .g = coupled_squares,
                                 .g_pattern = PHDAE_MATRIX(pattern),
                                 .data = &evaluations};
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_create(&spec, &model, &message), message);
    double values[2 * SITES];
    evaluations = 0;
    model->kernels->jacobian(model, AT(0.0, x, NULL), NULL, values);
    assert_int_equal(evaluations, 3);
    for (int i = 0; i + 1 < SITES; i++) {
        assert_near(values[sparse_find(&model->pencil, i, i)], x[i + 1] * x[i + 1], 1e-6);
        assert_near(values[sparse_find(&model->pencil, i, i + 1)], 2 * x[i] * x[i + 1], 1e-6);
    }
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(effort_is_the_gradient_of_the_energy),
        cmocka_unit_test(power_is_balanced),
        cmocka_unit_test(jacobian_matches_differences),
        cmocka_unit_test(kernels_match_the_matrices),
        cmocka_unit_test(a_missing_jacobian_costs_one_evaluation_for_each_colour),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
