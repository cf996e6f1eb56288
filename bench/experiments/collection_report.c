#include "bench/experiments/collection_report.h"

#include "bench/harness/ladder.h"

#include <math.h>
#include <string.h>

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
    if (text_starts(message, TRIAL_REFUSED))
        return "refuses";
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

void collection_picture(Page *page, const Record *record)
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

static Estimate ida_over(Race race, const char *family, int digits)
{
    const double error = pow(10, -digits);
    return cost_ratio(race.record, race_cost(race, "ida", error), race_cost(race, family, error), 1).estimate;
}

static int coarser_digits(int fine)
{
    return fine == FINE_DIGITS ? COARSE_DIGITS : fine - 1;
}

/* Results of releases 1.0 and 1.1 have no auto. */
static bool has_method(const Record *record, const char *method)
{
    return select_first(where(all_runs(record), "method", method)) != NO_ROW;
}

typedef enum Sizes { SMALL_MODELS, LARGE_MODELS, ALL_MODELS } Sizes;

/* IDA's time over a family's, at two errors on each model. */
typedef struct Lead {
    int models; /* on which both have a time */
    Text mean;  /* this and the range are empty if there are none */
    Text range;
} Lead;

static Lead lead_over_ida(const Record *record, const char *family, Sizes sizes)
{
    const Selection runs = all_runs(record);
    Range range = {NAN, NAN};
    double logarithms = 0;
    int count = 0, models = 0;
    FOR_DISTINCT (row, runs, COLUMNS("model")) {
        if (sizes != ALL_MODELS && is_large(record, row) != (sizes == LARGE_MODELS))
            continue;
        const Race race = race_at(record, row);
        const int fine = common_digits(race_runs(race, family), race_runs(race, "ida"));
        const double ratios[] = {ida_over(race, family, coarser_digits(fine)).value,
                                 ida_over(race, family, fine).value};
        models += !isnan(ratios[0]) || !isnan(ratios[1]);
        for (size_t i = 0; i < COUNT_OF(ratios); i++) {
            if (isnan(ratios[i]))
                continue;
            range = (Range){fmin(range.low, ratios[i]), fmax(range.high, ratios[i])};
            logarithms += log(ratios[i]);
            count++;
        }
    }
    return count ? (Lead){models, text_of("%.2f", exp(logarithms / count)), range_text(range)} : (Lead){0};
}

/* A family's places, in numbers of models. */
typedef struct Placings {
    int models;
    int wins;
    int ties; /* the wins included */
    int misses;
} Placings;

static Placings placings_of(const Record *record, const char *family)
{
    const Selection runs = all_runs(record);
    Placings placings = {0};
    FOR_DISTINCT (row, runs, COLUMNS("model")) {
        const Race race = race_at(record, row);
        const Standing standing = race_standing(race, pow(10, -common_digits(race.runs, race.runs)));
        placings.models++;
        placings.wins += text_equal(standing.winners.text, family);
        placings.ties += standing_has(&standing, family);
        placings.misses += isnan(over_best(record, row, family));
    }
    return placings;
}

static void headline_of_default(Page *page, const Record *record)
{
    const Lead lead = lead_over_ida(record, "auto", ALL_MODELS), eop = lead_over_ida(record, "eop", ALL_MODELS);
    const Placings placings = placings_of(record, "auto");
    if (lead.models == 0)
        return;
    Text more = {""};
    if (eop.models > 0)
        text_add(&more, " ", "eop is %s times as fast (range %s).", eop.mean.text, eop.range.text);
    text_add(&more, " ",
             "Each ratio is of the fastest IDA's time, at errors of 1e-4 and 1e-6, and the mean is geometric.");
    if (lead.models < placings.models)
        text_add(&more, " ", "It covers the %d of %d models on which both have a time.", lead.models, placings.models);
    if (placings.misses > 0)
        text_add(&more, " ", "auto falls short of the error on %d.", placings.misses);
    page_item(
        page,
        text_of("The default, auto, is %s times as fast as IDA (range %s).", lead.mean.text, lead.range.text).text,
        "%s", more.text);
}

static void headline_of_eop(Page *page, const Record *record)
{
    const Placings placings = placings_of(record, "eop");
    const Lead small = lead_over_ida(record, "eop", SMALL_MODELS), large = lead_over_ida(record, "eop", LARGE_MODELS);
    Text more = {""};
    if (placings.ties > placings.wins)
        text_add(&more, " ", "It is within the noise of the fastest on %d more.", placings.ties - placings.wins);
    if (placings.misses > 0)
        text_add(&more, " ", "It falls short of the error on %d.", placings.misses);
    if (small.models > 0 && large.models > 0)
        text_add(
            &more, " ",
            "At errors of 1e-4 and 1e-6, IDA's time over eop's has the geometric mean %s (%s) on the large ones, and "
            "%s (%s) on the small.",
            large.mean.text, large.range.text, small.mean.text, small.range.text);
    page_item(page, text_of("Of %d models, eop is the fastest method on %d.", placings.models, placings.wins).text,
              "%s", more.text);
}

/* A family's time over the fastest one's, on the models where it reaches the error. */
typedef struct Showing {
    const char *family;
    int models;
    double mean; /* geometric */
    double worst;
    int worst_row;
} Showing;

