/* The two models of index two start consistently, stay on their constraints, and run with every linear solver. */
#include "tests/collection/members.h"

#include "base/status.h"

#include <stdlib.h>

static void flow_starts_with_its_known_pressure(void **state)
{
    (void)state;
    PhdaeModel *model = member_load(member_named("flow"), false);
    PhdaeIntegrator *integrator = NULL;
    const PhdaeSample *start = NULL;
    PhdaeMessage message;
    const PhdaeOptions options = {.size = sizeof options, .t_end = 10.0};
    assert_ok(phdae_integrator_create(model, &options, &integrator, &message), message);
    assert_ok(phdae_integrator_advance(integrator, 0.0, &start, &message), message);
    assert_near(start->energy, 14.23098, 5e-6);
    assert_near(start->x[FLOW_MIDDLE_PRESSURE - 1], 0.4732231, 5e-8);
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
}

static void every_linear_solver_gives_the_same(void **state)
{
    (void)state;
    const char *const methods[] = {"eop", "ida", "radau"};
    const char *const solvers[] = {"dense", "band", "klu", "sparse", "krylov"};
    for (const Member *member = members; member < members + MEMBER_COUNT; member++) {
        if (!member->index_two)
            continue;
        const Ending reference = member_reference(member, true);
        PhdaeModel *model = member_load(member, true);
        for (size_t k = 0; k < COUNT_OF(methods) * COUNT_OF(solvers); k++) {
            const PhdaeOptions options = {.size = sizeof options,
                                          .method = methods[k / COUNT_OF(solvers)],
                                          .linear = solvers[k % COUNT_OF(solvers)],
                                          .rtol = 1e-7,
                                          .t_end = member->short_share * phdae_model_end_time(model)};
            Ending ending = {.x = calloc((size_t)reference.n, sizeof(double))};
            ending.status = phdae_integrate(model, &options, ending.x, NULL, &ending.message);
            const double error = ending_error(&ending, &reference);
            if (!(error <= 100 * options.rtol))
                fail_msg("%s, %s, %s: %g %s", member->name, options.method, options.linear, error, ending.message.text);
        }
        phdae_model_destroy(model);
        free(reference.x);
    }
}

/* The largest of each, over the steps. */
typedef struct Violations {
    double length;
    double stretching;
    double mu;
    double t;
} Violations;

static int measure_rods(void *context, const PhdaeSample *sample)
{
    Violations *worst = context;
    const double *x = sample->x;
    const double rods[2][4] = {{x[0], x[1], x[4], x[5]}, {x[2] - x[0], x[3] - x[1], x[6] - x[4], x[7] - x[5]}};
    for (int r = 0; r < 2; r++) {
        worst->length = larger(worst->length, fabs(hypot(rods[r][0], rods[r][1]) - 1.0));
        worst->stretching = larger(worst->stretching, fabs(rods[r][0] * rods[r][2] + rods[r][1] * rods[r][3]));
        worst->mu = larger(worst->mu, fabs(x[10 + r]));
    }
    worst->t = sample->t;
    return 0;
}

/* The rods are 1 long, and their ends move at up to 9. */
static void linkage_keeps_its_rods_to_the_end(void **state)
{
    (void)state;
    const char *const methods[] = {"auto", "eop", "ida"};
    PhdaeModel *model = member_load(member_named("linkage"), false);
    for (size_t k = 0; k < COUNT_OF(methods); k++) {
        Violations worst = {0};
        const PhdaeOptions options = {.size = sizeof options,
                                      .method = methods[k],
                                      .rtol = 1e-6,
                                      .t_end = 1000.0,
                                      .observe = measure_rods,
                                      .context = &worst};
        double x[12];
        PhdaeMessage message;
        assert_ok(phdae_integrate(model, &options, x, NULL, &message), message);
        assert_true(worst.t == options.t_end);
        assert_between(worst.length, 0, options.rtol);
        assert_between(worst.stretching, 0, 9 * options.rtol);
        assert_between(worst.mu, 0, 9 * options.rtol);
    }
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(flow_starts_with_its_known_pressure),
                                       cmocka_unit_test(every_linear_solver_gives_the_same),
                                       cmocka_unit_test(linkage_keeps_its_rods_to_the_end)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
