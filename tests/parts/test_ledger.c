/* The books of the energy balance, on steps whose error is put there on purpose. */
#include "solvers/energy/balance.h"
#include "tests/parts/rig.h"

static const double rtol = 1e-4, h = 0.05;

/* x' = (x2, -x1) - damping x + u (1, 0), with H = offset + |x|^2 / 2. Its K is too large by false_loss |x|^2. */
typedef struct Rotor {
    double damping, offset, false_loss;
} Rotor;

static void rotate(const PhdaePoint *at, double *f)
{
    const Rotor *rotor = at->data;
    f[0] = at->x[1] - rotor->damping * at->x[0] + at->u[0];
    f[1] = -at->x[0] - rotor->damping * at->x[1];
}

static double squared(const double *x)
{
    return x[0] * x[0] + x[1] * x[1];
}

static PhdaeEnergy rotor_energy(const PhdaePoint *at, double *gradient, double *y)
{
    const Rotor *rotor = at->data;
    gradient[0] = y[0] = at->x[0];
    gradient[1] = at->x[1];
    return (PhdaeEnergy){rotor->offset + squared(at->x) / 2, (rotor->damping + rotor->false_loss) * squared(at->x)};
}

typedef struct LedgerRig {
    Rotor rotor;
    double u;
    bool only_sums;

    Rig *rig;
    EnergyAudit audit;
    EnergyBalance balance;
    double t, x[2];
} LedgerRig;

static void constant(void *data, double t, double *u)
{
    (void)t;
    u[0] = *(const double *)data;
}

/* From (1, 0). */
static void open_ledger(LedgerRig *self)
{
    const PhdaeInputSpec input = {.size = sizeof input, .value = constant, .data = &self->u};
    self->rig = rig_create(
        (PhdaeModelSpec){
            .states = 2, .ports = 1, .f = rotate, .power_balance = rotor_energy, .input = &input, .data = &self->rotor},
        (Tolerances){.rtol = rtol, .nominal = (const double[]){1, 1}});
    self->audit = (EnergyAudit){.constraint = &self->rig->constraint, .trusted = true};
    balance_create(&self->balance, &self->audit, !self->only_sums);
    self->x[0] = 1;
    scales_follow(&self->rig->scales, 0, self->x);
    assert_int_equal(balance_open(&self->balance, 0, self->x, NULL), PHDAE_OK);
}

/* The solution so long after the ledger's state: a spiral around the state of rest. */
static void flow(const LedgerRig *self, double time, double *x)
{
    const double d = self->rotor.damping, rest[] = {d * self->u / (1 + d * d), -self->u / (1 + d * d)};
    const double q = self->x[0] - rest[0], p = self->x[1] - rest[1], fading = exp(-d * time);
    x[0] = rest[0] + fading * (q * cos(time) + p * sin(time));
    x[1] = rest[1] + fading * (p * cos(time) - q * sin(time));
}

/* A step whose end is too large by the share `error`. It may be moved by `bound`, and only if the settlement says so.
 */
static Settlement step(LedgerRig *self, double error, double bound)
{
    const Quadrature rule = power_lobatto_rule(3);
    double x[2];
    for (int k = 0; k < rule.inner; k++) {
        flow(self, rule.share[k] * h, x);
        balance_add_node(&self->balance, self->t + rule.share[k] * h, x);
    }
    flow(self, h, x);
    for (int i = 0; i < 2; i++)
        self->x[i] = x[i] *= 1 + error;
    scales_weigh(&self->rig->scales, x, x);
    const Settlement settlement = balance_close(&self->balance, (Step){self->t, h, self->t + h}, rule, bound, self->x);
    self->t += h;
    const double move = scales_error(&self->rig->scales, (const double[]){self->x[0] - x[0], self->x[1] - x[1]});
    assert_between(move, 0, settlement == SETTLED_BY_MOVE ? bound : 0);
    return settlement;
}

static void assert_books_add_up(const LedgerRig *self)
{
    const Booking sums = balance_sums_at(&self->balance, self->t);
    assert_near(sums.flow.supplied - sums.flow.dissipated + sums.defect, squared(self->x) / 2 - 0.5, 1e-12);
}

