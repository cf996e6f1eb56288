/* Each linear solver recovers a known solution on random networks, in any units. */
#include "tests/linear/networks.h"

#include "base/status.h"
#include "base/vector.h"
#include "solvers/linear/linear.h"

#include <stdlib.h>

/* The error of a solution of size 1 in each variable's unit, after `factor`. An error test's weights are 1 / rtol times
 * the network's. */
static double solve_error(Network network, LinearSolver *solver, double alpha, const double *jacobian, uint64_t *seed)
{
    const int n = network.model->n;
    double *x = vector_create(n);
    double *b = vector_create(n);
    for (int i = 0; i < n; i++)
        x[i] = random_between(seed, 0, 2) / network.weight[i];
    Sparse matrix = network.model->pencil;
    matrix.value = vector_create(sparse_count(&matrix));
    model_pencil_values(network.model, alpha, jacobian, matrix.value);
    sparse_apply(&matrix, 1, x, b);
    solver->solve(solver, b);
    vector_axpy(n, -1, x, b);
    const double error = vector_rms_norm(n, b, network.weight);
    free(matrix.value);
    free(x);
    free(b);
    return error;
}

typedef struct Attempted {
    double error;     /* the largest */
    const char *note; /* the last */
    double factor_cost;
} Attempted;

/* With an rtol of 0 the solver gets no weights. */
static Attempted attempt(Network network, const char *name, double alpha, double *jacobian, double rtol, int solves)
{
    LinearSolver *solver = NULL;
    PhdaeMessage message;
    assert_ok(linear_create(network.model, name, &solver, &message), message);
    double *weight = vector_create(network.model->n);
    vector_scale(network.model->n, 1 / rtol, network.weight, weight);
    solver->weight = rtol > 0 ? weight : NULL;
    Attempted result = {0};
    uint64_t seed = 5;
    const Jacobian given = {.values = jacobian};
    for (int pass = 0; pass < 2; pass++) {
        const double now = pass == 0 ? 3 * alpha : alpha;
        assert_ok(solver->factor(solver, now, jacobian ? &given : NULL, &message), message);
        for (int k = 0; k < (pass == 0 ? 1 : solves); k++) {
            const double error = solve_error(network, solver, now, jacobian, &seed);
            result.error = error <= result.error || isnan(result.error) ? result.error : error;
        }
    }
    result.note = solver->note ? solver->note : "";
    result.factor_cost = solver->factor_cost;
    linear_destroy(solver);
    free(weight);
    return result;
}

static void assert_all_solve(NetworkSpec spec, double alpha, double bound)
{
    const Network network = network_create(spec);
    const char *const name[] = {"krylov", "sparse", "dense", "klu", "band"};
    const double rtol = 1e-6;
    for (size_t k = 0; k < COUNT_OF(name); k++) {
        /* band does not know the variables' units. */
        if ((k > 1 && network.model->n > 300) || (k > 3 && spec.decades > 0))
            continue;
        const double error = attempt(network, name[k], alpha, NULL, rtol, 1).error;
        /* klu takes a diagonal pivot that is a thousandth of the best, and a small alpha offers it such pivots. */
        const double growth = k == 3 && alpha < 0.01 ? 1e3 : 1;
        if (!(error <= (k == 0 ? fmax(bound, 0.1 * rtol) : growth * bound)))
            fail_msg("%s: error %g on shape %d, physics %d, side %d, %g decades, alpha %g", name[k], error, spec.shape,
                     spec.physics, spec.side, spec.decades, alpha);
    }
    network_destroy(network);
}

static void on_every_shape_in_any_units(void **state)
{
    (void)state;
    uint64_t seed = 0;
    for (GraphShape shape = 0; shape < GRAPH_SHAPES; shape++) {
        for (NetworkPhysics physics = 0; physics < NETWORK_PHYSICS; physics++) {
            for (int side = 2; side < (shape == CUBE ? 9 : 24); side += 1 + side / 3) {
                seed++;
                const NetworkSpec spec = {shape, physics, side, seed % 2 ? 8 : 0, seed % 3 == 0, seed};
                assert_all_solve(spec, 20, 1e-13);
                assert_all_solve(spec, 0.1, 1e-10);
            }
        }
    }
}

/* The condition number is about 10 / alpha. For waves the diagonal pivots are then small. */
static void when_nearly_singular(void **state)
{
    (void)state;
    for (GraphShape shape = 0; shape < GRAPH_SHAPES; shape++)
        for (NetworkPhysics physics = 0; physics < NETWORK_PHYSICS; physics++)
            for (int digits = 3; digits < 10; digits++)
                assert_all_solve((NetworkSpec){shape, physics, shape == CUBE ? 5 : 10, digits % 2 ? 0 : 8, false, 7},
                                 pow(10, -digits), pow(10, digits - 14));
}

