/* The experiments beyond the paper, with --quick. */
#include "models/catalogue.h"
#include "reference/reference.h"
#include "solvers/integrator.h"
#include "tests/experiments/drivers.h"

static void assert_every_method(const CsvTable *table, const char *condition)
{
    for (int m = 0; method_at(m); m++) {
        char where[128];
        snprintf(where, sizeof where, "%s method=%s", condition, method_at(m)->name);
        if (count_rows(table, where) == 0)
            fail_msg("no row has %s", where);
    }
}

static void assert_every_adaptive_method(const CsvTable *table, const char *condition, bool second_forms)
{
    for (int m = 0; method_at(m); m++) {
        char where[128];
        snprintf(where, sizeof where, "%s method=%s", condition, method_at(m)->name);
        const bool wanted = method_at(m)->adaptive && (second_forms || !strchr(method_at(m)->name, '-'));
        if (wanted && count_rows(table, where) == 0)
            fail_msg("no row has %s", where);
    }
}

static void collection(void **state)
{
    (void)state;
    CsvTable runs = load_runs("collection", "");
    for (int i = 0; model_at(i); i++) {
        char where[64];
        snprintf(where, sizeof where, "model=%s", model_at(i)->name);
        if (model_at(i)->in_collection)
            assert_every_adaptive_method(&runs, where, true);
    }
    assert_int_equal(count_rows(&runs, "atol=NaN dt=NaN") + count_rows(&runs, "method=gauss6 rtol=NaN"), runs.rows);
    assert_between(least_of(&runs, "state_error", "model=rigid-body method=gauss6"), 0, 1e-6);
    assert_between(least_of(&runs, "state_error", "model=rigid-body method=eop"), 1e-12, 1e-6);

    /* Stability holds DOP853 to picoseconds here, so its limit on work ends its one run. */
    assert_int_equal(count_rows(&runs, "model=eddy method=dop853"), 1);
    assert_int_equal(count_rows(&runs, "model=eddy method=dop853 status=failed"), 1);

    /* A model that runs apart has the same rows. */
    CsvTable part = load_runs("collection", "--models toda");
    assert_int_equal(part.rows, count_rows(&runs, "model=toda"));
    assert_near(value_of(&part, "run", ""), value_of(&runs, "run", "model=toda"), 0);
    assert_near(value_of(&part, "state_error", "method=eop"), value_of(&runs, "state_error", "model=toda method=eop"),
                0);
    csv_free(&part);
    csv_free(&runs);
}

/* The pendulum let go at 2 rad: sin(q/2) = k cd(t) and p = -2 k k' sd(t), by the arithmetic-geometric mean. */
static void exact_pendulum(double t, double x[2])
{
    enum { LEVELS = 8 };
    const double k = sin(1.0);
    double a = 1, b = cos(1.0), ratio[LEVELS];
    for (int i = 0; i < LEVELS; i++) {
        const double mean = (a + b) / 2;
        ratio[i] = (a - b) / (a + b);
        b = sqrt(a * b);
        a = mean;
    }
    double amplitude = ldexp(a * t, LEVELS);
    for (int i = LEVELS - 1; i >= 0; i--)
        amplitude = (amplitude + asin(ratio[i] * sin(amplitude))) / 2;
    const double dn = sqrt(1 - pow(k * sin(amplitude), 2));
    x[0] = 2 * asin(k * cos(amplitude) / dn);
    x[1] = -2 * k * cos(1.0) * sin(amplitude) / dn;
}

/* The state error of eop5 with the balance at dt = 0.05, with no reference but the exact solution. */
static double true_pendulum_error(double t_end)
{
    PhdaeMessage message;
    Job job = {.options = {.method = "eop5", .dt = 0.05, .energy = "balance", .t_end = t_end}};
    assert_ok(phdae_model_load("pendulum", NULL, 0, &job.model, &message), message);
    double error = 0, size = 0, x[2];
    Walk walk = walk_begin(&job, REFERENCE_INTERVALS, &message);
    while (walk_next(&walk)) {
        exact_pendulum(walk.sample.t, x);
        assert_true(isfinite(walk.sample.x[0]) && isfinite(walk.sample.x[1]));
        error = fmax(error, hypot(walk.sample.x[0] - x[0], walk.sample.x[1] - x[1]));
        size = fmax(size, hypot(x[0], x[1]));
    }
    assert_ok(walk_end(&walk), message);
    phdae_model_destroy(job.model);
    return error / size;
}

