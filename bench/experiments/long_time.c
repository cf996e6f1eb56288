/* Beyond the paper: lossless models over long spans, with and without the energy balance. */
#include "bench/harness/driver.h"
#include "bench/harness/ladder.h"
#include "bench/report/views.h"

#include <math.h>
#include <string.h>

typedef struct LosslessProblem {
    const char *model;
    const char *settings;
    double t_end;
    double dt; /* at which the errors are traced against time */
    long most_steps;
} LosslessProblem;

/* The chain's dashpots are locked, but no harder than this: ida-stock carries their force eta (v - z), which would be
 * lost in rounding. The last two can be chaotic, so their spans are short enough for a reference to follow. */
static const LosslessProblem PROBLEMS[] = {{"pendulum", "", 2000, 0.05, 400000},
                                           {"rigid-body", "", 2000, 0.05, 200000},
                                           {"chain", "N=32 beta_r=0 eta=1e15 amplitude=0", 500, 0.025, 100000},
                                           {"sine-gordon", "N=12", 100, 0.025, 7000}};

static const double TRACED_RTOL = 1e-7;
static const double REFERENCE_RTOL = 1e-13;
static const double RACE_ERROR = 1e-4;
static const double ASTRAY_ERROR = 0.1; /* beyond it the phase is lost, and an error says nothing more */
static const double MOST_WORK = 1e9;
static const double QUICK_SPAN = 0.04;

static bool is_raced(const MethodInfo *method)
{
    return method->adaptive || list_has("eop5,midpoint-full", method->name);
}

/* Raises `drift` to the largest change of H at the ends of the steps that lead to t. */
static PhdaeStatus step_to(Integrator *integrator, double t, double first_energy, double *drift, PhdaeMessage *message)
{
    while (integrator_time(integrator) < t) {
        PhdaeSample sample;
        TRY(integrator_step(integrator, message));
        TRY(integrator_sample(integrator, integrator_time(integrator), &sample, message));
        *drift = fmax(*drift, fabs(sample.energy / first_energy - 1));
    }
    return PHDAE_OK;
}

static PhdaeStatus trace_beside(Walk *exact, Integrator *integrator, const Trial *trial, Csv *csv)
{
    Deviation deviation = {0};
    double first_energy = NAN, drift = 0;
    while (walk_next(exact)) {
        PhdaeSample sample;
        if (exact->index == 0)
            first_energy = exact->sample.energy;
        TRY(step_to(integrator, exact->sample.t, first_energy, &drift, exact->message));
        TRY(integrator_sample(integrator, exact->sample.t, &sample, exact->message));
        deviation_add(&deviation, exact->model->n, &sample, &exact->sample);
        trial_begin_row(csv, trial);
        CSV_NUMBERS(csv, sample.t, deviation_relative(&deviation).state, drift);
        csv_end_row(csv);
    }
    return exact->status;
}

static PhdaeStatus trace(const Trial *trial, Csv *csv, PhdaeMessage *message)
{
    Integrator *integrator = NULL;
    TRY(integrator_create(&trial->run.job, &integrator, message));
    Walk exact = walk_begin(&trial->subject->reference.job, REFERENCE_INTERVALS, message);
    exact.status = trace_beside(&exact, integrator, trial, csv);
    integrator_destroy(integrator);
    return walk_end(&exact);
}

/* The traced setting is the last of the rungs that every ladder has. */
static Ladder ladder_of(const LosslessProblem *problem, const MethodInfo *method, const char *energy, bool quick)
{
    const int coarse_rungs = method->adaptive ? 4 : 2;
    Ladder ladder = {.first = {.task.once = text_equal(method->name, "ida-stock"), /* no claim rests on it */
                               .group = "long-time",
                               .options = {.method = method->name, .energy = energy},
                               .atol = ATOL_NONE,
                               .sampling = SAMPLING_GRID,
                               .most_work = MOST_WORK,
                               .may_fail = true},
                     .density = 1,
                     .least_rungs = quick ? 2 : coarse_rungs + 1,
                     .most_rungs = quick ? 2 : 0,
                     .goal = {RACE_ERROR / 10, INFINITY},
                     .most_steps = problem->most_steps};
    if (method->adaptive)
        ladder.first.options.rtol = TRACED_RTOL * pow(10, ladder.least_rungs - 1);
    else
        ladder.first.options.dt = ldexp(problem->dt, ladder.least_rungs - 1);
    return ladder;
}

