/* Whether g depends on a variable that its pattern leaves out. Moving a set of variables must leave every row as it is
 * that has no entry for any of them. Large models are moved in random sets, and bisection finds the variable. */
#include "models/check/sample.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { MOST_SINGLY = 256, RANDOM_SETS = 48 };

typedef struct PatternTest {
    const Sample *sample;
    int *set;
    double *x;
    double *g;
    double *moved_g;
    double *allowed; /* the change in each row */
} PatternTest;

/* The first row that changes although it should not, or -1. */
static int stray_row(const PatternTest *test, const int *set, int count)
{
    const Sample *sample = test->sample;
    const PhdaeModel *model = sample->model;
    vector_copy(model->n, sample->x, test->x);
    for (int place = 0; place < count; place++)
        test->x[set[place]] += 0.1 * sample->step[set[place]];
    sample_g(sample, test->x, test->moved_g);
    vector_scale(model->n, 1e-12, sample->f_terms, test->allowed);
    sparse_apply_magnitudes(&model->A, 1e-12, test->x, test->allowed);
    for (int place = 0; place < count; place++)
        for (int k = model->g_pattern.start[set[place]]; k < model->g_pattern.start[set[place] + 1]; k++)
            test->allowed[model->g_pattern.row[k]] = INFINITY;
    for (int i = 0; i < model->n; i++)
        if (fabs(test->moved_g[i] - test->g[i]) > test->allowed[i] + DBL_MIN)
            return i;
    return -1;
}

static PhdaeStatus try_set(const PatternTest *test, const int *set, int count, PhdaeMessage *message)
{
    int row = stray_row(test, set, count);
    while (row >= 0 && count > 1) {
        const int half = count / 2;
        const bool in_lower = stray_row(test, set, half) >= 0;
        set += in_lower ? 0 : half;
        count = in_lower ? half : count - half;
        row = stray_row(test, set, count);
    }
    if (row < 0)
        return PHDAE_OK;
    const char name = test->sample->model->whole ? 'f' : 'g';
    return FAIL(message, PHDAE_BAD_MODEL,
                "%c(%d) depends on x(%d), but %c_pattern lacks that entry, {%d, %d} counting from 0", name, row + 1,
                *set + 1, name, row, *set);
}

/* A row with k entries shows a missing one best if a set takes about every k-th variable. */
static int draw_set(int n, int trial, uint64_t *seed, int *set)
{
    const double share = trial % 2 ? 0.125 : exp2(-1 - trial / 2 % 8);
    int count = 0;
    for (int j = 0; j < n; j++)
        if (1.0 - fabs(sample_random(seed)) < 0.7 * share)
            set[count++] = j;
    return count;
}

PhdaeStatus check_pattern(const Sample *sample, PhdaeMessage *message)
{
    const int n = sample->model->n;
    PatternTest test = {.sample = sample, .set = ALLOCATE(int, n)};
    double **const vectors[] = {&test.x, &test.g, &test.moved_g, &test.allowed};
    PhdaeStatus status =
        test.set && vector_create_all(n, COUNT_OF(vectors), vectors) ? PHDAE_OK : OUT_OF_MEMORY(message);
    if (status == PHDAE_OK)
        sample_g(sample, sample->x, test.g);
    for (int j = 0; status == PHDAE_OK && n <= MOST_SINGLY && j < n; j++)
        status = try_set(&test, &j, 1, message);
    uint64_t seed = 0;
    memcpy(&seed, &sample->t_step, sizeof seed); /* other sets at each sample */
    for (int trial = 0; status == PHDAE_OK && n > MOST_SINGLY && trial < RANDOM_SETS; trial++)
        status = try_set(&test, test.set, draw_set(n, trial, &seed, test.set), message);
    free(test.set);
    for (size_t k = 0; k < COUNT_OF(vectors); k++)
        free(*vectors[k]);
    return status;
}
