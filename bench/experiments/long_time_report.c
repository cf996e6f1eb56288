#include "bench/experiments/long_time_report.h"

#include "bench/harness/ladder.h"
#include "bench/report/views.h"

#include <math.h>
#include <string.h>

static const double ASTRAY_ERROR = 0.1; /* beyond it the phase is lost, and an error says nothing more */
static const char NOTABLE[] = "auto,eop,ida,dop853,gauss6,avf";
static const char KEEPERS[] = "gauss4,gauss6,avf"; /* the rivals that keep an energy by their own formula */

/* A method with one energy option races as an entrant of its own. */
static const char *const ENTRANT[] = {"method", "energy", NULL};

static Text entrant_name(Selection runs, int row)
{
    return text_of("%s/%s", csv_cell(runs.table, row, "method"), csv_cell(runs.table, row, "energy"));
}

/* The runs on one model, and the error of one kind at which they are ranked. */
typedef struct Ranking {
    const Record *record;
    Selection runs;
    const ErrorKind *kind;
    double error;
} Ranking;

/* Where the reference cannot resolve the usual error, it takes the first decade that every ladder has aimed for. */
static Ranking ranking_of(const Record *record, int row, const ErrorKind *kind)
{
    const Selection runs = where_like(all_runs(record), row, COLUMNS("model"));
    const double usual = kind == &error_kinds[0] ? LONG_TIME_STATE_ERROR : LONG_TIME_ENERGY_ERROR;
    const double least = LADDER_MARGIN * select_value(where_ok(runs), text_of("%s_resolution", kind->word).text);
    return (Ranking){record, runs, kind, least > usual ? pow(10, ceil(log10(least))) : usual};
}

static Cost entrant_cost(Ranking ranking, int row)
{
    return front_cost(where_like(ranking.runs, row, ENTRANT), ranking.kind->column, ranking.error);
}

static Standing standing_of(Ranking ranking)
{
    Families entrants = {0};
    Cost costs[MOST_FAMILIES] = {{0}};
    FOR_DISTINCT (row, ranking.runs, ENTRANT) {
        if (entrants.count == MOST_FAMILIES)
            break;
        costs[entrants.count] = entrant_cost(ranking, row);
        families_add(&entrants, entrant_name(ranking.runs, row).text);
    }
    return standing_among(ranking.record, &entrants, costs);
}

/* EOP and auto with the balance; the keepers, with or without it; and all that keep no energy. */
typedef enum Camp { CAMP_OURS, CAMP_KEEPERS, CAMP_PLAIN } Camp;

static bool is_in_camp(const CsvTable *runs, int row, Camp camp)
{
    const char *method = csv_cell(runs, row, "method");
    if (list_has(KEEPERS, method))
        return camp == CAMP_KEEPERS;
    if (csv_is(runs, row, "energy", "balance"))
        return camp == CAMP_OURS && method_is_ours(method);
    return camp == CAMP_PLAIN && method_place(method) > 0 && !text_starts(method, "midpoint");
}

typedef struct Champion {
    bool ran; /* some run of its camp went through */
    Text name;
    Cost cost; /* NaN if none reaches the error */
} Champion;

static Champion champion_of(Ranking ranking, Camp camp)
{
    const Selection runs = where_ok(ranking.runs);
    Champion champion = {.cost = cost_of_run(runs.table, NO_ROW)};
    FOR_DISTINCT (row, runs, ENTRANT) {
        if (!is_in_camp(runs.table, row, camp))
            continue;
        const Cost cost = entrant_cost(ranking, row);
        champion.ran = true;
        if (!isnan(cost.seconds) && !(champion.cost.seconds <= cost.seconds))
            champion = (Champion){true, entrant_name(runs, row), cost};
    }
    return champion;
}

typedef enum DuelResult { DUEL_LOST, DUEL_LEVEL, DUEL_WON, DUEL_UNREACHED, DUEL_ABSENT } DuelResult;

typedef struct Duel {
    DuelResult result; /* for us */
    Text account;
} Duel;

