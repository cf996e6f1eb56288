/* Complex factors recover a known solution, whose right-hand side comes from real products with the model's matrices.
 */
#include "tests/linear/networks.h"
#include "tests/solvers/problems.h"

#include "base/memory.h"
#include "base/vector.h"
#include "solvers/linear/linear.h"
#include "solvers/system/complex.h"

/* The eigenvalues of Radau IIA with 3, 5 and 7 stages that lie furthest from the real one, over that. */
static const ComplexNumber shifts[] = {{0.737, 0.839}, {0.581, 1.041}, {0.490, 1.138}};
enum { SHIFTS = COUNT_OF(shifts) };

/* A step matrix with one complex solver for each shift. */
typedef struct Shifted {
    System system;
    StepMatrix matrix;
    ComplexSolver solver[SHIFTS];
} Shifted;

static Shifted *shifted_create(PhdaeModel *model, const char *name, const double *weight)
{
    Shifted *self = ALLOCATE(Shifted, 1);
    assert_non_null(self);
    PhdaeMessage message;
    self->system.timeline.input = model->input;
    assert_ok(system_create(&self->system, model, true, &message), message);
    assert_ok(step_matrix_create(&self->matrix, &self->system, name, &message), message);
    self->matrix.solver->weight = weight;
    for (int k = 0; k < SHIFTS; k++)
        assert_ok(complex_create(&self->solver[k], &self->matrix, &message), message);
    return self;
}

static void shifted_factor(Shifted *self, double alpha)
{
    PhdaeMessage message;
    assert_ok(step_matrix_factor(&self->matrix, alpha, &message), message);
    for (int k = 0; k < SHIFTS; k++)
        assert_ok(complex_factor(&self->solver[k], shifts[k], &message), message);
}

static void shifted_destroy(Shifted *self)
{
    step_matrix_free(&self->matrix);
    system_free(&self->system);
    free(self);
}

/* The largest error, over the shifts, of a solution of size 1 in each variable's unit. */
static double solve_error(Shifted *self, Sparse M, const double *weight)
{
    const PhdaeModel *model = self->system.model;
    const int n = model->n;
    const int apart = n + 3;
    double *x = vector_create(2 * apart);
    double *b = vector_create(2 * apart);
    uint64_t seed = 1;
    double largest = 0;
    for (int k = 0; k < SHIFTS; k++) {
        vector_fill(2 * apart, 0, b);
        for (int part = 0; part < 2; part++) {
            double *own = x + part * apart;
            for (int i = 0; i < n; i++)
                own[i] = random_between(&seed, -1, 1) / weight[i];
            if (model->kernels->reduced)
                model->kernels->reduced->complete(self->system.model, own);
            sparse_apply(&M, 1, own, b + part * apart);
            sparse_apply(&model->E, self->matrix.alpha * shifts[k].re, own, b + part * apart);
            sparse_apply(&model->E, self->matrix.alpha * (part ? -shifts[k].im : shifts[k].im), own,
                         b + (1 - part) * apart);
        }
        complex_solve(&self->solver[k], b, apart);
        const double error = hypot(vector_rms_distance(model->dynamic, b, x, weight),
                                   vector_rms_distance(model->dynamic, b + apart, x + apart, weight));
        largest = error <= largest || isnan(largest) ? largest : error;
    }
    free(x);
    free(b);
    return largest;
}

static double network_error(NetworkSpec spec, const char *name, double alpha)
{
    const Network network = network_create(spec);
    Shifted *shifted = shifted_create(network.model, name, network.weight);
    shifted_factor(shifted, 3 * alpha);
    shifted_factor(shifted, alpha);
    const double error = solve_error(shifted, network.model->pencil, network.weight);
    shifted_destroy(shifted);
    network_destroy(network);
    return error;
}

static void assert_all_solve(NetworkSpec spec, double alpha, double bound)
{
    const char *const name[] = {"sparse", "dense", "klu", "band"};
    /* band does not know the variables' units, and klu takes the small diagonal pivots that a small alpha offers. */
    for (size_t k = 0; k < (spec.decades > 0 ? 3 : COUNT_OF(name)); k++) {
        const double error = network_error(spec, name[k], alpha);
        if (!(error <= (k == 2 && alpha < 0.01 ? 1e3 : 1) * bound))
            fail_msg("%s: error %g on shape %d, physics %d, side %d, alpha %g", name[k], error, spec.shape,
                     spec.physics, spec.side, alpha);
    }
}

