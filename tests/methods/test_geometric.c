/* Gauss collocation and avf: their orders, and the energies that they keep. */
#include "tests/solvers/problems.h"

static const char *const methods[] = {"gauss4", "gauss6", "avf"};
static const int orders[] = {4, 6, 2};

/* x' = -2 t x^2, which 1 / (1 + t^2) solves. */
static void witch(const PhdaePoint *at, double *f)
{
    f[0] = -2 * at->t * at->x[0] * at->x[0];
}

/* The same through z = x^2, which an implicit equation gives. */
static void witch_with_constraint(const PhdaePoint *at, double *f)
{
    const double square = at->x[0] * at->x[0], z = at->x[1];
    f[0] = -2 * at->t * z;
    f[1] = z + z * z * z - square - square * square * square;
}

static double error_on_witch(PhdaeModel *model, const char *method, double dt, double output_step)
{
    PhdaeOptions options = options_for(method, dt, 0, 2);
    options.output_step = output_step;
    const Trajectory *run = record_success(model, options);
    double error = 0;
    for (int row = 0; row < run->rows; row++)
        for (int i = 0; i < run->states; i++)
            error = larger(error, fabs(run->row[row].x[i] - pow(1 + pow(run->row[row].t, 2), -1 - i)));
    return error;
}

static void orders_on_an_ode_and_a_dae(void **state)
{
    (void)state;
    const PhdaeEntry E[] = {{0, 0, 1}};
    for (int states = 1; states <= 2; states++) {
        PhdaeModel *model = create((PhdaeModelSpec){.states = states,
                                                    .E = PHDAE_MATRIX(E),
                                                    .f = states == 1 ? witch : witch_with_constraint,
                                                    .x0 = (const double[]){1, 1}});
        for (size_t m = 0; m < COUNT_OF(methods); m++)
            for (int between = 0; between < 2; between++) {
                const double order = log2(error_on_witch(model, methods[m], 0.1, between * 0.0013) /
                                          error_on_witch(model, methods[m], 0.05, between * 0.0013));
                assert_near(order, orders[m], 0.3);
            }
        phdae_model_destroy(model);
    }
}

typedef struct EnergyRange {
    double least, most;
    int notes;
} EnergyRange;

static int widen(void *context, const PhdaeSample *sample)
{
    EnergyRange *range = context;
    range->least = smaller(range->least, sample->energy);
    range->most = larger(range->most, sample->energy);
    return 0;
}

static void count_note(void *context, const char *text)
{
    (void)text;
    ((EnergyRange *)context)->notes++;
}

/* Destroys the model. */
static double energy_range(PhdaeModel *model, const char *method, double dt, double steps)
{
    EnergyRange range = {INFINITY, -INFINITY, 0};
    PhdaeOptions options = options_for(method, dt, 0, dt * steps);
    options.energy = "off";
    options.observe = widen;
    options.note = count_note;
    options.context = &range;
    PhdaeMessage message;
    assert_ok(phdae_integrate(model, &options, NULL, NULL, &message), message);
    phdae_model_destroy(model);
    assert_int_equal(range.notes, 0);
    return range.most - range.least;
}

static void gauss_keeps_a_quadratic_energy(void **state)
{
    (void)state;
    assert_between(energy_range(load("rigid-body", ""), "gauss4", 0.1, 10000), 0, 1e-12);
    assert_between(energy_range(load("rigid-body", ""), "gauss6", 0.1, 10000), 0, 1e-12);
    assert_between(energy_range(load("pendulum", ""), "gauss4", 0.1, 100), 1e-9, 1e-5);
}

static void avf_keeps_any_energy_under_a_constant_structure(void **state)
{
    (void)state;
    assert_between(energy_range(load("pendulum", ""), "avf", 0.1, 10000), 0, 1e-12);
    assert_between(energy_range(load("pendulum", ""), "avf", 0.5, 1000), 0, 1e-12);
    assert_between(energy_range(load("rigid-body", ""), "avf", 0.1, 100), 1e-5, 1e-2);
}

