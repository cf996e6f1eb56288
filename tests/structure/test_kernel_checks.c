/* Each check of a model given by kernels, on a row of pendulums of which one has a flaw. */
#include "base/memory.h"
#include "base/status.h"
#include "models/model.h"
#include "phdae/check.h"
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
    bool whole; /* written as f and power_balance */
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

static void f(const PhdaePoint *at, double *result)
{
    const Row *row = at->data;
    for (int k = 0; k < row->count; k++) {
        const Flaw flaw = flaw_of(row, k);
        result[2 * k] = at->x[2 * k + 1];
        result[2 * k + 1] = -spring_at(flaw, at->x[2 * k]).force - friction(flaw) * at->x[2 * k + 1];
    }
    result[1] += at->u[0];
}

static void f_jacobian(const PhdaePoint *at, double *values)
{
    const Row *row = at->data;
    for (int k = 0; k < row->count; k++) {
        const Flaw flaw = flaw_of(row, k);
        *values++ = 1.0;
        *values++ = -spring_at(flaw, at->x[2 * k]).stiffness * (flaw == FLAW_JACOBIAN ? 1.01 : 1.0);
        *values++ = -friction(flaw);
    }
}

static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    y[0] = at->x[1];
    return energy(at->data, at->x, gradient);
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
    for (int k = 0; row->whole && k < row->count; k++)
        A[3 * k + 1] = pattern[k];
    const PhdaeModelSpec whole = {.size = sizeof whole,
                                  .states = 2 * row->count,
                                  .ports = 1,
                                  .f = f,
                                  .f_pattern = {A, 3 * count},
                                  .f_jacobian = differences ? NULL : f_jacobian,
                                  .power_balance = power_balance,
                                  .data = row};
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_create(row->whole ? &whole : &spec, &model, &message), message);
    free(E);
    return model;
}

/* The first of the gravest findings. */
typedef struct Gravest {
    PhdaeVerdict verdict;
    PhdaeMessage check, detail;
} Gravest;

static void keep_gravest(void *context, const PhdaeFinding *finding)
{
    Gravest *gravest = context;
    if (finding->verdict <= gravest->verdict)
        return;
    gravest->verdict = finding->verdict;
    message_set(&gravest->check, "%s", finding->check);
    message_set(&gravest->detail, "%s", finding->detail);
}

/* Destroys the model. */
static void assert_gravest(PhdaeModel *model, PhdaeVerdict verdict, const char *check, const char *words)
{
    Gravest gravest = {0};
    const PhdaeStatus status = phdae_model_check(model, NULL, keep_gravest, &gravest, NULL);
    phdae_model_destroy(model);
    if (gravest.verdict != verdict)
        fail_msg("verdict %d for \"%s\": %s: %s", gravest.verdict, check, gravest.check.text, gravest.detail.text);
    assert_int_equal(status, verdict == PHDAE_CHECK_FAULT ? PHDAE_BAD_MODEL : PHDAE_OK);
    assert_contains(gravest.check.text, check);
    assert_contains(gravest.detail.text, words);
}

/* The second size is past the limits at which the checks stop taking the variables one by one. */
static void expect(Flaw flaw, PhdaeVerdict verdict, const char *check, const char *small_words, const char *large_words)
{
    for (int whole = 0; whole < 2; whole++) {
        assert_gravest(create(&(Row){3, 1, flaw, whole}), verdict, check, small_words);
        assert_gravest(create(&(Row){1001, 700, flaw, whole}), verdict, check, large_words);
    }
}

static void sound_models_pass(void **state)
{
    (void)state;
    expect(FLAW_NONE, PHDAE_CHECK_OK, "", "", "");
    expect(FLAW_NO_JACOBIAN, PHDAE_CHECK_OK, "", "", "");
    expect(FLAW_KINK, PHDAE_CHECK_OK, "", "", "");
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
        assert_gravest(model, PHDAE_CHECK_OK, "", "");
    }
}

static void energy_terms_must_agree(void **state)
{
    (void)state;
    expect(FLAW_ENERGY, PHDAE_CHECK_FAULT, "gradient", "dH/dx(4)", "dH/dx(1402)");
    expect(FLAW_DISSIPATION, PHDAE_CHECK_FAULT, "power balance", "but K =", "but K =");
    expect(FLAW_ACTIVE, PHDAE_CHECK_FAULT, "K not negative", "K = -", "K = -");
    expect(FLAW_NAN, PHDAE_CHECK_FAULT, "gradient", "NaN", "NaN");
}

static void the_jacobian_must_be_right_and_whole(void **state)
{
    (void)state;
    expect(FLAW_JACOBIAN, PHDAE_CHECK_FAULT, "Jacobian", "(4)/dx(3)", "(1402)/dx(1401)");
    expect(FLAW_PATTERN, PHDAE_CHECK_FAULT, "Jacobian", "lacks that entry, {3, 2}", "lacks that entry, {1401, 1400}");
}

static void an_indefinite_energy_draws_a_note(void **state)
{
    (void)state;
    expect(FLAW_INVERTED, PHDAE_CHECK_NOTE, "energy definite", "x(3)", "x(1401)");
    expect(FLAW_QUARTIC, PHDAE_CHECK_NOTE, "energy definite", "x(3)", "x(1401)");
}

static PhdaeEnergy doubled_output(PhdaeModel *model, const PhdaePoint *at, double *gradient, double *y)
{
    double effort[2];
    (void)model;
    y[0] = 2.0 * at->x[1];
    return energy(&(Row){1, 0, FLAW_NONE, false}, at->x, gradient ? gradient : effort);
}

