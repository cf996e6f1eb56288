#include "base/status.h"
#include "models/files/files.h"
#include "models/input.h"
#include "tests/files/scratch.h"

/* Every form holds the rows (0, 1.5), (0.5, -2), (0.5, 4), (2, 0.001). */
static void assert_input(const char *path, const char *form)
{
    PhdaeMessage message;
    PhdaeInput *input = NULL;
    if (input_read(path, 1, &input, &message) != PHDAE_OK)
        fail_msg("%s\n%s", message.text, form);
    static const double expected[][2] = {{-1, 1.5}, {0.25, -0.25}, {0.5, 4}, {3, 0.001}};
    for (size_t k = 0; k < COUNT_OF(expected); k++) {
        double u = 0;
        input_value(input, expected[k][0], SIDE_AFTER, &u);
        assert_near(u, expected[k][1], 1e-15);
    }
    phdae_input_destroy(input);
}

static void inputs_read_the_same_in_every_form(void **state)
{
    (void)state;
    static const char *const forms[] = {
        "0,1.5\n0.5,-2\n0.5,4\n2,1e-3",
        "\357\273\2770,1.5\r\n0.5,-2\r\n0.5,4\r\n2,1e-3\r\n\x1A",
        "t,u1\r0,1.5\r0.5,-2\r0.5,4\r2,1D-3\r",
        "sep=;\nZeit;Stromst\xE4rke\n0;1,5\n0,5;-2\n;\n0,5;4;\n2;1,0E-03\n",
        "time (s)\tport 1\n0\t1,5\n0,5\t-2\n0,5\t4\n2\t0,001\n",
        "  0    1.5\n\n  .5  -2.\n 0.5 +4 # a jump\n% note\n  2 0.001\n",
        "\"t\",\"u1\"\n\"0\",\"1,5\"\n\"0,5\",\"-2\"\n\"0,5\",\"4\"\n\"2\",\"0,001\",\"\"\n",
        "u1 [V]\ttime (s)\n1.5\t0\n-2\t0.5\n4\t0.5\n0.001\t2\n",
        ("Run 3 of 2024\n0, 1.5\n0.5, \xE2\x88\x92"
         "2\n0.5 ,\xC2\xA0"
         "4\n2, 0.001\n"),
        "Measured 2024-05-01\n0 1.5\n0.5 -2\n0.5 4\n2 0.001\n",
        "Started,12:30:05\n0,1.5\n0.5,-2\n0.5,4\n2,0.001\n",
        "2024 measurements,,\nSample rate,1000\n2024-01-05\nt,u\n0,1.5,\n0.5,-2,\n0.5,4,\n2,0.001,\n",
    };
    for (size_t k = 0; k < COUNT_OF(forms); k++)
        assert_input(write_text("u.csv", forms[k]), forms[k]);
}

static void wide_encodings_need_no_mark(void **state)
{
    (void)state;
    static const uint16_t text[] = u"\uFEFF\u0412\u0440\u0435\u043C\u044F,u\r\n0,1.5\r\n0.5,\u22122\r\n0.5,4\r\n2,1e-3";
    for (unsigned form = 0; form < 8; form++) {
        const size_t width = form & 1U ? 4 : 2;
        unsigned char bytes[4 * COUNT_OF(text)];
        size_t size = 0;
        for (size_t k = form & 2U ? 1 : 0; text[k]; k++)
            for (size_t i = 0; i < width; i++)
                bytes[size++] = (unsigned char)((uint32_t)text[k] >> (8 * (form & 4U ? width - 1 - i : i)));
        assert_input(write_bytes("u.csv", bytes, size), "a wide encoding");
        PhdaeMessage message;
        PhdaeInput *input = NULL;
        assert_refused(input_read(write_bytes("u.csv", bytes, size - 1), 1, &input, &message), &message,
                       (Refusal){"half a character", "truncated"});
    }
}

