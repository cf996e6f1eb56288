/* Diodes that switch, and inputs that all but jump. Every run must finish. */
#include "tests/solvers/expect.h"

enum { MOST_STEPS = 50000 };

typedef struct Junction {
    double saturation, thermal;
} Junction;

static double junction_current(Junction junction, double voltage)
{
    return junction.saturation * expm1(voltage / junction.thermal);
}

static void mains(void *data, double t, double *u)
{
    u[0] = *(const double *)data * sin(100 * M_PI * t);
}

/* The built-in rectifier's diodes, between its nodes a, b and v: 1 at the anode, and -1 at the cathode. */
static const double incidence[4][3] = {{1, 0, -1}, {0, 1, -1}, {-1, 0, 0}, {0, -1, 0}};
static const Junction bridge_junction = {2.52e-9, 0.0453};

static double across(const double *diode, const double *x)
{
    return diode[0] * x[0] + diode[1] * x[1] + diode[2] * x[2];
}

static void bridge_g(void *data, const double *x, double *g)
{
    (void)data;
    for (size_t d = 0; d < COUNT_OF(incidence); d++)
        for (int i = 0; i < 3; i++)
            g[i] += incidence[d][i] * junction_current(bridge_junction, across(incidence[d], x));
}

static void bridge_g_jacobian(void *data, const double *x, double *values)
{
    (void)data;
    const Junction junction = bridge_junction;
    for (size_t d = 0; d < COUNT_OF(incidence); d++) {
        const double slope = junction.saturation / junction.thermal * exp(across(incidence[d], x) / junction.thermal);
        for (int k = 0; k < 9; k++)
            values[k] += incidence[d][k / 3] * slope * incidence[d][k % 3];
    }
}

static void a_rectifier_written_as_A_and_g(void **state)
{
    (void)state;
    const PhdaeEntry E[] = {{2, 2, 1e-3}}, B[] = {{0, 0, 1}, {1, 0, -1}};
    const double resistors[9] = {1, -1, 0, -1, 1, 0, 0, 0, 0.01}, leakage = 1e-9;
    PhdaeEntry A[9];
    for (int k = 0; k < 9; k++) {
        A[k] = (PhdaeEntry){k / 3, k % 3, resistors[k]};
        for (size_t d = 0; d < COUNT_OF(incidence); d++)
            A[k].value += incidence[d][k / 3] * leakage * incidence[d][k % 3];
    }
    double volts = 17;
    const PhdaeInputSpec input = {.size = sizeof input, .value = mains, .data = &volts};
    PhdaeModel *model = create((PhdaeModelSpec){.states = 3,
                                                .ports = 1,
                                                .E = PHDAE_MATRIX(E),
                                                .A = PHDAE_MATRIX(A),
                                                .B = PHDAE_MATRIX(B),
                                                .g = bridge_g,
                                                .g_pattern = PHDAE_MATRIX(A),
                                                .g_jacobian = bridge_g_jacobian,
                                                .input = &input});
    const double exact[] = {15.340496, -0.885302, 14.455194};
    for (int m = 0; m < STIFF_METHODS; m++)
        for (int digits = 4; digits <= 8; digits += 2) {
            const double rtol = pow(10, -digits);
            const Trajectory *run = expect_success(model, options_for(own_methods[m], 0, rtol, 0.105), MOST_STEPS);
            for (int i = 0; run && i < 3; i++)
                expect_near(run, run->last.x[i], exact[i], 100 * rtol * volts);
        }
    phdae_model_destroy(model);
    assert_no_misses();
}

typedef struct PeakDetector {
    Junction junction;
    double volts, resistance;
    double held; /* at t = 0.2 */
} PeakDetector;

/* The state is the capacitor's voltage, the anode's, and the current. */
static void peak_detector(const PhdaePoint *at, double *f)
{
    const PeakDetector *detector = at->data;
    f[0] = at->x[2] - 1e-3 * at->x[0];
    f[1] = at->u[0] - at->x[1] - detector->resistance * at->x[2];
    f[2] = junction_current(detector->junction, at->x[1] - at->x[0]) - at->x[2];
}

