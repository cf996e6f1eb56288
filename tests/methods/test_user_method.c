/* A method given in the options: what the library does for it, and how it answers the method's faults. */
#include "tests/solvers/problems.h"

enum { MOST_STATES = 16 };

/* (E / h - df/dx) (x_new - x) = f(t + h, x) */
static PhdaeStatus implicit_euler(PhdaeStep *step, PhdaeMessage *message)
{
    double *change = step->work[0];
    phdae_step_linearize(step, step->t, step->x);
    TRY(phdae_step_factor(step, 1 / step->h, message));
    phdae_step_f(step, step->t + step->h, step->x, change);
    phdae_step_solve(step, change);
    for (int i = 0; i < step->states; i++)
        step->x_new[i] += change[i];
    return PHDAE_OK;
}

/* The classical Runge-Kutta method for E = I, through the model's own functions as an interpreter would call them. */
static PhdaeStatus runge_kutta(PhdaeStep *step, PhdaeMessage *message)
{
    (void)message;
    static const double c[] = {0, 0.5, 0.5, 1}, b[] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
    double x[MOST_STATES], f[MOST_STATES] = {0};
    for (size_t stage = 0; stage < COUNT_OF(c); stage++) {
        const double t = step->t + c[stage] * step->h;
        for (int i = 0; i < step->states; i++)
            x[i] = step->x[i] + c[stage] * step->h * f[i];
        phdae_model_f(step->model, t, x, phdae_step_input(step, t), f);
        for (int i = 0; i < step->states; i++)
            step->x_new[i] += b[stage] * step->h * f[i];
    }
    return PHDAE_OK;
}

static PhdaeMethod define(PhdaeStatus (*step)(PhdaeStep *, PhdaeMessage *), int order)
{
    return (PhdaeMethod){.version = PHDAE_METHOD_VERSION, .name = "mine", .order = order, .vectors = 1, .step = step};
}

static PhdaeOptions options_of(const PhdaeMethod *method, double dt, double t_end)
{
    return (PhdaeOptions){.size = sizeof(PhdaeOptions), .user_method = method, .dt = dt, .t_end = t_end};
}

/* x' = -x - u with z = x + u, where u jumps from 0 to 1 at t = 1. Each step divides x + u by 1 + h. */
static void a_dae_is_restarted_at_a_jump_and_its_work_counted(void **state)
{
    (void)state;
    PhdaeModel *model = lag(1, 0, 1);
    PhdaeInput *input = table(2, (const double[]){1, 0, 1, 1});
    const PhdaeMethod method = define(implicit_euler, 1);
    PhdaeOptions options = options_of(&method, 0.4, 2);
    options.input = input;
    options.x0 = (const double[]){1, 7};
    const Trajectory *run = record_success(model, options);
    const double decay = 1 / (1.4 * 1.4 * 1.2);
    assert_near(run->row[0].x[1], 1, 1e-15);
    assert_near(run->row[3].t, 1, 0);
    assert_near(run->row[3].x[1], decay, 1e-14);
    assert_near(run->last.x[1], (decay + 1) * decay, 1e-14);
    assert_true(run->stats.steps == 6 && run->stats.residuals == 6 && run->stats.solves == 6);
    assert_int_equal(run->stats.factorizations, 4);
    phdae_input_destroy(input);
    phdae_model_destroy(model);
}

/* The library sums the amplifier's rows, and drops the chain's algebraic variables. The method must see neither. */
static void the_order_holds_whatever_form_the_system_has(void **state)
{
    (void)state;
    const char *const models[][2] = {{"chain", "N=4"}, {"resistor", ""}, {"amplifier", ""}};
    const double t_end[] = {2, 2, 0.002};
    const PhdaeMethod method = define(implicit_euler, 1);
    for (size_t k = 0; k < COUNT_OF(models); k++) {
        PhdaeModel *model = load(models[k][0], models[k][1]);
        const double coarse =
            deviation((Job){.model = model, .options = options_of(&method, t_end[k] / 400, t_end[k])}).state;
        const double fine =
            deviation((Job){.model = model, .options = options_of(&method, t_end[k] / 800, t_end[k])}).state;
        assert_near(log2(coarse / fine), 1, 0.1);
        phdae_model_destroy(model);
    }
}

static double position(const PhdaePoint *at)
{
    return at->x[0];
}

static void events_and_output_have_the_methods_order(void **state)
{
    (void)state;
    PhdaeModel *model = oscillator(1, 0);
    const PhdaeMethod method = define(runge_kutta, 4);
    PhdaeOptions options = options_of(&method, 0.1, 3);
    options.x0 = (const double[]){1, 0};
    const Trajectory *run = record_success(model, options);
    const double unwatched = run->last.x[0];
    assert_int_equal(run->stats.residuals, 4 * 30);
    options.output_step = 0.013;
    run = record_success(model, options);
    assert_true(run->last.x[0] == unwatched);
    assert_int_equal(run->stats.residuals, 4 * 30);
    for (int row = 0; row < run->rows; row++)
        assert_near(run->row[row].x[0], cos(run->row[row].t), 4e-6); /* a straight line would err by 1e-3 */
    options.events = &(PhdaeEvent){position, .terminal = 1};
    options.event_count = 1;
    assert_near(record_success(model, options)->last.t, M_PI / 2, 4e-6);
    phdae_model_destroy(model);
}

