/* Each model of the collection against its known solution, as a built-in model and as a plugin. */
#include "tests/collection/members.h"

#include <stdio.h>
#include <stdlib.h>

static double value_at_end(const Ending *ending, int variable)
{
    if (variable != NORM)
        return variable == ENERGY ? ending->energy : ending->x[variable - 1];
    double norm = 0.0;
    for (int i = 0; i < ending->n; i++)
        norm = hypot(norm, ending->x[i]);
    return norm;
}

static void assert_known(const Member *member, const Ending *ending, double tolerance)
{
    for (const KnownValue *known = member->known; known->variable; known++) {
        const double value = value_at_end(ending, known->variable);
        if (!(fabs(value - known->value) <= tolerance * fabs(known->value)))
            fail_msg("%s, variable %d: %.10g, not %.10g", member->name, known->variable, value, known->value);
    }
}

/* Each known value must hold to its own digits, however small it is beside the others. */
static void models_meet_their_known_solutions(void **state)
{
    (void)state;
    for (const Member *member = members; member < members + MEMBER_COUNT; member++) {
        const bool slow = strcmp(member->name, "ring-modulator") == 0;
        Ending ending = member_run(member, false, member_load(member, false), member->tight_method, slow ? 1e-8 : 1e-9);
        if (ending.status != PHDAE_OK)
            fail_msg("%s: %s", member->name, ending.message.text);
        assert_known(member, &ending, slow ? 1e-3 : 5e-6);
        free(ending.x);
    }
}

static PhdaeModel *load(const char *source, const char *const *settings, size_t count)
{
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_load(source, settings, count, &model, &message), message);
    return model;
}

enum { METHODS = 3 };
static const char *const methods[METHODS] = {"auto", "eop", "ida"};

static void the_rectifier_works_with_a_circuit_simulators_leakage(void **state)
{
    (void)state;
    const Member *rectifier = &members[2];
    for (int k = 0; k < METHODS; k++) {
        PhdaeModel *model = load(rectifier->name, (const char *const[]){"gmin=1e-12"}, 1);
        Ending ending = member_run(rectifier, false, model, methods[k], 1e-6);
        assert_ok(ending.status, ending.message);
        assert_known(rectifier, &ending, 2e-4);
        free(ending.x);
    }
}

static double diode(double voltage)
{
    return 2.52e-9 * (exp(voltage / 0.0453) - 1.0) + 1e-12 * voltage;
}

static void bridge(void *data, const double *x, double *g)
{
    (void)data;
    g[0] = diode(x[0] - x[2]) - diode(-x[0]);
    g[1] = diode(x[1] - x[2]) - diode(-x[1]);
    g[2] = -diode(x[0] - x[2]) - diode(x[1] - x[2]);
}

static PhdaeEnergy bridge_energy(void *data, const double *x, double *effort)
{
    double g[3];
    bridge(data, x, g);
    memcpy(effort, x, sizeof g);
    const double diodes = x[0] * g[0] + x[1] * g[1] + x[2] * g[2];
    return (PhdaeEnergy){5e-4 * x[2] * x[2], (x[0] - x[1]) * (x[0] - x[1]) + x[2] * x[2] / 100.0 + diodes};
}

static void mains(void *data, double t, double *u)
{
    (void)data;
    u[0] = 17.0 * sin(100.0 * M_PI * t);
}

/* The resistors are in A and the diodes in g, whose currents are at times 1e-12 of the terms of Ax. */
static void the_rectifier_works_when_split_by_hand(void **state)
{
    (void)state;
    const PhdaeEntry E[] = {{2, 2, 1e-3}};
    const PhdaeEntry A[] = {{0, 0, 1.0}, {0, 1, -1.0}, {1, 0, -1.0}, {1, 1, 1.0}, {2, 2, 0.01}};
    const PhdaeEntry B[] = {{0, 0, 1.0}, {1, 0, -1.0}};
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = 3,
                                 .ports = 1,
                                 .E = PHDAE_MATRIX(E),
                                 .A = PHDAE_MATRIX(A),
                                 .B = PHDAE_MATRIX(B),
                                 .g = bridge,
                                 .energy = bridge_energy,
                                 .input = &(PhdaeInputSpec){.size = sizeof(PhdaeInputSpec), .value = mains},
                                 .t_end = 0.105};
    for (int k = 0; k < 2 * METHODS; k++) {
        PhdaeModel *model = NULL;
        PhdaeMessage message;
        assert_ok(phdae_model_create(&spec, &model, &message), message);
        Ending ending = member_run(&members[2], false, model, methods[k % METHODS], k < METHODS ? 1e-6 : 1e-9);
        assert_ok(ending.status, ending.message);
        assert_known(&members[2], &ending, 2e-5);
        free(ending.x);
    }
}

static void the_plain_chain_is_the_chain(void **state)
{
    (void)state;
    const char *const settings[] = {"N=19",    "beta=2",    "beta_j=3", "beta_r=1",    "k_m=3",
                                    "eta=0.2", "m_light=2", "a0=0.3",   "amplitude=1", "beta_j=0"};
    const Member *member = member_named("plain-chain");
    for (size_t k = 0; k < 3; k++) {
        const size_t count = k == 0 ? 0 : 8 + k;
        Ending chain = member_run(member, false, load("chain", settings, count), "dop853", 1e-10);
        Ending plain = member_run(member, false, load("plain-chain", settings, count), "dop853", 1e-10);
        assert_int_equal(plain.n, chain.n);
        assert_between(ending_error(&plain, &chain), 0.0, 1e-8);
        free(chain.x);
    }
}

/* The plugins are compiled without the vector functions, so this also compares those with the scalar ones. */
static void each_file_is_a_plugin(void **state)
{
    (void)state;
    for (const Member *member = members; member < members + MEMBER_COUNT; member++) {
        char path[1024];
        snprintf(path, sizeof path, "%s/%s.so", PLUGINS, member->name);
        Ending built_in = member_run(member, true, member_load(member, true), member->tight_method, 1e-8);
        PhdaeModel *model = load(path, &member->small, member->small != NULL);
        Ending plugin = member_run(member, true, model, member->tight_method, 1e-8);
        assert_int_equal(plugin.n, built_in.n);
        const double difference = ending_error(&plugin, &built_in);
        if (!(difference <= 1e-5))
            fail_msg("%s differs by %g: %s", path, difference, plugin.message.text);
        free(built_in.x);
    }
}

static void a_size_must_be_a_whole_number(void **state)
{
    (void)state;
    for (const Member *member = members; member < members + MEMBER_COUNT; member++) {
        PhdaeModel *model = NULL;
        PhdaeMessage message;
        assert_int_equal(phdae_model_load(member->name, (const char *const[]){"N=8.5"}, 1, &model, &message),
                         PHDAE_BAD_INPUT);
        assert_contains(message.text, member->small ? "must be a whole number" : "no parameter N");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(models_meet_their_known_solutions),
                                       cmocka_unit_test(the_rectifier_works_with_a_circuit_simulators_leakage),
                                       cmocka_unit_test(the_rectifier_works_when_split_by_hand),
                                       cmocka_unit_test(the_plain_chain_is_the_chain),
                                       cmocka_unit_test(each_file_is_a_plugin),
                                       cmocka_unit_test(a_size_must_be_a_whole_number)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
