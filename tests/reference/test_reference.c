#include "base/status.h"
#include "reference/balance.h"
#include "reference/reference.h"
#include "reference/walk.h"
#include "tests/testing.h"

#include <limits.h>

/* Two separate decays, x' = -x and z' = -rate z. */
typedef struct Decays {
    double rate;
    double x0[2];
    Job problem;
    Reference reference;
    PhdaeMessage message;
} Decays;

static PhdaeEnergy energy(void *data, const double *x, double *effort)
{
    const Decays *decays = data;
    effort[0] = x[0];
    effort[1] = x[1];
    return (PhdaeEnergy){(x[0] * x[0] + x[1] * x[1]) / 2, x[0] * x[0] + decays->rate * x[1] * x[1]};
}

static PhdaeStatus create(Decays *decays, ReferenceOptions options)
{
    const PhdaeEntry E[] = {{0, 0, 1}, {1, 1, 1}};
    const PhdaeEntry A[] = {{0, 0, 1}, {1, 1, decays->rate}};
    const PhdaeEntry B[] = {{0, 0, 1}};
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 2,
                                 .ports = 1,
                                 .E = PHDAE_MATRIX(E),
                                 .A = PHDAE_MATRIX(A),
                                 .B = PHDAE_MATRIX(B),
                                 .energy = energy,
                                 .x0 = decays->x0,
                                 .data = decays};
    assert_ok(phdae_model_create(&spec, &decays->problem.model, &decays->message), decays->message);
    decays->problem.options.t_end = 1;
    return reference_create(&decays->problem, options, &decays->reference, &decays->message);
}

static void destroy(Decays *decays)
{
    reference_free(&decays->reference);
    phdae_model_destroy(decays->problem.model);
}

static PhdaeStatus compare(Decays *decays, const char *method, double dt, Sampling sampling, Comparison *comparison)
{
    Job job = decays->problem;
    job.options.method = method;
    job.options.dt = dt;
    TRY(reference_compare(&decays->reference, &job, sampling, (Budget){0}, comparison, &decays->message));
    return reference_vouch(&decays->reference, deviation_relative(&comparison->deviation), &decays->message);
}

static void assert_exact(Decays *decays, double tolerance)
{
    Walk walk = walk_begin(&decays->reference.job, 10, &decays->message);
    while (walk_next(&walk))
        assert_relative(walk.sample.x[0], decays->x0[0] * exp(-walk.sample.t), tolerance);
    assert_ok(walk_end(&walk), decays->message);
    assert_int_equal(walk.index, 10);
    assert_near(walk.sample.t, 1, 0);
}

static void is_exact_in_any_units(void **state)
{
    (void)state;
    static const double sizes[] = {1e-20, 1, 1e12};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        Decays decays = {.rate = 2, .x0 = {sizes[i], sizes[i] / 2}};
        assert_ok(create(&decays, (ReferenceOptions){.scaled = true}), decays.message);
        assert_string_equal(decays.reference.job.options.method, "dop853");
        assert_relative(decays.reference.scale, sizes[i], 1e-3);
        assert_between(reference_resolution(&decays.reference).state, 0, REFERENCE_FLOOR);
        assert_exact(&decays, 2e-11);
        destroy(&decays);
    }
}

static void takes_radau_for_a_stiff_model(void **state)
{
    (void)state;
    Decays decays = {.rate = 1e8, .x0 = {1, 1}};
    assert_ok(create(&decays, (ReferenceOptions){.scaled = true}), decays.message);
    assert_string_equal(decays.reference.job.options.method, "radau");
    assert_exact(&decays, 1e-10);
    destroy(&decays);
}