static PhdaeStatus race_on(Experiment *experiment, const LosslessProblem *problem, Csv *drift)
{
    Subject *subject = NULL;
    TRY(experiment_load(experiment, &subject, problem->model, "%s", problem->settings));
    subject->problem.t_end = round(problem->t_end * (experiment->quick ? QUICK_SPAN : 1));
    subject->reference_options.on_grid = true;
    if (subject->reference_options.rtol == 0)
        subject->reference_options.rtol = REFERENCE_RTOL;
    for (int m = 0; method_at(m); m++) {
        if (!is_raced(method_at(m)))
            continue;
        TRY(ladder_climb(experiment, subject, ladder_of(problem, method_at(m), "off", experiment->quick)));
        const Ladder balanced = ladder_of(problem, method_at(m), "balance", experiment->quick);
        Job probe = {.options = balanced.first.options};
        probe.options.t_end = subject->problem.t_end;
        if (job_check(&probe, NULL) == PHDAE_OK) /* IDA refuses the balance */
            TRY(ladder_climb(experiment, subject, balanced));
    }
    for (const Trial *trial = experiment->trials; trial; trial = trial->next)
        if (trial->subject == subject && trial->run.status == PHDAE_OK &&
            (trial->options.rtol == TRACED_RTOL || fabs(trial->options.dt / problem->dt - 1) < 0.01))
            TRY(trace(trial, drift, &experiment->message));
    return PHDAE_OK;
}

static PhdaeStatus run(Experiment *experiment)
{
    Csv drift;
    TRY(experiment_csv(experiment, "drift.csv", "run,method,t,state_error,energy_drift", &drift));
    for (size_t i = 0; i < COUNT_OF(PROBLEMS); i++)
        TRY(race_on(experiment, &PROBLEMS[i], &drift));
    return PHDAE_OK;
}

/* A method with one energy option races as an entrant of its own. */
static const char *const ENTRANT[] = {"method", "energy", NULL};

static Text entrant_name(Selection runs, int row)
{
    return text_of("%s/%s", csv_cell(runs.table, row, "method"), csv_cell(runs.table, row, "energy"));
}

static Cost entrant_cost(Selection runs, int row)
{
    return front_cost(where_like(runs, row, ENTRANT), "state_error", RACE_ERROR);
}

static Standing standing_of(const Record *record, Selection runs)
{
    Families entrants = {0};
    Cost costs[MOST_FAMILIES] = {{0}};
    FOR_DISTINCT (row, runs, ENTRANT) {
        if (entrants.count == MOST_FAMILIES)
            break;
        snprintf(entrants.names[entrants.count], sizeof entrants.names[0], "%.31s", entrant_name(runs, row).text);
        costs[entrants.count++] = entrant_cost(runs, row);
    }
    return standing_among(record, &entrants, costs);
}

/* Without the balance over with it: the geometric mean over the settings at which both errors mean something. */
static double ratio_at_equal_settings(Selection method, const char *column)
{
    const Selection plain = where(where_ok(method), "energy", "off");
    const Selection balanced = where(where_ok(method), "energy", "balance");
    const CsvTable *table = method.table;
    double sum = 0;
    int count = 0;
    FOR_ROWS (row, plain) {
        const int twin = select_first(where_like(balanced, row, COLUMNS("dt", "rtol")));
        const double errors[] = {csv_value(table, row, "state_error"), csv_value(table, twin, "state_error")};
        if (twin == NO_ROW || fmax(errors[0], errors[1]) > ASTRAY_ERROR ||
            fmin(errors[0], errors[1]) < csv_value(table, row, "state_resolution"))
            continue;
        sum += log(csv_value(table, row, column) / csv_value(table, twin, column));
        count++;
    }
    return count > 0 ? exp(sum / count) : NAN;
}

static const char *verdict(const Record *record, Selection method)
{
    const Standing standing = standing_of(record, method);
    const int plain = select_first(where(method, "energy", "off"));
    const int balanced = select_first(where(method, "energy", "balance"));
    if (plain == NO_ROW || balanced == NO_ROW ||
        isnan(entrant_cost(method, plain).seconds + entrant_cost(method, balanced).seconds))
        return "";
    if (!standing_has(&standing, entrant_name(method, plain).text))
        return "helps";
    return standing_has(&standing, entrant_name(method, balanced).text) ? "≈" : "costs";
}

static void tabulate(Exhibit *table, const Record *record, Selection runs)
{
    FOR_DISTINCT (row, runs, COLUMNS("method")) {
        const Selection method = where_like(runs, row, COLUMNS("method"));
        table_cell(table, model_of(record, row));
        table_cell(table, csv_cell(runs.table, row, "method"));
        for (const char *const *energy = COLUMNS("off", "balance"); *energy; energy++) {
            const Cost cost = front_cost(where(method, "energy", *energy), "state_error", RACE_ERROR);
            table_cell(table, text_time(cost.seconds, cost.samples).text);
        }
        TABLE_ROW(table, verdict(record, method), text_digits(ratio_at_equal_settings(method, "state_error"), 2).text,
                  text_digits(1 / ratio_at_equal_settings(method, "seconds"), 2).text);
    }
}

