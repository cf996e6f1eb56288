#include "base/status.h"
#include "models/files/files.h"
#include "models/input.h"
#include "tests/files/scratch.h"

/* Every form holds the rows (0, 1.5), (0.5, -2), (0.5, 4), (2, 0.001). */
static void assert_input(const char *path, const char *form)
{
    PhdaeMessage message;
    PhdaeInput *input = NULL;
    if (input_read(path, 1, (InputOptions){0}, &input, &(PhdaeMessage){""}, &message) != PHDAE_OK)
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
        ",t,u\n0,0,1.5\n1,0.5,-2\n2,0.5,4\n3,2,0.001\n",
        ",0,1\n0,0,1.5\n1,0.5,-2\n2,0.5,4\n3,2,0.001\n",
        "\tZeit\tKraft\n0\t0\t1.5\n1\t0.5\t-2\n2\t0.5\t4\n3\t2\t0.001\n",
        "\"\",\"t\",\"u\"\n\"1\",0,1.5\n\"2\",0.5,-2\n\"7\",0.5,4\n\"8\",2,0.001\n",
        "\"t\" \"u\"\n\"1\" 0 1.5\n\"2\" 0.5 -2\n\"3\" 0.5 4\n\"4\" 2 0.001\n",
        "# u1,t\n1.5 0\n-2 0.5\n4 0.5\n0.001 2\n",
        "\"# u1\",\"t\"\n1.5,0\n-2,0.5\n4,0.5\n0.001,2\n",
        "% columns: u1 t\n1.5 0\n-2 0.5\n4 0.5\n0.001 2\n",
        "# u1,t\ntime,force\n0,1.5\n0.5,-2\n0.5,4\n2,0.001\n",
        "u1,t\nV,s\n1.5,0\n-2,0.5\n4,0.5\n0.001,2\n",
        "t,state,u1\n0,on,1.5\n0.5,still on,-2\n0.5,off,4\n2,off,0.001\n",
        "0 1.5\n+0.5 -2\n+0 4\n+1.5 0.001\n",
        "+0.0,+1.5\n+0.5,-2\n+0.5,+4\n+2,+0.001\n",
        "Started,12:30:05\n0,1.5\n0.5,-2\n0.5,4\n2,0.001\n",
        "t,u1,note\n0,1.5,start\n0.5,-2,\n0.5,4,\"a \"\"b, c\"\" #1\"\n2,0.001,\n",
        "t,u1,note\n0,1.5\n0.5,-2,on\n0.5,4\n2,0.001\n",
        "t,note,u1\n0,'tis,1.5\n0.5,\"run #1\",-2\n0.5,b,4\n2,c,0.001\n",
        "t;u1;version\n0;1,5;1.2\n0,5;-2;1.2\n0,5;4;1.2\n2;0,001;1.2\n",
        "t\tnote\tu1\n0\tswitch on\t1.5\n0.5\t\t-2\n0.5\toff\t4\n2\t\t0.001\n",
        "0\t\t1.5\n0.5\t\t-2\n0.5\t\t4\n2\t\t0.001\n",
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
        assert_refused(input_read(write_bytes("u.csv", bytes, size - 1), 1, (InputOptions){0}, &input,
                                  &(PhdaeMessage){""}, &message),
                       &message, (Refusal){"half a character", "truncated"});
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
        {"t,u\n,0\n1,1\n", "line 2: the cell in column 1 is empty"},
        {"t,u1,u2\n0,1,2\n1,2,3\n", "are \"t\", \"u1\", \"u2\"; --input-columns chooses"},
        {",t,u\n0,0,\n1,0.5,\n", "the header puts \"t\" in column 2"},
        {"day,t,u1\n1 May,0,1\n2 May,1,1\nSumme,1,2\n", "line 4: the row that starts with \"Summe\""},
        {"run,t,u1\na,0,1\nb,1,1\nTotal,1,2\n", "line 4: the row that starts with \"Total\""},
        {"run,t,u1\na,0,1\nb,1,1\nc,2", "line 4: the cell in column 3 is empty or missing"},
        {"day,t,u1\n2024-05-01,0,1x\n2024-05-02,1,1\n2024-05-03,2,1\n", "line 2: \"1x\""},
        {",u1,u2\n0,1,2\n1,2,3\n", "the row has 3 columns"},
        {"0,NaN\n1,1\n", "line 1: \"NaN\""},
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
        {"Length,5,,0,4,\n,,,1,3,\n",
         "beside the samples, which start in column 4; choose them with --input-columns 4,5"},
        {"t,u1,note\n0,1x,on\n1,2,\n", "line 2: \"1x\""},
        {"t,cost,u1,note\n0,1,2,on\n1,1,234,2,on\n2,1,2,on\n3,1,2,on\n", "line 3: the row has 5 columns"},
        {"t,u1\nNaN,NaN\n1,2\n", "line 2: \"NaN\""},
        {"t,u1\n0s,1V\n1,2\n", "line 2: \"0s\""},
        {"t,u1\n0,1\n1,2,5\n", "line 3: the row has 3 columns"},
        {"t,u1,z\n0,1.25,3\n1,1.2", "line 3: the cell in column 3 is empty or missing"},
        {"PK\x03\x04", "spreadsheet"},
    };
    PhdaeMessage message;
    PhdaeInput *input = NULL;
    for (size_t k = 0; k < COUNT_OF(refusals); k++)
        assert_refused(input_read(write_text("u.csv", refusals[k].text), 1, (InputOptions){0}, &input,
                                  &(PhdaeMessage){""}, &message),
                       &message, refusals[k]);
    assert_refused(input_read("absent", 1, (InputOptions){0}, &input, &(PhdaeMessage){""}, &message), &message,
                   (Refusal){"", "absent: cannot be read"});
    assert_refused(input_read(".", 1, (InputOptions){0}, &input, &(PhdaeMessage){""}, &message), &message,
                   (Refusal){"", "directory"});
    assert_refused(input_read(write_bytes("u.csv", "0,1\n1,2\0\0\0", 10), 1, (InputOptions){0}, &input,
                              &(PhdaeMessage){""}, &message),
                   &message, (Refusal){"", "line 2: a NUL byte"});
}

