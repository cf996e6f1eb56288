/* Orders of elimination are judged by SuiteSparse: for their fill, and for the pivots that they offer. */
#include "tests/linear/networks.h"

#include "base/memory.h"
#include "base/ordering.h"
#include "base/vector.h"

#include <cholmod.h>
#include <klu.h>

/* Each node is coupled to those that lie at most one step away along at most `axes` axes. */
static Sparse cube(int side, int axes)
{
    const int n = side * side * side;
    PhdaeMatrixBuilder entries = {0};
    for (int i = 0; i < n; i++)
        for (int around = 0; around < 27; around++) {
            int j = i, moved = 0;
            for (int stride = 1, digit = around; stride < n; stride *= side, digit /= 3) {
                const int step = digit % 3 - 1, place = i / stride % side + step;
                moved += place < 0 || place >= side ? 4 : step != 0;
                j += step * stride;
            }
            if (moved <= axes)
                phdae_matrix_add(&entries, i, j, 1.0);
        }
    Sparse matrix;
    assert_int_equal(sparse_from_entries(n, n, entries.matrix, &matrix, NULL), PHDAE_OK);
    phdae_matrix_free(&entries);
    return matrix;
}

/* In the given order, or else in AMD's. CHOLMOD refuses an order that is no permutation. */
static Fill fill_by_cholmod(const Sparse *pattern, int *order)
{
    cholmod_common common;
    cholmod_start(&common);
    common.nmethods = 1;
    common.method[0].ordering = order ? CHOLMOD_GIVEN : CHOLMOD_AMD;
    cholmod_sparse view = {.nrow = (size_t)pattern->rows,
                           .ncol = (size_t)pattern->columns,
                           .nzmax = (size_t)sparse_count(pattern),
                           .p = pattern->start,
                           .i = pattern->row,
                           .stype = 1,
                           .sorted = true,
                           .packed = true};
    cholmod_factor *factor = cholmod_analyze_p(&view, order, NULL, 0, &common);
    assert_non_null(factor);
    const Fill fill = {common.lnz, common.fl - common.lnz};
    cholmod_free_factor(&factor, &common);
    cholmod_finish(&common);
    return fill;
}

static void dissection_beats_minimum_degree_on_cubes(void **state)
{
    (void)state;
    for (int axes = 1; axes <= 3; axes += 2) {
        Sparse pattern = cube(18, axes);
        Ordering ordering;
        assert_int_equal(ordering_find((PivotPattern){&pattern, NULL}, true, &ordering, NULL), PHDAE_OK);
        const Fill fill = fill_by_cholmod(&pattern, ordering.unknown);
        assert_relative(ordering.fill.entries, fill.entries, 1e-12);
        assert_relative(ordering.fill.updates, fill.updates, 1e-12);
        assert_between(fill.updates / fill_by_cholmod(&pattern, NULL).updates, 0, 0.7);
        free(ordering.unknown);
        sparse_free(&pattern);
    }
}

static int row_exchanges(const Sparse *matrix, int *order)
{
    klu_common common;
    klu_defaults(&common);
    common.btf = false;
    common.tol = 1e-8;
    klu_symbolic *symbolic = klu_analyze_given(matrix->columns, matrix->start, matrix->row, order, order, &common);
    klu_numeric *numeric = klu_factor(matrix->start, matrix->row, matrix->value, symbolic, &common);
    assert_non_null(numeric);
    const int exchanges = common.noffdiag;
    klu_free_numeric(&numeric, &common);
    klu_free_symbolic(&symbolic, &common);
    return exchanges;
}

static void partners_keep_every_pivot_on_the_diagonal(void **state)
{
    (void)state;
    for (GraphShape shape = 0; shape < GRAPH_SHAPES; shape++) {
        const Network network =
            network_create((NetworkSpec){shape, WAVES, shape == CUBE ? 6 : 14, 0, false, 2, VISCOUS});
        Sparse matrix = network.model->pencil;
        matrix.value = vector_create(sparse_count(&matrix));
        model_pencil_values(network.model, 1, NULL, matrix.value);
        int *partner = NULL;
        assert_int_equal(saddle_find_partners(&matrix, NULL, &partner, NULL), PHDAE_OK);
        for (int paired = 0; paired < 2; paired++) {
            Ordering ordering;
            assert_int_equal(ordering_find((PivotPattern){&matrix, paired ? partner : NULL}, true, &ordering, NULL),
                             PHDAE_OK);
            assert_int_equal(row_exchanges(&matrix, ordering.unknown) == 0, paired);
            free(ordering.unknown);
        }
        free(partner);
        free(matrix.value);
        network_destroy(network);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(dissection_beats_minimum_degree_on_cubes),
                                       cmocka_unit_test(partners_keep_every_pivot_on_the_diagonal)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