static void begin_curve(Figure *figure, Selection runs, int row)
{
    figure_series(figure, entrant_name(runs, row).text, csv_cell(runs.table, row, "method"),
                  csv_is(runs.table, row, "energy", "balance") ? 1 : 2);
}

static Text span_of(const Record *record, Selection runs)
{
    return text_of("%s, to t = %g", problem_of(record, select_first(runs)).text, select_value(runs, "t_end"));
}

static void show_growth(Page *page, const Record *record, Selection runs, const char *column, const char *label)
{
    Figure figure;
    double dt = NAN;
    figure_begin(
        &figure, page,
        text_of("long-time-%s-%.*s", model_of(record, select_first(runs)), (int)strcspn(column, "_"), column).text,
        AXES_LOG, "Time t", label);
    figure_abridge(&figure, "auto,eop,ida,dop853");
    FOR_ROWS (row, runs) {
        const Selection points = where(side_file(record, "drift.csv"), "run", csv_cell(runs.table, row, "run"));
        begin_curve(&figure, runs, row);
        FOR_ROWS (point, points) {
            figure_point(&figure, csv_value(points.table, point, "t"), csv_value(points.table, point, column));
            dt = fmax(dt, run_value(record, row, "dt"));
        }
    }
    const Text step = isnan(dt) ? (Text){""} : text_of(" or δt = %g", dt);
    figure_end(&figure, text_of("%s, the largest so far, at rtol = %s%s: %s.", label, text_number(TRACED_RTOL).text,
                                step.text, span_of(record, runs).text)
                            .text);
}

static void show_figures(Page *page, const Record *record, Selection runs)
{
    show_growth(page, record, runs, "state_error", "Relative state error");
    show_growth(page, record, runs, "energy_drift", "Relative energy drift");
    Figure figure;
    figure_begin(&figure, page, text_of("long-time-%s-work", model_of(record, select_first(runs))).text, AXES_LOG,
                 "Relative state error", "Time (s)");
    figure_abridge(&figure, "auto,eop,ida,dop853");
    FOR_DISTINCT (first, runs, ENTRANT) {
        const Selection own = where_like(runs, first, ENTRANT);
        begin_curve(&figure, runs, first);
        for (int row = NO_ROW; (row = front_next(own, "state_error", row)) != NO_ROW;)
            if (front_error(runs.table, row, "state_error") <= ASTRAY_ERROR)
                figure_point(&figure, front_error(runs.table, row, "state_error"), run_value(record, row, "seconds"));
    }
    figure_end(&figure, text_of("Time against state error: %s.", span_of(record, runs).text).text);
}

static void show(Page *page, const Record *record)
{
    const Selection runs = all_runs(record);
    page_paragraph(page, "Lossless models over long spans, by each method with --energy off (dashed) and with --energy "
                         "balance (solid), which IDA cannot take. The fastest to a state error of 1e-4, with ≈ for "
                         "those that the noise does not tell apart:");
    FOR_DISTINCT (row, runs, COLUMNS("model")) {
        const Standing standing = standing_of(record, where_like(runs, row, COLUMNS("model")));
        page_item(page, text_of("%s:", model_of(record, row)).text, "%s",
                  isnan(standing.seconds) ? "no method reaches it" : standing.winners.text);
    }
    Exhibit table;
    table_begin(&table, page, "long-time", "Model,Method,Off,Balance,The balance,Error divided by,Time multiplied by");
    FOR_DISTINCT (row, runs, COLUMNS("model"))
        tabulate(&table, record, where_like(runs, row, COLUMNS("model")));
    table_end(&table, "Seconds to a state error of 1e-4; a dash means that no run within the limit on steps was that "
                      "accurate. The balance helps "
                      "or costs only if it changes that time beyond the noise. The last two columns say what it does "
                      "at an unchanged rtol or δt, as geometric means over the settings with errors below 0.1.");
    FOR_DISTINCT (row, runs, COLUMNS("model")) {
        if (row > 0)
            page_fold(page, text_of("The same figures for %s", model_of(record, row)).text);
        show_figures(page, record, where_like(runs, row, COLUMNS("model")));
        if (row > 0)
            page_unfold(page);
    }
}

const Driver long_time_driver = {
    .name = "long-time",
    .title = "Long times",
    .summary = "State error and energy drift against time, and time against error, on four lossless models,\n"
               "with and without the energy balance.",
    .repeats = 7,
    .patience = 0.3,
    .run = run,
    .files = {"drift.csv"},
    .show = show};