static void what_a_header_says_is_used_or_noted(void **state)
{
    (void)state;
    static const char scope[] = "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-5e-1,5e-1\n0,1,3,\n1,2,5,\n2,4,7,\n";
    static const char log[] = "Date;Time (ms);I (A);U (V)\n1 May 12:00;0;1;10\n1 May 12:00;500;2;20,5\n";
    static const struct {
        const char *text;
        InputOptions options;
        double u[2];      /* at t = 0.5 */
        const char *note; /* part of it; empty if there must be none */
    } cases[] = {
        {"# t,u2,u1\n0,0,0\n1,2,4\n", {0}, {2, 1}, ""},
        {"# u2 then u1\n0,0,0\n1,2,4\n", {0}, {1, 2}, "line 1 says \"u2 then u1\""},
        {"Time (ms),a,b\n0,0,0\n500,2,4\n", {0}, {0.002, 0.004}, "in \"ms\""},
        {"Time (ms),a,b\n0,0,0\n500,2,4\n", {.time_scale = 1e-3}, {2, 4}, ""},
        {"Time\xEF\xBC\x88ms\xEF\xBC\x89,a,b\n0,0,0\n0.5,2,4\n", {0}, {2, 4}, "in \"ms\""},
        {"Zeit a b\n(min) (V) (V)\n0 0 0\n0.5 2 4\n", {0}, {2, 4}, "--input-time-scale 60"},
        {"# time in \xC2\xB5s, and two forces\n0,0,0\n0.5,2,4\n", {0}, {2, 4}, "--input-time-scale 1e-6"},
        {"t (s),h,flow (l/min)\n0,0,0\n1,2,4\n", {0}, {1, 2}, ""},
        {"t,U [V],I [mA]\n0,0,0\n1,2,4\n", {0}, {1, 2}, "\"I [mA]\""},
        {scope, {0}, {4, 7}, "Increment"},
        {scope, {.columns = "X,CH2,CH1"}, {7, 4}, "t = -0.5 + 0.5 k"},
        {"# Sample rate: 1 kHz\n0,0,0\n1,2,4\n", {0}, {1, 2}, "\"Sample rate: 1 kHz\""},
        {",a,b\n0,0,0\n1,2,4\n", {0}, {1, 2}, "counts the rows"},
        {"0 0 0\n+0.25 1 1\n+0.25 2 4\n", {0}, {2, 4}, "relative to the row above, as in SPICE"},
        {"0 0 0\n+0.5 2 4\n+1 0 0\n", {0}, {2, 4}, "not as relative"},
        {"t,u1,T,u2\n0,0,9,0\n1,2,9,4\n", {.columns = "t,u1,T"}, {1, 9}, ""},
        {"t,u1,load,u2\n0,0,9,0\n1,2,9,4\n", {0}, {1, 2}, "not used: \"load\""},
        {log, {"time, U (V), I", 1e-3}, {20.5, 2}, ""},
        {log, {"2,3,3", 1e-3}, {2, 2}, ""},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        PhdaeMessage note = {""};
        PhdaeMessage message;
        PhdaeInput *input = NULL;
        assert_ok(input_read(write_text("u.csv", cases[k].text), 2, cases[k].options, &input, &note, &message),
                  message);
        double u[2];
        input_value(input, 0.5, SIDE_AFTER, u);
        phdae_input_destroy(input);
        assert_near(u[0], cases[k].u[0], 1e-14);
        assert_near(u[1], cases[k].u[1], 1e-14);
        assert_contains(note.text, cases[k].note);
        if (!cases[k].note[0])
            assert_string_equal(note.text, "");
    }
}

