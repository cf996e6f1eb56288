/* Beyond the paper: work against precision for the adaptive methods on the collection, at their default settings. */
#include "bench/harness/driver.h"
#include "bench/harness/ladder.h"
#include "bench/report/views.h"
#include "models/catalogue.h"

#include <math.h>
#include <string.h>

static const double SLOW_SECONDS = 0.05;
static const double MOST_WORK = 1e8; /* a second or two */
static const double QUICK_WORK = 1e6;
static const double QUICK_SPAN = 0.05; /* of the model's own */
enum { IDS_PER_MODEL = 1000 };         /* so that models which ran apart can be put in one file */
enum { COARSE_DIGITS = 4, FINE_DIGITS = 6, LEAST_LARGE = 100 /* unknowns */ };

static const char *model_name(int index)
{
    for (int i = 0; model_at(i); i++)
        if (model_at(i)->in_collection && index-- == 0)
            return model_at(i)->name;
    return NULL;
}

static PhdaeStatus load(Experiment *experiment, const char *name, Subject **subject)
{
    TRY(experiment_load(experiment, subject, name, NULL));
    const PhdaeModel *model = (*subject)->problem.model;
    if (experiment->quick && model->size != model->n) /* it has the parameter N */
        TRY(experiment_load(experiment, subject, name, "N=8"));
    (*subject)->problem.t_end *= experiment->quick ? QUICK_SPAN : 1;
    (*subject)->reference_options.scaled = (*subject)->reference_options.on_grid = true;
    return PHDAE_OK;
}

/* Without a reference the method gets one row that says so, and the other models go on. */
static PhdaeStatus add_unjudged(Experiment *experiment, Subject *subject, Trial trial, const PhdaeMessage *cause)
{
    trial.unjudged = trial.measured = true;
    const Trial *before = experiment->last_trial;
    TRY(experiment_add(experiment, subject, trial));
    if (experiment->last_trial != before) {
        experiment->last_trial->run.status = PHDAE_FAILED;
        experiment->last_trial->run.failure = *cause;
    }
    return PHDAE_OK;
}

static PhdaeStatus race_on(Experiment *experiment, Subject *subject)
{
    const PhdaeStatus status = experiment_require_reference(experiment, subject);
    const PhdaeMessage cause = experiment->message;
    if (status != PHDAE_OK && status != PHDAE_FAILED)
        return status;
    for (int m = 0; method_at(m); m++) {
        if (!method_at(m)->adaptive)
            continue;
        const Trial first = {.group = "collection",
                             .options = {.method = method_at(m)->name, .rtol = experiment->quick ? 1e-4 : 1e-3},
                             .atol = ATOL_NONE,
                             .sampling = SAMPLING_GRID,
                             .most_work = experiment->quick ? QUICK_WORK : MOST_WORK,
                             .may_fail = true};
        const Ladder ladder = {.first = first,
                               .density = 1,
                               .least_rungs = experiment->quick || subject->problem.model->n >= LEAST_LARGE ? 2 : 5,
                               .goal = {pow(10, -FINE_DIGITS), INFINITY}};
        TRY(status == PHDAE_OK ? ladder_climb(experiment, subject, ladder)
                               : add_unjudged(experiment, subject, first, &cause));
    }
    return PHDAE_OK;
}

static bool is_same_ladder(const Trial *trial, const Trial *other)
{
    return other && other->subject == trial->subject && other->options.method == trial->options.method;
}

/* Whether the errors of two neighbours lie on both sides of one at which the methods are compared, or end short of it.
 */
static bool is_decisive(const Trial *coarse, const Trial *fine)
{
    const double error = pow(10, -COARSE_DIGITS);
    return is_same_ladder(fine, coarse) && fine->run.status == PHDAE_OK &&
           ((coarse->run.state_error > error && fine->run.state_error <= error) || !is_same_ladder(fine, fine->next) ||
            fine->next->run.status != PHDAE_OK);
}

