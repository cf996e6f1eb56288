/* The rank and null spaces of matrices that are built to have a known rank. */
#include "base/memory.h"
#include "base/sparse_lu.h"
#include "base/status.h"
#include "base/vector.h"
#include "models/structure/matrix_tools.h"
#include "models/structure/structure.h"
#include "tests/structure/fixtures.h"

typedef struct Result {
    int nullity;
    int null_entries;
    bool noted;
} Result;

/* matrix * null_space must be rounding, once the units are taken out. */
static void assert_annihilates(const Sparse *transposed, const Sparse *null_space)
{
    Sparse product;
    Scaling scaling;
    assert_int_equal(matrix_inner(transposed, null_space, &product, NULL), PHDAE_OK);
    assert_int_equal(scaling_find(transposed, &scaling, NULL), PHDAE_OK);
    for (int j = 0; j < product.columns; j++) {
        double size = 0.0;
        for (int k = null_space->start[j]; k < null_space->start[j + 1]; k++)
            size = fmax(size, fabs(null_space->value[k]) / scaling.row[null_space->row[k]]);
        assert_true(size > 0.0);
        for (int k = product.start[j]; k < product.start[j + 1]; k++)
            assert_near(product.value[k] * scaling.column[product.row[k]], 0.0, 1e-12 * size);
    }
    sparse_free(&product);
    scaling_free(&scaling);
}

static void assert_basis_is_regular(const Sparse *E, const Structure *structure)
{
    const int rank = E->columns - structure->algebraic;
    if (rank == 0)
        return;
    Sparse part;
    SparseLu *lu = NULL;
    assert_int_equal(matrix_select(E, (IndexList){structure->basic_rows, rank},
                                   (IndexList){structure->basic_columns, rank}, &part, NULL),
                     PHDAE_OK);
    assert_int_equal(sparse_lu_create(&part, &lu, NULL), PHDAE_OK);
    assert_int_equal(sparse_lu_factor(lu, &part, NULL), PHDAE_OK);
    sparse_lu_destroy(lu);
    sparse_free(&part);
}

/* Frees E. */
static Result analyse(Sparse E)
{
    Structure structure;
    PhdaeMessage note = {""};
    PhdaeMessage message;
    assert_ok(structure_analyse(&E, &structure, &note, &message), message);
    Sparse transposed;
    assert_ok(sparse_transpose(&E, &transposed, &message), message);
    assert_int_equal(structure.right_null.columns, structure.algebraic);
    assert_int_equal(structure.left_null.columns, structure.algebraic);
    assert_annihilates(&transposed, &structure.right_null);
    assert_annihilates(&E, &structure.left_null);
    assert_basis_is_regular(&E, &structure);
    const Result result = {structure.algebraic, sparse_count(&structure.right_null), note.text[0] != '\0'};
    structure_free(&structure);
    sparse_free(&transposed);
    sparse_free(&E);
    return result;
}

static Sparse saved(Sparse matrix, int digits)
{
    for (int k = 0; digits < 17 && k < sparse_count(&matrix); k++)
        matrix.value[k] = rounded(matrix.value[k], digits);
    return matrix;
}

static void random_ranks_survive_units_and_rounding(void **state)
{
    (void)state;
    uint64_t seed = 7;
    for (int trial = 0; trial < 600; trial++) {
        const int n = 2 + trial % 9;
        const int rank = 1 + (trial / 9) % n;
        Dense E = dense_product(dense_random(&seed, n, rank, 0.4, 1.0), dense_random(&seed, rank, n, 0.4, 1.0));
        for (int i = 0; i < n; i++) {
            const double row_unit = pow(10.0, random_between(&seed, -12.0, 6.0));
            const double column_unit = pow(10.0, random_between(&seed, -12.0, 6.0));
            for (int j = 0; j < n; j++) {
                E.at[i][j] *= row_unit;
                E.at[j][i] *= column_unit;
            }
        }
        const Result exact = analyse(sparse_of(E));
        assert_int_equal(exact.nullity, n - rank);
        assert_false(exact.noted);
        const Result coarse = analyse(saved(sparse_of(E), 6 + trial % 3));
        assert_int_equal(coarse.nullity, n - rank);
        assert_int_equal(coarse.noted, rank < n);
    }
}

static void ill_conditioned_is_not_singular(void **state)
{
    (void)state;
    const double third = 1.0 / 3.0;
    const Dense regular[] = {
        {2, 2, {{third, -third}, {-third, third + 1e-11}}},
        {2, 2, {{1, -1}, {-1, 1.00001}}},
        {2, 2, {{1, -1}, {-1, 1.000001}}},
        {2, 2, {{1e-6, -1e-6}, {-1e-6, 1.000000001e-6}}},
        {2, 2, {{1, 1e15}, {0, 1}}},
        {3, 3, {{1e-12, 1, 0}, {0, 1e-12, 1}, {0, 0, 1e-12}}},
        {3, 3, {{2e-15, -1e-15, 0}, {-1e-15, 1e-15, 0}, {0, 0, 1e3}}},
    };
    for (size_t k = 0; k < sizeof regular / sizeof regular[0]; k++) {
        const Result result = analyse(sparse_of(regular[k]));
        assert_int_equal(result.nullity, 0);
        assert_false(result.noted);
    }
}

