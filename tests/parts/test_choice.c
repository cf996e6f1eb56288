/* The rules by which auto chooses a family. Every case is far from any threshold, so that tuning changes none. */
#include "solvers/control/choice.h"
#include "tests/testing.h"

enum { MANY_STEPS = 100000 };

/* A model whose fastest mode holds an explicit step at `stable_step`, if it has the radius `stiff`. */
static const double stiff = 1e6, stable_step = 6e-6;

/* What a stretch of steps came to. */
typedef struct Stretch {
    long changes;
    long reviews;
    double cost[FAMILIES];
} Stretch;

static Choice priced(double explicit_cost, double multistep_cost, double one_step_cost)
{
    Choice choice = {.cost = {explicit_cost, multistep_cost, one_step_cost}, .length = {2, 0.25, 1}};
    choice_start(&choice);
    return choice;
}

static Situation unbounded(double h, double radius)
{
    return (Situation){.h = h, .longest = INFINITY, .ahead = INFINITY, .stiffness = {radius, false}};
}

/* Takes steps of the length `now.h`, or `implicit_step` in an implicit family. */
static Stretch take_steps(Choice *choice, Situation now, double implicit_step, long steps)
{
    const double explicit_step = now.h;
    Stretch stretch = {0};
    for (long k = 0; k < steps; k++) {
        const Family before = choice->family;
        now.h = before == EXPLICIT ? explicit_step : implicit_step;
        if (choice_is_due(choice, now.h)) {
            assert_true(choice_review(choice, &now) > 0);
            stretch.reviews++;
        }
        stretch.changes += choice->family != before;
        stretch.cost[choice->family] += choice->cost[choice->family];
    }
    return stretch;
}

static void step_until_it_changes(Choice *choice, Situation now)
{
    for (int k = 0; k < MANY_STEPS; k++)
        if (take_steps(choice, now, now.h, 1).changes > 0)
            return;
}

static void it_starts_explicit_but_looks_before_the_first_step(void **state)
{
    (void)state;
    Choice choice = priced(1, 1, 1);
    assert_int_equal(choice.family, EXPLICIT);
    assert_true(choice_is_due(&choice, 1));
}

static void without_an_explicit_method_it_keeps_to_the_cheaper_implicit_one(void **state)
{
    (void)state;
    for (Family cheaper = MULTISTEP; cheaper <= ONE_STEP; cheaper++) {
        Choice choice = priced(INFINITY, cheaper == MULTISTEP ? 1 : 1000, cheaper == ONE_STEP ? 1 : 1000);
        assert_int_equal(choice.family, cheaper);
        assert_int_equal(take_steps(&choice, unbounded(1, INFINITY), 1, MANY_STEPS).changes, 0);
    }
}

static void a_step_that_accuracy_limits_stays_explicit_and_is_seldom_reviewed(void **state)
{
    (void)state;
    Choice choice = priced(1, 1, 1);
    const Stretch stretch = take_steps(&choice, unbounded(0.1, 1), 0.1, MANY_STEPS);
    assert_int_equal(stretch.changes, 0);
    assert_in_range(stretch.reviews, 1, MANY_STEPS / 10);
}

static void stiffness_brings_an_implicit_method_for_as_long_as_it_lasts(void **state)
{
    (void)state;
    Choice choice = priced(1, 10, 100);
    assert_int_equal(take_steps(&choice, unbounded(stable_step, stiff), 1, MANY_STEPS).changes, 1);
    assert_int_not_equal(choice.family, EXPLICIT);
    assert_int_equal(take_steps(&choice, unbounded(1, 0.1), 1, MANY_STEPS).changes, 1);
    assert_int_equal(choice.family, EXPLICIT);
}

static void a_mode_that_oscillates_needs_the_one_step_method(void **state)
{
    (void)state;
    for (int oscillates = 0; oscillates < 2; oscillates++) {
        Choice choice = priced(1, 1, 1000);
        Situation now = unbounded(stable_step, stiff);
        now.stiffness.oscillates = oscillates;
        step_until_it_changes(&choice, now);
        assert_int_equal(choice.family, oscillates ? ONE_STEP : MULTISTEP);
    }
}

static void a_mode_that_cannot_be_told_counts_as_stiff(void **state)
{
    (void)state;
    Choice choice = priced(1, 1000, 1000);
    take_steps(&choice, unbounded(1, INFINITY), 1, 1);
    assert_int_not_equal(choice.family, EXPLICIT);
}

