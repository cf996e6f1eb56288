/* Barriers, sticking, blow-ups and misleading Jacobians: the right answer, or a stop that names the cause. */
#include "tests/solvers/problems.h"

/* q' = p, p' = -V'(q) - damping p - friction sign(p), with V = linear q + square q^2 + quartic q^4 + hump exp(-q^2),
 * and all of it times `unit` */
typedef struct Particle {
    double linear, square, quartic, hump, damping, friction, unit;
} Particle;

static double pull(const Particle *p, double q)
{
    return p->linear + 2 * p->square * q + 4 * p->quartic * q * q * q - 2 * p->hump * q * exp(-q * q);
}

static double drag(const Particle *p, double v)
{
    return p->damping * v + p->friction * ((v > 0) - (v < 0));
}

static void particle_f(const PhdaePoint *at, double *f)
{
    const Particle *p = at->data;
    f[0] = p->unit * at->x[1];
    f[1] = -p->unit * (pull(p, at->x[0]) + drag(p, at->x[1]));
}

static PhdaeEnergy particle_energy(const PhdaePoint *at, double *gradient, double *y)
{
    const Particle *p = at->data;
    const double q = at->x[0], v = y[0] = at->x[1];
    gradient[0] = p->unit * pull(p, q);
    gradient[1] = p->unit * v;
    const double potential = q * (p->linear + q * (p->square + q * q * p->quartic)) + p->hump * exp(-q * q);
    return (PhdaeEnergy){p->unit * (potential + v * v / 2), p->unit * v * drag(p, v)};
}

static PhdaeModel *particle(Particle p, double q, double v)
{
    const PhdaeEntry E[] = {{0, 0, p.unit}, {1, 1, p.unit}};
    return create((PhdaeModelSpec){.states = 2,
                                   .ports = 1,
                                   .E = PHDAE_MATRIX(E),
                                   .f = particle_f,
                                   .power_balance = particle_energy,
                                   .x0 = (const double[]){q, v},
                                   .data = &p,
                                   .data_size = sizeof p});
}

static void max_step_finds_a_barrier(void **state)
{
    (void)state;
    PhdaeModel *model = particle((Particle){.hump = 1, .unit = 1}, -100, 1);
    FOR_ADAPTIVE (method) {
        PhdaeOptions options = options_for(method->name, 0, 1e-8, 200);
        options.max_step = 0.5;
        const Trajectory *run = record_success(model, options);
        assert_near(run->last.x[0], -100.27815, 2e-3);
        assert_near(run->last.x[1], -1, 2e-5);
        for (int row = 1; row < run->rows; row++)
            assert_between(run->row[row].t - run->row[row - 1].t, 0, 0.5 + 1e-9);
    }
    phdae_model_destroy(model);
}

static void an_energy_that_starts_at_zero_and_falls(void **state)
{
    (void)state;
    for (int exponent = -6; exponent <= 6; exponent += 3) {
        PhdaeModel *model =
            particle((Particle){.linear = -9.81, .square = 5, .damping = 0.5, .unit = pow(10, exponent)}, 0, 0);
        for (int i = 0; method_at(i); i++) {
            const MethodInfo *method = method_at(i);
            const Trajectory *run = record_success(model, options_for(method->name, 0.005, 1e-7, 10));
            const double tolerance = method->order == 1 ? 0.1 : method->order == 2 ? 2e-3 : 5e-5;
            assert_near(run->last.x[0], 0.9002551, tolerance);
            assert_near(run->last.x[1], 0.0275023, tolerance);
            assert_string_equal(run->notes.text, "");
        }
        phdae_model_destroy(model);
    }
}

static void sticking_stops_the_run_and_is_named(void **state)
{
    (void)state;
    PhdaeModel *model = particle((Particle){.square = 0.5, .friction = 0.3, .unit = 1}, 1, 0);
    FOR_ADAPTIVE (method) {
        const PhdaeOptions options = options_for(method->name, 0, 1e-6, 10);
        PhdaeStats stats = {.size = sizeof stats};
        PhdaeMessage message;
        if (phdae_integrate(model, &options, NULL, &stats, &message) != PHDAE_FAILED)
            fail_msg("%s ends after %ld steps", method->name, stats.steps);
        assert_contains(message.text, "t = 6.28");
        assert_contains(message.text, "discontinu");
        assert_in_range(stats.steps, 1, 300000);
    }
    phdae_model_destroy(model);
}

static void a_blow_up_is_named(void **state)
{
    (void)state;
    PhdaeModel *model = particle((Particle){.square = 0.5, .quartic = -0.25, .unit = 1}, 0, 1);
    FOR_ADAPTIVE (method) {
        const Trajectory *run = record(model, options_for(method->name, 0, 1e-6, 5));
        assert_int_equal(run->status, PHDAE_FAILED);
        assert_contains(run->message.text, "blows up near t = 2.854");
    }
    phdae_model_destroy(model);
}