/* A pressure is alpha times the rounding of the flows, summed along a path. */
static void on_saddle_points(void **state)
{
    (void)state;
    uint64_t seed = 0;
    for (GraphShape shape = 0; shape < GRAPH_SHAPES; shape++)
        for (NetworkFluid fluid = INVISCID; fluid <= PADDED; fluid++)
            for (int side = 2; side < (shape == CUBE ? 9 : 20); side += 1 + side / 3) {
                seed++;
                const NetworkSpec spec = {shape, WAVES, side, seed % 2 ? 8 : 0, seed % 3 == 0, seed, fluid};
                assert_all_solve(spec, 20, 1e-9);
                assert_all_solve(spec, 0.1, 1e-9);
            }
}

/* Row exchanges would show in the work, which is counted from the factors. */
static void a_saddle_point_fills_alike_at_any_step_and_in_any_units(void **state)
{
    (void)state;
    const char *const name[] = {"sparse", "klu"};
    for (size_t k = 0; k < COUNT_OF(name); k++) {
        double first = 0;
        for (int decades = 0; decades <= 12; decades += 4) {
            const Network network =
                network_create((NetworkSpec){CUBE, WAVES, 7, decades / 2.0, false, 3, decades == 4 ? PADDED : VISCOUS});
            const double cost = attempt(network, name[k], pow(10, decades), NULL, 1e-6, 1).factor_cost;
            first = decades == 0 ? cost : first;
            assert_true(first > 0);
            assert_relative(cost, first, 0.02);
            network_destroy(network);
        }
    }
}

/* As in the Jacobian of a model whose pattern has the whole diagonal. */
static void on_zeros_that_the_pattern_does_not_show(void **state)
{
    (void)state;
    const char *const name[] = {"dense", "sparse", "krylov", "klu", "band"};
    const Network network = network_create((NetworkSpec){CUBE, WAVES, 5, 0, false, 4});
    const Sparse *pencil = &network.model->pencil;
    double *jacobian = vector_create(sparse_count(pencil));
    model_pencil_values(network.model, 2, NULL, jacobian);
    for (int node = 1; node < 5 * 5 * 5; node++)
        jacobian[sparse_find(pencil, node, node)] = 0;
    for (size_t k = 0; k < COUNT_OF(name); k++)
        assert_between(attempt(network, name[k], 0, jacobian, 1e-10, 1).error, 0, 1e-10);
    free(jacobian);
    network_destroy(network);
}

/* Its pivot would leave its two nodes a conductance that drowns all their others. */
static void a_link_without_inertia_does_no_harm(void **state)
{
    (void)state;
    const char *const name[] = {"dense", "sparse", "krylov", "klu", "band"};
    const Network network = network_create((NetworkSpec){SQUARE, WAVES, 7, 0, false, 4, INVISCID});
    const Sparse *pencil = &network.model->pencil;
    double *jacobian = vector_create(sparse_count(pencil));
    model_pencil_values(network.model, 1, NULL, jacobian);
    jacobian[sparse_find(pencil, 90, 90)] = 1e-14;
    for (size_t k = 0; k < COUNT_OF(name); k++)
        assert_between(attempt(network, name[k], 0, jacobian, 1e-10, 1).error, 0, 1e-10);
    free(jacobian);
    network_destroy(network);
}

/* Without drag, the rounds leave Poisson's equation for the pressures. */
static void the_default_iterates_on_no_saddle_point(void **state)
{
    (void)state;
    for (NetworkFluid fluid = INVISCID; fluid <= PADDED; fluid++) {
        const Network network = network_create((NetworkSpec){SQUARE, WAVES, 40, 0, false, 1, fluid});
        assert_string_equal(linear_default(network.model), fluid >= VISCOUS ? "sparse" : "krylov");
        const Attempted result = attempt(network, "krylov", 1, NULL, 1e-6, 1);
        assert_between(result.error, 0, 1e-7);
        if (fluid >= VISCOUS)
            assert_contains(result.note, "zero on its diagonal");
        network_destroy(network);
    }
}