static void chosen_columns_are_read_whatever_stands_around_them(void **state)
{
    (void)state;
    static const char digits[] = "x-axis,1,2\nsecond,Volt,Volt\n+0.000E+00,+5.0E+00,+7.0E+00\n"
                                 "+5.000E-01,+5.0E+00,+7.0E+00\n+1.000E+00,+5.0E+00,+7.0E+00\n";
    static const char settings[] = "Record Length,5.0e+00,,0.0000,4.000,\nSample Interval,1.0e+00,,1.0000,3.000,\n"
                                   "Source,CH1,,2.0000,2.000,\n,,,3.0000,1.000,\n,,,4.0000,0.000,\n";
    static const struct {
        const char *text;
        const char *columns;
        double u[2]; /* at t = 0.5 and 3.5 */
        const char *note;
    } cases[] = {
        {digits, "x-axis,2", {7, 7}, "as the name of column 3, and not as the number of column 2"},
        {digits, "x-axis,1", {5, 5}, "as the name of column 2, and not as the number of column 1"},
        {digits, "1,2", {5, 5}, "as the number of column 2, and not as the name of column 3"},
        {digits, "x-axis,3", {7, 7}, ""},
        {"time,1,2\n0,5,7\n1,5,7\n", "time,2", {7, 7}, "as the name"},
        {settings, "4,5", {3.5, 0.5}, "line 1: the samples start in \"Record Length"},
        {"Length,3,,0,4\n,,,1,3\nFirmware,v2.1,,2,2\n,,,4,0\n", "4,5", {3.5, 0.5}, "line 1"},
        {"\"Length\",3,\"Points\",0,4\n\"\",,,4,0\n", "4,5", {3.5, 0.5}, "line 1"},
        {"Record Length\t3\t\t0\t4\n\t\t\t4\t0\n", "4,5", {3.5, 0.5}, "line 1"},
        {"0,4.0,\"1,234\"\n4,0.0,\"2,000\"\n", "1,2", {3.5, 0.5}, ""},
        {"0\t\t4\t1\n4\t\t0\t1\n", "1,3", {1, 1}, "tabs in a row count as one"},
        {"first,0,9,x\n,0,4\n,4,0\n", "2,3", {3.5, 0.5}, "\"first,0,9,x\" is taken for a title"},
    };
    for (size_t k = 0; k < COUNT_OF(cases); k++) {
        PhdaeMessage note = {""};
        PhdaeMessage message;
        PhdaeInput *input = NULL;
        const InputOptions options = {.columns = cases[k].columns};
        assert_ok(input_read(write_text("u.csv", cases[k].text), 1, options, &input, &note, &message), message);
        double u[2];
        input_value(input, 0.5, SIDE_AFTER, &u[0]);
        input_value(input, 3.5, SIDE_AFTER, &u[1]);
        phdae_input_destroy(input);
        assert_near(u[0], cases[k].u[0], 1e-14);
        assert_near(u[1], cases[k].u[1], 1e-14);
        assert_contains(note.text, cases[k].note);
        if (!cases[k].note[0])
            assert_string_equal(note.text, "");
    }
}

