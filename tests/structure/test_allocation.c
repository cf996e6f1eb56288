/* Each allocation fails in turn: ours through the linker's --wrap, and SuiteSparse's through its hooks. Every run must
 * end in PHDAE_NO_MEMORY or succeed; under AddressSanitizer it must also leak nothing. */
#include "base/status.h"
#include "models/structure/matrix_tools.h"
#include "solvers/linear/linear.h"
#include "tests/linear/networks.h"
#include "tests/structure/fixtures.h"

#include <SuiteSparse_config.h>
#include <errno.h>
#include <stdlib.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/lsan_interface.h>
#define WATCH_LEAKS(on) ((on) ? __lsan_enable() : __lsan_disable())
#else
#define WATCH_LEAKS(on) ((void)(on))
#endif

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void *__real_aligned_alloc(size_t alignment, size_t size);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_realloc(void *block, size_t size);
void *__wrap_aligned_alloc(size_t alignment, size_t size);

/* The allocations left until one fails. Volatile, since the compiler believes that allocating changes no variable. */
static volatile long countdown = -1;

static bool granted(void)
{
    if (countdown < 0 || countdown-- > 0)
        return true;
    errno = ENOMEM;
    return false;
}

void *__wrap_malloc(size_t size)
{
    return granted() ? __real_malloc(size) : NULL;
}

void *__wrap_calloc(size_t count, size_t size)
{
    return granted() ? __real_calloc(count, size) : NULL;
}

void *__wrap_realloc(void *block, size_t size)
{
    return granted() ? __real_realloc(block, size) : NULL;
}

void *__wrap_aligned_alloc(size_t alignment, size_t size)
{
    return granted() ? __real_aligned_alloc(alignment, size) : NULL;
}

typedef struct AllocationTask {
    const char *name;
    PhdaeModel *model;
    PhdaeOptions options;
    Sparse matrix;
    double result; /* any number that sums up the answer */
} AllocationTask;

typedef PhdaeStatus Attempt(AllocationTask *task, PhdaeMessage *message);

static void fail_each_allocation(Attempt *attempt, AllocationTask task)
{
    PhdaeMessage message;
    assert_ok(attempt(&task, &message), message);
    const double expected = task.result;
    long refusals = 0;
    for (long allowed = 0;; allowed++) {
        message.text[0] = '\0';
        countdown = allowed;
        const PhdaeStatus status = attempt(&task, &message);
        const bool reached = countdown < 0;
        countdown = -1;
        if (status == PHDAE_OK) /* shrinking a block may fail without harm */
            assert_relative(task.result, expected, 1e-9);
        else if (status != PHDAE_NO_MEMORY || !strstr(message.text, "memory"))
            fail_msg("%s, allocation %ld: status %d, \"%s\"", task.name, allowed, status, message.text);
        refusals += status != PHDAE_OK;
        if (!reached)
            break;
    }
    assert_true(refusals > 0);
}

static PhdaeStatus load(AllocationTask *task, PhdaeMessage *message)
{
    PhdaeModel *model = NULL;
    TRY(phdae_model_load(task->name, NULL, 0, &model, message));
    task->result = model->structure.algebraic;
    phdae_model_destroy(model);
    return PHDAE_OK;
}

static void loading(void **state)
{
    (void)state;
    const char *const folder = DATA_FOLDER "/transformer";
    const char *const sources[] = {"chain", "stress", "resistor", "amplifier", "toda", folder};
    for (size_t k = 0; k < COUNT_OF(sources); k++)
        fail_each_allocation(load, (AllocationTask){.name = sources[k]});
}

static PhdaeStatus analyse(AllocationTask *task, PhdaeMessage *message)
{
    Sparse E;
    TRY(matrix_copy(&task->matrix, &E, message));
    Structure structure;
    const PhdaeStatus status = structure_analyse(&E, &structure, NULL, message);
    task->result = structure.algebraic;
    structure_free(&structure);
    sparse_free(&E);
    return status;
}

/* An unsymmetric block, large enough for sparse QR, whose rows come in equal pairs. */
static void analysing_a_large_block(void **state)
{
    (void)state;
    enum { N = 70 };
    PhdaeEntry entries[3 * N];
    for (int k = 0; k < 3 * N; k++)
        entries[k] = (PhdaeEntry){k / 3, (k / 6 * 2 + k % 3) % N, 3.0 - k % 3};
    AllocationTask task = {.name = "a large block"};
    assert_int_equal(sparse_from_entries(N, N, PHDAE_MATRIX(entries), &task.matrix, NULL), PHDAE_OK);
    fail_each_allocation(analyse, task);
    sparse_free(&task.matrix);
}

static void count_passed(void *context, const PhdaeFinding *finding)
{
    ((AllocationTask *)context)->result += finding->verdict == PHDAE_CHECK_OK;
}

static PhdaeStatus check(AllocationTask *task, PhdaeMessage *message)
{
    const PhdaeOptions options = {.size = sizeof options, .t_end = 0.01, .x0 = (const double[]){1.0, 2.0, 1.0}};
    task->result = 0.0;
    TRY(phdae_model_check(task->model, &options, count_passed, task, message));
    return PHDAE_OK;
}