/* By CHOLMOD, by UMFPACK, and by UMFPACK after CHOLMOD has found the matrix indefinite. */
static void with_heavy_fill(void **state)
{
    (void)state;
    for (int k = 0; k < 3; k++) {
        const Network network =
            network_create((NetworkSpec){CUBE, k == 1 ? CONVECTION : DIFFUSION, 12, k == 1 ? 6 : 0, false, 3});
        const Attempted result = attempt(network, "sparse", k == 2 ? -0.1 : 0.1, NULL, 1e-6, 1);
        assert_between(result.error, 0, 1e-11);
        assert_between(result.factor_cost, 10, 100);
        network_destroy(network);
    }
}

static void krylov_keeps_iterating_where_that_is_cheap(void **state)
{
    (void)state;
    for (NetworkPhysics physics = 0; physics < NETWORK_PHYSICS; physics++) {
        const Network network = network_create((NetworkSpec){SQUARE, physics, 40, 8, false, 4});
        const Attempted result = attempt(network, "krylov", 10, NULL, 1e-4, 20);
        assert_between(result.error, 1e-12, 1e-5);
        assert_string_equal(result.note, "");
        network_destroy(network);
    }
}

static void krylov_solves_to_rounding_without_weights(void **state)
{
    (void)state;
    for (NetworkPhysics physics = 0; physics < NETWORK_PHYSICS; physics++) {
        const Network network = network_create((NetworkSpec){CUBE, physics, 8, 0, false, 4});
        assert_between(attempt(network, "krylov", 10, NULL, 0, 1).error, 0, 1e-13);
        network_destroy(network);
    }
}

static void krylov_gives_way_and_says_why(void **state)
{
    (void)state;
    const Network network = network_create((NetworkSpec){SQUARE, DIFFUSION, 40, 0, false, 4});
    Attempted result = attempt(network, "krylov", 1e-3, NULL, 1e-6, 30);
    assert_between(result.error, 0, 1e-7);
    assert_contains(result.note, "dearer");

    /* The diagonal is 1 percent of its row, and then 0. */
    const Sparse *pencil = &network.model->pencil;
    double *jacobian = vector_create(sparse_count(pencil));
    for (int k = 0; k < 2; k++) {
        uint64_t seed = 1;
        for (int entry = 0; entry < sparse_count(pencil); entry++)
            jacobian[entry] = network.model->pencil_E[entry] != 0 ? 0 : random_between(&seed, -1, 1);
        result = attempt(network, "krylov", k == 0 ? 0.01 : 0, jacobian, 1e-6, 1);
        assert_between(result.error, 0, 1e-7);
        assert_contains(result.note, k == 0 ? "did not converge" : "zero on its diagonal");
    }
    free(jacobian);
    network_destroy(network);
}

/* Their neighbours have no diagonal entry that could show the growth. */
static void tiny_pivots_beside_zeros_are_refused(void **state)
{
    (void)state;
    const Network network = network_create((NetworkSpec){LINE, DIFFUSION, 10, 0, false, 4});
    const Sparse *pencil = &network.model->pencil;
    double *jacobian = vector_create(sparse_count(pencil));
    vector_fill(sparse_count(pencil), 1, jacobian);
    for (int i = 0; i < pencil->columns; i++)
        jacobian[sparse_find(pencil, i, i)] = i % 2 ? 0 : 1e-13;
    assert_between(attempt(network, "sparse", 0, jacobian, 1e-6, 1).error, 0, 1e-13);
    free(jacobian);
    network_destroy(network);
}

static void krylov_is_not_misled_by_one_tiny_diagonal_entry(void **state)
{
    (void)state;
    const Network network = network_create((NetworkSpec){CUBE, CONVECTION, 8, 0, false, 4});
    const Sparse *pencil = &network.model->pencil;
    double *jacobian = vector_create(sparse_count(pencil));
    model_pencil_values(network.model, 10, NULL, jacobian);
    jacobian[sparse_find(pencil, 292, 292)] = 1e-7;
    assert_between(attempt(network, "krylov", 0, jacobian, 0, 1).error, 0, 1e-12);
    free(jacobian);
    network_destroy(network);
}