/* The books must add up, with no note. */
static void close_ledger(LedgerRig *self)
{
    assert_books_add_up(self);
    assert_string_equal(self->rig->notes.text, "");
    rig_destroy(self->rig);
}

/* With no damping, x2' = -x1 makes the work -u x2. */
static void exact_steps_book_the_true_work_and_loss(void **state)
{
    (void)state;
    LedgerRig driven = {.u = 2}, damped = {.rotor.damping = 0.3};
    open_ledger(&driven);
    open_ledger(&damped);
    for (int k = 0; k < 40; k++) {
        assert_int_not_equal(step(&driven, 0, 1), LEFT_AS_DEFECT);
        assert_int_not_equal(step(&damped, 0, 1), LEFT_AS_DEFECT);
    }
    assert_near(driven.balance.sums.flow.supplied, -2 * driven.x[1], 1e-11);
    assert_between(driven.balance.sums.flow.dissipated, 0, 0);
    assert_between(damped.balance.sums.flow.supplied, 0, 0);
    assert_near(damped.balance.sums.flow.dissipated, (1 - exp(-0.6 * damped.t)) / 2, 1e-11);
    close_ledger(&driven);
    close_ledger(&damped);
}

static void without_loss_the_state_is_moved_back_to_its_energy(void **state)
{
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        LedgerRig ledger = {0};
        open_ledger(&ledger);
        for (int k = 0; k < 100; k++) {
            assert_int_equal(step(&ledger, sign * rtol / 10, 1), SETTLED_BY_MOVE);
            assert_near(squared(ledger.x), 1, 1e-13);
            assert_near(balance_stored(&ledger.balance), 0.5, 1e-13);
        }
        assert_between(ledger.balance.sums.flow.dissipated, 0, 0);
        assert_between(ledger.balance.sums.defect, 0, 0);
        close_ledger(&ledger);
    }
}

static void a_mismatch_that_is_small_beside_the_loss_is_booked_there(void **state)
{
    (void)state;
    LedgerRig ledger = {.rotor.damping = 1};
    open_ledger(&ledger);
    for (int k = 0; k < 10; k++)
        assert_int_equal(step(&ledger, rtol / 10, 1), SETTLED_IN_BOOKS);
    assert_between(ledger.balance.sums.flow.supplied, 0, 0);
    assert_between(ledger.balance.sums.defect, 0, 0);
    close_ledger(&ledger);
}

static void a_mismatch_beyond_the_bound_is_a_defect_and_no_debt(void **state)
{
    (void)state;
    LedgerRig ledger = {0};
    open_ledger(&ledger);
    assert_int_equal(step(&ledger, 10 * rtol, 1), LEFT_AS_DEFECT);
    const double gained = (pow(1 + 10 * rtol, 2) - 1) / 2;
    assert_near(ledger.balance.sums.defect, gained, 1e-13);
    assert_int_equal(step(&ledger, 10 * rtol, 100), SETTLED_BY_MOVE);
    assert_near(squared(ledger.x) / 2, 0.5 + gained, 1e-13);
    close_ledger(&ledger);
}

static void sums_alone_move_nothing_and_hide_nothing(void **state)
{
    (void)state;
    LedgerRig ledger = {.rotor.damping = 1, .only_sums = true};
    open_ledger(&ledger);
    assert_int_equal(step(&ledger, rtol / 10, 1), LEFT_AS_DEFECT);
    assert_relative(ledger.balance.sums.defect, exp(-2 * h) * rtol / 10, 0.01);
    close_ledger(&ledger);
}

/* At 1e11, H is rounded to 1.5e-5. That is no mismatch, and no reason to move an exact state. */
static void a_constant_in_the_energy_changes_no_state(void **state)
{
    (void)state;
    for (int sign = -1; sign <= 1; sign += 2) {
        LedgerRig ledger = {.rotor.offset = sign * 1e11, .u = 2};
        open_ledger(&ledger);
        for (int k = 0; k < 100; k++)
            assert_int_equal(step(&ledger, 0, 1), SETTLED_IN_BOOKS);
        assert_near(ledger.balance.sums.flow.supplied, -2 * ledger.x[1], 1e-10);
        close_ledger(&ledger);
    }
}