/* The effort (dH/dq, p, z) with a constant skew J, whose last row is the constraint z2 = p; so z1 = dH/dq. */
static void geared(const PhdaePoint *at, double *f)
{
    const double *x = at->x;
    f[0] = x[3];
    f[1] = -x[2];
    f[2] = x[1] - x[3];
    f[3] = x[2] - sinh(x[0]);
}

static double geared_energy(const PhdaePoint *at, double *gradient)
{
    gradient[0] = sinh(at->x[0]);
    gradient[1] = at->x[1];
    return cosh(at->x[0]) + at->x[1] * at->x[1] / 2;
}

static void avf_keeps_the_energy_of_a_dae(void **state)
{
    (void)state;
    const PhdaeEntry E[] = {{0, 0, 1}, {1, 1, 1}};
    PhdaeModel *model = create((PhdaeModelSpec){.states = 4,
                                                .E = PHDAE_MATRIX(E),
                                                .f = geared,
                                                .hamiltonian = geared_energy,
                                                .x0 = (const double[]){1, 0, sinh(1), 0}});
    assert_between(energy_range(model, "avf", 0.1, 2000), 0, 1e-12);
}

static void kinked(const PhdaePoint *at, double *f)
{
    f[0] = at->x[1];
    f[1] = at->x[0] > 0 ? -at->x[0] : -4 * at->x[0];
}

static void avf_says_when_it_cannot_find_the_average(void **state)
{
    (void)state;
    PhdaeModel *model = create((PhdaeModelSpec){.states = 2, .f = kinked, .x0 = (const double[]){1, 0}});
    assert_contains(record_success(model, options_for("avf", 0.1, 0, 3))->notes.text, "at t = 1.6 f bends too sharply");
    phdae_model_destroy(model);
}

static void what_is_too_fast_to_be_damped_gets_a_note(void **state)
{
    (void)state;
    PhdaeModel *model = lag(1e-9, 0, 0);
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        PhdaeOptions options = options_for(methods[m], 0.1, 0, 1);
        options.x0 = (const double[]){1, 1};
        options.output_step = 0.03;
        const Trajectory *run = record_success(model, options);
        assert_contains(run->notes.text, "does not damp what is too fast");
        for (int row = 0; row < run->rows; row++)
            assert_between(run->row[row].x[0], -1.001, 1.001);
    }
    phdae_model_destroy(model);
}

/* One Jacobian cannot serve the whole of a step in which a diode begins to conduct. */
static void a_rectifier_at_a_coarse_step(void **state)
{
    (void)state;
    PhdaeModel *model = load("rectifier", "");
    const double expected = record_success(model, options_for("radau", 0, 1e-9, 0.021))->last.energy;
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        PhdaeOptions options = options_for(methods[m], 1e-4, 0, 0.021);
        const double unwatched = record_success(model, options)->last.energy;
        assert_relative(unwatched, expected, orders[m] > 2 ? 1e-5 : 1e-2);
        options.output_step = 7e-4 / 3;
        assert_relative(record_success(model, options)->last.energy, unwatched, 1e-13);
    }
    phdae_model_destroy(model);
}

static void index_two_is_refused(void **state)
{
    (void)state;
    PhdaeModel *model = load("pendulum-ggl", "");
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        const Trajectory *run = record(model, options_for(methods[m], 0.01, 0, 1));
        assert_int_equal(run->status, PHDAE_BAD_MODEL);
        assert_contains(run->message.text, "index two");
    }
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(orders_on_an_ode_and_a_dae),
        cmocka_unit_test(gauss_keeps_a_quadratic_energy),
        cmocka_unit_test(avf_keeps_any_energy_under_a_constant_structure),
        cmocka_unit_test(avf_keeps_the_energy_of_a_dae),
        cmocka_unit_test(avf_says_when_it_cannot_find_the_average),
        cmocka_unit_test(what_is_too_fast_to_be_damped_gets_a_note),
        cmocka_unit_test(a_rectifier_at_a_coarse_step),
        cmocka_unit_test(index_two_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