static Showing showing_of(const Record *record, const char *family)
{
    const Selection runs = all_runs(record);
    Showing showing = {.family = family};
    double logarithms = 0;
    FOR_DISTINCT (row, runs, COLUMNS("model")) {
        const double ratio = over_best(record, row, family);
        if (isnan(ratio))
            continue;
        showing.models++;
        logarithms += log(ratio);
        showing.worst_row = ratio > showing.worst ? row : showing.worst_row;
        showing.worst = fmax(showing.worst, ratio);
    }
    showing.mean = showing.models > 0 ? exp(logarithms / showing.models) : NAN;
    return showing;
}

static Text account_of(const Record *record, Showing showing)
{
    const int models = placings_of(record, showing.family).models;
    if (showing.models == 0)
        return text_of("reaches the error on no model");
    return text_of(
        "reaches the error on %d of %d model%s, in %s times the time of the fastest method on each (a geometric "
        "mean; at worst %s times, on %s)",
        showing.models, models, models > 1 ? "s" : "", text_digits(showing.mean, 2).text,
        text_digits(showing.worst, 2).text, model_of(record, showing.worst_row));
}

/* The family that gets through the most models, and among those the nearest to the fastest. */
Text collection_answer(const Record *record)
{
    const Families families = families_of(all_runs(record));
    Showing best = {0};
    Text winners = {""};
    for (int i = 0; i < families.count; i++) {
        const Showing showing = showing_of(record, families.names[i]);
        const int wins = placings_of(record, showing.family).wins;
        if (showing.models > best.models || (showing.models == best.models && showing.mean < best.mean))
            best = showing;
        if (wins > 0)
            text_add(&winners, ", ", "%s on %d", showing.family, wins);
    }
    if (best.models == 0)
        return text_of("No method reaches an error at which they could be compared.");
    Text text = text_of("If you know nothing of your model, %s%s. It %s.", best.family,
                        text_equal(best.family, "auto") ? ", the default, which chooses among the others" : "",
                        account_of(record, best).text);
    if (!text_equal(best.family, "auto") && has_method(record, "auto"))
        text_add(&text, " ", "The default, auto, %s.", account_of(record, showing_of(record, "auto")).text);
    if (winners.text[0])
        text_add(&text, " ", "The fastest beyond the noise is %s; the figure shows where.", winners.text);
    return text;
}

void collection_headline(Page *page, const Record *record)
{
    const Families families = families_of(all_runs(record));
    for (int i = 0; i < families.count; i++)
        if (method_place(families.names[i]) == 0 && has_method(record, families.names[i]))
            page_item(page, text_of("Your method, %s,", families.names[i]).text, "%s.",
                      account_of(record, showing_of(record, families.names[i])).text);
    headline_of_default(page, record);
    if (has_method(record, "eop"))
        headline_of_eop(page, record);
}

static void tabulate_ratio(Exhibit *table, Estimate ratio)
{
    table_cell(table, text_digits(ratio.value, 3).text);
    table_cell(table, range_text(ratio.interval).text);
}

static void tabulate(Exhibit *table, const Record *record, int row, int digits, const Families *families)
{
    const Race race = race_at(record, row);
    table_cell(table, model_of(record, row));
    table_cell(table, text_number(run_value(record, row, "unknowns")).text);
    table_cell(table, text_of("1e-%d", digits).text);
    table_cell(table, race_standing(race, pow(10, -digits)).winners.text);
    tabulate_ratio(table, ida_over(race, "eop", digits));
    for (int i = 0; i < families->count; i++) {
        const Cost cost = race_cost(race, families->names[i], pow(10, -digits));
        table_cell(table, isnan(cost.seconds) ? shortfall(race, families->names[i])
                                              : text_time(cost.seconds, cost.samples).text);
    }
    if (has_method(record, "auto"))
        tabulate_ratio(table, ida_over(race, "auto", digits));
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
    if (has_method(record, "auto"))
        tabulate_ratio(table, (Estimate){NAN, {NAN, NAN}});
    table_end_row(table);
}

void collection_show(Page *page, const Record *record)
{
    const Selection runs = all_runs(record);
    const Families families = families_of(runs);
    page_paragraph(
        page,
        "The methods on circuits, grids and fields that none was designed for, given nothing "
        "but rtol or a step and compared at the error achieved. ida is the faster of its two forms. Models of "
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
    if (has_method(record, "auto")) {
        table_cell(&table, "IDA over auto");
        table_cell(&table, "Interval of that");
    }
    table_end_row(&table);
    for (int large = 0; large < 2; large++)
        tabulate_size(&table, record, large, &families);
    table_end(&table,
              "Seconds for the errors 1e-4 and 1e-6, or the two finest decades that both eop and IDA reach. "
              "≈ joins methods that the noise does not tell apart. Each group ends with the geometric means of "
              "the figure at the top; (5/6) says that one covers five models of six. A method is inexact if even its "
              "tightest tolerance falls short, and unjudged if the reference does. One that refuses a model, as most "
              "do at index two, says why under the runs that failed.");
    page_fold(page, "Time against error on each model");
    FOR_DISTINCT (row, runs, COLUMNS("model"))
        show_fronts(page, text_of("collection-%s", model_of(record, row)).text, race_at(record, row), &error_kinds[0]);
    page_unfold(page);
}
