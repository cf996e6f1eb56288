/* Beyond the paper: correct digits against time on public test problems, at default settings and with no Jacobian. */
#include "bench/harness/driver.h"
#include "bench/harness/test_problems.h"
#include "bench/report/views.h"
#include "cli/gnuplot.h"
#include "models/catalogue.h"
#include "reference/walk.h"

#include <math.h>

/* SciPy's errors are known at these. Every third is a main one, which the table shows. --quick takes two of those. */
static const double tolerances[] = {1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10};
enum { RUNGS = COUNT_OF(tolerances), MAIN_STRIDE = 3 };

static const double FEWEST_STEPS = 250; /* at a fixed step; each rung has four times as many */

static const double MOST_WORK = 1e9;          /* ends a run that crawls, */
enum { MOST_STEPS = 3000000 };                /* and so does this on a small model */
static const double MOST_EXPLICIT_WORK = 4e7; /* ends one that stability holds back */
static const double QUICK_SHARE = 0.05;       /* of the work */
static const double SLOW_SECONDS = 0.1;

typedef struct Scoring {
    Experiment *experiment;
    Csv digits;
    int wrong;
} Scoring;

/* In place of the harness's measurement, which needs a reference trajectory. NaN for a run that fails. A slow run gains
 * nothing from a warm-up, so this one is also its only sample, unless --repeats asks for more. */
static Accuracy measure(Trial *trial, const TestProblem *problem, Rounds *rounds)
{
    Run *run = &trial->run;
    Accuracy accuracy = {NAN, NAN};
    const Stopwatch started = stopwatch_start();
    Walk walk = walk_begin(&run->job, 1, &run->failure);
    walk.budget = (Budget){.steps = MOST_STEPS, .work = trial->most_work};
    while (walk_next(&walk))
        if (walk.index == 1)
            accuracy = test_problem_accuracy(problem, walk.sample.x);
    run->status = walk_end(&walk);
    const Stopwatch timing = stopwatch_stop(started);
    run->outcome = walk.outcome;
    trial->task.cost = timing.cpu_seconds;
    if (run->status == PHDAE_OK && timing.cpu_seconds > SLOW_SECONDS && rounds->patience > 0) {
        run->samples.batch = 1;
        rounds_file(rounds, &trial->task, timing.wall_seconds, disturbance_judge(&rounds->disturbance, timing));
    }
    return accuracy;
}

static bool is_cut_off(const Run *run)
{
    return run->status != PHDAE_OK && text_starts(run->failure.text, WALK_GIVEN_UP);
}

/* A fixed step promises no accuracy, so such a run is neither right nor wrong. */
static const char *verdict_on(const Trial *trial, double error, double allowed)
{
    if (trial->refused)
        return "refused";
    if (trial->run.status != PHDAE_OK)
        return is_cut_off(&trial->run) ? "cut off" : "failed";
    if (trial->options.dt > 0)
        return "finished";
    return error > allowed ? "wrong" : "right";
}

static void score(Scoring *scoring, const Trial *trial, const TestProblem *problem, Accuracy accuracy)
{
    const bool fixed = trial->options.dt > 0;
    const double rtol = fixed ? NAN : trial->options.rtol;
    const double allowed = fixed ? NAN : test_problem_allowed_error(problem, rtol);
    const char *verdict = verdict_on(trial, accuracy.error, allowed);
    Csv *csv = &scoring->digits;
    trial_begin_row(csv, trial);
    csv_text(csv, problem->name);
    csv_number(csv, rtol);
    csv_text(csv, verdict);
    CSV_NUMBERS(csv, accuracy.scd, accuracy.error, allowed, test_problem_scipy_error(problem, rtol), problem->digits,
                fixed ? trial->options.dt : NAN);
    csv_end_row(csv);
    scoring->wrong += text_equal(verdict, "wrong");
}

static Trial trial_at(const Experiment *experiment, const Subject *subject, const MethodInfo *method, int rung)
{
    const double most_work = text_equal(method->name, "dop853") ? MOST_EXPLICIT_WORK : MOST_WORK;
    return (Trial){.group = "test-set",
                   .options = {.method = method->name,
                               .rtol = method->adaptive ? tolerances[rung] : 0,
                               .dt = method->adaptive ? 0 : ldexp(subject->problem.t_end / FEWEST_STEPS, -2 * rung)},
                   .atol = ATOL_NONE,
                   .most_work = most_work * (experiment->quick ? QUICK_SHARE : 1),
                   .unjudged = true,
                   .may_fail = true};
}

