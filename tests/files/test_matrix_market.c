#include "models/files/files.h"
#include "models/files/matrix_market.h"
#include "models/model.h"
#include "tests/files/scratch.h"

#define BANNER "%%MatrixMarket matrix "
#define GENERAL BANNER "coordinate real general\n"

static PhdaeStatus parse(const char *content, Sparse *matrix, PhdaeMessage *message)
{
    TextFile text;
    assert_ok(text_read(write_text("A.mtx", content), &text, message), *message);
    return matrix_market_parse(&text, matrix, &(PhdaeMessage){""}, message);
}

static void every_form_gives_its_matrix(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        double rows[3][3];
    } forms[] = {
        {GENERAL "% note\n\n3 3 4\n1 2 1.5D+1\n3 1 -2\n% note\n1 2 1\n3.0e0 3 .5", {{0, 16, 0}, {0}, {-2, 0, 0.5}}},
        {"\xEF\xBB\xBF%%MATRIXMARKET MATRIX ARRAY INTEGER GENERAL\r\n3 3\r\n1\r\n2\r\n3\r\n4\r\n5\r\n6\r\n7\r\n8\r\n9",
         {{1, 4, 7}, {2, 5, 8}, {3, 6, 9}}},
        {BANNER "array real symmetric\n3 3\n1\n2\n3\n4\n5\n6\n", {{1, 2, 3}, {2, 4, 5}, {3, 5, 6}}},
        {BANNER "array real skew-symmetric\n3 3\n1\n2\n3\n", {{0, -1, -2}, {1, 0, -3}, {2, 3, 0}}},
        {BANNER "coordinate real symmetric\n3 3 3\n2 2 4\n3 1 1\n3\t1\t2\n", {{0, 0, 3}, {0, 4, 0}, {3, 0, 0}}},
        {BANNER "coordinate real skew-symmetric\n3 3 2\n1 2 5\n1 1 0\n", {{0, 5, 0}, {-5, 0, 0}, {0}}},
        {GENERAL "3 3 0\n", {{0}}},
        {BANNER "array real skew-symmetric\n3 3\n0\n1\n2\n0\n3\n0\n", {{0, -1, -2}, {1, 0, -3}, {2, 3, 0}}},
        {BANNER "coordinate pattern symmetric\n3 3 2\n1 1\n3 2\n", {{1, 0, 0}, {0, 0, 1}, {0, 1, 0}}},
    };
    for (size_t k = 0; k < COUNT_OF(forms); k++) {
        PhdaeMessage message;
        Sparse matrix;
        assert_ok(parse(forms[k].text, &matrix, &message), message);
        assert_true(matrix.rows == 3 && matrix.columns == 3);
        for (int i = 0; i < 9; i++) {
            const int found = sparse_find(&matrix, i / 3, i % 3);
            assert_near(found < 0 ? 0 : matrix.value[found], forms[k].rows[i / 3][i % 3], 0);
        }
        sparse_free(&matrix);
    }
}

static void faults_are_refused_with_their_line(void **state)
{
    (void)state;
    static const Refusal refusals[] = {
        {"2 2 1\n1 1 1\n", "A.mtx, line 1: the banner is missing"},
        {BANNER "coordinate complex general\n1 1 1\n1 1 1 0\n", "\"complex\" where it needs real or integer"},
        {BANNER "array pattern general\n1 1\n", "\"pattern\""},
        {BANNER "coordinate pattern general\n1 1 1\n1 1 2\n", "should be a row and a column"},
        {BANNER "array real skew-symmetric\n2 2\n0\n1\n2\n", "but (2,2) is not"},
        {BANNER "coordinate real hermitian\n", "\"hermitian\""},
        {GENERAL, "truncated"},
        {GENERAL "2 2\n", "line 2: \"2 2\" should be the counts"},
        {GENERAL "2 -2 0\n", "should be the counts"},
        {GENERAL "2 2 99999999999\n1 1 1\n", "line 2: 99999999999 entries cannot fit in the 6 bytes"},
        {BANNER "array real general\n4294967296 4294967296\n1\n", "cannot fit"},
        {GENERAL "2000000000 1 0\n", "line 2: 2000000000 x 1 is beyond the limit"},
        {GENERAL "2 2 2\n1 1 1.000000000\n", "line 3: the file is truncated: it ends after 1 of the 2"},
        {GENERAL "2 2 2\n1 1 1.000000000\n2 2", "line 4: \"2 2\" should be a row, a column and one real value"},
        {GENERAL "2 2 3\n1 1 1.00e-03\n2 1 1.00e-03\n2 2 1.00e-0", "line 5: the file looks truncated"},
        {GENERAL "2 2 1\n1 1 1\n2 2 1\n", "line 4: there are more than the 1 entries"},
        {GENERAL "2 2 1\n0 1 1\n", "line 3: the row index 0 is out of range"},
        {GENERAL "2 2 1\n1 4294967297 1\n", "the column index 4294967297 is out of range"},
        {GENERAL "2 2 1\n1.5 1 1\n", "not a whole number"},
        {GENERAL "2 2 1\n1 1 1,5\n", "line 3: \"1,5\" has a comma"},
        {GENERAL "2 2 1\n1 1 1 2\n", "one real value"},
        {GENERAL "2 2 1\n1 1 nan\n", "not a finite number"},
        {GENERAL "2 2 2\n2 1 1e308\n2 1 1e308\n", "the entry (2,1) is Inf"},
        {BANNER "coordinate integer general\n2 2 1\n1 1 1.5\n", "the banner says integer"},
        {BANNER "coordinate real symmetric\n2 3 0\n", "must be square"},
        {BANNER "coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n", "line 4: a symmetric file lists one triangle"},
        {BANNER "array real symmetric\n2 2\n1\n2\n2\n1\n", "lists one triangle"},
        {BANNER "coordinate real skew-symmetric\n2 2 1\n1 1 1\n", "zero diagonal"},
        {BANNER "array real general\n2 2\n1 2\n3 4\n", "line 3: \"1 2\" should be one real value"},
    };
    for (size_t k = 0; k < COUNT_OF(refusals); k++) {
        PhdaeMessage message;
        Sparse matrix;
        assert_refused(parse(refusals[k].text, &matrix, &message), &message, refusals[k]);
        assert_null(matrix.start);
    }
}

