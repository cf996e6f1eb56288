/* Threads that build, check and integrate models of their own get the results of a thread that works alone,
 * and leave the process as they found it. */
#include "tests/structure/fixtures.h"

#include "solvers/linear/linear.h"
#include "tests/linear/networks.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

enum { THREADS = 4, MOST_VARIANTS = 40, MOST_STATES = 32 };

typedef struct ThreadWork {
    LinearParts parts;
    PhdaeStatus status;
    PhdaeMessage message;
    double x[2][MOST_VARIANTS][MOST_STATES];
} ThreadWork;

static void run_all(ThreadWork *worker, PhdaeModel *model, const double *x0, double (*x)[MOST_STATES])
{
    if (worker->status == PHDAE_OK)
        worker->status = phdae_model_check(model, NULL, NULL, NULL, &worker->message);
    for (int k = 0; worker->status == PHDAE_OK && variant_at(k).method; k++) {
        PhdaeOptions options = variant_options(variant_at(k), 1.5, 2e-3, 1e-8);
        options.x0 = x0;
        worker->status = phdae_integrate(model, &options, x[k], NULL, &worker->message);
    }
    phdae_model_destroy(model);
}

static void *work(void *argument)
{
    ThreadWork *worker = argument;
    PhdaeModel *model = NULL;
    worker->status = linear_model_create(&worker->parts, &model, &worker->message);
    run_all(worker, model, (const double[MOST_ROWS]){1.0, -1.0}, worker->x[0]);
    model = NULL;
    if (worker->status == PHDAE_OK)
        worker->status = phdae_model_load("chain", (const char *const[]){"N=6"}, 1, &model, &worker->message);
    run_all(worker, model, NULL, worker->x[1]);
    return NULL;
}

static void threads_agree_to_the_bit(void **state)
{
    (void)state;
    assert_null(variant_at(MOST_VARIANTS).method);
    static ThreadWork workers[THREADS + 1];
    const Disguised system = disguised_random(5, 4, 2);
    for (int k = 0; k <= THREADS; k++)
        workers[k].parts = parts_of(&system.model);
    const ThreadWork *alone = &workers[THREADS];
    work(&workers[THREADS]);
    assert_ok(alone->status, alone->message);
    /* Zeros and NaN would agree to the bit too. */
    for (int k = 0; variant_at(k).method; k++)
        assert_true(fabs(alone->x[0][k][0]) > 0.0 && fabs(alone->x[1][k][0]) > 0.0);
    pthread_t threads[THREADS];
    for (int k = 0; k < THREADS; k++)
        assert_int_equal(pthread_create(&threads[k], NULL, work, &workers[k]), 0);
    for (int k = 0; k < THREADS; k++)
        assert_int_equal(pthread_join(threads[k], NULL), 0);
    for (int k = 0; k < THREADS; k++) {
        assert_ok(workers[k].status, workers[k].message);
        assert_memory_equal(workers[k].x, alone->x, sizeof alone->x);
    }
}

static void *factor_cube(void *argument)
{
    const Network *network = argument;
    LinearSolver *solver = NULL;
    const bool factored = linear_create(network->model, "sparse", &solver, NULL) == PHDAE_OK &&
                          solver->factor(solver, 1.0, NULL, NULL) == PHDAE_OK;
    linear_destroy(solver);
    return factored ? argument : NULL;
}

static void on_signal(int number, siginfo_t *info, void *context)
{
    (void)number, (void)info, (void)context;
}

/* From about this size CHOLMOD and UMFPACK would call METIS, which reseeds rand() and changes the handlers. */
static void large_factorizations_leave_the_process_alone(void **state)
{
    (void)state;
    struct sigaction ours = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO}, before, after;
    assert_int_equal(sigaction(SIGTERM, &ours, &before), 0);
    /* NOLINTBEGIN(cert-msc30-c,cert-msc50-cpp,cert-msc32-c,cert-msc51-cpp): the sequence is what is tested */
    srand(7);
    const int expected = rand();
    srand(7);
    Network networks[2];
    pthread_t threads[2];
    for (int k = 0; k < 2; k++) {
        networks[k] = network_create((NetworkSpec){CUBE, k == 0 ? DIFFUSION : CONVECTION, 26, 0, false, 1});
        assert_int_equal(pthread_create(&threads[k], NULL, factor_cube, &networks[k]), 0);
    }
    for (int k = 0; k < 2; k++) {
        void *factored = NULL;
        assert_int_equal(pthread_join(threads[k], &factored), 0);
        assert_non_null(factored);
        network_destroy(networks[k]);
    }
    assert_int_equal(rand(), expected);
    /* NOLINTEND(cert-msc30-c,cert-msc50-cpp,cert-msc32-c,cert-msc51-cpp) */
    assert_int_equal(sigaction(SIGTERM, &before, &after), 0);
    assert_true((after.sa_flags & SA_SIGINFO) && after.sa_sigaction == on_signal);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(threads_agree_to_the_bit),
                                       cmocka_unit_test(large_factorizations_leave_the_process_alone)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