static Duel duel_of(Ranking ranking)
{
    const Champion sides[] = {champion_of(ranking, CAMP_OURS), champion_of(ranking, CAMP_KEEPERS)};
    const Cost costs[] = {sides[0].cost, sides[1].cost};
    if (!sides[0].ran || !sides[1].ran)
        return (Duel){DUEL_ABSENT, {""}};
    if (isnan(costs[0].seconds) && isnan(costs[1].seconds))
        return (Duel){DUEL_UNREACHED, text_of("neither our balance nor Gauss or AVF gets there")};
    const Standing standing = standing_among(ranking.record, &(Families){{"ours", "keepers"}, 2}, costs);
    if (standing_has(&standing, "ours") && standing_has(&standing, "keepers"))
        return (Duel){DUEL_LEVEL, text_of("%s is level with our %s", sides[1].name.text, sides[0].name.text)};
    const bool won = standing_has(&standing, "ours");
    const Champion *winner = &sides[!won], *loser = &sides[won];
    Duel duel = {won ? DUEL_WON : DUEL_LOST,
                 text_of(won ? "our %s beats Gauss and AVF" : "%s beats us", winner->name.text)};
    if (isnan(loser->cost.seconds))
        text_add(&duel.account, ", ", won ? "which do not get there" : "and we do not get there");
    else
        text_add(&duel.account, ", ", "being %s times as fast as %s",
                 text_digits(loser->cost.seconds / winner->cost.seconds, 2).text, loser->name.text);
    return duel;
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

/* Of the balance, for the one method that the ranking has. */
static const char *verdict(Ranking method)
{
    const Standing standing = standing_of(method);
    const int plain = select_first(where(method.runs, "energy", "off"));
    const int balanced = select_first(where(method.runs, "energy", "balance"));
    if (plain == NO_ROW || balanced == NO_ROW ||
        isnan(entrant_cost(method, plain).seconds + entrant_cost(method, balanced).seconds))
        return "";
    if (!standing_has(&standing, entrant_name(method.runs, plain).text))
        return "helps";
    return standing_has(&standing, entrant_name(method.runs, balanced).text) ? "≈" : "costs";
}

static Ranking narrowed_to(Ranking ranking, const char *method)
{
    ranking.runs = where(ranking.runs, "method", method);
    return ranking;
}

static void tabulate_times(Exhibit *table, Ranking method)
{
    for (const char *const *energy = COLUMNS("off", "balance"); *energy; energy++) {
        const Cost cost = front_cost(where(method.runs, "energy", *energy), method.kind->column, method.error);
        table_cell(table, text_time(cost.seconds, cost.samples).text);
    }
}

static void tabulate(Exhibit *table, const Record *record, int first)
{
    const Ranking state = ranking_of(record, first, &error_kinds[0]);
    FOR_DISTINCT (row, state.runs, COLUMNS("method")) {
        const char *name = csv_cell(state.runs.table, row, "method");
        const Ranking method = narrowed_to(state, name);
        table_cell(table, model_of(record, row));
        table_cell(table, name);
        tabulate_times(table, method);
        table_cell(table, verdict(method));
        table_cell(table, text_digits(ratio_at_equal_settings(method.runs, "state_error"), 2).text);
        table_cell(table, text_digits(1 / ratio_at_equal_settings(method.runs, "seconds"), 2).text);
        tabulate_times(table, narrowed_to(ranking_of(record, first, &error_kinds[1]), name));
        table_end_row(table);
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
    figure_abridge(&figure, NOTABLE);
    FOR_ROWS (row, runs) {
        const Selection points = where(side_file(record, "drift.csv"), "run", csv_cell(runs.table, row, "run"));
        begin_curve(&figure, runs, row);
        FOR_ROWS (point, points) {
            figure_point(&figure, csv_value(points.table, point, "t"), csv_value(points.table, point, column));
            dt = fmax(dt, run_value(record, row, "dt"));
        }
    }
    const Text step = isnan(dt) ? (Text){""} : text_of(" or δt = %g", dt);
    figure_end(&figure, text_of("%s, the largest so far, at rtol = %s%s: %s.", label,
                                text_number(LONG_TIME_TRACED_RTOL).text, step.text, span_of(record, runs).text)
                            .text);
}

static void show_work(Page *page, const Record *record, Selection runs, const ErrorKind *kind, const char *name)
{
    Figure figure;
    figure_begin(&figure, page, text_of("long-time-%s-%s", model_of(record, select_first(runs)), name).text, AXES_LOG,
                 kind->label, "Time (s)");
    figure_abridge(&figure, NOTABLE);
    FOR_DISTINCT (first, runs, ENTRANT) {
        const Selection own = where_like(runs, first, ENTRANT);
        begin_curve(&figure, runs, first);
        for (int row = NO_ROW; (row = front_next(own, kind->column, row)) != NO_ROW;)
            if (front_error(runs.table, row, kind->column) <= ASTRAY_ERROR)
                figure_point(&figure, front_error(runs.table, row, kind->column), run_value(record, row, "seconds"));
    }
    figure_end(&figure, text_of("Time against %s error: %s.", kind->word, span_of(record, runs).text).text);
}

static void show_figures(Page *page, const Record *record, Selection runs)
{
    show_growth(page, record, runs, "state_error", "Relative state error");
    show_growth(page, record, runs, "energy_drift", "Relative energy drift");
    show_work(page, record, runs, &error_kinds[0], "work");
    show_work(page, record, runs, &error_kinds[1], "energy-work");
}

/* The name of a user's model may stand in prose, though not in a cell. */
static const char *name_of_model(const Record *record, int row)
{
    return csv_cell(&record->runs, row, "model");
}

static void show_ranking(Page *page, const Record *record, int row)
{
    Text text = {""};
    for (const ErrorKind *kind = error_kinds; kind < error_kinds + ERROR_KIND_COUNT; kind++) {
        const Ranking ranking = ranking_of(record, row, kind);
        const Standing standing = standing_of(ranking);
        const Duel duel = duel_of(ranking);
        text_add(&text, " ", "To the %s error %s, ", kind->word, text_number(ranking.error).text);
        if (isnan(standing.seconds))
            text_add(&text, "", "no method gets there");
        else
            text_add(&text, "", "the fastest is %s", standing.winners.text);
        if (!isnan(standing.seconds) && duel.result != DUEL_ABSENT)
            text_add(&text, "; ", "%s", duel.account.text);
        text_add(&text, "", ".");
    }
    page_item(page, text_of("%s:", name_of_model(record, row)).text, "%s", text.text);
}

void long_time_show(Page *page, const Record *record)
{
    const Selection runs = all_runs(record);
    page_paragraph(page,
                   "%s, by each method with --energy off (dashed) and, if it can take it, with --energy balance "
                   "(solid). Gauss collocation keeps a quadratic energy by itself, and the average vector field method "
                   "(AVF) a general one. Our side is the fastest of eop, its fixed-step forms and auto, with the "
                   "balance. ≈ joins methods that the noise does not tell apart. A run can meet the energy error while "
                   "its state is far off.",
                   record->custom ? "The problem given, on which a change of energy is a drift only if it is lossless"
                                  : "Lossless models over long spans");
    FOR_DISTINCT (row, runs, COLUMNS("model"))
        show_ranking(page, record, row);
    Exhibit table;
    table_begin(
        &table, page, "long-time",
        "Model,Method,Off,Balance,The balance,Error divided by,Time multiplied by,Off by energy,Balance by energy");
    FOR_DISTINCT (row, runs, COLUMNS("model"))
        tabulate(&table, record, row);
    table_end(&table, "Seconds to the state error above, and in the last two columns to the energy error; a dash means "
                      "that no run within the limit on steps was that accurate. The balance helps or costs only if it "
                      "changes the time to the state error beyond the noise. The two columns after that say what it "
                      "does at an unchanged rtol or δt, as geometric means over the settings with errors below 0.1.");
    FOR_DISTINCT (row, runs, COLUMNS("model")) {
        if (row > 0)
            page_fold(page, text_of("The same figures for %s", model_of(record, row)).text);
        show_figures(page, record, where_like(runs, row, COLUMNS("model")));
        if (row > 0)
            page_unfold(page);
    }
}

/* A sentence on the duels at one kind of error, or nothing if there are none. It adds up their results. */
static Text duels_by(const Record *record, const ErrorKind *kind, int counts[DUEL_ABSENT + 1])
{
    static const char *const phrases[] = {"Gauss or AVF beats us on", "we are level on", "our balance is faster on",
                                          "neither side gets there on"};
    const Selection runs = all_runs(record);
    Text models[DUEL_ABSENT + 1] = {{""}}, clauses = {""};
    FOR_DISTINCT (row, runs, COLUMNS("model")) {
        const DuelResult result = duel_of(ranking_of(record, row, kind)).result;
        text_add(&models[result], ", ", "%s", name_of_model(record, row));
        counts[result]++;
    }
    for (size_t i = 0; i < COUNT_OF(phrases); i++)
        if (models[i].text[0])
            text_add(&clauses, "; ", "%s %s", phrases[i], models[i].text);
    return clauses.text[0] ? text_of(" At equal %s error, %s.", kind->word, clauses.text) : clauses;
}

static const char *short_answer(const int counts[DUEL_ABSENT + 1])
{
    if (counts[DUEL_WON] > 0)
        return counts[DUEL_LOST] > 0 ? "Only in part." : "Yes.";
    if (counts[DUEL_LOST] > 0)
        return "No.";
    if (counts[DUEL_LEVEL] + counts[DUEL_UNREACHED] > 0)
        return "These runs do not tell them apart.";
    return "These results do not set our balance against Gauss or AVF.";
}

Text long_time_answer(const Record *record)
{
    int counts[DUEL_ABSENT + 1] = {0};
    const Text state = duels_by(record, &error_kinds[0], counts), energy = duels_by(record, &error_kinds[1], counts);
    Text answer = text_of("%s%s%s", short_answer(counts), state.text, energy.text);

    const Selection runs = all_runs(record);
    int models = 0, judged = 0, helped = 0, needless = 0;
    FOR_DISTINCT (row, runs, COLUMNS("model")) {
        const Ranking ranking = ranking_of(record, row, &error_kinds[0]);
        const Standing standing = standing_of(ranking);
        const char *effect = verdict(narrowed_to(ranking, "eop"));
        judged += effect[0] != '\0';
        helped += text_equal(effect, "helps");
        const Champion plain = champion_of(ranking, CAMP_PLAIN);
        needless += !isnan(plain.cost.seconds) && standing_has(&standing, plain.name.text);
        models++;
    }
    if (judged > 0)
        text_add(&answer, " ", "Against eop without it, the balance saves time on %d of %d model%s.", helped, judged,
                 judged > 1 ? "s" : "");
    if (needless > 0)
        text_add(&answer, " ", "On %d of %d, no method is faster by state error than one that keeps no energy at all.",
                 needless, models);
    return answer;
}