/* A slow run that only adds a point to a curve is timed once. So are those of a family's second form. */
static void spare_rounds(Experiment *experiment)
{
    const Trial *before = NULL;
    for (Trial *trial = experiment->trials; trial; before = trial, trial = trial->next) {
        const bool decisive = !is_same_ladder(trial, before) ? trial->run.state_error <= pow(10, -COARSE_DIGITS)
                                                             : is_decisive(before, trial);
        const bool needed =
            (decisive || (trial->next && is_decisive(trial, trial->next))) && !strchr(trial->options.method, '-');
        trial->task.once = trial->task.cost > SLOW_SECONDS && !needed;
    }
}

static PhdaeStatus run(Experiment *experiment)
{
    for (int i = 0; model_name(i); i++) {
        if (!list_has(experiment->models, model_name(i)))
            continue;
        Subject *subject = NULL;
        experiment->last_id = i * IDS_PER_MODEL;
        TRY(load(experiment, model_name(i), &subject));
        TRY(race_on(experiment, subject));
    }
    spare_rounds(experiment);
    return PHDAE_OK;
}

static Race race_at(const Record *record, int row)
{
    return race_of(record, "collection", row);
}

static bool is_large(const Record *record, int row)
{
    return run_value(record, row, "unknowns") >= LEAST_LARGE;
}

static bool reaches(Selection runs, int digits)
{
    return fastest_within(runs, "state_error", pow(10, -digits)) != NO_ROW;
}

/* FINE_DIGITS, or the most that both sets of runs reach, if they reach any. */
static int common_digits(Selection first, Selection second)
{
    for (int digits = FINE_DIGITS; digits > 1; digits--)
        if (reaches(first, digits) && reaches(second, digits))
            return digits;
    return FINE_DIGITS;
}

/* Why a family has no time, by the last run of its first form. */
static const char *shortfall(Race race, const char *family)
{
    const Selection all = race_runs(race, family);
    const Selection runs = where_like(all, select_first(all), COLUMNS("method"));
    int last = NO_ROW;
    FOR_ROWS (row, runs)
        last = row;
    const char *message = csv_cell(runs.table, last, "message");
    if (last == NO_ROW || text_starts(message, "no reference"))
        return last == NO_ROW ? "" : "unjudged";
    if (csv_is(runs.table, last, "status", "failed"))
        return text_starts(message, WALK_GIVEN_UP) ? "cut off" : "fails";
    if (csv_value(runs.table, last, "state_error") <= LADDER_MARGIN * csv_value(runs.table, last, "state_resolution"))
        return "unjudged";
    return csv_value(runs.table, last, "rtol") <= LADDER_LEAST_RTOL ? "inexact" : "cut off";
}

/* Times over the best on one model, each at the error that the figure shows for it. NaN where there is none. */
static double over_best(const Record *record, int row, const char *family)
{
    const Race race = race_at(record, row);
    const double error = pow(10, -common_digits(race.runs, race.runs));
    return race_cost(race, family, error).seconds / race_standing(race, error).seconds;
}

typedef struct GeometricMean {
    double value;
    Text text; /* with the number of models, if it lacks some */
} GeometricMean;

static GeometricMean mean_over_best(const Record *record, bool large, const char *family)
{
    const Selection runs = all_runs(record);
    double sum = 0;
    int models = 0, solved = 0;
    FOR_DISTINCT (row, runs, COLUMNS("model")) {
        const double ratio = is_large(record, row) == large ? over_best(record, row, family) : NAN;
        models += is_large(record, row) == large;
        solved += !isnan(ratio);
        sum += isnan(ratio) ? 0 : log(ratio);
    }
    GeometricMean mean = {solved > 0 ? exp(sum / solved) : NAN, {""}};
    if (models > 0)
        mean.text = text_digits(mean.value, 2);
    if (solved > 0 && solved < models) {
        text_add(&mean.text, " ", "(%d/%d)", solved, models);
        mean.value = NAN;
    }
    return mean;
}

static const char *const SIZE_TITLES[] = {"Small models", "Large models"};

static void draw_cell(Exhibit *grid, int row, int column, const char *const labels[2], const char *text, double ratio,
                      bool winner)
{
    TABLE_ROW(grid, text_of("%d", row).text, text_of("%d", column).text, labels[0], labels[1], text,
              text_of("%g", isnan(ratio) ? 0 : ratio).text, winner ? "1" : "0");
}