static void a_choice_of_columns_must_be_clear(void **state)
{
    (void)state;
    write_text("u.csv", "t,U (V),U (mV)\n0,1,2\n");
    static const Refusal refusals[] = {
        {"t", "should name 2 columns"},
        {"t,I", "no column \"I\"; --input-columns takes a number from 1 to 3, or one of \"t\", \"U (V)\""},
        {"t,U", "more than one column \"U\""},
        {"0,1", "no column \"0\""},
        {"1,4", "no column \"4\""},
    };
    for (size_t k = 0; k < COUNT_OF(refusals); k++) {
        PhdaeMessage message;
        PhdaeInput *input = NULL;
        const InputOptions options = {.columns = refusals[k].text};
        assert_refused(input_read("u.csv", 1, options, &input, &(PhdaeMessage){""}, &message), &message, refusals[k]);
    }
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
        "# x3 x1 x2\n-2 1.5 0\n",
        "index,value\n1,1.5\n2,0\n3,-2\n",
        "0 1.5\n1 0\n2 -2\n",
        ",0\n0,1.5\n1,0\n2,-2\n",
        ",0,1,2\n0,1.5,0,-2\n",
        "\"\",\"x\"\n\"1\",1.5\n\"2\",0\n\"3\",-2\n",
        "t,H,r,y1,x1,x2,x3\n0,1,NaN,4,5,6,7\n2,1,NaN,4,1.5,0,-2\n",
        "1,5;0;-2\n",
        "1,5 0 -2\n",
        "[1.5, 0, -2]\n",
        "[ 1.5  0.\n -2. ]",
        "[1.5; 0; -2];\n",
        "%%MatrixMarket matrix array real general\n3 1\n1.5\n0\n-2\n",
        "%%MatrixMarket matrix coordinate real general\n1 3 2\n1 3 -2\n1 1 1.5\n",
    };
    PhdaeMessage message;
    for (size_t k = 0; k < COUNT_OF(forms); k++) {
        double x[] = {9, 9, 9};
        assert_ok(state_read(write_text("x0", forms[k]), 3, x, &(PhdaeMessage){""}, &message), message);
        assert_memory_equal(x, ((double[]){1.5, 0, -2}), sizeof x);
    }
}

static void the_count_of_states_decides_what_a_comma_is(void **state)
{
    (void)state;
    PhdaeMessage message;
    double x[2];
    assert_ok(state_read(write_text("x0", "1,5\n"), 1, x, &(PhdaeMessage){""}, &message), message);
    assert_near(x[0], 1.5, 0);
    assert_ok(state_read("x0", 2, x, &(PhdaeMessage){""}, &message), message);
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
        {"0,5\n1,7\n2,0\n", "(0.5, 1.7, 2.0) if the commas are decimal marks, and (5, 7, 0) if they follow an index"},
        {"t,u\n0,5\n1,6\n2,7\n", "line 2: the row has 2 columns"},
        {"t,x1,x2,x3,x4\n0,1,2,3,4\n", "The columns are \"t\", \"x1\""},
        {"t,x1,x2\n0,1,2\n", "the header puts \"x1\" in column 2"},
        {"x0,x1,x2,x3\n1,2,3,4\n", "the row has 4 columns"},
        {"x1,x2,x3\n1,2,3\n4,5,6\n", "the row has 3 columns"},
        {"t,x1,x2,x3\n0,1,2,3\n1,1,NaN,3\n", "line 3: \"NaN\" in column 3"},
        {"1x\n2\n3\n4\n", "line 1: \"1x\""},
        {"x2,x1,z\n1,2,3\n", "the header puts \"x1\" in column 2"},
        {"%%MatrixMarket matrix coordinate real general\n3 3 0\n", "is 3 x 3"},
    };
    for (size_t k = 0; k < COUNT_OF(refusals); k++) {
        PhdaeMessage message;
        double x[] = {9, 9, 9};
        assert_refused(state_read(write_text("x0", refusals[k].text), 3, x, &(PhdaeMessage){""}, &message), &message,
                       refusals[k]);
        assert_memory_equal(x, ((double[]){9, 9, 9}), sizeof x);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(inputs_read_the_same_in_every_form),
        scratch_test(wide_encodings_need_no_mark),
        scratch_test(doubtful_inputs_are_refused_with_their_line),
        scratch_test(what_a_header_says_is_used_or_noted),
        scratch_test(chosen_columns_are_read_whatever_stands_around_them),
        scratch_test(a_choice_of_columns_must_be_clear),
        scratch_test(states_read_as_a_column_a_row_or_a_matrix),
        scratch_test(the_count_of_states_decides_what_a_comma_is),
        scratch_test(doubtful_states_are_refused_and_change_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
