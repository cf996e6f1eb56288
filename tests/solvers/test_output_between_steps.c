/* Where a constraint is nearly singular, solving it magnifies the error of an interpolated state. */
#include "tests/solvers/expect.h"

#include <complex.h>

static const double volts = 325, omega = 100 * M_PI, capacitance = 1e-6, loss = 1e-3;

static void mains(void *data, double t, double *u)
{
    (void)data;
    u[0] = volts * sin(omega * t);
}

static void expect_phasors(const Trajectory *run, double complex voltage, double complex current)
{
    double voltage_error = 0, current_error = 0;
    for (int i = 0; i < run->rows; i++) {
        const double complex turn = cexp(I * omega * run->row[i].t);
        voltage_error = larger(voltage_error, fabs(run->row[i].x[0] - cimag(voltage * turn)) / cabs(voltage));
        current_error = larger(current_error, fabs(run->row[i].y - cimag(current * turn)) / cabs(current));
    }
    const char *where = run->options.output_step > 0 ? "between" : "at";
    expect(run, voltage_error <= 1e-4, "%s the steps the voltage errs by %.2g", where, voltage_error);
    expect(run, current_error <= 1e-4, "%s the steps the current errs by %.2g", where, current_error);
}

static void the_current_of_a_source_with_a_small_resistance(void **state)
{
    (void)state;
    const PhdaeEntry J[] = {{0, 1, 1}, {1, 0, -1}}, R[] = {{0, 0, loss}, {1, 1, loss}};
    const PhdaeEntry E[] = {{0, 0, capacitance}}, B[] = {{1, 0, 1}};
    const PhdaeLinearSpec spec = {.size = sizeof spec,
                                  .states = 2,
                                  .ports = 1,
                                  .J = PHDAE_MATRIX(J),
                                  .R = PHDAE_MATRIX(R),
                                  .E = PHDAE_MATRIX(E),
                                  .B = PHDAE_MATRIX(B)};
    const PhdaeInputSpec source = {.size = sizeof source, .value = mains};
    PhdaeModel *model = NULL;
    PhdaeInput *input = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_create_linear(&spec, &model, &message), message);
    assert_ok(phdae_input_create(1, &source, &input, &message), message);
    const double complex admittance = loss + I * omega * capacitance;
    const double complex voltage = volts / (1 + loss * admittance), current = admittance * voltage;
    for (int k = 0; k < 2 * STIFF_METHODS; k++) {
        PhdaeOptions options = options_for(own_methods[k / 2], 0, 1e-6, 0.06);
        options.x0 = (const double[]){cimag(voltage), cimag(current)};
        options.input = input;
        options.output_step = k % 2 ? 0.06 / 300 : 0;
        const Trajectory *run = expect_success(model, options, MOST_ROWS - 1);
        if (!run)
            continue;
        expect(run, k % 2 == 0 || run->rows == 301, "there are %d rows", run->rows);
        expect_phasors(run, voltage, current);
    }
    phdae_input_destroy(input);
    phdae_model_destroy(model);
    assert_no_misses();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_current_of_a_source_with_a_small_resistance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