static PhdaeStatus climb(Scoring *scoring, Subject *subject, const TestProblem *problem, const MethodInfo *method)
{
    Experiment *experiment = scoring->experiment;
    bool main_only = experiment->quick || problem->dear || text_equal(method->name, "ida-stock");
    for (int rung = 0; rung < (experiment->quick ? MAIN_STRIDE + 1 : RUNGS); rung++) {
        if (main_only && rung % MAIN_STRIDE != 0)
            continue;
        TRY(experiment_add(experiment, subject, trial_at(experiment, subject, method, rung)));
        Trial *trial = experiment->last_trial;
        progress_show(&experiment->progress, "errors", trial->task.label, 0);
        const Accuracy accuracy = measure(trial, problem, &experiment->rounds);
        TRY(trial_settle(trial, &experiment->message));
        score(scoring, trial, problem, accuracy);
        const bool cut_off = is_cut_off(&trial->run);
        const bool too_stiff = text_equal(method->name, "dop853") && trial->run.status != PHDAE_OK;
        if (trial->refused || too_stiff ||
            (!method->adaptive && (cut_off || accuracy.error < pow(10, -problem->digits))))
            break;
        main_only = main_only || cut_off;
    }
    return PHDAE_OK;
}

static PhdaeStatus race_on(Scoring *scoring, TestProblem *problem)
{
    Experiment *experiment = scoring->experiment;
    if (experiment->quick && !problem->quick && !experiment->models)
        return PHDAE_OK;
    Subject *subject = NULL;
    const char *model = model_named(problem->model)->name; /* which outlives the problem */
    TRY(experiment_load(experiment, &subject, model, "%s", problem->settings));
    TRY(test_problem_load_solution(problem, subject->problem.model->n, &experiment->message));
    FOR_ENTRANTS (entrant, &experiment->roster) {
        /* ida-stock takes ida's steps, at several times the cost. */
        const bool too_dear = problem->dear && text_equal(entrant->method->name, "ida-stock");
        if (entrant->named || (entrant->method->adaptive && !too_dear))
            TRY(climb(scoring, subject, problem, entrant->method));
    }
    return PHDAE_OK;
}

static PhdaeStatus run(Experiment *experiment)
{
    Path folder;
    Scoring scoring = {.experiment = experiment};
    TRY(shared_path("test_set", &folder, &experiment->message));
    TRY(experiment_csv(experiment, "digits.csv",
                       "run,method,model,rtol,verdict,scd,error,allowed_error,scipy_error,trusted_digits,dt",
                       &scoring.digits));
    for (int i = 0; test_problem_name(i); i++) {
        if (!list_has(experiment->models, test_problem_name(i)))
            continue;
        TestProblem problem;
        PhdaeStatus status = test_problem_load(folder.text, test_problem_name(i), &problem, &experiment->message);
        if (status == PHDAE_OK)
            status = race_on(&scoring, &problem);
        test_problem_free(&problem);
        TRY(status);
    }
    if (scoring.wrong > 0)
        experiment_note(
            experiment,
            text_of("runs that ended without a failure, but are wrong: %d; digits.csv marks them", scoring.wrong).text);
    return PHDAE_OK;
}

static Selection with_verdict(Selection scores, const char *verdict)
{
    return where(scores, "verdict", verdict);
}

static int count_of(Selection rows)
{
    int count = 0;
    FOR_ROWS (row, rows)
        count++;
    return count;
}

/* The row of runs.csv that a row of digits.csv is about. */
static int run_row(const Record *record, int row)
{
    return select_first(where_number(all_runs(record), "run", csv_value(&record->side[0], row, "run")));
}

/* Of a row of digits.csv. It goes into file names and cells, so it is one of our own. */
static const char *problem_name(const Record *record, int row)
{
    for (int i = 0; test_problem_name(i); i++)
        if (csv_is(&record->side[0], row, "model", test_problem_name(i)))
            return test_problem_name(i);
    return "problem";
}