static double traced(const CsvTable *drift, const char *column, const CsvTable *runs, const char *where)
{
    char run[32];
    snprintf(run, sizeof run, "run=%g", value_of(runs, "run", where));
    assert_int_equal(count_rows(drift, run), REFERENCE_INTERVALS + 1);
    return value_of(drift, column, run);
}

static void long_time(void **state)
{
    (void)state;
    CsvTable runs = load_runs("long-time", "");
    CsvTable drift = load_table("long-time/drift.csv");
    static const char *const problems[] = {"model=pendulum energy=off", "model=rigid-body energy=off",
                                           "model=chain energy=off", "model=sine-gordon energy=off"};
    for (size_t i = 0; i < COUNT_OF(problems); i++)
        assert_every_adaptive_method(&runs, problems[i], true);
    assert_int_equal(count_rows(&runs, "method=ida energy=balance"), 0);
    assert_int_equal(count_rows(&runs, "method=midpoint-full energy=balance"), 4 * 5);
    assert_int_equal(count_rows(&runs, "method=avf energy=off dt=0.1 status=ok"), 4);
    assert_int_equal(count_rows(&runs, "energy=off uncorrected=0"), count_rows(&runs, "energy=off"));

    const char *plain = "model=pendulum method=eop5 dt=0.05 energy=off";
    const char *balanced = "model=pendulum method=eop5 dt=0.05 energy=balance";
    const double error = true_pendulum_error(value_of(&runs, "t_end", balanced));
    assert_relative(value_of(&runs, "state_error", balanced), error, 1e-3);
    assert_relative(traced(&drift, "state_error", &runs, balanced), error, 1e-3);
    assert_true(value_of(&runs, "state_error", plain) > 10 * error);
    assert_true(traced(&drift, "energy_drift", &runs, balanced) < 1e-11);
    assert_relative(traced(&drift, "energy_drift", &runs, plain), value_of(&runs, "energy_error", plain), 0.1);
    csv_free(&drift);
    csv_free(&runs);
}

static void work_precision(void **state)
{
    (void)state;
    CsvTable runs = load_runs("work-precision", "");
    assert_every_method(&runs, "group=precision model=chain status=ok");
    assert_every_method(&runs, "group=precision model=stress status=ok");
    assert_false(value_of(&runs, "state_error", "model=chain method=eop5 dt=0.1") < 0.01); /* too long a step */
    assert_between(least_of(&runs, "state_error", "group=precision model=chain method=eop2"), 0, 1.6e-6);
    assert_between(least_of(&runs, "energy_error", "group=precision model=chain method=eop"), 0, 1e-6);
    assert_near(value_of(&runs, "atol", "group=precision-loose method=ida rtol=0.001"), 1e-3, 0);
    assert_int_equal(count_rows(&runs, "group=tolerance rtol=1e-09 status=ok"), 3);

    CsvTable orders = load_table("work-precision/orders.csv");
    for (int order = 3; order <= 5; order++) {
        char where[64];
        snprintf(where, sizeof where, "model=chain method=eop%d", order);
        assert_near(value_of(&orders, "state_order", where), order, 0.3);
        snprintf(where, sizeof where, "model=resistor method=eop%d", order);
        assert_near(value_of(&orders, "state_order", where), order, 0.3);
    }
    csv_free(&orders);
    csv_free(&runs);
}

static void stiffness(void **state)
{
    (void)state;
    CsvTable runs = load_runs("stiffness", "");
    assert_every_adaptive_method(&runs, "group=sweep status=ok", false);
    assert_every_adaptive_method(&runs, "group=large status=ok", false);
    const double explicit_work = least_of(&runs, "residuals", "group=large method=dop853");
    assert_true(explicit_work > 10 * most_of(&runs, "residuals", "group=large method=eop"));
    assert_between(1e-5, least_of(&runs, "state_error", "group=large method=eop"),
                   most_of(&runs, "state_error", "group=large method=eop"));
    assert_between(1e-5, least_of(&runs, "state_error", "group=large method=ida"),
                   most_of(&runs, "state_error", "group=large method=ida"));
    assert_int_equal(count_rows(&runs, "group=lossless status=ok"), 6);

    CsvTable series = load_table("stiffness/series.csv");
    assert_true(least_of(&series, "gap", "method=eop2") < -1e-6); /* the budget is active */
    assert_near(most_of(&series, "r", "method=eop2"), value_of(&series, "r", "method=eop2 t=0"), 0);
    assert_relative(value_of(&series, "H", "method=midpoint-full"), value_of(&series, "H", "t=0"), 1e-3);
    csv_free(&series);
    csv_free(&runs);
}