static void a_model_that_contradicts_itself_is_left_alone_with_one_note(void **state)
{
    (void)state;
    LedgerRig ledger = {.rotor.false_loss = 1e-4};
    open_ledger(&ledger);
    for (int k = 0; k < 20; k++)
        assert_int_equal(step(&ledger, 0, 1), LEFT_AS_DEFECT);
    assert_false(ledger.audit.trusted);
    assert_relative(ledger.balance.sums.defect, 1e-4 * ledger.t, 1e-6);
    assert_books_add_up(&ledger);
    const char *notes = ledger.rig->notes.text;
    assert_true(notes[0] != '\0' && strchr(notes, '\n')[1] == '\0');
    rig_destroy(ledger.rig);
}

static void a_true_source_lowers_the_loss_with_a_note(void **state)
{
    (void)state;
    LedgerRig ledger = {.rotor.damping = -0.1};
    open_ledger(&ledger);
    for (int k = 0; k < 20; k++)
        step(&ledger, 0, 1);
    assert_near(ledger.balance.sums.flow.dissipated, (1 - exp(0.2 * ledger.t)) / 2, 1e-11);
    assert_contains(ledger.rig->notes.text, "not passive");
    rig_destroy(ledger.rig);
}

static void a_jump_of_the_state_counts_as_supplied(void **state)
{
    (void)state;
    LedgerRig ledger = {0};
    open_ledger(&ledger);
    step(&ledger, 0, 1);
    ledger.x[0] = 3;
    ledger.x[1] = 0;
    assert_int_equal(balance_open(&ledger.balance, ledger.t, ledger.x, NULL), PHDAE_OK);
    assert_int_not_equal(step(&ledger, 0, 1), LEFT_AS_DEFECT);
    assert_near(ledger.balance.sums.flow.supplied, 4, 1e-12);
    close_ledger(&ledger);
}

static void books_do_not_open_on_what_is_not_finite(void **state)
{
    (void)state;
    LedgerRig ledger = {0};
    open_ledger(&ledger);
    assert_int_equal(balance_open(&ledger.balance, 0, (const double[]){NAN, 0}, NULL), PHDAE_FAILED);
    rig_destroy(ledger.rig);
}

static void a_step_can_be_read_and_cut_within(void **state)
{
    (void)state;
    LedgerRig ledger = {.rotor.damping = 1};
    open_ledger(&ledger);
    step(&ledger, 0, 1);
    double x[2];
    flow(&ledger, 0.3 * h, x);
    step(&ledger, 0, 1);
    for (int tenth = 10; tenth <= 20; tenth++)
        assert_near(balance_sums_at(&ledger.balance, tenth * h / 10).flow.dissipated, (1 - exp(-tenth * h / 5)) / 2,
                    1e-9);
    ledger.t = 1.3 * h;
    memcpy(ledger.x, x, sizeof x);
    balance_cut(&ledger.balance, ledger.t, squared(x) / 2);
    assert_near(ledger.balance.sums.flow.dissipated, (1 - exp(-2 * ledger.t)) / 2, 1e-9);
    assert_near(ledger.balance.sums.defect, 0, 1e-9);
    close_ledger(&ledger);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exact_steps_book_the_true_work_and_loss),
        cmocka_unit_test(without_loss_the_state_is_moved_back_to_its_energy),
        cmocka_unit_test(a_mismatch_that_is_small_beside_the_loss_is_booked_there),
        cmocka_unit_test(a_mismatch_beyond_the_bound_is_a_defect_and_no_debt),
        cmocka_unit_test(sums_alone_move_nothing_and_hide_nothing),
        cmocka_unit_test(a_constant_in_the_energy_changes_no_state),
        cmocka_unit_test(a_model_that_contradicts_itself_is_left_alone_with_one_note),
        cmocka_unit_test(a_true_source_lowers_the_loss_with_a_note),
        cmocka_unit_test(a_jump_of_the_state_counts_as_supplied),
        cmocka_unit_test(books_do_not_open_on_what_is_not_finite),
        cmocka_unit_test(a_step_can_be_read_and_cut_within),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