/* Midpoint multiplies x by (2 - dt) / (2 + dt) in each step, and its error is largest at t = 1. */
static void measures_the_known_error_of_midpoint(void **state)
{
    (void)state;
    Decays decays = {.rate = 1, .x0 = {3, 4}};
    assert_ok(create(&decays, (ReferenceOptions){0}), decays.message);
    const double dt = 1.0 / REFERENCE_INTERVALS;
    const double last = pow((2 - dt) / (2 + dt), REFERENCE_INTERVALS);
    const double middle = sqrt(last); /* where the energy's error is largest */
    static const Sampling samplings[] = {SAMPLING_STEPS, SAMPLING_GRID, SAMPLING_GRID};
    for (size_t i = 0; i < COUNT_OF(samplings); i++) {
        Comparison comparison;
        assert_ok(compare(&decays, "midpoint-full", dt, samplings[i], &comparison), decays.message);
        assert_relative(comparison.deviation.absolute.state, 5 * (exp(-1) - last), 1e-4);
        assert_relative(deviation_relative(&comparison.deviation).state, exp(-1) - last, 1e-4);
        assert_relative(deviation_relative(&comparison.deviation).energy, exp(-1) - middle * middle, 1e-4);
        assert_relative(comparison.energy_ratio, last * last, 1e-10);
    }
    destroy(&decays);
}

static void refuses_to_judge_a_method_that_is_more_accurate(void **state)
{
    (void)state;
    Decays decays = {.rate = 20, .x0 = {1, 1}};
    assert_ok(create(&decays, (ReferenceOptions){.rtol = 1e-4}), decays.message);
    Comparison comparison;
    assert_ok(compare(&decays, "eop1", 1e-2, SAMPLING_STEPS, &comparison), decays.message);
    assert_int_equal(compare(&decays, "eop5", 1e-3, SAMPLING_STEPS, &comparison), PHDAE_FAILED);
    assert_contains(decays.message.text, "the reference is not accurate enough");
    destroy(&decays);
}

static void refuses_a_solution_that_is_zero(void **state)
{
    (void)state;
    Decays decays = {.rate = 1};
    assert_int_equal(create(&decays, (ReferenceOptions){.scaled = true}), PHDAE_BAD_INPUT);
    assert_contains(decays.message.text, "the solution is zero");
    destroy(&decays);
}

static void gives_up_on_a_method_after_its_steps(void **state)
{
    (void)state;
    Decays decays = {.rate = 1, .x0 = {1, 1}};
    assert_ok(create(&decays, (ReferenceOptions){0}), decays.message);
    Comparison comparison;
    assert_ok(reference_compare(&decays.reference, &decays.reference.job, SAMPLING_GRID, (Budget){.steps = 2},
                                &comparison, &decays.message),
              decays.message);
    assert_int_equal(comparison.status, PHDAE_FAILED);
    assert_int_equal(comparison.outcome.stats.steps, 2);
    destroy(&decays);
}

static void a_nan_is_never_a_small_error(void **state)
{
    (void)state;
    const double one = 1;
    const double undefined = NAN;
    const PhdaeSample exact = {.x = &one, .energy = 1};
    Deviation deviation = {0};
    deviation_add(&deviation, 1, &(PhdaeSample){.x = &undefined, .energy = NAN}, &exact);
    deviation_add(&deviation, 1, &exact, &exact);
    assert_true(deviation_relative(&deviation).state > 1);
    assert_true(deviation_relative(&deviation).energy > 1);
}

static PhdaeModel *load_chain(const char *setting)
{
    PhdaeModel *chain = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_load("chain", &setting, 1, &chain, &message), message);
    return chain;
}

static void reaches_its_floor_on_a_mildly_stiff_model(void **state)
{
    (void)state;
    const Job problem = {.model = load_chain("eta=1e-3"), .options.t_end = 5};
    Reference reference;
    PhdaeMessage message;
    assert_ok(reference_create(&problem, (ReferenceOptions){0}, &reference, &message), message);
    assert_between(reference_resolution(&reference).state, 0, REFERENCE_FLOOR);
    reference_free(&reference);
    phdae_model_destroy(problem.model);
}

