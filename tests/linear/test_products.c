/* The sliced products against sums over the matrix's entries. Small integers make both exact. */
#include "base/memory.h"
#include "base/sparse_slices.h"
#include "base/vector.h"
#include "tests/testing.h"

typedef enum EntryLayout { ON_DIAGONALS, UNIFORM_DIAGONALS, ANYWHERE, IN_FULL_LINES, ENTRY_LAYOUTS } EntryLayout;

static PhdaeEntry entry_at(EntryLayout layout, int k, int rows, int columns, uint64_t *seed)
{
    const double value = floor(random_between(seed, -9, 10));
    if (layout == ANYWHERE)
        return (PhdaeEntry){(int)random_between(seed, 0, rows), (int)random_between(seed, 0, columns), value};
    if (layout == IN_FULL_LINES)
        return k % 2 ? (PhdaeEntry){k / 2 % rows, columns / 2, value} : (PhdaeEntry){rows / 3, k / 2 % columns, value};
    return (PhdaeEntry){k / 3 % rows, (k / 3 + k % 3 * 5) % columns, layout == ON_DIAGONALS ? value : 1 + k % 3};
}

static void assert_products(PhdaeMatrix given, const Sparse *matrix, bool transposed, uint64_t *seed)
{
    const int height = transposed ? matrix->columns : matrix->rows;
    const int width = transposed ? matrix->rows : matrix->columns;
    double *x = ALLOCATE(double, width);
    double *y = ALLOCATE(double, height);
    double *expected = ALLOCATE(double, height);
    for (int j = 0; j < width; j++)
        x[j] = floor(random_between(seed, -9, 10));
    for (const PhdaeEntry *e = given.entries; e < given.entries + given.count; e++)
        expected[transposed ? e->column : e->row] += e->value * x[transposed ? e->row : e->column];
    SparseProduct product;
    assert_int_equal(sparse_product_create(matrix, transposed, &product, NULL), PHDAE_OK);
    vector_fill(height, NAN, y);
    sparse_product_assign(&product, x, y);
    assert_near(vector_distance(height, y, expected), 0, 0);
    if (!transposed) {
        sparse_product_add(&product, -1, x, y);
        assert_near(vector_norm(height, y), 0, 0);
    }
    sparse_product_free(&product);
    free(x);
    free(y);
    free(expected);
}

static void on_matrices_of_every_layout_and_shape(void **state)
{
    (void)state;
    enum { LARGEST = 120 };
    uint64_t seed = 1;
    for (int trial = 0; trial < 800; trial++) {
        const int rows = (int)random_between(&seed, 1, LARGEST);
        const int columns = trial % 3 ? rows : (int)random_between(&seed, 1, LARGEST);
        PhdaeEntry entries[3 * LARGEST];
        for (int k = 0; k < 3 * rows; k++)
            entries[k] = entry_at((EntryLayout)(trial % ENTRY_LAYOUTS), k, rows, columns, &seed);
        const PhdaeMatrix given = {entries, 3 * (size_t)rows};
        Sparse matrix;
        assert_int_equal(sparse_from_entries(rows, columns, given, &matrix, NULL), PHDAE_OK);
        assert_products(given, &matrix, false, &seed);
        assert_products(given, &matrix, true, &seed);
        sparse_free(&matrix);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(on_matrices_of_every_layout_and_shape)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