static void doubtful_inputs_are_refused_with_their_line(void **state)
{
    (void)state;
    static const Refusal refusals[] = {
        {"", "u.csv: the file holds no row"},
        {"t,u\n", "no row of numbers"},
        {"0,1\n2,1\n1,1\n", "u.csv, line 3: time goes backwards, from 2 to 1"},
        {"1,0\r\n1,1\r\n\r\n1,2\r\n", "line 4: the time 1 appears a third time"},
        {"0,1\n1,\n2,1\n", "line 2: the cell in column 2 is empty"},
        {"0\t1\n\t1\n", "line 2: the cell in column 2 is empty or missing"},
        {",1\n1,1\n", "line 1: the cell in column 1 is empty"},
        {"0,1,2\n", "line 1: the row has 3 columns"},
        {"0,1\n1,NaN\n", "line 2: \"NaN\" in column 2 is not a finite number"},
        {"0,1\n#N/A,1\n", "line 2: \"#N/A\""},
        {"0,1\n1,1e999\n", "line 2: \"1e999\""},
        {"0,1\n1,0x10\n", "line 2: \"0x10\""},
        {"0,1\n1,1+2i\n", "complex"},
        {"0,1\nend,of data\n", "line 2: \"end\""},
        {"12:30:05,1\n1,1\n", "line 1: \"12:30:05\""},
        {"O,1\n1,1\n", "line 1: \"O\""},
        {"t,u\n0,1x\n1,1\n", "line 2: \"1x\""},
        {"t\tu\nabout 0\t1\n1\t1\n", "line 2: \"about\""},
        {"0,abc\n1,1\n", "line 1: \"abc\""},
        {"0,1,oops\n1,1\n", "line 1: \"oops\""},
        {"nan,nan\n1,1\n", "line 1: \"nan\""},
        {"0,1V\n1,1V\n", "line 1: \"1V\""},
        {"0\t1,234\n1\t2\n", "line 1: \"1,234\" is ambiguous"},
        {"0;1.234\n1;2\n", "line 1: \"1.234\" is ambiguous"},
        {"0.5,\"1,234\"\n", "one decimal mark"},
        {"0;1.234,5\n", "both a comma and a point"},
        {"u,t\n0,1\n1,2\n", "line 1: the header puts \"t\" in column 2"},
        {"0,1.50000e-03\n1,2.50000e-03\n2,3.50", "line 3: the file looks truncated"},
        {"PK\x03\x04", "spreadsheet"},
    };
    PhdaeMessage message;
    PhdaeInput *input = NULL;
    for (size_t k = 0; k < COUNT_OF(refusals); k++)
        assert_refused(input_read(write_text("u.csv", refusals[k].text), 1, &input, &message), &message, refusals[k]);
    assert_refused(input_read("absent", 1, &input, &message), &message, (Refusal){"", "absent: cannot be read"});
    assert_refused(input_read(".", 1, &input, &message), &message, (Refusal){"", "directory"});
    assert_refused(input_read(write_bytes("u.csv", "0,1\n1,2\0\0\0", 10), 1, &input, &message), &message,
                   (Refusal){"", "line 2: a NUL byte"});
}

static void states_read_as_a_column_a_row_or_a_matrix(void **state)
{
    (void)state;
    static const char *const forms[] = {
        "1.5\n0\n-2\n",
        "x0\n1,5\n0\n-2\n",
        "Initial state, run 3\n1,5\n0,0\n-2,0\n",
        "1.5,\n0,\n-2,\n",
        "x1,x2,x3\n1.5,0,-2",
        "x3,x1,x2\n-2,1.5,0\n",
        "1,5;0;-2\n",
        "1,5 0 -2\n",
        "%%MatrixMarket matrix array real general\n3 1\n1.5\n0\n-2\n",
        "%%MatrixMarket matrix coordinate real general\n1 3 2\n1 3 -2\n1 1 1.5\n",
    };
    PhdaeMessage message;
    for (size_t k = 0; k < COUNT_OF(forms); k++) {
        double x[] = {9, 9, 9};
        assert_ok(state_read(write_text("x0", forms[k]), 3, x, &message), message);
        assert_memory_equal(x, ((double[]){1.5, 0, -2}), sizeof x);
    }
}

static void the_count_of_states_decides_what_a_comma_is(void **state)
{
    (void)state;
    PhdaeMessage message;
    double x[2];
    assert_ok(state_read(write_text("x0", "1,5\n"), 1, x, &message), message);
    assert_near(x[0], 1.5, 0);
    assert_ok(state_read("x0", 2, x, &message), message);
    assert_memory_equal(x, ((double[]){1, 5}), sizeof x);
}

static void doubtful_states_are_refused_and_change_nothing(void **state)
{
    (void)state;
    static const Refusal refusals[] = {
        {"1\n2\n", "x0, lines 1 to 2: there are 2 numbers, but the model has 3 states"},
        {"1 2 3 4\n", "line 1: the row has 4 columns"},
        {"1,,2,3\n", "column 2 is empty"},
        {"1 2\n3\n", "line 1: the row has 2 columns"},
        {"1,234\n5\n6\n", "ambiguous"},
        {"index,value\n1,5\n2,6\n3,7\n", "line 2: the row has 2 columns"},
        {"1x\n2\n3\n4\n", "line 1: \"1x\""},
        {"x2,x1,z\n1,2,3\n", "the header puts \"x1\" in column 2"},
        {"%%MatrixMarket matrix coordinate real general\n3 3 0\n", "is 3 x 3"},
    };
    for (size_t k = 0; k < COUNT_OF(refusals); k++) {
        PhdaeMessage message;
        double x[] = {9, 9, 9};
        assert_refused(state_read(write_text("x0", refusals[k].text), 3, x, &message), &message, refusals[k]);
        assert_memory_equal(x, ((double[]){9, 9, 9}), sizeof x);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(inputs_read_the_same_in_every_form),
        scratch_test(wide_encodings_need_no_mark),
        scratch_test(doubtful_inputs_are_refused_with_their_line),
        scratch_test(states_read_as_a_column_a_row_or_a_matrix),
        scratch_test(the_count_of_states_decides_what_a_comma_is),
        scratch_test(doubtful_states_are_refused_and_change_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