static void krylov_follows_a_matrix_that_stiffens(void **state)
{
    (void)state;
    const Network network = network_create((NetworkSpec){SQUARE, DIFFUSION, 40, 0, false, 4});
    const Sparse *pencil = &network.model->pencil;
    LinearSolver *solver = NULL;
    PhdaeMessage message;
    assert_ok(linear_create(network.model, "krylov", &solver, &message), message);
    double *weight = vector_create(network.model->n);
    vector_fill(network.model->n, 1e4, weight);
    solver->weight = weight;
    const Jacobian jacobian = {.values = vector_create(sparse_count(pencil))};
    double error = 0;
    for (int step = 0; step <= 32; step++) {
        vector_scale(sparse_count(pencil), 0.01 * pow(1.4, step), pencil->value, jacobian.values);
        assert_ok(solver->factor(solver, 1, &jacobian, &message), message);
        if (step % 16 == 0)
            error = solve_error(network, solver, 1, jacobian.values, &(uint64_t){1});
    }
    assert_between(error, 1e-12, 1e-5);
    linear_destroy(solver);
    free(jacobian.values);
    free(weight);
    network_destroy(network);
}

static void a_singular_matrix_is_refused_and_the_next_is_solved(void **state)
{
    (void)state;
    const char *const name[] = {"dense", "sparse", "krylov", "klu", "band"};
    for (size_t k = 0; k < 2 * COUNT_OF(name); k++) {
        const Network network = network_create((NetworkSpec){k % 2 ? LINE : SQUARE, DIFFUSION, 9, 0, false, 4});
        LinearSolver *solver = NULL;
        PhdaeMessage message;
        assert_ok(linear_create(network.model, name[k / 2], &solver, &message), message);
        const Jacobian zero = {.values = vector_create(sparse_count(&network.model->pencil))};
        assert_int_equal(solver->factor(solver, 0, &zero, &message), PHDAE_FAILED);
        assert_contains(message.text, "singular");
        assert_ok(solver->factor(solver, 1, NULL, &message), message);
        assert_between(solve_error(network, solver, 1, NULL, &(uint64_t){1}), 0, 1e-13);
        free(zero.values);
        linear_destroy(solver);
        network_destroy(network);
    }
}

/* As when a model starts from rest. */
static void with_some_or_all_sizes_unknown(void **state)
{
    (void)state;
    const char *const name[] = {"dense", "sparse", "krylov", "klu"};
    const Network network = network_create((NetworkSpec){SQUARE, WAVES, 7, 0, false, 4});
    double *weight = vector_create(network.model->n);
    for (size_t k = 0; k < 2 * COUNT_OF(name); k++) {
        weight[3] = k % 2 ? 1e8 : 0;
        LinearSolver *solver = NULL;
        PhdaeMessage message;
        assert_ok(linear_create(network.model, name[k / 2], &solver, &message), message);
        solver->weight = weight;
        assert_ok(solver->factor(solver, 5, NULL, &message), message);
        assert_between(solve_error(network, solver, 5, NULL, &(uint64_t){1}), 0, 1e-9);
        assert_null(solver->note);
        linear_destroy(solver);
    }
    free(weight);
    network_destroy(network);
}

static void the_default_follows_the_structure(void **state)
{
    (void)state;
    const struct {
        GraphShape shape;
        int side;
        const char *expected;
    } cases[] = {{SQUARE, 3, "dense"},  {SQUARE, 12, "sparse"}, {LINE, 60, "sparse"}, {TREE, 60, "sparse"},
                 {WHEEL, 60, "sparse"}, {SQUARE, 60, "krylov"}, {CUBE, 14, "krylov"}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        const Network network = network_create((NetworkSpec){cases[k].shape, DIFFUSION, cases[k].side, 0, false, 1});
        assert_string_equal(linear_default(network.model), cases[k].expected);
        network_destroy(network);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_every_shape_in_any_units),
        cmocka_unit_test(when_nearly_singular),
        cmocka_unit_test(on_saddle_points),
        cmocka_unit_test(a_saddle_point_fills_alike_at_any_step_and_in_any_units),
        cmocka_unit_test(on_zeros_that_the_pattern_does_not_show),
        cmocka_unit_test(a_link_without_inertia_does_no_harm),
        cmocka_unit_test(the_default_iterates_on_no_saddle_point),
        cmocka_unit_test(with_heavy_fill),
        cmocka_unit_test(krylov_keeps_iterating_where_that_is_cheap),
        cmocka_unit_test(krylov_solves_to_rounding_without_weights),
        cmocka_unit_test(krylov_gives_way_and_says_why),
        cmocka_unit_test(tiny_pivots_beside_zeros_are_refused),
        cmocka_unit_test(krylov_is_not_misled_by_one_tiny_diagonal_entry),
        cmocka_unit_test(krylov_follows_a_matrix_that_stiffens),
        cmocka_unit_test(a_singular_matrix_is_refused_and_the_next_is_solved),
        cmocka_unit_test(with_some_or_all_sizes_unknown),
        cmocka_unit_test(the_default_follows_the_structure),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