/* The slope at the start would carry a cubic to -1e7. */
static void output_stays_near_a_stiff_step(void **state)
{
    (void)state;
    PhdaeModel *model = lag(1e-9, 0, 0);
    const PhdaeMethod method = define(implicit_euler, 1);
    PhdaeOptions options = options_of(&method, 0.1, 0.3);
    options.x0 = (const double[]){1, 1};
    options.output_step = 0.01;
    const Trajectory *run = record_success(model, options);
    for (int row = 0; row < run->rows; row++)
        assert_between(run->row[row].x[0], -1e-8, 1);
    phdae_model_destroy(model);
}

typedef enum Mishap { NONE, STOPS, FAILS_IF_LONG, NAN_IF_LONG, NO_ERROR, NO_JACOBIAN, NO_FACTORS, BAD_CURVE } Mishap;

typedef struct Script {
    Mishap fault;
    long rejections; /* that the steps have been told of */
} Script;

/* x' = 0, which any step solves. */
static PhdaeStatus scripted(PhdaeStep *step, PhdaeMessage *message)
{
    Script *script = step->context;
    const bool too_long = step->h > 0.01;
    script->rejections += step->rejections > 0;
    if (script->fault == STOPS || (script->fault == FAILS_IF_LONG && too_long))
        return FAIL(message, script->fault == STOPS ? PHDAE_STOPPED : PHDAE_FAILED, "its own words");
    if (script->fault == NO_JACOBIAN)
        (void)phdae_step_factor(step, 1, message);
    if (script->fault == NO_FACTORS)
        phdae_step_solve(step, step->work[0]);
    step->x_new[0] = script->fault == NAN_IF_LONG && too_long ? NAN : step->x[0];
    if (script->fault != NO_ERROR)
        step->error = 0;
    return PHDAE_OK;
}

static void scripted_curve(const PhdaeStep *step, double share, double *x)
{
    x[0] = ((const Script *)step->context)->fault == BAD_CURVE ? NAN : step->x[0];
    x[1] = share * step->h + step->t;
}

static const Trajectory *play(Script *script)
{
    PhdaeModel *model = load("pendulum", "");
    PhdaeMethod method = define(scripted, 2);
    method.adaptive = 1;
    method.interpolate = scripted_curve;
    PhdaeOptions options = options_of(&method, 0, 1);
    options.method_context = script;
    options.output_step = 1 / M_PI;
    const Trajectory *run = record(model, options);
    phdae_model_destroy(model);
    return run;
}

static void an_adaptive_step_that_breaks_down_is_shortened(void **state)
{
    (void)state;
    for (Mishap fault = FAILS_IF_LONG; fault <= NAN_IF_LONG; fault++) {
        Script script = {fault, 0};
        const Trajectory *run = play(&script);
        assert_ok(run->status, run->message);
        assert_in_range(run->stats.steps, 100, 1000);
        assert_in_range(script.rejections, 1, run->stats.rejected);
    }
}

static void its_own_interpolant_gives_the_output(void **state)
{
    (void)state;
    const Trajectory *run = play(&(Script){NONE, 0});
    assert_ok(run->status, run->message);
    assert_near(run->row[2].x[1], 2 / M_PI, 1e-14);
}

static void faults_in_a_step_are_named(void **state)
{
    (void)state;
    const struct {
        Mishap fault;
        PhdaeStatus status;
        const char *text;
    } cases[] = {{STOPS, PHDAE_STOPPED, "mine: its own words"},
                 {NO_ERROR, PHDAE_BAD_INPUT, "did not set `error`"},
                 {NO_JACOBIAN, PHDAE_BAD_INPUT, "before phdae_step_linearize"},
                 {NO_FACTORS, PHDAE_BAD_INPUT, "without factors"},
                 {BAD_CURVE, PHDAE_FAILED, "the interpolant of mine is not finite"}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        const Trajectory *run = play(&(Script){cases[k].fault, 0});
        assert_int_equal(run->status, cases[k].status);
        assert_contains(run->message.text, cases[k].text);
    }
}

static void assert_refused(PhdaeOptions options, const char *text)
{
    PhdaeModel *model = load("pendulum", "");
    const Trajectory *run = record(model, options);
    phdae_model_destroy(model);
    assert_int_equal(run->status, PHDAE_BAD_INPUT);
    assert_contains(run->message.text, text);
}

static void faults_in_the_definition_or_the_options_are_named(void **state)
{
    (void)state;
    PhdaeMethod method = define(NULL, 4);
    PhdaeOptions options = options_of(&method, 0.1, 1);
    assert_refused(options, "no step function");
    method = define(runge_kutta, 0);
    assert_refused(options, "PhdaeMethod.order is 0");
    method.version = 0;
    assert_refused(options, "set it to PHDAE_METHOD_VERSION");
    method = define(runge_kutta, 4);
    assert_refused(options_of(&method, 0, 1), "mine needs dt");
    options.method = "eop2";
    assert_refused(options, "give one");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_dae_is_restarted_at_a_jump_and_its_work_counted),
        cmocka_unit_test(the_order_holds_whatever_form_the_system_has),
        cmocka_unit_test(events_and_output_have_the_methods_order),
        cmocka_unit_test(output_stays_near_a_stiff_step),
        cmocka_unit_test(an_adaptive_step_that_breaks_down_is_shortened),
        cmocka_unit_test(its_own_interpolant_gives_the_output),
        cmocka_unit_test(faults_in_a_step_are_named),
        cmocka_unit_test(faults_in_the_definition_or_the_options_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