/* Two coils, wound either way, and a capacitor whose value has been rounded. */
static Result analyse_coils(double first, double second, double mutual, int variant)
{
    const double signed_mutual = variant % 2 ? -mutual : mutual;
    const int n = 2 + variant / 2;
    return analyse(sparse_of((Dense){n, n, {{first, signed_mutual}, {signed_mutual, second}, {0, 0, 3.33333e-7}}}));
}

static void tightly_coupled_coils_are_regular(void **state)
{
    (void)state;
    const double coils[][3] = {{1, 1, 0.999999},
                               {1, 1, 0.9999999},
                               {1, 1, 0.999999999999},
                               {1e-3, 1e-3, 9.99999e-4},
                               {4.7e-6, 4.7e-6, 4.69999e-6},
                               {1, 4, 1.99999},
                               {1e-3, 10, 0.0999999},
                               {1, 1, 1 - 1e-6 / 3}};
    for (size_t k = 0; k < COUNT_OF(coils); k++)
        for (int variant = 0; variant < 4; variant++) {
            const Result result = analyse_coils(coils[k][0], coils[k][1], coils[k][2], variant);
            if (result.nullity != 0 || result.noted)
                fail_msg("coils %zu, variant %d are taken for singular", k, variant);
        }
}

static void perfectly_coupled_coils_are_singular_however_rounded(void **state)
{
    (void)state;
    uint64_t seed = 3;
    for (int trial = 0; trial < 2000; trial++) {
        const int digits = 6 + trial % 5, own_digits = trial % 3 ? 2 : 16;
        const double first = rounded(pow(10, random_between(&seed, -6, 1)), own_digits);
        const double second = rounded(pow(10, random_between(&seed, -6, 1)), own_digits);
        const Dense E = {2, 2, {{first, sqrt(first * second)}, {sqrt(first * second), second}}};
        /* A mutual inductance that happens to end in two zeros counts as exact. */
        if (rounded(E.at[0][1], digits - 2) != rounded(E.at[0][1], digits))
            assert_int_equal(analyse(saved(sparse_of(E), digits)).nullity, 1);
    }
}

/* Rows of length 1 give a diagonal of round numbers, as tight coils have. */
static void a_scrambled_singular_matrix_with_a_unit_diagonal_stays_singular(void **state)
{
    (void)state;
    uint64_t seed = 5;
    for (int trial = 0; trial < 600; trial++) {
        const int n = 3 + trial % 8, rank = 2 + (trial / 8) % (n - 2);
        Dense factor = dense_random(&seed, n, rank, 0.4, 1.0);
        for (int i = 0; i < n; i++) {
            const double length = vector_norm(rank, factor.at[i]);
            for (int j = 0; j < rank; j++)
                factor.at[i][j] /= length;
        }
        const Dense E = dense_product(factor, dense_transpose(factor));
        assert_int_equal(analyse(saved(sparse_of(E), trial % 7 ? 6 + trial % 3 : 17)).nullity, n - rank);
    }
}

static void rounded_capacitors_float_with_a_note(void **state)
{
    (void)state;
    const Dense floating[] = {
        {3, 3, {{1, -1, 0}, {-1, 1.33333, -0.333333}, {0, -0.333333, 0.333333}}},
        {3, 3, {{1, -1, 0}, {-1, 1, -3.4e-6}, {0, -3.4e-6, 3.4e-6}}},
    };
    for (size_t k = 0; k < sizeof floating / sizeof floating[0]; k++) {
        const Result result = analyse(sparse_of(floating[k]));
        assert_int_equal(result.nullity, 1);
        assert_true(result.noted);
    }
}

static void single_precision_is_rounding_too(void **state)
{
    (void)state;
    Sparse E = sparse_of(disguised_random(3, 4, 2).model.E);
    for (int k = 0; k < sparse_count(&E); k++)
        E.value[k] = (float)E.value[k];
    const Result result = analyse(E);
    assert_int_equal(result.nullity, 2);
    assert_true(result.noted);
}

typedef struct BandedCase {
    int n;
    int rank;
    int width;     /* of each row of the factor */
    int stride;    /* every stride-th column has no row of its own; 0: the last columns have none */
    double lead;   /* the size of a row's first entry; the others' is 1 */
    double spread; /* of the entries */
} BandedCase;

/* rank x n, in echelon form. */
static Sparse band_factor(BandedCase band, uint64_t seed)
{
    PhdaeEntry *entries = ALLOCATE(PhdaeEntry, band.rank * band.width);
    assert_non_null(entries);
    size_t count = 0;
    for (int i = 0; i < band.rank; i++) {
        const int first = band.stride ? i + i / (band.stride - 1) : i;
        for (int j = first; j < first + band.width && j < band.n; j++)
            entries[count++] = (PhdaeEntry){
                i, j, (j == first ? band.lead : -1.0) * random_between(&seed, 1.0 - band.spread, 1.0 + band.spread)};
    }
    Sparse factor;
    assert_int_equal(sparse_from_entries(band.rank, band.n, (PhdaeMatrix){entries, count}, &factor, NULL), PHDAE_OK);
    free(entries);
    return factor;
}