static void on_every_shape_in_any_units(void **state)
{
    (void)state;
    uint64_t seed = 0;
    for (GraphShape shape = 0; shape < GRAPH_SHAPES; shape++) {
        for (NetworkPhysics physics = 0; physics < NETWORK_PHYSICS; physics++) {
            for (int side = 2; side < (shape == CUBE ? 5 : 9); side++) {
                seed++;
                const NetworkSpec spec = {shape, physics, side, seed % 2 ? 8 : 0, seed % 3 == 0, seed};
                assert_all_solve(spec, 20, 1e-13);
                assert_all_solve(spec, 0.1, 1e-10);
            }
            /* For waves the diagonal pivots are then too small. */
            assert_all_solve((NetworkSpec){shape, physics, 4, 0, false, 7}, 1e-6, 1e-8);
        }
    }
}

static void with_heavy_fill(void **state)
{
    (void)state;
    assert_between(network_error((NetworkSpec){CUBE, DIFFUSION, 12, 0, false, 3}, "sparse", 0.1), 0, 1e-11);
    assert_between(network_error((NetworkSpec){CUBE, CONVECTION, 12, 6, false, 3}, "sparse", 0.1), 0, 1e-11);
}

static void on_saddle_points(void **state)
{
    (void)state;
    uint64_t seed = 0;
    for (GraphShape shape = 0; shape < GRAPH_SHAPES; shape++)
        for (NetworkFluid fluid = INVISCID; fluid <= PADDED; fluid++)
            for (int side = 2; side < (shape == CUBE ? 5 : 9); side++) {
                seed++;
                assert_all_solve((NetworkSpec){shape, WAVES, side, seed % 2 ? 8 : 0, false, seed, fluid}, 5, 1e-10);
            }
    assert_between(network_error((NetworkSpec){CUBE, WAVES, 8, 6, false, 3, VISCOUS}, "sparse", 5), 0, 1e-10);
}

static void krylov_iterates_for_every_shift(void **state)
{
    (void)state;
    for (NetworkPhysics physics = 0; physics < NETWORK_PHYSICS; physics++) {
        const Network network = network_create((NetworkSpec){SQUARE, physics, 30, 0, false, 4});
        double *weight = vector_create(network.model->n);
        vector_fill(network.model->n, 1e6, weight);
        Shifted *shifted = shifted_create(network.model, "krylov", weight);
        assert_null(shifted->solver[0].factors);
        shifted_factor(shifted, 2);
        assert_between(solve_error(shifted, network.model->pencil, network.weight), 0, 0.02);
        shifted_destroy(shifted);
        free(weight);
        network_destroy(network);
    }
}

/* With A and with a Jacobian; with masses that dominate the pivots, and that do not. */
static void assert_solves_chain(const char *settings, const char *name, uint64_t *seed)
{
    PhdaeModel *model = load("chain", settings);
    Shifted *shifted = shifted_create(model, name, NULL);
    double *x = vector_create(model->n);
    double *ones = vector_create(model->n);
    vector_fill(model->n, 1, ones);
    for (int i = 0; i < model->n; i++)
        x[i] = random_between(seed, -0.3, 0.3);
    Sparse M = model->pencil;
    M.value = vector_create(sparse_count(&M));
    model_pencil_values(model, 0, NULL, M.value);
    for (int pass = 0; pass < 2; pass++) {
        const double alpha[] = {1e4, 300, 40, 5};
        for (size_t k = 0; k < COUNT_OF(alpha); k++) {
            shifted_factor(shifted, alpha[k]);
            assert_between(solve_error(shifted, M, ones), 0, 1e-12);
        }
        step_matrix_linearize(&shifted->matrix, AT(0.0, x, NULL));
        model->kernels->jacobian(model, AT(0.0, x, NULL), NULL, M.value);
    }
    shifted_destroy(shifted);
    free(M.value);
    free(ones);
    free(x);
    phdae_model_destroy(model);
}

