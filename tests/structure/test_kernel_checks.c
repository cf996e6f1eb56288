/* Each check of a model given by kernels, on a row of pendulums of which one has a flaw. */
#include "base/memory.h"
#include "models/check/model_checks.h"
#include "tests/testing.h"

typedef enum Flaw {
    FLAW_NONE,
    FLAW_NO_JACOBIAN, /* allowed */
    FLAW_KINK,        /* allowed: a spring that acts on one side only */
    FLAW_ENERGY,
    FLAW_DISSIPATION,
    FLAW_ACTIVE,
    FLAW_JACOBIAN,
    FLAW_PATTERN,
    FLAW_INVERTED,
    FLAW_QUARTIC,
    FLAW_NAN
} Flaw;

typedef struct Row {
    int count;
    int flawed; /* which pendulum */
    Flaw flaw;
} Row;

typedef struct Spring {
    double energy;
    double force;
    double stiffness;
} Spring;

static Flaw flaw_of(const Row *row, int k)
{
    return k == row->flawed ? row->flaw : FLAW_NONE;
}

static Spring spring_at(Flaw flaw, double q)
{
    if (flaw == FLAW_QUARTIC)
        return (Spring){0.25 * q * q * q * q, q * q * q, 3.0 * q * q};
    if (flaw == FLAW_KINK && q > 0.5)
        return (Spring){1.0 - cos(q) + (q - 0.5) * (q - 0.5), sin(q) + 2.0 * (q - 0.5), cos(q) + 2.0};
    const double sign = flaw == FLAW_INVERTED ? -1.0 : 1.0;
    return (Spring){sign * (1.0 - cos(q)), sign * sin(q), sign * cos(q)};
}

static double friction(Flaw flaw)
{
    return flaw == FLAW_ACTIVE ? -1e4 : 0.1;
}

static PhdaeEnergy energy(void *data, const double *x, double *effort)
{
    const Row *row = data;
    PhdaeEnergy sum = {0.0, 0.0};
    for (int k = 0; k < row->count; k++) {
        const Flaw flaw = flaw_of(row, k);
        const Spring spring = spring_at(flaw, x[2 * k]);
        const double p = x[2 * k + 1];
        effort[2 * k] = flaw == FLAW_NAN ? NAN : spring.force;
        effort[2 * k + 1] = p;
        sum.stored += spring.energy + (flaw == FLAW_ENERGY ? 0.6 : 0.5) * p * p;
        sum.dissipation += (flaw == FLAW_DISSIPATION ? 0.11 : friction(flaw)) * p * p;
    }
    return sum;
}

static void g(void *data, const double *x, double *result)
{
    const Row *row = data;
    for (int k = 0; k < row->count; k++)
        result[2 * k + 1] = spring_at(flaw_of(row, k), x[2 * k]).force - x[2 * k];
}

static void g_jacobian(void *data, const double *x, double *values)
{
    const Row *row = data;
    for (int k = 0; k < row->count; k++)
        values[k] =
            (spring_at(flaw_of(row, k), x[2 * k]).stiffness - 1.0) * (flaw_of(row, k) == FLAW_JACOBIAN ? 1.01 : 1.0);
}

static PhdaeModel *create(Row *row)
{
    const size_t count = (size_t)row->count;
    PhdaeEntry *E = ALLOCATE(PhdaeEntry, 6 * count);
    assert_non_null(E);
    PhdaeEntry *A = E + 2 * count;
    PhdaeEntry *pattern = A + 3 * count;
    for (int k = 0; k < row->count; k++) {
        const int q = 2 * k, p = q + 1;
        E[q] = (PhdaeEntry){q, q, 1.0};
        E[p] = (PhdaeEntry){p, p, 1.0};
        A[3 * k] = (PhdaeEntry){q, p, -1.0};
        A[3 * k + 1] = (PhdaeEntry){p, q, 1.0};
        A[3 * k + 2] = (PhdaeEntry){p, p, friction(flaw_of(row, k))};
        pattern[k] = (PhdaeEntry){flaw_of(row, k) == FLAW_PATTERN ? q : p, q, 0.0};
    }
    const bool differences = row->flaw == FLAW_NO_JACOBIAN || row->flaw == FLAW_PATTERN;
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 2 * row->count,
                                 .ports = 1,
                                 .E = {E, 2 * count},
                                 .A = {A, 3 * count},
                                 .B = {&(PhdaeEntry){1, 0, 1.0}, 1},
                                 .energy = energy,
                                 .g = g,
                                 .g_pattern = {pattern, count},
                                 .g_jacobian = differences ? NULL : g_jacobian,
                                 .data = row};
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_create(&spec, &model, &message), message);
    free(E);
    return model;
}