static void peak_detectors_of_many_diodes_and_sources(void **state)
{
    (void)state;
    /* The voltages are from SciPy's DOP853 at 1e-11, with the current in closed form by Wright's omega function. */
    PeakDetector detectors[] = {{{1e-14, 0.026}, 5, 1, 4.1162192},     {{1e-14, 0.026}, 8, 50, 4.0209181},
                                {{1e-14, 0.026}, 325, 1, 314.9329282}, {{2.52e-9, 0.0453}, 5, 1, 4.1175699},
                                {{2.52e-9, 0.0453}, 8, 50, 4.0219931}, {{2.52e-9, 0.0453}, 325, 1, 314.8520719},
                                {{1e-6, 0.03}, 5, 1, 4.5407322},       {{1e-6, 0.03}, 8, 50, 4.3276878},
                                {{1e-6, 0.03}, 325, 1, 315.3425339}};
    const PhdaeEntry E[] = {{0, 0, 1e-3}};
    for (PeakDetector *detector = detectors; detector < detectors + COUNT_OF(detectors); detector++) {
        const PhdaeInputSpec input = {.size = sizeof input, .value = mains, .data = &detector->volts};
        PhdaeModel *model = create((PhdaeModelSpec){
            .states = 3, .ports = 1, .E = PHDAE_MATRIX(E), .f = peak_detector, .input = &input, .data = detector});
        for (int m = 0; m < OWN_METHODS; m++) {
            const Trajectory *run = expect_success(model, options_for(own_methods[m], 0, 1e-6, 0.2), MOST_STEPS);
            if (run)
                expect_near(run, run->last.x[0], detector->held, 1e-4 * detector->volts);
        }
        phdae_model_destroy(model);
    }
    assert_no_misses();
}

static const double rise_time = 1e-9;

static void straight_edge(void *data, double t, double *u)
{
    (void)data;
    u[0] = fmin(fmax((t - 1) / rise_time, 0), 1);
}

static void smooth_edge(void *data, double t, double *u)
{
    (void)data;
    u[0] = (1 + tanh(4 * (t - 1) / rise_time)) / 2;
}

/* The edge is a table, or a function that declares nothing. It drives a slow state, a constraint, or a fast state. */
static void an_input_that_rises_within_a_nanosecond(void **state)
{
    (void)state;
    PhdaeInput *inputs[3] = {table(2, (const double[]){1, 0, 1 + rise_time, 1})};
    for (int k = 1; k < 3; k++) {
        const PhdaeInputSpec edge = {.size = sizeof edge, .value = k == 1 ? straight_edge : smooth_edge};
        assert_int_equal(phdae_input_create(1, &edge, &inputs[k], NULL), PHDAE_OK);
    }
    PhdaeModel *models[] = {lag(1, 1, 0), lag(1, 0, 1), oscillator(1, 0), lag(1e-9, 1, 0)};
    const double exact[] = {1 - exp(-1), exp(-1) - 1, 1 - cos(1), 1};
    for (size_t k = 0; k < COUNT_OF(models); k++) {
        const int methods = k + 1 < COUNT_OF(models) ? OWN_METHODS : STIFF_METHODS;
        for (int i = 0; i < 3 * methods; i++) {
            PhdaeOptions options = options_for(own_methods[i / 3], 0, 1e-6, 2);
            options.input = inputs[i % 3];
            const Trajectory *run = expect_success(models[k], options, MOST_STEPS);
            if (run)
                expect_near(run, run->last.x[0], exact[k], 1e-4);
        }
        phdae_model_destroy(models[k]);
    }
    for (size_t k = 0; k < COUNT_OF(inputs); k++)
        phdae_input_destroy(inputs[k]);
    assert_no_misses();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_rectifier_written_as_A_and_g),
        cmocka_unit_test(peak_detectors_of_many_diodes_and_sources),
        cmocka_unit_test(an_input_that_rises_within_a_nanosecond),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
