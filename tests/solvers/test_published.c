/* The authors' results: errors to 1e-4, and Newton counts to 0.5 %. */
#include "tests/solvers/problems.h"

#include <stdio.h>
#include <stdlib.h>

enum { MOST_CELLS = 8 };

typedef void RowCheck(char *const *cell);

static int check_rows(const char *path, RowCheck *check)
{
    FILE *file = fopen(path, "r");
    assert_non_null(file);
    char line[256];
    int rows = -1;
    for (; fgets(line, sizeof line, file); rows++) {
        char *cell[MOST_CELLS];
        char *rest = NULL;
        for (int i = 0; i < MOST_CELLS; i++)
            cell[i] = strtok_r(i == 0 ? line : NULL, ",\n", &rest);
        if (rows >= 0)
            check(cell);
    }
    assert_int_equal(fclose(file), 0);
    return rows;
}

static double number(const char *cell)
{
    return strtod(cell, NULL);
}

static Job published_job(PhdaeModel *model, const char *method, double dt, double newton_tol)
{
    Job job = {.model = model, .options = options_for(method, dt, 0, 5)};
    job.options.scheme = "published";
    job.options.newton_tol = strstr(method, "midpoint") ? newton_tol : 0;
    return job;
}

static void check_chain_row(char *const *cell)
{
    PhdaeMessage size;
    message_set(&size, "N=%s", cell[0]);
    PhdaeModel *model = load("chain", size.text);
    const Discrepancy seen = deviation(published_job(model, cell[2], number(cell[1]), 1e-11));
    assert_relative(seen.state, number(cell[3]), 1e-4);
    assert_relative(seen.energy, number(cell[4]), 1e-4);
    if (!isnan(number(cell[5])))
        assert_relative((double)seen.outcome.stats.solves, number(cell[5]), 0.005);
    phdae_model_destroy(model);
}

static void check_stress_row(char *const *cell)
{
    PhdaeModel *model = load("stress", "");
    Job job = published_job(model, cell[1], number(cell[0]), 1e-10);
    job.most_corrections = 20;
    job.euclidean_newton = true;
    const Discrepancy seen = deviation(job);
    assert_int_equal(seen.status, strcmp(cell[2], "ok") == 0 ? PHDAE_OK : PHDAE_FAILED);
    if (seen.status == PHDAE_OK) {
        assert_relative(seen.absolute_state / sqrt(3), number(cell[3]), 1e-4);
        assert_relative(seen.absolute_energy, number(cell[4]), 1e-4);
    }
    if (!isnan(number(cell[5])))
        assert_int_equal(seen.outcome.most_corrections, (int)number(cell[5]));
    assert_relative((double)seen.outcome.stats.factorizations, number(cell[6]), 0.005);
    assert_relative((double)seen.outcome.stats.solves, number(cell[7]), 0.005);
    phdae_model_destroy(model);
}

static void chain_rows_match(void **state)
{
    (void)state;
    assert_int_equal(check_rows(PUBLISHED "/chain.csv", check_chain_row), 37);
}

static void stress_rows_match(void **state)
{
    (void)state;
    assert_int_equal(check_rows(PUBLISHED "/stress.csv", check_stress_row), 20);
}

static void final_energy_matches_with_every_linear_solver(void **state)
{
    (void)state;
    const char *const linear[] = {"condensed", "band", "klu"};
    PhdaeModel *model = load("chain", "");
    for (size_t i = 0; i < COUNT_OF(linear); i++) {
        PhdaeOptions options = published_job(model, "eop2", 0.005, 0).options;
        options.linear = linear[i];
        const Trajectory *run = record_success(model, options);
        assert_near(run->last.energy / run->row[0].energy, 6.69086012667, 1e-10);
        assert_int_equal(run->stats.factorizations, 2);
    }
    phdae_model_destroy(model);
}

static void guarded_scheme_with_the_papers_shift_gives_the_same_numbers(void **state)
{
    (void)state;
    const char *const name[] = {"chain", "stress"};
    const char *const method[] = {"eop1", "eop2"};
    for (int i = 0; i < 4; i++) {
        PhdaeModel *model = load(name[i / 2], "");
        PhdaeOptions options = published_job(model, method[i % 2], 0.1, 0).options;
        const struct Row published = record_success(model, options)->last;
        options.scheme = "guarded";
        options.c0 = 1;
        const Trajectory *guarded = record(model, options);
        assert_ok(guarded->status, guarded->message);
        assert_relative(guarded->last.x[0], published.x[0], 1e-12);
        assert_relative(guarded->last.r, published.r, 1e-12);
        phdae_model_destroy(model);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(chain_rows_match),
        cmocka_unit_test(stress_rows_match),
        cmocka_unit_test(final_energy_matches_with_every_linear_solver),
        cmocka_unit_test(guarded_scheme_with_the_papers_shift_gives_the_same_numbers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
