/* The midpoint rule does not damp what it cannot resolve. Where that swamps the solution, it must say so. */
#include "tests/solvers/expect.h"

static const char *const midpoints[] = {"midpoint-full", "midpoint-modified", "midpoint-simple"};
enum { MOST_STEPS = 20000 };
static const double volts = 8;

/* A source drives a coil's current x1 through a diode at the voltage x2, beside which `data` is a conductance. */
static void choked_diode(const PhdaePoint *at, double *f)
{
    const double current = at->x[0], voltage = at->x[1];
    f[0] = volts * sin(100 * M_PI * at->t) - voltage - current;
    f[1] = current - 1e-14 * expm1(voltage / 0.026) - *(const double *)at->data * voltage;
}

static double largest_voltage(const Trajectory *run)
{
    double largest = 0;
    for (int i = 0; i < run->rows && i < MOST_ROWS; i++)
        largest = larger(largest, fabs(run->row[i].x[1]));
    return largest;
}

static PhdaeModel *choke(double conductance)
{
    const PhdaeEntry E[] = {{0, 0, 0.1}};
    return create((PhdaeModelSpec){
        .states = 2, .E = PHDAE_MATRIX(E), .f = choked_diode, .data = &conductance, .data_size = sizeof conductance});
}

static int ringing_notes(const Trajectory *run)
{
    int count = 0;
    for (const char *word = strstr(run->notes.text, "rings"); word; word = strstr(word + 1, "rings"))
        count++;
    return count;
}

/* When the diode blocks, the last step's current flips for ever, and 10 megohms turn that into 15 kV. The true voltage
 * stays below the source's. */
static void a_blocked_coil_that_rings_to_kilovolts_gets_one_note(void **state)
{
    (void)state;
    const struct {
        double conductance, dt;
    } cases[] = {{1e-7, 1e-4}, {1e-7, 1e-3}, {1e-7, 2e-5}, {1e-5, 1e-4}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        PhdaeModel *model = choke(cases[k].conductance);
        const Trajectory *run = expect_success(model, options_for("midpoint-full", cases[k].dt, 0, 0.06), MOST_STEPS);
        if (run)
            expect(run, largest_voltage(run) <= volts || ringing_notes(run) == 1, "%d notes of ringing at %.0f V",
                   ringing_notes(run), largest_voltage(run));
        phdae_model_destroy(model);
    }
    assert_no_misses();
}

/* With a time constant of 1e-6, the state is 0 after the first step. Each step only flips its sign. */
static void so_does_a_stiff_decay_under_every_midpoint(void **state)
{
    (void)state;
    PhdaeModel *model = lag(1e-6, 1, 0);
    for (size_t m = 0; m < COUNT_OF(midpoints); m++) {
        PhdaeOptions options = options_for(midpoints[m], 0.01, 0, 2);
        options.x0 = (const double[]){1, 1};
        const Trajectory *run = expect_success(model, options, MOST_STEPS);
        if (run)
            expect(run, fabs(run->last.x[0]) <= 0.01 || ringing_notes(run) == 1, "%d notes of ringing at %.2g",
                   ringing_notes(run), run->last.x[0]);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

static void the_same_circuit_with_its_time_constant_resolved_gets_none(void **state)
{
    (void)state;
    PhdaeModel *model = choke(1e-3);
    for (int k = 0; k < 2; k++) {
        const Trajectory *run =
            expect_success(model, options_for("midpoint-full", k ? 1e-4 : 2e-5, 0, 0.06), MOST_STEPS);
        if (!run)
            continue;
        expect_between(run, largest_voltage(run), 0.8 * volts, volts);
        expect_no_note(run);
    }
    phdae_model_destroy(model);
    assert_no_misses();
}

static void expect_silence(PhdaeModel *model, PhdaeOptions options)
{
    const Trajectory *run = expect_success(model, options, MOST_STEPS);
    if (run)
        expect_no_note(run);
}

/* An oscillation of twelve steps a period, a square wave, and rounding at rest are no ringing. */
static void nor_do_sound_runs_that_change_direction_often(void **state)
{
    (void)state;
    PhdaeModel *spring = oscillator(1, 0), *filter = lag(1, 0, 1), *pendulum = load("pendulum", "");
    PhdaeInput *square = table(8, (const double[]){1, 0, 1, 1, 2, 1, 2, -1, 3, -1, 3, 1, 4, 1, 4, -1});
    for (size_t m = 0; m < COUNT_OF(midpoints); m++) {
        PhdaeOptions options = options_for(midpoints[m], 0.5, 0, 100);
        options.x0 = (const double[]){1, 0};
        expect_silence(spring, options);
        options.x0 = (const double[]){2 * M_PI, 0};
        expect_silence(pendulum, options);
        options = options_for(midpoints[m], 0.1, 0, 5);
        options.input = square;
        expect_silence(filter, options);
    }
    phdae_input_destroy(square);
    phdae_model_destroy(pendulum);
    phdae_model_destroy(filter);
    phdae_model_destroy(spring);
    assert_no_misses();
}

static void nor_do_the_papers_models(void **state)
{
    (void)state;
    const char *const names[] = {"chain", "stress", "resistor"};
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        PhdaeModel *model = load(names[k], "");
        for (size_t m = 0; m < COUNT_OF(midpoints); m++)
            expect_silence(model, options_for(midpoints[m], 0.01, 0, 5));
        phdae_model_destroy(model);
    }
    assert_no_misses();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_blocked_coil_that_rings_to_kilovolts_gets_one_note),
        cmocka_unit_test(so_does_a_stiff_decay_under_every_midpoint),
        cmocka_unit_test(the_same_circuit_with_its_time_constant_resolved_gets_none),
        cmocka_unit_test(nor_do_sound_runs_that_change_direction_often),
        cmocka_unit_test(nor_do_the_papers_models),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
