/* Threads that build, check and integrate models of their own get the results of a thread that works alone. */
#include "tests/structure/fixtures.h"

#include <pthread.h>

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

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(threads_agree_to_the_bit)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