static void no_trial_is_made_that_cannot_pay(void **state)
{
    (void)state;
    Situation near_the_end = unbounded(stable_step, stiff), held_by_the_input = near_the_end;
    near_the_end.ahead = 10 * stable_step;
    held_by_the_input.longest = 2 * stable_step;
    Choice choice = priced(1, 100, 100);
    assert_int_equal(take_steps(&choice, near_the_end, 1, 10).changes, 0);
    assert_int_equal(take_steps(&choice, held_by_the_input, 1, MANY_STEPS).changes, 0);
}

static void an_explicit_step_is_bounded_by_its_stability(void **state)
{
    (void)state;
    Choice choice = priced(1, 1e9, 1e9);
    Situation now = unbounded(10 * stable_step, stiff);
    now.ahead = 100 * stable_step;
    take_steps(&choice, now, 1, 1);
    assert_between(choice.stable, stable_step / 10, 1.1 * stable_step);
    assert_int_equal(choice.family, EXPLICIT);
}

static void trials_that_fail_grow_rare_but_never_cease(void **state)
{
    (void)state;
    Choice choice = priced(1, 10, 10);
    const Situation now = unbounded(stable_step, stiff);
    const Stretch early = take_steps(&choice, now, stable_step, MANY_STEPS);
    const Stretch late = take_steps(&choice, now, stable_step, MANY_STEPS);
    assert_true(late.changes < early.changes);
    assert_between(early.cost[MULTISTEP] + early.cost[ONE_STEP], 1, early.cost[EXPLICIT] / 4);
    take_steps(&choice, now, 1, 10L * MANY_STEPS);
    assert_int_not_equal(choice.family, EXPLICIT);
}

static void an_unstable_multistep_method_gives_way_for_good(void **state)
{
    (void)state;
    Choice choice = priced(INFINITY, 1, 100);
    Situation now = unbounded(1e-6, INFINITY);
    now.unstable = true;
    step_until_it_changes(&choice, now);
    assert_int_equal(choice.family, ONE_STEP);
    assert_int_equal(take_steps(&choice, unbounded(1, INFINITY), 1, MANY_STEPS).changes, 0);
}

static void after_a_failure_each_implicit_family_gets_one_chance(void **state)
{
    (void)state;
    Choice choice = priced(1, 1, 1);
    assert_true(choice_give_up(&choice));
    const Family first = choice.family;
    assert_true(choice_give_up(&choice));
    assert_true(first != EXPLICIT && choice.family != EXPLICIT && choice.family != first);
    assert_false(choice_give_up(&choice));
}

static void frequent_jumps_drive_out_only_the_multistep_method(void **state)
{
    (void)state;
    Choice choice = priced(INFINITY, 1, 100);
    choice_note_jump(&choice, MANY_STEPS);
    assert_int_equal(choice.family, MULTISTEP);
    choice_note_jump(&choice, 2);
    assert_int_equal(choice.family, ONE_STEP);
    choice = priced(1, 1, 1);
    choice_note_jump(&choice, 2);
    assert_int_equal(choice.family, EXPLICIT);
}

static void the_units_of_cost_and_time_do_not_matter(void **state)
{
    (void)state;
    const double coin = 0x1p30, second = 0x1p-40;
    Choice plain = priced(1, 3, 10), scaled = priced(coin, 3 * coin, 10 * coin);
    uint64_t seed = 1;
    long changes = 0;
    for (int k = 0; k < 1000; k++) {
        const double radius = pow(10, random_between(&seed, -1, 4)), h = fmin(1, 6 / radius);
        changes += take_steps(&plain, unbounded(h, radius), 0.3, 100).changes;
        take_steps(&scaled, unbounded(h * second, radius / second), 0.3 * second, 100);
        assert_int_equal(scaled.family, plain.family);
    }
    assert_true(changes > 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_starts_explicit_but_looks_before_the_first_step),
        cmocka_unit_test(without_an_explicit_method_it_keeps_to_the_cheaper_implicit_one),
        cmocka_unit_test(a_step_that_accuracy_limits_stays_explicit_and_is_seldom_reviewed),
        cmocka_unit_test(stiffness_brings_an_implicit_method_for_as_long_as_it_lasts),
        cmocka_unit_test(a_mode_that_oscillates_needs_the_one_step_method),
        cmocka_unit_test(a_mode_that_cannot_be_told_counts_as_stiff),
        cmocka_unit_test(no_trial_is_made_that_cannot_pay),
        cmocka_unit_test(an_explicit_step_is_bounded_by_its_stability),
        cmocka_unit_test(trials_that_fail_grow_rare_but_never_cease),
        cmocka_unit_test(an_unstable_multistep_method_gives_way_for_good),
        cmocka_unit_test(after_a_failure_each_implicit_family_gets_one_chance),
        cmocka_unit_test(frequent_jumps_drive_out_only_the_multistep_method),
        cmocka_unit_test(the_units_of_cost_and_time_do_not_matter),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
