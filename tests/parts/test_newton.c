/* The Newton iteration on one or two equations with known roots. */
#include "solvers/nonlinear/newton.h"
#include "tests/testing.h"

#include <float.h>

enum { MOST_CORRECTIONS = 100 };

/* Writes F(x), and those entries of its Jacobian that are not the identity's. */
typedef void Equations(const double *x, double *F, double J[2][2]);

/* A correction is -J^-1 F. */
typedef struct SmallSystem {
    Newton newton;
    Equations *equations;
    int n;
    double start[2];
    double row_unit; /* of the first equation, or 0 for 1 */
    double excess;   /* the first Jacobian is too large by this share */
    bool unfactorable;

    double J[2][2];
    double x[2];
    int jacobians;
    PhdaeStatus status;
    PhdaeMessage message;
} SmallSystem;

static void evaluate(const SmallSystem *self, const double *x, double *F, double J[2][2])
{
    J[0][0] = J[1][1] = 1;
    J[0][1] = J[1][0] = 0;
    self->equations(x, F, J);
    const double unit = self->row_unit > 0 ? self->row_unit : 1;
    F[0] *= unit;
    J[0][0] *= unit;
    J[0][1] *= unit;
}

static void find_residual(Newton *newton, double *x, double *residual)
{
    double J[2][2];
    evaluate((SmallSystem *)newton, x, residual, J);
}

static void find_correction(Newton *newton, const double *residual, double *correction)
{
    double(*J)[2] = ((SmallSystem *)newton)->J;
    const double first = residual[0], second = newton->n > 1 ? residual[1] : 0;
    const double determinant = J[0][0] * J[1][1] - J[0][1] * J[1][0];
    correction[0] = (J[0][1] * second - J[1][1] * first) / determinant;
    if (newton->n > 1)
        correction[1] = (J[1][0] * first - J[0][0] * second) / determinant;
}

static PhdaeStatus linearize(Newton *newton, const double *x, PhdaeMessage *message)
{
    SmallSystem *self = (SmallSystem *)newton;
    if (self->unfactorable && self->jacobians > 0)
        return FAIL(message, PHDAE_NO_MEMORY, "no factors");
    double F[2] = {0};
    evaluate(self, x, F, self->J);
    for (int i = 0; i < newton->n; i++) {
        const double terms = fabs(self->J[i][0] * x[0]) + (newton->n > 1 ? fabs(self->J[i][1] * x[1]) : 0);
        newton->rows.rounding[i] = 8 * DBL_EPSILON * terms;
        newton->rows.slack[i] = 100 * DBL_EPSILON * terms;
    }
    for (int k = 0; k < 4 && self->jacobians == 0; k++)
        self->J[k / 2][k % 2] *= 1 + self->excess;
    newton->age = (JacobianAge){0};
    self->jacobians++;
    return PHDAE_OK;
}

static const double ones[] = {1, 1};

static NewtonGoal tight(Renewal renewal)
{
    return (NewtonGoal){
        .size = ones, .unit = 1, .tolerance = 1e-13, .renewal = renewal, .most_corrections = MOST_CORRECTIONS};
}

/* As an adaptive step at rtol = 1e-6 asks. */
static NewtonGoal weighted(Renewal renewal)
{
    static const double weight[] = {1e6, 1e6};
    return (NewtonGoal){.weight = weight,
                        .size = ones,
                        .unit = 1e-6,
                        .tolerance = 0.01,
                        .renewal = renewal,
                        .most_corrections = MOST_CORRECTIONS};
}