static void max_steps_is_exact(void **state)
{
    (void)state;
    PhdaeModel *model = load("stress", "");
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = options_for(method_at(i)->name, 0.01, 1e-8, 5);
        PhdaeStats stats = {.size = sizeof stats};
        PhdaeMessage message;
        options.max_steps = 20;
        assert_int_equal(phdae_integrate(model, &options, NULL, &stats, &message), PHDAE_FAILED);
        assert_contains(message.text, "after 20 steps");
        options.max_steps = record(model, options_for(options.method, 0.01, 1e-8, 5))->stats.steps;
        assert_ok(phdae_integrate(model, &options, NULL, &stats, &message), message);
    }
    phdae_model_destroy(model);
}

/* data: the constraint's slopes by z and by z^3 */
static void cubic_constraint(void *data, const double *x, double *g)
{
    const double *slope = data;
    g[1] = slope[0] * x[1] + slope[1] * pow(x[1], 3) - x[0];
}

static PhdaeModel *constrained(double linear, double cubic, double x0)
{
    const PhdaeEntry E[] = {{0, 0, 1}}, A[] = {{0, 1, 1}};
    double slope[] = {linear, cubic};
    return create((PhdaeModelSpec){.states = 2,
                                   .ports = 1,
                                   .E = PHDAE_MATRIX(E),
                                   .A = PHDAE_MATRIX(A),
                                   .B = PHDAE_MATRIX(E),
                                   .g = cubic_constraint,
                                   .x0 = (const double[]){x0, 0},
                                   .data = slope,
                                   .data_size = sizeof slope});
}

static void the_index_is_that_of_the_jacobian_at_the_consistent_start(void **state)
{
    (void)state;
    PhdaeInput *one = table(1, (const double[]){0, 1});
    PhdaeModel *sound = constrained(1, 1, 0);
    PhdaeModel *singular_guess = constrained(0, 1, 1);
    PhdaeModel *index_two = constrained(0, 0, 0);
    for (int i = 0; method_at(i); i++) {
        PhdaeOptions options = options_for(method_at(i)->name, 0.005, 1e-7, 3);
        options.input = one;
        assert_near(record_success(sound, options)->last.x[0], 1.296240, method_at(i)->order == 1 ? 2e-3 : 2e-5);
        assert_near(record_success(singular_guess, options)->last.x[1], 1, 1e-9);
        const Trajectory *run = record(index_two, options);
        if (run->status == PHDAE_BAD_MODEL)
            assert_contains(run->message.text, "has index two");
        else
            assert_true(run->status == PHDAE_OK && fabs(run->last.x[1] - 1) < 1e-9);
    }
    phdae_model_destroy(sound);
    phdae_model_destroy(singular_guess);
    phdae_model_destroy(index_two);
    phdae_input_destroy(one);
}

/* A switch of 1e9 S across x, which opens at x(1) = 1 without a word to the solver. */
static void opening_switch(const PhdaePoint *at, double *f)
{
    f[0] = 1 - (at->x[1] < 1 ? 1e9 : 1) * at->x[0];
    f[1] = 1;
}

static void a_jacobian_that_has_become_far_too_large_does_not_freeze_the_state(void **state)
{
    (void)state;
    PhdaeModel *model = create((PhdaeModelSpec){.states = 2, .f = opening_switch, .nominal = (const double[]){1, 1}});
    const char *const methods[] = {"auto", "eop", "eop2", "eop4", "ida", "radau", "rodas"};
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        if (!(fabs(record_success(model, options_for(methods[i], 1e-3, 1e-6, 2))->last.x[0] - (1 - exp(-1))) < 1e-3))
            fail_msg("%s is frozen", methods[i]);
    phdae_model_destroy(model);
}

static void robertson(const PhdaePoint *at, double *f)
{
    const double *x = at->x;
    f[0] = 1e4 * x[1] * x[2] - 0.04 * x[0];
    f[1] = -f[0] - 3e7 * x[1] * x[1];
    f[2] = x[0] + x[1] + x[2] - 1;
}

/* Its slow mode is 1e-15 of its Jacobian's entries. The value is that of the Test Set for IVP Solvers. */
static void differences_resolve_robertsons_slow_mode(void **state)
{
    (void)state;
    const PhdaeEntry E[] = {{0, 0, 1}, {1, 1, 1}};
    PhdaeModel *model =
        create((PhdaeModelSpec){.states = 3, .E = PHDAE_MATRIX(E), .f = robertson, .x0 = (const double[]){1, 0, 0}});
    const char *const methods[] = {"auto", "eop", "ida", "radau"};
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        assert_near(record_success(model, options_for(methods[i], 0, 1e-6, 1e11))->last.x[0], 2.083340e-8, 1e-9);
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(max_step_finds_a_barrier),
        cmocka_unit_test(an_energy_that_starts_at_zero_and_falls),
        cmocka_unit_test(sticking_stops_the_run_and_is_named),
        cmocka_unit_test(a_blow_up_is_named),
        cmocka_unit_test(max_steps_is_exact),
        cmocka_unit_test(the_index_is_that_of_the_jacobian_at_the_consistent_start),
        cmocka_unit_test(a_jacobian_that_has_become_far_too_large_does_not_freeze_the_state),
        cmocka_unit_test(differences_resolve_robertsons_slow_mode),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
