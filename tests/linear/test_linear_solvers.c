/* Every linear solver solves the system that the model's sparse matrices and Jacobian define. */
#include "tests/solvers/problems.h"

#include "base/sparse_lu.h"
#include "base/vector.h"
#include "solvers/linear/linear.h"

#include <stdlib.h>

static void assert_solves(PhdaeModel *model, LinearSolver *solver, double alpha, bool core, uint64_t *seed)
{
    const int n = model->n;
    double *x = vector_create(n);
    double *solution = vector_create(n);
    double *b = vector_create(n);
    for (int i = 0; i < n; i++) {
        x[i] = random_between(seed, -0.3, 0.3);
        solution[i] = random_between(seed, -1, 1);
    }
    Sparse matrix = model->pencil;
    matrix.value = vector_create(sparse_count(&matrix));
    const Jacobian jacobian = {x, vector_create(sparse_count(&matrix))};
    model->kernels->jacobian(model, AT(0.0, x, NULL), NULL, jacobian.values);
    model_pencil_values(model, alpha, core ? NULL : jacobian.values, matrix.value);
    sparse_apply(&matrix, 1, solution, b);
    PhdaeMessage message;
    assert_ok(solver->factor(solver, alpha, core ? NULL : &jacobian, &message), message);
    solver->solve(solver, b);
    assert_between(vector_distance(n, b, solution), 0, 1e-12 * n);
    free(matrix.value);
    free(jacobian.values);
    free(x);
    free(solution);
    free(b);
}

static void assert_solver(const char *model_name, const char *settings, const char *name, uint64_t *seed)
{
    PhdaeModel *model = load(model_name, settings);
    LinearSolver *solver = NULL;
    PhdaeMessage message;
    assert_ok(linear_create(model, name, &solver, &message), message);
    const double alpha[] = {1e4, 5, 300, 40};
    for (size_t i = 0; i < 2 * COUNT_OF(alpha); i++)
        assert_solves(model, solver, alpha[i / 2], i % 2, seed);
    assert_solves(model, solver, 0.05, true, seed);
    linear_destroy(solver);
    phdae_model_destroy(model);
}

static void on_chains_of_every_length_around_the_vector_width(void **state)
{
    (void)state;
    const char *const name[] = {"band", "klu", "condensed", "sparse", "krylov"};
    const char *const variant[] = {"", "beta=0 beta_j=0 beta_r=0", "eta=0.01 m_light=3"};
    uint64_t seed = 2;
    for (int masses = 2; masses < 36; masses++) {
        PhdaeMessage settings;
        message_set(&settings, "N=%d %s", masses < 35 ? masses : 501, variant[masses % 3]);
        for (size_t i = 0; i < COUNT_OF(name); i++)
            assert_solver("chain", settings.text, name[i], &seed);
    }
}

static void on_the_small_models(void **state)
{
    (void)state;
    uint64_t seed = 3;
    const char *const name[] = {"band", "klu", "dense", "sparse", "krylov"};
    for (size_t i = 0; i < 2 * COUNT_OF(name); i++)
        assert_solver(i % 2 ? "stress" : "resistor", "", name[i / 2], &seed);
}

static void every_method_gives_the_same_with_each(void **state)
{
    (void)state;
    const char *const name[] = {"klu", "band", "condensed", "dense", "sparse", "krylov"};
    PhdaeModel *model = load("chain", "N=9");
    for (int i = 0; method_at(i); i++) {
        double energy[COUNT_OF(name)];
        for (size_t j = 0; j < (strcmp(method_at(i)->name, "ida-stock") == 0 ? 2 : COUNT_OF(name)); j++) {
            PhdaeOptions options = options_for(method_at(i)->name, 0.02, 1e-10, 2);
            options.linear = name[j];
            const Trajectory *run = record(model, options);
            assert_ok(run->status, run->message);
            energy[j] = run->last.energy;
            assert_relative(energy[j], energy[0], method_at(i)->adaptive ? 1e-8 : 1e-11);
        }
    }
    phdae_model_destroy(model);
}

static void klu_pivots_afresh_when_an_old_pivot_degrades(void **state)
{
    (void)state;
    const PhdaeEntry entries[] = {{0, 0, 4}, {1, 0, 1}, {0, 1, 1}, {1, 1, 4}};
    Sparse matrix;
    SparseLu *lu = NULL;
    assert_int_equal(sparse_from_entries(2, 2, PHDAE_MATRIX(entries), &matrix, NULL), PHDAE_OK);
    assert_int_equal(sparse_lu_create(&matrix, &lu, NULL), PHDAE_OK);
    assert_int_equal(sparse_lu_factor(lu, &matrix, NULL), PHDAE_OK);
    matrix.value[0] = matrix.value[3] = 1e-18;
    assert_int_equal(sparse_lu_factor(lu, &matrix, NULL), PHDAE_OK);
    double b[] = {2, 3};
    sparse_lu_solve(lu, b);
    assert_near(b[0], 3, 1e-15);
    assert_near(b[1], 2, 1e-15);
    vector_fill(4, 1, matrix.value);
    assert_int_equal(sparse_lu_factor(lu, &matrix, NULL), PHDAE_FAILED);
    sparse_lu_destroy(lu);
    sparse_free(&matrix);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_chains_of_every_length_around_the_vector_width),
        cmocka_unit_test(on_the_small_models),
        cmocka_unit_test(every_method_gives_the_same_with_each),
        cmocka_unit_test(klu_pivots_afresh_when_an_old_pivot_degrades),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