static SmallSystem iterate(SmallSystem self, NewtonGoal goal, ResidualNorm *undamped)
{
    static const NewtonKind kind = {.residual = find_residual, .solve = find_correction, .linearize = linearize};
    Arena arena = {0};
    self.newton = (Newton){.kind = &kind, .n = self.n, .stages = 1, .stride = self.n, .rows.count = self.n};
    newton_create(&self.newton, &arena);
    assert_int_equal(arena_status(&arena, NULL), PHDAE_OK);
    memcpy(self.x, self.start, sizeof self.x);
    assert_int_equal(linearize(&self.newton, self.x, NULL), PHDAE_OK);
    goal.fresh = self.excess == 0;
    self.status = undamped ? newton_solve_undamped(&self.newton, self.x, &goal, undamped, &self.message)
                           : newton_solve(&self.newton, self.x, &goal, &self.message);
    arena_free(&arena);
    return self;
}

static SmallSystem solve(SmallSystem system, NewtonGoal goal)
{
    return iterate(system, goal, NULL);
}

static SmallSystem assert_root(SmallSystem system, NewtonGoal goal, double root)
{
    const SmallSystem result = solve(system, goal);
    assert_ok(result.status, result.message);
    assert_near(result.x[0], root, 2 * goal.tolerance * goal.unit * fmax(1, fabs(root)));
    return result;
}

static void square_is_two(const double *x, double *F, double J[2][2])
{
    F[0] = x[0] * x[0] - 2;
    J[0][0] = 2 * x[0];
}

/* They meet at (2, 1). */
static void circle_and_hyperbola(const double *x, double *F, double J[2][2])
{
    F[0] = x[0] * x[0] + x[1] * x[1] - 5;
    F[1] = x[0] * x[1] - 2;
    J[0][0] = 2 * x[0];
    J[0][1] = 2 * x[1];
    J[1][0] = x[1];
    J[1][1] = x[0];
}

static void a_root_is_found_to_the_tolerance_under_every_renewal(void **state)
{
    (void)state;
    const Renewal renewals[] = {RENEW_NEVER, RENEW_WHEN_SLOW, RENEW_ALWAYS};
    for (size_t k = 0; k < 2 * COUNT_OF(renewals); k++) {
        const NewtonGoal goal = (k % 2 ? weighted : tight)(renewals[k / 2]);
        assert_root((SmallSystem){.equations = square_is_two, .n = 1, .start = {1.6}}, goal, sqrt(2));
        const SmallSystem pair =
            assert_root((SmallSystem){.equations = circle_and_hyperbola, .n = 2, .start = {2.2, 0.9}}, goal, 2);
        assert_near(pair.x[1], 1, 4 * goal.tolerance * goal.unit);
    }
}

static void jacobians_are_taken_as_the_goal_says(void **state)
{
    (void)state;
    const SmallSystem far = {.equations = square_is_two, .n = 1, .start = {3}};
    const SmallSystem never = assert_root(far, tight(RENEW_NEVER), sqrt(2));
    const SmallSystem when_slow = assert_root(far, tight(RENEW_WHEN_SLOW), sqrt(2));
    const SmallSystem always = assert_root(far, tight(RENEW_ALWAYS), sqrt(2));
    assert_int_equal(never.jacobians, 1);
    assert_in_range(when_slow.jacobians, 2, always.jacobians - 1);
    assert_in_range(always.newton.corrections, 4, 7);
    assert_in_range(when_slow.newton.corrections, always.newton.corrections, never.newton.corrections - 1);
    const SmallSystem near = {.equations = square_is_two, .n = 1, .start = {1.415}};
    assert_int_equal(assert_root(near, tight(RENEW_WHEN_SLOW), sqrt(2)).jacobians, 1);
}

static void the_rows_units_change_nothing(void **state)
{
    (void)state;
    SmallSystem system = {.equations = circle_and_hyperbola, .n = 2, .start = {9, 0.1}};
    const SmallSystem plain = assert_root(system, tight(RENEW_WHEN_SLOW), 2);
    for (int exponent = -80; exponent <= 80; exponent += 160) {
        system.row_unit = ldexp(1, exponent);
        const SmallSystem scaled = assert_root(system, tight(RENEW_WHEN_SLOW), 2);
        assert_int_equal(scaled.newton.corrections, plain.newton.corrections);
        assert_int_equal(scaled.jacobians, plain.jacobians);
        const SmallSystem alone = {.equations = square_is_two, .n = 1, .start = {3}, .row_unit = system.row_unit};
        assert_root(alone, tight(RENEW_WHEN_SLOW), sqrt(2));
    }
}