static void warn(Page *page, const Record *record)
{
    const Selection wrong = with_verdict(side_file(record, "digits.csv"), "wrong");
    Text culprits = {""};
    FOR_DISTINCT (first, wrong, COLUMNS("model")) {
        const Selection own = where_like(wrong, first, COLUMNS("model"));
        Text methods = {""};
        FOR_DISTINCT (row, own, COLUMNS("method"))
            text_add(&methods, ", ", "%s", csv_cell(own.table, row, "method"));
        text_add(&culprits, "; ", "%s by %s", csv_cell(own.table, first, "model"), methods.text);
    }
    const int count = count_of(wrong);
    if (count > 0)
        page_item(page, text_of("Wrong with exit 0, in %d run%s of the test set:", count, count > 1 ? "s" : "").text,
                  "%s.", culprits.text);
}

static void headline(Page *page, const Record *record)
{
    const Selection scores = side_file(record, "digits.csv");
    const int right = count_of(with_verdict(scores, "right")), wrong = count_of(with_verdict(scores, "wrong"));
    const int unfinished = count_of(with_verdict(scores, "failed")) + count_of(with_verdict(scores, "cut off"));
    const int refused = count_of(with_verdict(scores, "refused")), fixed = count_of(with_verdict(scores, "finished"));
    int problems = 0;
    FOR_DISTINCT (row, scores, COLUMNS("model"))
        problems++;
    const Selection explicit_runs = where(scores, "method", "dop853");
    Text more =
        text_of("Another %d fail or are cut off, %d of them by dop853, which is not for stiff problems.", unfinished,
                count_of(with_verdict(explicit_runs, "failed")) + count_of(with_verdict(explicit_runs, "cut off")));
    if (refused > 0)
        text_add(&more, " ", "In %d cases a method refuses the problem.", refused);
    if (fixed > 0)
        text_add(&more, " ", "The %d that finish at a fixed step promise no accuracy, and are not counted.", fixed);
    page_item(
        page,
        text_of("On %d public test problems, %d of %d finished runs are right.", problems, right, right + wrong).text,
        "%s", more.text);
}

static Text verdicts_of(Selection scores)
{
    Text text = {""};
    for (const char *const *verdict = COLUMNS("wrong", "failed", "cut off"); *verdict; verdict++) {
        const int count = count_of(with_verdict(scores, *verdict));
        if (count > 0)
            text_add(&text, "; ", text_equal(*verdict, "wrong") ? "%d %s (!)" : "%d %s", count, *verdict);
    }
    return text.text[0] ? text : text_of("%s", csv_cell(scores.table, select_first(scores), "verdict"));
}

static void show_verdicts(Page *page, const Record *record)
{
    const Selection scores = side_file(record, "digits.csv");
    Exhibit table;
    table_begin(&table, page, "test-set-verdicts", NULL);
    table_cell(&table, "Problem");
    FOR_DISTINCT (column, scores, COLUMNS("method"))
        table_cell(&table, csv_cell(scores.table, column, "method"));
    table_end_row(&table);
    FOR_DISTINCT (row, scores, COLUMNS("model")) {
        const Selection own = where_like(scores, row, COLUMNS("model"));
        table_cell(&table, problem_name(record, row));
        FOR_DISTINCT (column, scores, COLUMNS("method"))
            table_cell(&table, verdicts_of(where_like(own, column, COLUMNS("method"))).text);
        table_end_row(&table);
    }
    table_end(&table, "How many of each method's runs were not right. dop853 stops at the first that it does not "
                      "finish. A method that refuses a problem, as most do at index two, says why under the runs that "
                      "failed. A run at a fixed step can only finish or not.");
}

/* The two measures, each as digits. Beyond those that are trusted they would measure the published solution. */
static double digits_of(const CsvTable *scores, int row, bool scd)
{
    const double digits = scd ? csv_value(scores, row, "scd") : -log10(csv_value(scores, row, "error"));
    return fmin(fmax(0, digits), csv_value(scores, row, "trusted_digits"));
}

static void tabulate_run(Exhibit *table, const Record *record, int row)
{
    const CsvTable *scores = &record->side[0];
    if (row == NO_ROW || isnan(csv_value(scores, row, "error"))) {
        for (const char *const *cell = COLUMNS(csv_cell(scores, row, "verdict"), "", ""); *cell; cell++)
            table_cell(table, *cell);
        return;
    }
    const int run = run_row(record, row);
    const char *mark = csv_is(scores, row, "verdict", "wrong") ? " (!)" : "";
    table_cell(table, text_of("%.1f", digits_of(scores, row, true)).text);
    table_cell(table, text_of("%.1f%s", digits_of(scores, row, false), mark).text);
    table_cell(table, text_time(run_value(record, run, "seconds"), run_value(record, run, "samples")).text);
}