static void draw_model(Exhibit *grid, int line, const Record *record, int row, const Families *families)
{
    const Race race = race_at(record, row);
    const int digits = common_digits(race.runs, race.runs);
    const Standing standing = race_standing(race, pow(10, -digits));
    const Text label = text_of(digits == FINE_DIGITS ? "%s" : "%s (1e-%d)", model_of(record, row), digits);
    for (int i = 0; i < families->count; i++) {
        const char *family = families->names[i];
        const double ratio = over_best(record, row, family);
        draw_cell(grid, line, i + 1, COLUMNS(label.text, family),
                  isnan(ratio) ? shortfall(race, family) : text_digits(ratio, 2).text, ratio,
                  standing_has(&standing, family));
    }
}

static void picture(Page *page, const Record *record)
{
    const Selection runs = all_runs(record);
    const Families families = families_of(runs);
    Exhibit grid;
    grid_begin(&grid, page, "collection");
    draw_cell(&grid, 0, 0, COLUMNS("Time over the fastest", ""), "", NAN, false);
    for (int large = 0, line = 0; large < 2; large++) {
        if (!mean_over_best(record, large, "eop").text.text[0])
            continue;
        draw_cell(&grid, ++line, 0, COLUMNS(SIZE_TITLES[large], ""), "", NAN, false);
        FOR_DISTINCT (row, runs, COLUMNS("model"))
            if (is_large(record, row) == large)
                draw_model(&grid, ++line, record, row, &families);
        line++;
        for (int i = 0; i < families.count; i++) {
            const GeometricMean mean = mean_over_best(record, large, families.names[i]);
            draw_cell(&grid, line, i + 1, COLUMNS("geometric mean", families.names[i]), mean.text.text, mean.value,
                      false);
        }
    }
    grid_end(&grid,
             "Who wins: each method's time over the fastest one's, at default settings and a state error of 1e-6. "
             "Bold marks the fastest, and any within its noise. Grey marks a method that fails or is cut off at "
             "a limit on its work, and a mean that lacks such models.");
}

static Estimate ida_over_eop(Race race, int digits)
{
    const double error = pow(10, -digits);
    return cost_ratio(race.record, race_cost(race, "ida", error), race_cost(race, "eop", error), 1).estimate;
}

static int coarser_digits(int fine)
{
    return fine == FINE_DIGITS ? COARSE_DIGITS : fine - 1;
}

/* IDA's time over eop's on the large or the small models, at both errors of the table. Empty if there is none. */
static Text summarize_ida(const Record *record, bool large)
{
    const Selection runs = all_runs(record);
    Range range = {NAN, NAN};
    double logarithms = 0;
    int count = 0;
    FOR_DISTINCT (row, runs, COLUMNS("model")) {
        if (is_large(record, row) != large)
            continue;
        const Race race = race_at(record, row);
        const int fine = common_digits(race_runs(race, "eop"), race_runs(race, "ida"));
        const double ratios[] = {ida_over_eop(race, coarser_digits(fine)).value, ida_over_eop(race, fine).value};
        for (size_t i = 0; i < COUNT_OF(ratios); i++) {
            if (isnan(ratios[i]))
                continue;
            range = (Range){fmin(range.low, ratios[i]), fmax(range.high, ratios[i])};
            logarithms += log(ratios[i]);
            count++;
        }
    }
    return count ? text_of("%.2f (%s)", exp(logarithms / count), range_text(range).text) : (Text){""};
}

static void headline(Page *page, const Record *record)
{
    const Selection runs = all_runs(record);
    int models = 0, wins = 0, ties = 0, misses = 0;
    FOR_DISTINCT (row, runs, COLUMNS("model")) {
        const Race race = race_at(record, row);
        const Standing standing = race_standing(race, pow(10, -common_digits(race.runs, race.runs)));
        models++;
        wins += text_equal(standing.winners.text, "eop");
        ties += standing_has(&standing, "eop");
        misses += isnan(over_best(record, row, "eop"));
    }
    Text more = {""};
    if (ties > wins)
        text_add(&more, " ", "It is within the noise of the fastest on %d more.", ties - wins);
    if (misses > 0)
        text_add(&more, " ", "It falls short of the error on %d.", misses);
    const Text small = summarize_ida(record, false), large = summarize_ida(record, true);
    if (small.text[0] && large.text[0])
        text_add(&more, " ",
                 "At errors of 1e-4 and 1e-6, IDA's time over eop's has the geometric mean %s on the large ones, and "
                 "%s on the small.",
                 large.text, small.text);
    if (select_first(where(runs, "method", "eop")) != NO_ROW)
        page_item(page, text_of("Of %d models, eop is the fastest method on %d.", models, wins).text, "%s", more.text);
}