static void constraint_stability(void **state)
{
    (void)state;
    CsvTable runs = load_runs("constraint-stability", "");
    assert_false(least_of(&runs, "state_error", "scheme=published method=eop2") < 0.1);
    assert_between(value_of(&runs, "state_error", "scheme=guarded method=eop2 dt=0.005"), 2e-5, 6e-5);
    CsvTable orders = load_table("constraint-stability/orders.csv");
    assert_near(value_of(&orders, "state_order", "group=guarded method=eop2"), 2, 0.1);
    csv_free(&orders);
    csv_free(&runs);
}

/* Not a sanitizer's, nor that of a C library without mallinfo2. */
static bool heap_is_measured(void)
{
#if !SANITIZED && defined(__GLIBC__) && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 233
    return true;
#else
    return false;
#endif
}

static void kernel_costs(void **state)
{
    (void)state;
    CsvTable runs = load_runs("kernel-costs", "");
    CsvTable kernels = load_table("kernel-costs/kernels.csv");
    assert_every_method(&runs, "status=ok");
    assert_every_method(&kernels, "kernel=step N=256");
    assert_int_equal(count_rows(&kernels, "kernel=axpy axpys=1"), 2);
    assert_int_equal(count_rows(&kernels, "kernel=solve N=64"), 4);
    assert_int_equal(count_rows(&kernels, "kernel=step method=eop2 linear=klu"), 2);
    assert_int_equal(count_rows(&kernels, "ns=NaN"), 0);
    assert_true(least_of(&kernels, "ns", "") > 0);

    CsvTable memory = load_table("kernel-costs/memory.csv");
    const double growth =
        value_of(&memory, "bytes", "N=256 method=eop5") / value_of(&memory, "bytes", "N=64 method=eop5");
    if (heap_is_measured() || !isnan(growth))
        assert_between(growth, 2.5, 4.5);
    csv_free(&memory);
    csv_free(&kernels);
    csv_free(&runs);
}

static void test_set(void **state)
{
    (void)state;
    CsvTable runs = load_runs("test-set", "");
    CsvTable digits = load_table("test-set/digits.csv");
    assert_int_equal(digits.rows, runs.rows);
    assert_int_equal(count_rows(&runs, "atol=NaN dt=NaN"), runs.rows);
    assert_every_adaptive_method(&digits, "model=pleiades rtol=1e-07", true);
    for (int row = 0; row < digits.rows; row++) {
        const double error = csv_value(&digits, row, "error"), allowed = csv_value(&digits, row, "allowed_error");
        assert_string_equal(csv_cell(&digits, row, "run"), csv_cell(&runs, row, "run"));
        assert_int_equal(csv_is(&digits, row, "verdict", "right"), error <= allowed);
        assert_int_equal(csv_is(&digits, row, "verdict", "wrong"),
                         csv_is(&runs, row, "status", "ok") && !(error <= allowed));
    }
    assert_between(value_of(&digits, "error", "model=hires method=radau rtol=1e-07"), 1e-14, 1e-5);
    assert_between(value_of(&digits, "scd", "model=hires method=radau rtol=1e-07"), 5, 14);

    /* DOP853 cannot cross eleven decades of a stiff problem, and tries once. */
    assert_int_equal(count_rows(&runs, "model=rober method=dop853"), 1);
    assert_int_equal(count_rows(&runs, "model=rober method=dop853 status=failed"), 1);
    csv_free(&digits);
    csv_free(&runs);

    /* A problem that --quick leaves out can be asked for. */
    runs = load_runs("test-set", "--models amplifier --methods radau");
    assert_int_equal(count_rows(&runs, "model=amplifier parameters=jacobian=0"), runs.rows);
    csv_free(&runs);
}

int main(void)
{
    const struct CMUnitTest tests[] = {scratch_test(collection),
                                       scratch_test(long_time),
                                       scratch_test(work_precision),
                                       scratch_test(stiffness),
                                       scratch_test(constraint_stability),
                                       scratch_test(kernel_costs),
                                       scratch_test(test_set)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