static void show_digits(Page *page, const Record *record)
{
    const Selection scores = side_file(record, "digits.csv");
    Exhibit table;
    table_begin(&table, page, "test-set", NULL);
    table_cell(&table, "Problem");
    table_cell(&table, "Method");
    for (int rung = 0; rung < RUNGS; rung += MAIN_STRIDE) {
        table_cell(&table, text_of("scd at 1e%.0f", log10(tolerances[rung])).text);
        table_cell(&table, "Digits");
        table_cell(&table, "Time (s)");
    }
    table_end_row(&table);
    FOR_DISTINCT (first, scores, COLUMNS("model", "method")) {
        const Selection own = where_like(scores, first, COLUMNS("model", "method"));
        if (isnan(select_value(own, "rtol")))
            continue;
        table_cell(&table, problem_name(record, first));
        table_cell(&table, csv_cell(scores.table, first, "method"));
        for (int rung = 0; rung < RUNGS; rung += MAIN_STRIDE)
            tabulate_run(&table, record, select_first(where_number(own, "rtol", tolerances[rung])));
        table_end_row(&table);
    }
    table_end(&table, "At three values of rtol: scd, the digits of the largest component, and the time. Neither count "
                      "goes below 0, or beyond the digits trusted in the solution. (!) marks a wrong run.");
}

static void draw_problem(Page *page, const Record *record, Selection scores, bool scd)
{
    const int run = run_row(record, select_first(scores));
    const char *label = scd ? "Significant correct digits" : "Digits of the largest component";
    Figure figure;
    figure_begin(&figure, page,
                 text_of("test-set-%s-%s", problem_name(record, select_first(scores)), scd ? "scd" : "digits").text,
                 AXES_LOG_X, "Time (s)", label);
    FOR_DISTINCT (first, scores, COLUMNS("method")) {
        const Selection own = where_like(scores, first, COLUMNS("method"));
        const char *method = csv_cell(own.table, first, "method");
        figure_series(&figure, method, method, 1);
        FOR_ROWS (row, own) /* one that did not finish has no time, and is left out */
            figure_point(&figure, run_value(record, run_row(record, row), "seconds"), digits_of(own.table, row, scd));
    }
    figure_end(&figure,
               text_of("%s against time: %s. The solution has %s digits, and a run with none is drawn at 0.", label,
                       problem_of(record, run).text, text_number(select_value(scores, "trusted_digits")).text)
                   .text);
}

static void show(Page *page, const Record *record)
{
    const Selection scores = side_file(record, "digits.csv");
    page_paragraph(
        page,
        "The methods on public problems, most from the Test Set for IVP Solvers, given nothing but "
        "rtol or a step, and no Jacobian. Each last state is compared with the known one. As in that set, scd counts "
        "the correct digits of the component that has the fewest. A run's error is its largest over the "
        "largest component. It is wrong if that is above 100 rtol, above what the solution resolves, and "
        "above 10 times the median of SciPy's Radau, BDF and LSODA at the same rtol and atol = rtol/100.");
    show_verdicts(page, record);
    show_rows(page, "test-set-wrong", with_verdict(scores, "wrong"),
              COLUMNS("model", "method", "rtol", "error", "allowed_error", "scipy_error"), "The wrong runs.");
    page_fold(page, "Digits and times, as a table");
    show_digits(page, record);
    show_rows(page, "test-set-fixed", with_verdict(scores, "finished"),
              COLUMNS("model", "method", "dt", "scd", "error"), "The runs that finished at a fixed step.");
    page_unfold(page);
    page_fold(page, "Digits against time on each problem");
    FOR_DISTINCT (row, scores, COLUMNS("model")) {
        draw_problem(page, record, where_like(scores, row, COLUMNS("model")), true);
        draw_problem(page, record, where_like(scores, row, COLUMNS("model")), false);
    }
    page_unfold(page);
}

const Driver test_set_driver = {
    .name = "test-set",
    .title = "The test set",
    .summary = "Correct digits against time, on public test problems, for every adaptive method and any\n"
               "that is named, all at their default settings.",
    .repeats = 3,
    .patience = 0.1,
    .model_name = test_problem_name,
    .run = run,
    .files = {"digits.csv"},
    .show = show,
    .warn = warn,
    .headline = headline};