static void tabulate(Exhibit *table, const Record *record, int row, int digits, const Families *families)
{
    const Race race = race_at(record, row);
    const Estimate ida = ida_over_eop(race, digits);
    table_cell(table, model_of(record, row));
    table_cell(table, text_number(run_value(record, row, "unknowns")).text);
    table_cell(table, text_of("1e-%d", digits).text);
    table_cell(table, race_standing(race, pow(10, -digits)).winners.text);
    table_cell(table, text_digits(ida.value, 3).text);
    table_cell(table, range_text(ida.interval).text);
    for (int i = 0; i < families->count; i++) {
        const Cost cost = race_cost(race, families->names[i], pow(10, -digits));
        table_cell(table, isnan(cost.seconds) ? shortfall(race, families->names[i])
                                              : text_time(cost.seconds, cost.samples).text);
    }
    table_end_row(table);
}

static void tabulate_size(Exhibit *table, const Record *record, bool large, const Families *families)
{
    const Selection runs = all_runs(record);
    const int before = table->rows;
    FOR_DISTINCT (row, runs, COLUMNS("model")) {
        if (is_large(record, row) != large)
            continue;
        const Race race = race_at(record, row);
        const int fine = common_digits(race_runs(race, "eop"), race_runs(race, "ida"));
        tabulate(table, record, row, coarser_digits(fine), families);
        tabulate(table, record, row, fine, families);
    }
    if (table->rows == before)
        return;
    for (const char *const *cell = COLUMNS(SIZE_TITLES[large], "", "", "time over the best", "", ""); *cell; cell++)
        table_cell(table, *cell);
    for (int i = 0; i < families->count; i++)
        table_cell(table, mean_over_best(record, large, families->names[i]).text.text);
    table_end_row(table);
}

static void show(Page *page, const Record *record)
{
    const Selection runs = all_runs(record);
    const Families families = families_of(runs);
    page_paragraph(page,
                   "The adaptive methods on circuits, grids and fields that none was designed for, given nothing "
                   "but rtol and compared at the error achieved. ida is the faster of its two forms. Models of "
                   "fewer than %d unknowns are kept apart: there IDA's own code takes much of its time, and an "
                   "installed SUNDIALS may be unoptimised, as Debian's is.",
                   LEAST_LARGE);
    Exhibit table;
    table_begin(&table, page, "collection", NULL);
    for (const char *const *cell =
             COLUMNS("Model", "Unknowns", "State error", "Fastest", "IDA over eop", "Its interval");
         *cell; cell++)
        table_cell(&table, *cell);
    for (int i = 0; i < families.count; i++)
        table_cell(&table, families.names[i]);
    table_end_row(&table);
    for (int large = 0; large < 2; large++)
        tabulate_size(&table, record, large, &families);
    table_end(&table,
              "Seconds for the errors 1e-4 and 1e-6, or the two finest decades that both eop and IDA reach. "
              "≈ joins methods that the noise does not tell apart. Each group ends with the geometric means of "
              "the figure at the top; (5/6) says that one covers five models of six. A method is inexact if even its "
              "tightest tolerance falls short, and unjudged if the reference does.");
    page_fold(page, "Time against error on each model");
    FOR_DISTINCT (row, runs, COLUMNS("model"))
        show_fronts(page, text_of("collection-%s", model_of(record, row)).text, race_at(record, row), &error_kinds[0]);
    page_unfold(page);
}

const Driver collection_driver = {
    .name = "collection",
    .title = "The collection",
    .summary = "Time against the error achieved, for every adaptive method at its default settings on each\n"
               "model of the collection.",
    .repeats = 9,
    .patience = 0.3,
    .model_name = model_name,
    .run = run,
    .show = show,
    .picture = picture,
    .headline = headline};
