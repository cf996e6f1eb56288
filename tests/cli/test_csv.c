#include "base/status.h"
#include "cli/csv.h"
#include "cli/csv_table.h"
#include "tests/files/scratch.h"

static void writes_rfc_4180_and_reads_it_back(void **state)
{
    (void)state;
    char *text = NULL;
    size_t size = 0;
    Csv csv = csv_begin(open_memstream(&text, &size), "name,none,x,missing,count");
    csv_text(&csv, "a,\"b\"\nc");
    csv_text(&csv, NULL);
    CSV_NUMBERS(&csv, 0.1 + 0.2, NAN, 131069);
    csv_end_row(&csv);
    fclose(csv.stream);
    assert_string_equal(text, "name,none,x,missing,count\n\"a,\"\"b\"\"\nc\",,0.30000000000000004,NaN,131069\n");

    CsvTable table;
    PhdaeMessage message;
    assert_ok(csv_read(write_text("a.csv", text), &table, &message), message);
    assert_int_equal(table.rows, 1);
    assert_string_equal(csv_cell(&table, 0, "name"), "a,\"b\"\nc");
    assert_near(csv_value(&table, 0, "x"), 0.1 + 0.2, 0);
    assert_true(isnan(csv_value(&table, 0, "missing")));
    assert_true(isnan(csv_value(&table, 1, "x")));
    assert_ok(csv_require(&table, "x,name", &message), message);
    assert_int_equal(csv_require(&table, "x,nam", &message), PHDAE_BAD_INPUT);
    assert_contains(message.text, "'nam'");
    csv_free(&table);
    free(text);
}

static void text_never_becomes_a_formula(void **state)
{
    (void)state;
    static const char *const names[] = {"=1+1", "@a,b", "'=1", "-x", "-1.5", "'quoted'"};
    char *text = NULL;
    size_t size = 0;
    Csv csv = csv_begin(open_memstream(&text, &size), "name");
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        csv_text(&csv, names[i]);
        csv_end_row(&csv);
    }
    fclose(csv.stream);
    assert_string_equal(text, "name\n'=1+1\n\"'@a,b\"\n''=1\n'-x\n-1.5\n'quoted'\n");
    CsvTable table;
    PhdaeMessage message;
    assert_ok(csv_read(write_text("a.csv", text), &table, &message), message);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        assert_string_equal(csv_cell(&table, (int)i, "name"), names[i]);
    csv_free(&table);
    free(text);
}

static void reads_crlf(void **state)
{
    (void)state;
    CsvTable table;
    PhdaeMessage message;
    assert_ok(csv_read(write_text("a.csv", "a,b\r\n1,\"2\"\r\n"), &table, &message), message);
    assert_near(csv_value(&table, 0, "b"), 2, 0);
    csv_free(&table);
}

static void refuses_damaged_files(void **state)
{
    (void)state;
    static const Refusal refusals[] = {{"", "a.csv: the file is empty"},
                                       {"a,b\n1,2.5", "row 2 is cut short"},
                                       {"a,b\n1,\"2\n", "row 2 is cut short"},
                                       {"a,b\n1\n", "row 2 has 1 fields, but the header has 2"},
                                       {"a,b\n\"1\"x,2\n", "row 2 is badly quoted"}};
    for (size_t i = 0; i < COUNT_OF(refusals); i++) {
        CsvTable table;
        PhdaeMessage message;
        assert_refused(csv_read(write_text("a.csv", refusals[i].text), &table, &message), &message, refusals[i]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {scratch_test(writes_rfc_4180_and_reads_it_back), scratch_test(reads_crlf),
                                       scratch_test(text_never_becomes_a_formula), scratch_test(refuses_damaged_files)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
