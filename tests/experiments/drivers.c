#include "tests/experiments/drivers.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>

extern char **environ;

Printout read_text(const char *path)
{
    Printout text = {{0}};
    FILE *file = fopen(path, "r");
    assert_non_null(file);
    assert_true(fread(text.text, 1, sizeof text.text - 1, file) > 0);
    fclose(file);
    return text;
}

Printout drive(const char *name, const char *words, int status)
{
    Printout program;
    Printout line;
    snprintf(program.text, sizeof program.text, "%s/phdae-%s", PROGRAMS, name);
    snprintf(line.text, sizeof line.text, "--quick --out . %s", words);
    char *argv[32] = {program.text};
    int argc = 1;
    for (char *word = strtok(line.text, " "); word; word = strtok(NULL, " "))
        argv[argc++] = word;

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "printed", O_WRONLY | O_CREAT | O_TRUNC, 0600);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    pid_t child = 0;
    int ending = 0;
    assert_int_equal(posix_spawn(&child, program.text, &actions, NULL, argv, environ), 0);
    posix_spawn_file_actions_destroy(&actions);
    assert_int_equal(waitpid(child, &ending, 0), child);
    const Printout printed = read_text("printed");
    if (!WIFEXITED(ending) || WEXITSTATUS(ending) != status)
        fail_msg("phdae-%s %s did not exit with %d:\n%s", name, words, status, printed.text);
    return printed;
}

CsvTable load_table(const char *path)
{
    CsvTable table;
    PhdaeMessage message;
    assert_ok(csv_read(path, &table, &message), message);
    assert_true(table.rows > 0);
    return table;
}

static Printout path_in(const char *folder, const char *name)
{
    Printout path;
    snprintf(path.text, sizeof path.text, "%s/%s", folder, name);
    return path;
}

static void assert_timed(const CsvTable *runs, const CsvTable *samples)
{
    for (int row = 0; row < runs->rows; row++) {
        char run[32];
        snprintf(run, sizeof run, "run=%s", csv_cell(runs, row, "run"));
        assert_int_equal(count_rows(samples, run), (int)csv_value(runs, row, "samples"));
        if (csv_is(runs, row, "status", "ok")) {
            assert_true(least_of(samples, "seconds", run) > 0);
            assert_between(csv_value(runs, row, "seconds"), least_of(samples, "seconds", run),
                           most_of(samples, "seconds", run));
            assert_near(csv_value(runs, row, "t_reached"), csv_value(runs, row, "t_end"), 0);
        } else {
            assert_true(csv_is(runs, row, "status", "failed") && !csv_is(runs, row, "message", ""));
            assert_true(csv_is(runs, row, "seconds", "NaN") && csv_is(runs, row, "state_error", "NaN"));
        }
    }
}

CsvTable load_runs(const char *name, const char *words)
{
    drive(name, words, 0);
    Printout path = path_in(name, "environment.json");
    const Printout environment = read_text(path.text);
    assert_contains(environment.text, "\"quick\": true,");
    path = path_in(name, "runs.csv");
    const CsvTable runs = load_table(path.text);
    PhdaeMessage message;
    assert_ok(csv_require(&runs,
                          "model,N,parameters,method,linear,dt,rtol,max_order,c0,status,state_error,energy_error,steps,"
                          "rejected,residuals,jacobians,factorizations,solves,constraint_solves,seconds,seconds_min,"
                          "seconds_max",
                          &message),
              message);
    path = path_in(name, "samples.csv");
    CsvTable samples = load_table(path.text);
    assert_timed(&runs, &samples);
    csv_free(&samples);
    return runs;
}

bool row_matches(const CsvTable *table, int row, const char *where)
{
    char column[64];
    char text[64];
    int length = 0;
    for (; sscanf(where, " %63[^=]=%63s%n", column, text, &length) == 2; where += length) {
        assert_true(csv_column(table, column) >= 0);
        if (!csv_is(table, row, column, text))
            return false;
    }
    return true;
}

int count_rows(const CsvTable *table, const char *where)
{
    int count = 0;
    for (int row = 0; row < table->rows; row++)
        count += row_matches(table, row, where);
    return count;
}

static double later(double first, double second)
{
    (void)first;
    return second;
}

static double fold(const CsvTable *table, const char *column, const char *where, double (*combine)(double, double))
{
    if (count_rows(table, where) == 0 || csv_column(table, column) < 0)
        fail_msg("there is no %s where %s", column, where);
    double result = NAN;
    for (int row = 0; row < table->rows; row++) {
        if (!row_matches(table, row, where))
            continue;
        /* fmin and fmax would pass over a NaN, which only a failed run may have. */
        const double value = csv_value(table, row, column);
        if (isnan(value) && combine != later && !csv_is(table, row, "status", "failed"))
            fail_msg("%s is NaN in row %d, where %s", column, row + 1, where);
        result = combine(result, value);
    }
    return result;
}

double least_of(const CsvTable *table, const char *column, const char *where)
{
    return fold(table, column, where, fmin);
}

double most_of(const CsvTable *table, const char *column, const char *where)
{
    return fold(table, column, where, fmax);
}

double value_of(const CsvTable *table, const char *column, const char *where)
{
    return fold(table, column, where, later);
}