static void line(const double *x, double *F, double J[2][2])
{
    F[0] = 4 * (x[0] - 1);
    J[0][0] = 4;
}

static void a_line_takes_one_correction_and_a_root_none(void **state)
{
    (void)state;
    assert_int_equal(
        assert_root((SmallSystem){.equations = line, .n = 1, .start = {7}}, tight(RENEW_NEVER), 1).newton.corrections,
        1);
    assert_int_equal(
        assert_root((SmallSystem){.equations = line, .n = 1, .start = {1}}, tight(RENEW_NEVER), 1).newton.corrections,
        0);
}

/* A slope that is too large by a quarter leaves a fifth of the error. */
static void the_rate_is_reported_and_ages_the_jacobian(void **state)
{
    (void)state;
    SmallSystem system = {.equations = line, .n = 1, .start = {1.01}};
    const SmallSystem exact = assert_root(system, weighted(RENEW_NEVER), 1);
    assert_false(jacobian_is_stale(&exact.newton.age, 1));
    system.excess = 0.25;
    const SmallSystem stale = assert_root(system, weighted(RENEW_NEVER), 1);
    assert_near(stale.newton.rate, 0.2, 1e-3);
    assert_true(jacobian_is_stale(&stale.newton.age, 1));
}

static void a_jacobian_that_is_far_too_large_proves_nothing(void **state)
{
    (void)state;
    const SmallSystem system = {.equations = line, .n = 1, .start = {2}, .excess = 1e15};
    for (int k = 0; k < 2; k++) {
        assert_int_equal(solve(system, (k ? weighted : tight)(RENEW_NEVER)).status, PHDAE_FAILED);
        assert_root(system, (k ? weighted : tight)(RENEW_WHEN_SLOW), 1);
    }
}

/* Whole corrections diverge from further than 1.39 off. */
static void arctangent(const double *x, double *F, double J[2][2])
{
    F[0] = atan(x[0] - 1);
    J[0][0] = 1 / (1 + (x[0] - 1) * (x[0] - 1));
}

/* From beyond e, a whole correction leaves the domain. */
static void logarithm(const double *x, double *F, double J[2][2])
{
    F[0] = log(x[0]);
    J[0][0] = 1 / x[0];
}

static void diode(const double *x, double *F, double J[2][2])
{
    F[0] = expm1(40 * (x[0] - 1));
    J[0][0] = 40 * exp(40 * (x[0] - 1));
}

static void corrections_that_overshoot_are_damped(void **state)
{
    (void)state;
    for (int k = 0; k < 4; k++) {
        const NewtonGoal goal = (k % 2 ? weighted : tight)(k / 2 ? RENEW_ALWAYS : RENEW_WHEN_SLOW);
        assert_root((SmallSystem){.equations = arctangent, .n = 1, .start = {30}}, goal, 1);
        assert_root((SmallSystem){.equations = logarithm, .n = 1, .start = {100}}, goal, 1);
        assert_root((SmallSystem){.equations = diode, .n = 1, .start = {0.5}}, goal, 1);
    }
}

/* Whole corrections would take 200. */
static void the_way_down_an_exponential_is_shortened(void **state)
{
    (void)state;
    assert_root((SmallSystem){.equations = diode, .n = 1, .start = {6}}, tight(RENEW_ALWAYS), 1);
}

/* Its values lie 2e-10 apart, and none is zero. */
static void cancelling(const double *x, double *F, double J[2][2])
{
    F[0] = (exp(1e-6 * x[0]) - 1) * 1e6 - 1;
    J[0][0] = exp(1e-6 * x[0]);
}

