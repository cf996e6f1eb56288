/* A controller allocates nothing as it goes. The allocator is replaced, so SUNDIALS and SuiteSparse count too. */
#include "tests/solvers/lattice.h"
#include "tests/stepping/fixtures.h"

#include <stdlib.h>

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *block, size_t size);
void *__libc_memalign(size_t alignment, size_t size);

/* Volatile, since the compiler believes that allocating changes no variable. */
static volatile long allocations;

#pragma GCC visibility push(default)
void *malloc(size_t size)
{
    allocations++;
    return __libc_malloc(size);
}

void *calloc(size_t count, size_t size)
{
    allocations++;
    return __libc_calloc(count, size);
}

void *realloc(void *block, size_t size)
{
    allocations++;
    return __libc_realloc(block, size);
}

void *aligned_alloc(size_t alignment, size_t size)
{
    allocations++;
    return __libc_memalign(alignment, size);
}
#pragma GCC visibility pop
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

static double threshold(const PhdaePoint *at)
{
    return at->x[0] - 0.99;
}

static void assert_steady(const MethodInfo *method, PhdaeModel *model)
{
    PhdaeOptions options = options_for(method, INFINITY);
    if (strcmp(method->name, "ida-stock") == 0)
        options.linear = "band"; /* SUNDIALS has KLU choose new pivots at each restart */
    options.balance = 1;
    options.events = &(const PhdaeEvent){.function = threshold};
    options.event_count = 1;
    allocations = 0;
    PhdaeIntegrator *integrator = stepper_for(model, &options);
    assert_true(allocations > 0);
    for (int tick = 1; tick <= 40; tick++) {
        if (tick == 2) /* the first factorization has sized the factors */
            allocations = 0;
        restart_with(integrator, NULL, (const double[]){0.5 * cos(0.3 * tick)});
        advanced_to(integrator, 0.01 * tick);
    }
    assert_int_equal(allocations, 0);
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
}

static void a_controller_allocates_nothing(void **state)
{
    assert_steady(*state, spring_model(0.1));
    assert_steady(*state, cubic_model());
    const char *const names[] = {"chain", "toda"};
    for (size_t k = 0; k < 2; k++) {
        PhdaeModel *model = NULL;
        PhdaeMessage message;
        assert_ok(phdae_model_load(names[k], (const char *[]){"N=40"}, 1, &model, &message), message);
        assert_steady(*state, model);
    }
}

/* Creation is all that may allocate, and what it reserves must change no result. Destroys the model. */
static PhdaeStats steady_run(PhdaeModel *model, const char *method, const char *linear, double t_end)
{
    const PhdaeOptions options = {
        .size = sizeof options, .method = method, .linear = linear, .t_end = t_end, .balance = 1};
    const size_t n = (size_t)phdae_model_states(model);
    double *x = calloc(n, sizeof *x);
    PhdaeMessage message;
    assert_ok(phdae_integrate(model, &options, x, NULL, &message), message);
    PhdaeIntegrator *integrator = stepper_for(model, &options);
    allocations = 0;
    for (int k = 1; k < 8; k++)
        advanced_to(integrator, t_end * k / 8);
    const PhdaeSample *last = advanced_to(integrator, t_end);
    if (allocations > 0)
        fail_msg("%s with %s on %zu states: %ld allocations", method, linear ? linear : "its default", n, allocations);
    for (size_t i = 0; i < n; i++)
        assert_near(last->x[i], x[i], 1e-9 * (1 + fabs(x[i])));
    PhdaeStats stats = {.size = sizeof stats};
    assert_int_equal(phdae_integrator_stats(integrator, &stats, NULL), PHDAE_OK);
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
    free(x);
    return stats;
}

static void nor_does_auto_when_it_changes_its_method(void **state)
{
    (void)state;
    const char *const solvers[] = {"dense", "band", "sparse", "klu", "krylov"};
    for (size_t k = 0; k < sizeof solvers / sizeof *solvers; k++) {
        const PhdaeStats stats = steady_run(braked_lattice(), "auto", solvers[k], LATTICE_END);
        assert_in_range(stats.dop853_steps, 1, stats.steps - 1);
    }
}

static PhdaeModel *built_in(const char *name, const char *setting)
{
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_load(name, &setting, setting != NULL, &model, &message), message);
    return model;
}

/* The rectifier's slopes span ten decades, and linkage's pass through zero. */
static void nor_does_a_constraint_of_index_one_or_two(void **state)
{
    (void)state;
    const char *const methods[] = {"auto", "eop", "ida", "radau"};
    for (size_t k = 0; k < sizeof methods / sizeof *methods; k++) {
        steady_run(built_in("rectifier", NULL), methods[k], NULL, 0.03);
        steady_run(built_in("linkage", NULL), methods[k], NULL, 2.0);
        steady_run(built_in("flow", "N=8"), methods[k], NULL, 2.0);
    }
    steady_run(built_in("flow", "N=32"), "auto", NULL, 1.0);
}

static void nor_does_a_mesh(void **state)
{
    (void)state;
    steady_run(built_in("allen-cahn", "N=32"), "eop", "krylov", 5.0);
    steady_run(built_in("allen-cahn", "N=20"), "radau", "sparse", 5.0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_controller_allocates_nothing)};
    const struct CMUnitTest of_runs[] = {cmocka_unit_test(nor_does_auto_when_it_changes_its_method),
                                         cmocka_unit_test(nor_does_a_constraint_of_index_one_or_two),
                                         cmocka_unit_test(nor_does_a_mesh)};
    return run_for_each_method(tests, 1) + cmocka_run_group_tests(of_runs, NULL, NULL);
}