static void checking(void **state)
{
    (void)state;
    AllocationTask task = {.name = "resistor"};
    assert_int_equal(phdae_model_load(task.name, NULL, 0, &task.model, NULL), PHDAE_OK);
    fail_each_allocation(check, task);
    phdae_model_destroy(task.model);
}

static int record_energy(void *context, const PhdaeSample *sample)
{
    ((AllocationTask *)context)->result = sample->energy;
    return 0;
}

static PhdaeStatus integrate(AllocationTask *task, PhdaeMessage *message)
{
    task->options.observe = record_energy;
    task->options.context = task;
    task->options.x0 = (const double[16]){0.1, -0.1};
    task->options.output_step = 0.03;
    return phdae_integrate(task->model, &task->options, NULL, NULL, message);
}

static void integrating(void **state)
{
    (void)state;
    const char *const sources[] = {"chain", "resistor", DATA_FOLDER "/transformer"};
    for (size_t source = 0; source < COUNT_OF(sources); source++) {
        PhdaeModel *model = NULL;
        PhdaeMessage message;
        assert_ok(phdae_model_load(sources[source], (const char *const[]){"N=3"}, source == 0, &model, &message),
                  message);
        for (int k = 0; variant_at(k).method; k++) {
            AllocationTask task = {
                variant_at(k).method->name, model, variant_options(variant_at(k), 0.1, 0.01, 1e-4), {0}, 0.0};
            if (source == 0 && k % 2)
                task.options.linear = NULL; /* the chain's own solver */
            fail_each_allocation(integrate, task);
        }
        phdae_model_destroy(model);
    }
}

static PhdaeStatus factor_complex(LinearSolver *solver, double alpha, PhdaeMessage *message)
{
    ComplexFactors *factors = NULL;
    PhdaeStatus status = solver->create_complex(solver, &factors, message);
    if (status == PHDAE_OK)
        status = factors->factor(factors, (ComplexNumber){alpha, alpha}, NULL, message);
    if (factors)
        factors->destroy(factors);
    return status;
}

/* With the options' dt as alpha, and without the analysis that the model kept from the last attempt. */
static PhdaeStatus solve_linear(AllocationTask *task, PhdaeMessage *message)
{
    static double b[1000];
    const double alpha = task->options.dt;
    PhdaeModel *model = task->model;
    if (model->linear_analysis)
        model->linear_analysis->destroy(model->linear_analysis);
    model->linear_analysis = NULL;
    LinearSolver *solver = NULL;
    TRY(linear_create(model, task->name, &solver, message));
    static double weight[1000];
    for (int i = 0; i < model->n; i++)
        weight[i] = 1e11;
    solver->weight = weight;
    PhdaeStatus status = solver->factor(solver, alpha, NULL, message);
    for (int i = 0; i < model->n; i++)
        b[i] = i == 0;
    if (status == PHDAE_OK)
        solver->solve(solver, b);
    if (isnan(b[0]))
        status = FAIL(message, PHDAE_NO_MEMORY, "%s", solver->note);
    task->result = b[0];
    if (status == PHDAE_OK && solver->create_complex)
        status = factor_complex(solver, alpha, message);
    linear_destroy(solver);
    return status;
}

static void solving_linear_systems(void **state)
{
    (void)state;
    const struct {
        const char *solver;
        NetworkSpec spec;
        double alpha;
    } cases[] = {{"sparse", {CUBE, DIFFUSION, 10, 0, false, 1}, 1},   /* CHOLMOD, and complex UMFPACK */
                 {"sparse", {CUBE, CONVECTION, 10, 0, false, 1}, 1},  /* UMFPACK */
                 {"sparse", {LINE, WAVES, 5, 0, false, 1}, 1e-5},     /* the pivots fail */
                 {"krylov", {SQUARE, WAVES, 8, 0, false, 1}, 1},      /* conjugate gradients */
                 {"krylov", {SQUARE, CONVECTION, 8, 0, false, 1}, 1}, /* GMRES */
                 {"krylov", {SQUARE, CONVECTION, 8, 0, false, 1}, -2} /* it gives way */};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        const Network network = network_create(cases[k].spec);
        /* UMFPACK's analysis loses its own workspace when it runs out of memory. */
        const bool umfpack = k <= 1;
        if (umfpack)
            WATCH_LEAKS(false);
        fail_each_allocation(
            solve_linear,
            (AllocationTask){.name = cases[k].solver, .model = network.model, .options.dt = cases[k].alpha});
        if (umfpack)
            WATCH_LEAKS(true);
        network_destroy(network);
    }
}

int main(void)
{
#if SUITESPARSE_MAIN_VERSION >= 7
    SuiteSparse_config_malloc_func_set(__wrap_malloc);
    SuiteSparse_config_calloc_func_set(__wrap_calloc);
    SuiteSparse_config_realloc_func_set(__wrap_realloc);
#else
    SuiteSparse_config.malloc_func = __wrap_malloc;
    SuiteSparse_config.calloc_func = __wrap_calloc;
    SuiteSparse_config.realloc_func = __wrap_realloc;
#endif
    const struct CMUnitTest tests[] = {cmocka_unit_test(loading), cmocka_unit_test(analysing_a_large_block),
                                       cmocka_unit_test(checking), cmocka_unit_test(integrating),
                                       cmocka_unit_test(solving_linear_systems)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