/* Destroys the model. With no `check` there must be no fault. */
static void assert_first_fault(PhdaeModel *model, const char *check, const char *words)
{
    Findings findings;
    PhdaeMessage message;
    assert_ok(model_check(model, NULL, &findings, &message), message);
    phdae_model_destroy(model);
    assert_int_equal(findings.count, 8);
    const Finding *fault = findings_first_fault(&findings);
    if (!check && fault)
        fail_msg("%s: %s", fault->check, fault->detail.text);
    if (check && !fault)
        fail_msg("\"%s\" passed", check);
    if (check && fault) {
        assert_contains(fault->check, check);
        assert_contains(fault->detail.text, words);
    }
}

/* The second size is past both limits at which the checks stop taking the variables one by one. */
static void expect(Flaw flaw, const char *check, const char *small_words, const char *large_words)
{
    assert_first_fault(create(&(Row){3, 1, flaw}), check, small_words);
    assert_first_fault(create(&(Row){1001, 700, flaw}), check, large_words);
}

static void sound_models_pass(void **state)
{
    (void)state;
    expect(FLAW_NONE, NULL, NULL, NULL);
    expect(FLAW_NO_JACOBIAN, NULL, NULL, NULL);
    expect(FLAW_KINK, NULL, NULL, NULL);
}

static void built_in_models_pass(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"chain", "N=8"}, {"chain", "N=600"}, {"stress", "beta=32"}, {"stress", "beta=1e4"}, {"resistor", "a=1"}};
    for (size_t k = 0; k < sizeof cases / sizeof cases[0]; k++) {
        PhdaeModel *model = NULL;
        PhdaeMessage message;
        assert_ok(phdae_model_load(cases[k][0], &cases[k][1], 1, &model, &message), message);
        assert_first_fault(model, NULL, NULL);
    }
}

static void energy_terms_must_agree(void **state)
{
    (void)state;
    expect(FLAW_ENERGY, "gradient", "dH/dx(4)", "dH/dx(1402)");
    expect(FLAW_DISSIPATION, "power balance", "but K =", "but K =");
    expect(FLAW_ACTIVE, "K not negative", "K = -", "K = -");
    expect(FLAW_NAN, "gradient", "NaN", "NaN");
}

static void the_jacobian_must_be_right_and_whole(void **state)
{
    (void)state;
    expect(FLAW_JACOBIAN, "Jacobian", "dg(4)/dx(3)", "dg(1402)/dx(1401)");
    expect(FLAW_PATTERN, "Jacobian", "lacks that entry, {3, 2}", "lacks that entry, {1401, 1400}");
}

static void the_energy_must_be_definite(void **state)
{
    (void)state;
    expect(FLAW_INVERTED, CHECK_ENERGY, "x(3)", "x(1401)");
    expect(FLAW_QUARTIC, CHECK_ENERGY, "x(3)", "x(1401)");
}

static PhdaeEnergy doubled_output(PhdaeModel *model, const PhdaePoint *at, double *gradient, double *y)
{
    double effort[2];
    (void)model;
    y[0] = 2.0 * at->x[1];
    return energy(&(Row){1, 0, FLAW_NONE}, at->x, gradient ? gradient : effort);
}

/* Only a built-in model computes its own output. */
static void the_output_must_be_collocated(void **state)
{
    (void)state;
    Row row = {1, 0, FLAW_NONE};
    PhdaeModel *model = create(&row);
    ModelKernels kernels = *model->kernels;
    kernels.energy = doubled_output;
    model->kernels = &kernels;
    assert_first_fault(model, "y = B'e", "y(1)");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sound_models_pass),           cmocka_unit_test(built_in_models_pass),
        cmocka_unit_test(energy_terms_must_agree),     cmocka_unit_test(the_jacobian_must_be_right_and_whole),
        cmocka_unit_test(the_energy_must_be_definite), cmocka_unit_test(the_output_must_be_collocated),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
