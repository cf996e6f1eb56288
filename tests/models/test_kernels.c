/* The hand-vectorised kernels against plain arithmetic. */
#include "base/arsinh.h"
#include "base/vector.h"
#include "tests/testing.h"

#include <float.h>

static double arsinh(double s)
{
    return arsinh_finish(arsinh_reduce(lanes_all(s), lanes_all(sqrt(1 + s * s))))[LANES - 1];
}

static void arsinh_keeps_its_relative_accuracy(void **state)
{
    (void)state;
    uint64_t seed = 5;
    for (int trial = 0; trial < 200000; trial++) {
        const double s = trial % 2 ? random_between(&seed, 0, 3) : pow(10, random_between(&seed, -300, 150));
        assert_relative(arsinh(s), (double)asinhl(s), 3 * DBL_EPSILON);
    }
    assert_true(arsinh(0) == 0 && isnan(arsinh(NAN)) && !isfinite(arsinh(INFINITY)));
}

enum { LONGEST = 70 };

static void vector_kernels_at_every_length(void **state)
{
    (void)state;
    uint64_t seed = 6;
    double x[VECTOR_MOST_TERMS][LONGEST];
    double weight[VECTOR_MOST_TERMS];
    const double *term[VECTOR_MOST_TERMS];
    for (int j = 0; j < VECTOR_MOST_TERMS; j++) {
        weight[j] = random_between(&seed, -1, 1);
        term[j] = x[j];
        for (int i = 0; i < LONGEST; i++)
            x[j][i] = random_between(&seed, -1, 1);
    }
    for (int n = 0; n < LONGEST; n++) {
        const int count = 1 + n % VECTOR_MOST_TERMS;
        double result[LONGEST];
        result[n] = 42;
        vector_combine(n, count, weight, term, result);
        double dot = 0;
        double largest = 0;
        for (int i = 0; i < n; i++) {
            double sum = 0;
            for (int j = 0; j < count; j++)
                sum += weight[j] * x[j][i];
            assert_near(result[i], sum, 1e-14);
            dot += x[0][i] * x[1][i];
            largest = fmax(largest, fabs(x[0][i]));
        }
        assert_true(result[n] == 42 && vector_max_norm(n, x[0]) == largest && vector_is_finite(n, result));
        assert_near(vector_dot(n, x[0], x[1]), dot, 1e-13);
        result[n] = n % 2 ? NAN : -INFINITY;
        assert_true(isnan(vector_max_norm(n + 1, result)) && !vector_is_finite(n + 1, result));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arsinh_keeps_its_relative_accuracy),
        cmocka_unit_test(vector_kernels_at_every_length),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
