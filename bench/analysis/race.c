#include "bench/analysis/race.h"

#include <math.h>
#include <string.h>

/* A lead that counts even where the samples are too few for an interval. Other work may have stretched the loser's time
 * far more, if it has no sound sample. */
static double undoubted_lead(const Record *record, Cost loser)
{
    return cost_ratio(record, loser, loser, 1).rounds > 0 ? 3 : 10;
}

Race race_of(const Record *record, const char *group, int row)
{
    const Selection runs = where_family(all_runs(record), "group", group);
    return (Race){record, where_like(runs, row, COLUMNS("model", "N", "parameters")), group};
}

Selection race_runs(Race race, const char *family)
{
    const bool at_one_setting = text_equal(family, "eop") || text_equal(family, "auto");
    return where(where_method_family(race.runs, family), "group", at_one_setting ? race.group : NULL);
}

Cost race_cost(Race race, const char *family, double error)
{
    return front_cost(race_runs(race, family), "state_error", error);
}

void families_add(Families *families, const char *name)
{
    for (int i = 0; i < families->count; i++)
        if (text_equal(families->names[i], name))
            return;
    if (families->count < MOST_FAMILIES)
        snprintf(families->names[families->count++], sizeof families->names[0], "%.47s", name);
}

Families families_of(Selection runs)
{
    Families families = {0};
    for (int m = 0; method_at(m); m++) {
        const char *name = method_at(m)->name;
        if (select_first(where(runs, "method", name)) != NO_ROW)
            families_add(&families, text_of("%.*s", (int)strcspn(name, "-"), name).text);
    }
    FOR_ROWS (row, runs)
        if (method_place(csv_cell(runs.table, row, "method")) == 0)
            families_add(&families, csv_cell(runs.table, row, "method"));
    return families;
}

Standing standing_among(const Record *record, const Families *entrants, const Cost *costs)
{
    Standing standing = {.seconds = NAN};
    int best = 0;
    for (int i = 0; i < entrants->count; i++) {
        if (!isnan(costs[i].seconds) && !(standing.seconds <= costs[i].seconds)) {
            standing = (Standing){.seconds = costs[i].seconds, .winners = text_of("%s", entrants->names[i])};
            best = i;
        }
    }
    for (int i = 0; i < entrants->count; i++)
        if (i != best && costs[i].seconds < undoubted_lead(record, costs[i]) * standing.seconds &&
            cost_ratio(record, costs[i], costs[best], 1).estimate.interval.low <= 1)
            text_add(&standing.winners, " ≈ ", "%s", entrants->names[i]);
    return standing;
}

bool method_is_ours(const char *name)
{
    return method_place(name) > 0 && (text_starts(name, "eop") || text_equal(name, "auto"));
}

Standing race_standing(Race race, double error)
{
    const Families families = families_of(race.runs);
    Cost costs[MOST_FAMILIES] = {{0}};
    Cost rival = cost_of_run(race.runs.table, NO_ROW);
    for (int i = 0; i < families.count; i++) {
        costs[i] = race_cost(race, families.names[i], error);
        if (!isnan(costs[i].seconds) && !method_is_ours(families.names[i]) && !(rival.seconds <= costs[i].seconds))
            rival = costs[i];
    }
    Standing standing = standing_among(race.record, &families, costs);
    standing.speed_up = cost_ratio(race.record, rival, race_cost(race, "eop", error), 1).estimate;
    return standing;
}

bool standing_has(const Standing *standing, const char *family)
{
    return strstr(text_of(" %s ", standing->winners.text).text, text_of(" %s ", family).text) != NULL;
}