/* Only a built-in model computes its own output. */
static void the_output_must_be_collocated(void **state)
{
    (void)state;
    Row row = {1, 0, FLAW_NONE, false};
    PhdaeModel *model = create(&row);
    ModelKernels kernels = *model->kernels;
    kernels.energy = doubled_output;
    model->kernels = &kernels;
    assert_gravest(model, PHDAE_CHECK_FAULT, "y = B'e", "y(1)");
}

/* x' = u - z with 0 = z + z^3 - x - c u, and an energy that lies in the algebraic variable. At c = 0 it is
 * H = z^2/2 + 3z^4/4, whose derivative by x is z. */
typedef struct Cubic {
    double feedthrough; /* c */
    double output;      /* y / z, rightly 1 */
    bool singular;      /* z enters no equation */
} Cubic;

static void cubic_f(const PhdaePoint *at, double *result)
{
    const Cubic *cubic = at->data;
    const double x = at->x[0], z = at->x[1];
    result[0] = at->u[0] - (cubic->singular ? 0.0 : z);
    result[1] = cubic->singular ? x + x * x * x : z + z * z * z - x - cubic->feedthrough * at->u[0];
}

static PhdaeEnergy cubic_balance(const PhdaePoint *at, double *gradient, double *y)
{
    const double z = at->x[1];
    gradient[1] = z + 3.0 * z * z * z;
    y[0] = ((const Cubic *)at->data)->output * z;
    return (PhdaeEnergy){0.5 * z * z + 0.75 * z * z * z * z, z * z};
}

static PhdaeModel *create_cubic(Cubic cubic, bool with_energy)
{
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 2,
                                 .ports = 1,
                                 .E = {&(PhdaeEntry){0, 0, 1.0}, 1},
                                 .f = cubic_f,
                                 .power_balance = with_energy ? cubic_balance : NULL,
                                 .data = &cubic,
                                 .data_size = sizeof cubic};
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_create(&spec, &model, &message), message);
    return model;
}

static void the_balance_is_judged_on_the_constraint(void **state)
{
    (void)state;
    assert_gravest(create_cubic((Cubic){0.0, 1.0, false}, true), PHDAE_CHECK_NOTE, "energy definite", "x(1)");
    assert_gravest(create_cubic((Cubic){0.0, 1.01, false}, true), PHDAE_CHECK_FAULT, "power balance", "u'y");
    assert_gravest(create_cubic((Cubic){1.0, 1.0, false}, true), PHDAE_CHECK_NOTE, "power balance", "du/dt");
    assert_gravest(create_cubic((Cubic){0.0, 1.0, false}, false), PHDAE_CHECK_NOTE, "gradient", "no energy");
    assert_gravest(create_cubic((Cubic){0.0, 1.0, true}, false), PHDAE_CHECK_FAULT, "index", "singular");
}

/* A coil and a capacitor behind a diode, at rest. Forcing a current through the blocked diode takes gigavolts. */
typedef struct Charger {
    double polarity, leak, output;
} Charger;

static double diode_current(const Charger *charger, double v)
{
    return charger->polarity * 1e-12 * expm1(charger->polarity * v / 0.026) + charger->leak * v;
}

static void charger_f(const PhdaePoint *at, double *result)
{
    result[0] = at->u[0] - at->x[1] - at->x[2];
    result[1] = at->x[0];
    result[2] = at->x[0] - diode_current(at->data, at->x[2]);
}

static PhdaeEnergy charger_balance(const PhdaePoint *at, double *gradient, double *y)
{
    const double i = gradient[0] = at->x[0], v = gradient[1] = at->x[1];
    y[0] = ((const Charger *)at->data)->output * i;
    return (PhdaeEnergy){(i * i + v * v) / 2, at->x[2] * diode_current(at->data, at->x[2])};
}

static void a_blocked_diode_does_not_hide_a_wrong_output(void **state)
{
    (void)state;
    const PhdaeEntry E[] = {{0, 0, 1.0}, {1, 1, 1.0}};
    const double outputs[] = {1.0, -1.0, 0.0, 1.001};
    for (int k = 0; k < 16; k++) {
        Charger charger = {k % 2 ? 1.0 : -1.0, k / 2 % 2 ? 1e-6 : 1e-12, outputs[k / 4]};
        const PhdaeModelSpec spec = {.size = sizeof spec,
                                     .states = 3,
                                     .ports = 1,
                                     .E = PHDAE_MATRIX(E),
                                     .f = charger_f,
                                     .power_balance = charger_balance,
                                     .data = &charger};
        PhdaeModel *model = NULL;
        PhdaeMessage message;
        assert_ok(phdae_model_create(&spec, &model, &message), message);
        if (charger.output == 1.0)
            assert_gravest(model, PHDAE_CHECK_OK, "", "");
        else
            assert_gravest(model, PHDAE_CHECK_FAULT, "power balance", "u'y");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sound_models_pass),
        cmocka_unit_test(built_in_models_pass),
        cmocka_unit_test(energy_terms_must_agree),
        cmocka_unit_test(the_jacobian_must_be_right_and_whole),
        cmocka_unit_test(an_indefinite_energy_draws_a_note),
        cmocka_unit_test(the_output_must_be_collocated),
        cmocka_unit_test(the_balance_is_judged_on_the_constraint),
        cmocka_unit_test(a_blocked_diode_does_not_hide_a_wrong_output),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