static void rounding_inside_the_equation_ends_the_iteration(void **state)
{
    (void)state;
    const SmallSystem result =
        solve((SmallSystem){.equations = cancelling, .n = 1, .start = {2}}, tight(RENEW_WHEN_SLOW));
    assert_ok(result.status, result.message);
    assert_near(result.x[0], 1e6 * log1p(1e-6), 1e-9);
}

static void rootless(const double *x, double *F, double J[2][2])
{
    F[0] = x[0] * x[0] + 1;
    J[0][0] = 2 * x[0];
}

static void without_a_root_it_fails_within_the_limit(void **state)
{
    (void)state;
    for (int k = 0; k < 6; k++) {
        NewtonGoal goal = (k % 2 ? weighted : tight)((Renewal)(k / 2));
        goal.most_corrections = 20;
        const SmallSystem result = solve((SmallSystem){.equations = rootless, .n = 1, .start = {0.7}}, goal);
        assert_int_equal(result.status, PHDAE_FAILED);
        assert_in_range(result.newton.corrections, 1, 20);
        assert_true(jacobian_is_stale(&result.newton.age, 1e300));
    }
}

static void other_failures_keep_their_cause(void **state)
{
    (void)state;
    SmallSystem result = solve((SmallSystem){.equations = logarithm, .n = 1, .start = {-1}}, tight(RENEW_ALWAYS));
    assert_int_equal(result.status, PHDAE_FAILED);
    assert_contains(result.message.text, "not finite");
    result = solve((SmallSystem){.equations = square_is_two, .n = 1, .start = {3}, .unfactorable = true},
                   tight(RENEW_ALWAYS));
    assert_int_equal(result.status, PHDAE_NO_MEMORY);
}

static double magnitude(int n, const double *residual)
{
    (void)n;
    return fabs(residual[0]);
}

/* Heron's iterates from 1 are 3/2, 17/12 and 577/408, whose residuals are 1/4, 1/144 and 1/166464. */
static void the_undamped_iteration_stops_at_the_first_small_residual(void **state)
{
    (void)state;
    const SmallSystem system = {.equations = square_is_two, .n = 1, .start = {1}};
    NewtonGoal goal = {.tolerance = 1e-3, .renewal = RENEW_ALWAYS, .most_corrections = 3};
    const SmallSystem result = iterate(system, goal, magnitude);
    assert_int_equal(result.status, PHDAE_OK);
    assert_int_equal(result.newton.corrections, 3);
    assert_relative(result.x[0], 577.0 / 408, 1e-15);
    goal.most_corrections = 2;
    assert_int_equal(iterate(system, goal, magnitude).status, PHDAE_FAILED);
}

static void the_norm_takes_in_every_stage_and_no_padding(void **state)
{
    (void)state;
    const Newton newton = {.n = 2, .stages = 2, .stride = 3};
    assert_relative(newton_norm(&newton, (const double[]){1, 1, NAN, 2, 2, NAN}, (const double[]){1, 3}),
                    sqrt(50.0 / 4), 1e-15);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_root_is_found_to_the_tolerance_under_every_renewal),
        cmocka_unit_test(jacobians_are_taken_as_the_goal_says),
        cmocka_unit_test(the_rows_units_change_nothing),
        cmocka_unit_test(a_line_takes_one_correction_and_a_root_none),
        cmocka_unit_test(the_rate_is_reported_and_ages_the_jacobian),
        cmocka_unit_test(a_jacobian_that_is_far_too_large_proves_nothing),
        cmocka_unit_test(corrections_that_overshoot_are_damped),
        cmocka_unit_test(the_way_down_an_exponential_is_shortened),
        cmocka_unit_test(rounding_inside_the_equation_ends_the_iteration),
        cmocka_unit_test(without_a_root_it_fails_within_the_limit),
        cmocka_unit_test(other_failures_keep_their_cause),
        cmocka_unit_test(the_undamped_iteration_stops_at_the_first_small_residual),
        cmocka_unit_test(the_norm_takes_in_every_stage_and_no_padding),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
