#include "tests/properties/self_checks.h"

#include "tests/properties/bounds.h"
#include "tests/properties/kinds.h"
#include "tests/properties/properties.h"
#include "tests/testing.h"

/* Enough to draw every kind twice. */
enum { CHECKED_SEEDS = 64 };

static void print_fault(void *context, const PhdaeFinding *finding)
{
    if (finding->verdict == PHDAE_CHECK_FAULT)
        printf("seed %ld, %s: %s\n", *(const long *)context, finding->check, finding->detail);
}

static bool is_sound(long seed, const Specimen *specimen, Guise guise)
{
    GuisedSpecimen guised;
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    guise.differences = false;
    assert_ok(guise_create_model(&guised, specimen, &guise, &model, &message), message);
    const PhdaeStatus status = phdae_model_check(model, NULL, print_fault, &seed, &message);
    phdae_model_destroy(model);
    return status == PHDAE_OK;
}

/* Each row's terms cancel to rounding. */
static void assert_rest_is_equilibrium(const Specimen *specimen)
{
    double g[MOST_STATES] = {0};
    StateMatrix Dg = {{0}};
    if (specimen->g)
        specimen->g(specimen, specimen->rest, g, Dg);
    for (int i = 0; i < specimen->n; i++) {
        double flow = specimen->B[i] * specimen->rest_input - g[i], terms = 0.0;
        for (int j = 0; j < specimen->n; j++) {
            flow -= specimen->A[i][j] * specimen->rest[j];
            terms += (fabs(specimen->A[i][j]) + fabs(Dg[i][j])) * fabs(specimen->rest[j]);
        }
        assert_near(flow, 0.0, 1e-14 * terms);
    }
}

/* The library's own check compares the Jacobian, the gradient and the power balance with differences. */
void every_guise_is_a_sound_model(void **state)
{
    (void)state;
    int unsound = 0;
    for (long seed = 1; seed <= CHECKED_SEEDS; seed++) {
        Specimen specimen = specimen_of_seed(seed);
        const Variations variations = draw_variations(&specimen);
        assert_rest_is_equilibrium(&specimen);
        unsound += !is_sound(seed, &specimen, guise_plain()) + !is_sound(seed, &specimen, variations.other_units) +
                   !is_sound(seed, &specimen, variations.other_order);
        specimen_free(&specimen);
    }
    assert_int_equal(unsound, 0);
}

/* The classes of what is found in a trace beside a good twin, as bits. */
static unsigned faults_of(const Yardstick *yardstick, const TraceSetup *setup, const Trace *trace, const Trace *good)
{
    Census census = {0};
    const Judge judge = {.yardstick = yardstick, .census = &census, .key.name = {"kind", "property", "method"}};
    JudgedRun run = judge_measure(&judge, "spoiled", setup, trace);
    const JudgedRun twin = judge_measure(&judge, "good", setup, good);
    judge_alone(&judge, &run);
    judge_output(&judge, &run);
    judge_error_against(&judge, &run, &twin, SAME_ERROR_FACTOR);
    judge_steps_against(&judge, &run, &twin, SAME_STEPS_FACTOR);
    unsigned faults = 0;
    for (unsigned fault = 0; fault < FAULT_CLASSES; fault++)
        faults |= census.total.faulty[fault].runs > 0 ? 1U << fault : 0U;
    return faults;
}

void spoiled_runs_are_found(void **state)
{
    (void)state;
    Specimen specimen = specimen_blank(1);
    draw_coupled_coils(&specimen);
    const TraceSetup setup = {.method = "radau", .rtol = 1e-6, .max_steps = 100000, .guise = guise_plain()};
    Yardstick yardstick;
    assert_true(yardstick_make(&yardstick, &specimen, setup.rtol));
    const Trace good = trace_run(&specimen, &setup, specimen.x0);
    assert_int_equal(faults_of(&yardstick, &setup, &good, &good), 0);

    const double slips[] = {1000 * setup.rtol, NAN};
    for (int k = 0; k < 2; k++) {
        Trace spoiled = good;
        spoiled.output[3].value[specimen.n] += slips[k] * yardstick.size[specimen.n];
        assert_int_equal(faults_of(&yardstick, &setup, &spoiled, &good), 1U << FAULT_WRONG);
        spoiled = good;
        spoiled.output[3].value[0] += slips[k] * yardstick.size[0];
        spoiled.step_end[3].value[0] += slips[k] * yardstick.size[0];
        assert_int_equal(faults_of(&yardstick, &setup, &spoiled, &good), 1U << FAULT_WRONG);
    }

    Trace wasteful = good, doubting = good;
    wasteful.steps = 3 * good.steps + 200;
    assert_int_equal(faults_of(&yardstick, &setup, &wasteful, &good), 1U << FAULT_EXCESS);
    doubting.energy_note = (PhdaeMessage){"H is wrong"};
    assert_int_equal(faults_of(&yardstick, &setup, &doubting, &good), 1U << FAULT_EXCESS);

    TraceSetup hurried = setup;
    hurried.max_steps = good.steps / 2;
    const Trace cut_short = trace_run(&specimen, &hurried, specimen.x0);
    assert_int_equal(faults_of(&yardstick, &hurried, &cut_short, &good), 1U << FAULT_FAILURE);
    specimen_free(&specimen);
}

static PhdaeEnergy doubled_dissipation(const Specimen *self, const double *x, double *effort)
{
    PhdaeEnergy energy = specimen_quadratic_energy(self, x, effort);
    energy.dissipation *= 2.0;
    return energy;
}

/* Notes are told by their words, so a rewording in the library must not go unnoticed. */
void a_note_on_the_energy_is_heard(void **state)
{
    (void)state;
    Specimen specimen = specimen_blank(1);
    draw_coupled_coils(&specimen);
    specimen.energy = doubled_dissipation;
    const TraceSetup setup = {.method = "eop", .rtol = 1e-6, .max_steps = 100000, .guise = guise_plain()};
    const Trace trace = trace_run(&specimen, &setup, specimen.x0);
    specimen_free(&specimen);
    assert_string_not_equal(trace.energy_note.text, "");
}