static Sparse band_product(BandedCase band, bool symmetric)
{
    Sparse left = band_factor(band, 1);
    Sparse right = band_factor(band, symmetric ? 1 : 2);
    Sparse product;
    assert_int_equal(matrix_inner(&left, &right, &product, NULL), PHDAE_OK);
    sparse_free(&left);
    sparse_free(&right);
    return product;
}

static void large_connected_blocks(void **state)
{
    (void)state;
    const BandedCase bands[] = {
        {3000, 3000, 3, 0, 4.0, 0.2}, {300, 299, 2, 0, 1.0, 0.05},  {300, 299, 2, 0, 3.0, 0.2},
        {300, 297, 4, 0, 5.0, 0.2},   {3000, 2000, 4, 3, 4.0, 0.3}, {100, 40, 100, 0, 30.0, 0.9},
    };
    for (size_t k = 0; k < sizeof bands / sizeof bands[0]; k++) {
        for (int variant = 0; variant < 4; variant++) {
            const Result result = analyse(saved(band_product(bands[k], variant % 2), variant < 2 ? 17 : 6));
            if (result.nullity != bands[k].n - bands[k].rank)
                fail_msg("band %zu, variant %d has the nullity %d", k, variant, result.nullity);
            assert_true(variant >= 2 || !result.noted);
            assert_between(result.null_entries, 0, 50 * bands[k].n);
        }
    }
}

/* rank x n with three entries in a row, of which the dominant one lies in a column that dominates no other row. */
static Sparse scattered_factor(int rank, int n, uint64_t seed)
{
    PhdaeEntry *entries = ALLOCATE(PhdaeEntry, 3 * rank);
    assert_non_null(entries);
    for (int k = 0; k < 3 * rank; k++) {
        const int column = k % 3 ? (int)random_between(&seed, 0, n) : (int)((long)k / 3 * n / rank);
        entries[k] = (PhdaeEntry){k / 3, column, random_between(&seed, -1.0, 1.0) + (k % 3 ? 0.0 : 4.0)};
    }
    Sparse factor;
    assert_int_equal(sparse_from_entries(rank, n, (PhdaeMatrix){entries, 3 * (size_t)rank}, &factor, NULL), PHDAE_OK);
    free(entries);
    return factor;
}

static void scattered_blocks_in_any_units(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= 40; seed++) {
        const int n = 70 + 13 * (int)(seed % 11);
        const int nullity = (int)(seed * seed % 53);
        Sparse left = scattered_factor(n - nullity, n, seed);
        Sparse right = scattered_factor(n - nullity, n, seed % 2 ? seed : seed + 1000);
        Sparse E;
        assert_int_equal(matrix_inner(&left, &right, &E, NULL), PHDAE_OK);
        for (int j = 0; j < n; j++)
            for (int k = E.start[j]; k < E.start[j + 1]; k++)
                E.value[k] *= pow(10.0, -(j % 7) - E.row[k] % 7);
        const Result result = analyse(saved(E, seed % 4 < 2 ? 17 : 6));
        if (result.nullity != nullity)
            fail_msg("seed %d has the nullity %d, not %d", (int)seed, result.nullity, nullity);
        sparse_free(&left);
        sparse_free(&right);
    }
}

static void a_long_grounded_chain_is_regular(void **state)
{
    (void)state;
    const Result grounded = analyse(band_product((BandedCase){20000, 20000, 2, 0, 1.0, 0.0}, true));
    assert_int_equal(grounded.nullity, 0);
    assert_false(grounded.noted);
    const Result floating = analyse(band_product((BandedCase){20000, 19999, 2, 0, 1.0, 0.0}, true));
    assert_int_equal(floating.nullity, 1);
    assert_false(floating.noted);
}

static void many_small_blocks(void **state)
{
    (void)state;
    for (int digits = 6; digits <= 17; digits += 11) {
        const Result result = analyse(saved(band_product((BandedCase){20000, 10000, 2, 2, 1.0, 0.5}, true), digits));
        assert_int_equal(result.nullity, 10000);
        assert_int_equal(result.null_entries, 20000);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_ranks_survive_units_and_rounding),
        cmocka_unit_test(ill_conditioned_is_not_singular),
        cmocka_unit_test(tightly_coupled_coils_are_regular),
        cmocka_unit_test(perfectly_coupled_coils_are_singular_however_rounded),
        cmocka_unit_test(a_scrambled_singular_matrix_with_a_unit_diagonal_stays_singular),
        cmocka_unit_test(rounded_capacitors_float_with_a_note),
        cmocka_unit_test(single_precision_is_rounding_too),
        cmocka_unit_test(large_connected_blocks),
        cmocka_unit_test(scattered_blocks_in_any_units),
        cmocka_unit_test(a_long_grounded_chain_is_regular),
        cmocka_unit_test(many_small_blocks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
