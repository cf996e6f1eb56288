#include "base/status.h"
#include "cli/command.h"
#include "tests/testing.h"

typedef struct Values {
    bool quick;
    const char *out;
    TextList settings;
    TextList operands;
    double start;
    double dt;
    long repeats;
} Values;

static PhdaeStatus read_line(const char *line, Values *values, PhdaeMessage *message)
{
    static char words[256];
    char *argv[16] = {"program"};
    int argc = 1;
    memcpy(words, line, strlen(line) + 1);
    for (char *word = strtok(words, " "); word; word = strtok(NULL, " "))
        argv[argc++] = word;
    const Option options[] = {{"--quick", NULL, "", .flag = &values->quick},
                              {"--out", "DIR", "", .text = &values->out},
                              {"--set", "NAME=VALUE", "", .list = &values->settings},
                              {"--t-start", "T", "", .number = &values->start},
                              {"--dt", "H", "", .positive = &values->dt},
                              {"--repeats", "N", "", .whole = &values->repeats, .least = 1, .most = 9},
                              {0}};
    const Command command = {.name = "program", .tables = {options}, .operands = &values->operands};
    return command_read(&command, argc, argv, message);
}

static void reads_every_kind_in_both_spellings(void **state)
{
    (void)state;
    Values values = {.dt = 7};
    PhdaeMessage message;
    assert_ok(read_line("chain --quick --out=a=b --set N=2 --set=eta=1 --t-start -1.5 --repeats 9 -- --dt", &values,
                        &message),
              message);
    assert_true(values.quick);
    assert_string_equal(values.out, "a=b");
    assert_int_equal(values.settings.count, 2);
    assert_string_equal(values.settings.items[1], "eta=1");
    assert_near(values.start, -1.5, 0);
    assert_near(values.dt, 7, 0);
    assert_int_equal(values.repeats, 9);
    assert_int_equal(values.operands.count, 2);
    assert_string_equal(values.operands.items[1], "--dt");
}

static void names_the_bad_value_and_what_is_allowed(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"--dt 0", "--dt must be a finite number above 0, not '0'"},
        {"--dt 1e-2x", "not '1e-2x'"},
        {"--t-start nan", "--t-start must be a finite number, not 'nan'"},
        {"--repeats 1.5", "--repeats must be a whole number from 1 to 9, not '1.5'"},
        {"--repeats 0", "not '0'"},
        {"--repeats 1e30", "not '1e30'"},
        {"--out", "--out needs a value"},
        {"--out --quick", "--out needs a value"},
        {"--out=", "--out needs a value"},
        {"--quick=no", "--quick takes no value"},
        {"--qui", "unknown option '--qui'; the options are --quick, --out"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        Values values = {0};
        PhdaeMessage message;
        assert_int_equal(exit_status(read_line(cases[i][0], &values, &message)), 2);
        assert_contains(message.text, cases[i][1]);
    }
}

static void tells_faults_from_bad_input(void **state)
{
    (void)state;
    assert_int_equal(exit_status(PHDAE_OK), 0);
    assert_int_equal(exit_status(PHDAE_FAILED), 1);
    assert_int_equal(exit_status(PHDAE_BAD_MODEL), 1);
    assert_int_equal(exit_status(PHDAE_NO_MEMORY), 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(reads_every_kind_in_both_spellings),
                                       cmocka_unit_test(names_the_bad_value_and_what_is_allowed),
                                       cmocka_unit_test(tells_faults_from_bad_input)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
