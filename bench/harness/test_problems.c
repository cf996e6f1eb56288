#include "bench/harness/test_problems.h"

#include "base/status.h"
#include "cli/problem.h"
#include "models/catalogue.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double ALLOWED_OVER_RTOL = 100;
static const double ALLOWED_OVER_SCIPY = 10;

const char *test_problem_name(int index)
{
    static const char *const of_the_collection[] = {"amplifier", "ring-modulator"};
    static const char *const second_forms[] = {"water-index1", "pendulum-ggl-index1"};
    const int first = (int)COUNT_OF(of_the_collection);
    if (index < first)
        return of_the_collection[index];
    int built_in = 0;
    while (test_problem_at(built_in))
        built_in++;
    if (index - first < built_in)
        return test_problem_at(index - first)->name;
    const size_t form = (size_t)(index - first - built_in);
    return form < COUNT_OF(second_forms) ? second_forms[form] : NULL;
}

static PhdaeStatus read_within(const char *folder, const char *name, CsvTable *table, PhdaeMessage *message)
{
    Path path;
    TRY(path_join(folder, name, &path, message));
    return csv_read(path.text, table, message);
}

static PhdaeStatus take_row(const CsvTable *problems, TestProblem *problem, PhdaeMessage *message)
{
    for (int row = 0; row < problems->rows; row++) {
        if (!csv_is(problems, row, "model", problem->name))
            continue;
        snprintf(problem->settings, sizeof problem->settings, "%s", csv_cell(problems, row, "settings"));
        problem->quick = csv_is(problems, row, "quick", "1");
        problem->dear = csv_is(problems, row, "dear", "1");
        problem->digits = csv_value(problems, row, "digits");
        problem->scd_floor = csv_value(problems, row, "scd_floor");
        return PHDAE_OK;
    }
    return FAIL(message, PHDAE_BAD_INPUT, "the test set's problems.csv has no row for %s", problem->name);
}

PhdaeStatus test_problem_load(const char *folder, const char *name, TestProblem *problem, PhdaeMessage *message)
{
    *problem = (TestProblem){.name = name};
    const char *form = strstr(name, "-index1");
    snprintf(problem->model, sizeof problem->model, "%.*s", (int)(form ? (size_t)(form - name) : strlen(name)), name);
    char solution[128];
    snprintf(solution, sizeof solution, "solutions/%s.txt", problem->model);
    TRY(path_join(folder, solution, &problem->solution_path, message));
    TRY(read_within(folder, "scipy.csv", &problem->scipy, message));
    CsvTable problems;
    TRY(read_within(folder, "problems.csv", &problems, message));
    const PhdaeStatus status = take_row(&problems, problem, message);
    csv_free(&problems);
    return status;
}

PhdaeStatus test_problem_load_solution(TestProblem *problem, int n, PhdaeMessage *message)
{
    problem->n = n;
    return problem_read_state(problem->solution_path.text, n, &problem->solution, message);
}

void test_problem_free(TestProblem *problem)
{
    free(problem->solution);
    problem->solution = NULL;
    csv_free(&problem->scipy);
}

Accuracy test_problem_accuracy(const TestProblem *problem, const double *x)
{
    double largest = 0, absolute = 0, relative = DBL_EPSILON;
    for (int i = 0; i < problem->n; i++) {
        const double size = fabs(problem->solution[i]);
        const double error = isnan(x[i]) ? INFINITY : fabs(x[i] - problem->solution[i]); /* fmax would skip a NaN */
        largest = fmax(largest, size);
        absolute = fmax(absolute, error);
        if (size > problem->scd_floor)
            relative = fmax(relative, error / size);
    }
    return (Accuracy){absolute / largest, -log10(relative)};
}

double test_problem_scipy_error(const TestProblem *problem, double rtol)
{
    const CsvTable *scipy = &problem->scipy;
    for (int row = 0; row < scipy->rows; row++)
        if (csv_is(scipy, row, "model", problem->model) && csv_value(scipy, row, "rtol") == rtol)
            return csv_value(scipy, row, "median");
    return NAN;
}

double test_problem_allowed_error(const TestProblem *problem, double rtol)
{
    return fmax(fmax(ALLOWED_OVER_RTOL * rtol, pow(10, -problem->digits)),
                ALLOWED_OVER_SCIPY * test_problem_scipy_error(problem, rtol));
}