/* DOP853 gets further than radau here, but at its stability limit, where it resolves only about 1e-6. */
static void can_judge_a_race_on_the_beam(void **state)
{
    (void)state;
    Job problem = {.options.t_end = 1.5};
    Reference reference;
    PhdaeMessage message;
    assert_ok(phdae_model_load("beam", NULL, 0, &problem.model, &message), message);
    const ReferenceOptions options = {.scaled = true, .on_grid = true};
    assert_ok(reference_create(&problem, options, &reference, &message), message);
    assert_between(reference_resolution(&reference).state, 0, 1e-7);
    reference_free(&reference);
    phdae_model_destroy(problem.model);
}

static void the_balance_is_that_of_the_papers_ida_table(void **state)
{
    (void)state;
    const Job job = {.model = load_chain("N=8192"),
                     .options = {.method = "eop2", .scheme = "published", .dt = 0.01, .t_end = 5}};
    Balance balance;
    PhdaeMessage message;
    assert_ok(balance_measure(&job, BALANCE_TRAPEZOID, WALK_EVERY_STEP, &balance, &message), message);
    assert_near(balance.local_defect, 1.936e-2, 0.0005e-2);
    assert_near(balance.aux_violation, 0, 0);
    assert_near(balance.local_violation, 0, 0);
    assert_near(balance.aux_gap, 0, 1e-12);
    assert_near(balance.algebraic_defect, 0, 1e-14);
    phdae_model_destroy(job.model);
}

/* A capacitor across the source sin t, and an RC branch beside it:
 *     v' = i - (v - w),    w' = rate (v - w),    0 = sin t - v. */
static void source_across_a_capacitor(const PhdaePoint *at, double *f)
{
    const double rate = *(const double *)at->data, *x = at->x;
    f[0] = x[2] - (x[0] - x[1]);
    f[1] = rate * (x[0] - x[1]);
    f[2] = sin(at->t) - x[0];
}

static void is_checked_by_another_method_at_index_two(void **state)
{
    (void)state;
    static const double rates[] = {1, 1e6};
    for (size_t i = 0; i < COUNT_OF(rates); i++) {
        double rate = rates[i];
        const double gain = rate / (1 + rate * rate);
        const PhdaeEntry E[] = {{0, 0, 1}, {1, 1, 1}};
        const PhdaeModelSpec spec = {.size = sizeof spec,
                                     .states = 3,
                                     .E = PHDAE_MATRIX(E),
                                     .f = source_across_a_capacitor,
                                     .x0 = (const double[]){0, -gain, 0},
                                     .data = &rate};
        PhdaeMessage message;
        Job problem = {.options.t_end = 3};
        Reference reference;
        assert_ok(phdae_model_create(&spec, &problem.model, &message), message);
        assert_ok(reference_create(&problem, (ReferenceOptions){.on_grid = true}, &reference, &message), message);
        assert_string_not_equal(reference.job.options.method, reference.check.options.method);
        assert_between(reference_resolution(&reference).state, 0, 1e-6);
        Walk walk = walk_begin(&reference.job, 10, &message);
        while (walk_next(&walk)) {
            const double t = walk.sample.t, w = gain * (rate * sin(t) - cos(t));
            assert_near(walk.sample.x[1], w, 1e-9);
            assert_near(walk.sample.x[2], cos(t) + sin(t) - w, 1e-8);
        }
        assert_ok(walk_end(&walk), message);
        reference_free(&reference);
        phdae_model_destroy(problem.model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(is_exact_in_any_units),
                                       cmocka_unit_test(takes_radau_for_a_stiff_model),
                                       cmocka_unit_test(is_checked_by_another_method_at_index_two),
                                       cmocka_unit_test(measures_the_known_error_of_midpoint),
                                       cmocka_unit_test(refuses_to_judge_a_method_that_is_more_accurate),
                                       cmocka_unit_test(refuses_a_solution_that_is_zero),
                                       cmocka_unit_test(gives_up_on_a_method_after_its_steps),
                                       cmocka_unit_test(a_nan_is_never_a_small_error),
                                       cmocka_unit_test(reaches_its_floor_on_a_mildly_stiff_model),
                                       cmocka_unit_test(can_judge_a_race_on_the_beam),
                                       cmocka_unit_test(the_balance_is_that_of_the_papers_ida_table)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
