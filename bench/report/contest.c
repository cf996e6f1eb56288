#include "bench/report/contest.h"

#include <math.h>

static const char *const contenders[] = {"eop", "eop1", "eop2", "eop3", "eop4", "eop5", "midpoint", "ida", "dop853"};

Field field_of(const Experiment *experiment, const char *group, int row)
{
    const Selection runs = where_prefix(select_all(&experiment->runs), "group", group);
    return (Field){where_like(runs, row, COLUMNS("model", "N", "parameters")), group};
}

Selection field_runs(Field field, const char *method)
{
    if (text_equal(method, "midpoint") || text_equal(method, "ida"))
        return where_prefix(field.runs, "method", method);
    return where(where(field.runs, "method", method), "group", text_equal(method, "eop") ? field.group : NULL);
}

static Cost cost_of(Field field, const char *method, double error)
{
    return front_cost(field_runs(field, method), "state_error", error);
}

Standing field_standing(Field field, double error)
{
    Standing standing = {.speed_up = NAN};
    double best = INFINITY;
    double best_rival = INFINITY;
    for (size_t i = 0; i < COUNT_OF(contenders); i++) {
        const double seconds = cost_of(field, contenders[i], error).seconds;
        if (seconds < best) {
            best = seconds;
            standing.winner = contenders[i];
        }
        if (seconds < best_rival && !text_starts(contenders[i], "eop")) {
            best_rival = seconds;
            standing.rival = contenders[i];
            standing.speed_up = seconds / cost_of(field, "eop", error).seconds;
        }
    }
    return standing;
}

static bool takes_part(Field field, const char *method)
{
    return select_first(field_runs(field, method)) != NO_ROW;
}

void contest_header(Exhibit *table, Field sample)
{
    table_cell(table, "Fastest");
    table_cell(table, "Speed-up of eop");
    for (size_t i = 0; i < COUNT_OF(contenders); i++)
        if (takes_part(sample, contenders[i]))
            table_cell(table, contenders[i]);
    table_end_row(table);
}

void contest_row(Exhibit *table, Field sample, Field field, double error)
{
    const Standing standing = field_standing(field, error);
    table_cell(table, standing.winner ? standing.winner : "");
    table_cell(table, text_digits(standing.speed_up, 3).text);
    for (size_t i = 0; i < COUNT_OF(contenders); i++) {
        const Cost cost = cost_of(field, contenders[i], error);
        if (takes_part(sample, contenders[i]))
            table_cell(table, text_time(cost.seconds, cost.samples).text);
    }
    table_end_row(table);
}
