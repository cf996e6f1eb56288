/* A controller allocates nothing as it goes. The allocator is replaced, so SUNDIALS and SuiteSparse count too. */
#include "tests/solvers/lattice.h"
#include "tests/stepping/fixtures.h"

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

/* KLU is left out: it allocates in its first factorization, which comes only with the first change. */
static void nor_does_auto_when_it_changes_its_method(void **state)
{
    (void)state;
    PhdaeModel *model = braked_lattice();
    const char *const solvers[] = {"dense", "band", "sparse"};
    for (size_t k = 0; k < sizeof solvers / sizeof *solvers; k++) {
        const PhdaeOptions options = {.size = sizeof options, .linear = solvers[k], .t_end = LATTICE_END, .balance = 1};
        PhdaeIntegrator *integrator = stepper_for(model, &options);
        PhdaeStats stats = {.size = sizeof stats};
        allocations = 0;
        advanced_to(integrator, LATTICE_END);
        assert_int_equal(allocations, 0);
        assert_int_equal(phdae_integrator_stats(integrator, &stats, NULL), PHDAE_OK);
        assert_in_range(stats.dop853_steps, 1, stats.steps - 1);
        phdae_integrator_destroy(integrator);
    }
    phdae_model_destroy(model);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_controller_allocates_nothing)};
    const struct CMUnitTest of_auto[] = {cmocka_unit_test(nor_does_auto_when_it_changes_its_method)};
    return run_for_each_method(tests, 1) + cmocka_run_group_tests(of_auto, NULL, NULL);
}