static void assert_folder_refused(const char *cause)
{
    PhdaeMessage message;
    PhdaeModel *model = NULL;
    assert_refused(model_read(".", NULL, &model, &message), &message, (Refusal){"a folder", cause});
    assert_null(model);
}

static void a_folder_must_say_one_thing(void **state)
{
    (void)state;
    assert_folder_refused("J.mtx is missing");
    write_text("J.mtx", GENERAL "2 2 2\n1 2 3\n2 1 -3\n");
    assert_folder_refused("neither B.mtx nor G.mtx");
    write_text("G.mtx", GENERAL "2 1 1\n2 1 1\n");
    write_text("B.mtx", GENERAL "2 1 1\n1 1 1\n");
    assert_folder_refused("B.mtx and G.mtx differ");
    write_text("B.mtx", BANNER "array real general\n2 1\n0\n1");
    write_text("S.mtx", GENERAL "2 2 1\n1 1 0.5\n");
    assert_folder_refused("S.mtx is 2 x 2, but B.mtx is 2 x 1, so as feed-through it must be 1 x 1");
    write_text("S.mtx", GENERAL "1 1 1\n1 1 0\n");
    write_text("e.mtx", GENERAL "3 3 0\n");
    assert_folder_refused("there is e.mtx but no E.mtx");
    assert_int_equal(rename("e.mtx", "E.mtx"), 0);
    assert_folder_refused("E.mtx");
    assert_int_equal(remove("E.mtx"), 0);
    assert_int_equal(symlink("nowhere", "E.mtx"), 0);
    assert_folder_refused("./E.mtx: cannot be read");
    assert_int_equal(remove("E.mtx"), 0);

    PhdaeMessage message;
    PhdaeModel *model = NULL;
    assert_ok(model_read("./", NULL, &model, &message), message);
    assert_near(model->A.value[sparse_find(&model->A, 0, 1)], -3, 0);
    assert_contains(model->note.text, "B.mtx has no line end");
    phdae_model_destroy(model);
}

static void every_file_of_a_folder_is_used_or_named(void **state)
{
    (void)state;
    write_text("J.mtx", GENERAL "1 1 0\n");
    write_text("B.mtx", BANNER "coordinate pattern general\n1 1 1\n1 1\n");
    write_text("mass.mtx", GENERAL "1 1 1\n1 1 4\n");
    write_text("N.mtx", GENERAL "1 1 1\n1 1 100\n");
    write_text("input.csv", "0,1\n");
    PhdaeMessage refusal;
    PhdaeModel *none = NULL;
    assert_int_equal(phdae_model_load(".", NULL, 0, &none, &refusal), PHDAE_BAD_MODEL);
    assert_contains(refusal.text, "N=none. The folder holds B.mtx, J.mtx, N.mtx, mass.mtx");
    static const struct {
        const char *settings[2];
        double E;
        const char *note;
    } cases[] = {{{"N=none", "N=none"}, 1, "not used: N.mtx, mass.mtx. E is taken to be the identity"},
                 {{"N=none", "E=mass"}, 4, "B.mtx: the banner says pattern"},
                 {{"R=N", "E=mass.mtx"}, 4, "pattern"}};
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        PhdaeMessage message;
        PhdaeModel *model = NULL;
        assert_ok(phdae_model_load(".", cases[k].settings, 2, &model, &message), message);
        assert_near(model->E.value[0], cases[k].E, 0);
        assert_contains(model->note.text, cases[k].note);
        phdae_model_destroy(model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(every_form_gives_its_matrix), scratch_test(faults_are_refused_with_their_line),
        scratch_test(a_folder_must_say_one_thing), scratch_test(every_file_of_a_folder_is_used_or_named)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