static void on_chains_of_every_length_around_the_vector_width(void **state)
{
    (void)state;
    const char *const name[] = {"condensed", "band", "klu", "sparse"};
    const char *const variant[] = {"", "beta=0 beta_j=0 beta_r=0", "eta=0.01 m_light=3"};
    uint64_t seed = 2;
    for (int masses = 2; masses < 36; masses++) {
        PhdaeMessage settings;
        message_set(&settings, "N=%d %s", masses < 35 ? masses : 501, variant[masses % 3]);
        for (size_t k = 0; k < COUNT_OF(name); k++)
            assert_solves_chain(settings.text, name[k], &seed);
    }
}

/* (s, -1; 1, s) has the determinant s^2 + 1. For s = 1 + i it takes (1, 0) to (3 - i, -1 + 2i) / 5, at any scale. */
static void an_oscillator_is_singular_only_at_its_frequency(void **state)
{
    (void)state;
    const char *const name[] = {"dense", "sparse", "krylov", "klu", "band"};
    const PhdaeEntry E[] = {{0, 0, 1}, {1, 1, 1}};
    const PhdaeEntry J[] = {{0, 1, 1}, {1, 0, -1}};
    const PhdaeLinearSpec spec = {.size = sizeof spec, .states = 2, .E = PHDAE_MATRIX(E), .J = PHDAE_MATRIX(J)};
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_create_linear(&spec, &model, &message), message);
    for (size_t k = 0; k < 3 * COUNT_OF(name); k++) {
        Shifted *shifted = shifted_create(model, name[k / 3], NULL);
        ComplexFactors *factors = shifted->solver[0].factors;
        assert_int_equal(factors->factor(factors, (ComplexNumber){0, 1}, NULL, &message), PHDAE_FAILED);
        const double scale = pow(1e200, (int)(k % 3) - 1);
        double values[] = {0, scale, -scale, 0};
        assert_ok(factors->factor(factors, (ComplexNumber){scale, scale}, &(Jacobian){.values = values}, &message),
                  message);
        double b[] = {scale, 0, 0, 0};
        factors->solve(factors, b, 2);
        const double expected[] = {0.6, -0.2, -0.2, 0.4};
        for (size_t i = 0; i < COUNT_OF(b); i++)
            assert_near(b[i], expected[i], 1e-15);
        shifted_destroy(shifted);
    }
    phdae_model_destroy(model);
}

static PhdaeModel *full_model(int n, uint64_t *seed)
{
    PhdaeMatrixBuilder E = {0};
    PhdaeMatrixBuilder J = {0};
    for (int i = 0; i < n; i++) {
        phdae_matrix_add(&E, i, i, 1);
        for (int j = 0; j < i; j++) {
            const double entry = random_between(seed, -1, 1);
            phdae_matrix_add(&J, i, j, entry);
            phdae_matrix_add(&J, j, i, -entry);
        }
    }
    const PhdaeLinearSpec spec = {.size = sizeof spec, .states = n, .E = E.matrix, .J = J.matrix};
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_create_linear(&spec, &model, &message), message);
    phdae_matrix_free(&E);
    phdae_matrix_free(&J);
    return model;
}

/* The diagonal is small, so most rows are exchanged. The real factors must outlast the complex ones' making. */
static void on_full_matrices_of_every_size(void **state)
{
    (void)state;
    enum { LARGEST = 42 };
    double ones[LARGEST];
    vector_fill(LARGEST, 1, ones);
    uint64_t seed = 6;
    for (int k = 2; k < 2 * LARGEST; k++) {
        PhdaeModel *model = full_model(k / 2, &seed);
        Shifted *shifted = shifted_create(model, k % 2 ? "dense" : "band", NULL);
        shifted_factor(shifted, 0.05);
        assert_between(solve_error(shifted, model->pencil, ones), 0, 1e-12);
        double b[LARGEST];
        vector_fill(model->n, 0.05, b);
        sparse_apply(&model->pencil, 1, ones, b);
        step_matrix_solve(&shifted->matrix, b);
        assert_between(vector_distance(model->n, b, ones), 0, 1e-12);
        shifted_destroy(shifted);
        phdae_model_destroy(model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_every_shape_in_any_units),
        cmocka_unit_test(with_heavy_fill),
        cmocka_unit_test(on_saddle_points),
        cmocka_unit_test(krylov_iterates_for_every_shift),
        cmocka_unit_test(on_chains_of_every_length_around_the_vector_width),
        cmocka_unit_test(an_oscillator_is_singular_only_at_its_frequency),
        cmocka_unit_test(on_full_matrices_of_every_size),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
