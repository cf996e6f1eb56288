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
    return where(where_family(race.runs, "method", family), "group", at_one_setting ? race.group : NULL);
}

Cost race_cost(Race race, const char *family, double error)
{
    return front_cost(race_runs(race, family), "state_error", error);
}

Families families_of(Selection runs)
{
    Families families = {0};
    for (int m = 0; method_at(m) && families.count < MOST_FAMILIES; m++) {
        char *name = families.names[families.count];
        snprintf(name, sizeof families.names[0], "%.*s", (int)strcspn(method_at(m)->name, "-"), method_at(m)->name);
        int first = 0;
        while (!text_equal(families.names[first], name))
            first++;
        families.count += first == families.count && select_first(where_family(runs, "method", name)) != NO_ROW;
    }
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

/* auto is none, since it may step with eop. */
static bool is_rival(const char *family)
{
    return !text_starts(family, "eop") && !text_equal(family, "auto");
}

Standing race_standing(Race race, double error)
{
    const Families families = families_of(race.runs);
    Cost costs[MOST_FAMILIES] = {{0}};
    Cost rival = cost_of_run(race.runs.table, NO_ROW);
    for (int i = 0; i < families.count; i++) {
        costs[i] = race_cost(race, families.names[i], error);
        if (!isnan(costs[i].seconds) && is_rival(families.names[i]) && !(rival.seconds <= costs[i].seconds))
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
