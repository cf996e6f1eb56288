#include "bench/report/targets.h"

#include "base/number.h"
#include "bench/analysis/race.h"
#include "bench/report/exhibit.h"

#include <math.h>
#include <stdlib.h>

enum { CHAIN_SIZE = 8192 };
static const double headline_error = 1.6e-6;

static void add(Targets *targets, const Record *source, const char *quantity, double measured, double least,
                double most)
{
    if (targets->count == TARGET_CAPACITY)
        abort(); /* the code decides the count, never the data */
    Target *target = &targets->items[targets->count++];
    const bool due = is_standard(source) && !source->some_methods;
    *target = (Target){source->driver->name, "", due ? measured : NAN, least, most, due};
    snprintf(target->quantity, sizeof target->quantity, "%.127s", quantity);
}

static Selection chain_runs(const Record *record)
{
    return where_number(where(all_runs(record), "model", "chain"), "N", CHAIN_SIZE);
}

static double time_ratio(Race race, const char *above, const char *below, const char *column, double error)
{
    return front_cost(race_runs(race, above), column, error).seconds /
           front_cost(race_runs(race, below), column, error).seconds;
}

static void add_against_ida(Targets *targets, const Record *source, Race race, const char *kind, double error,
                            double least)
{
    add(targets, source,
        text_of("Speed-up of eop over the fastest IDA at %s error %s", kind, text_number(error).text).text,
        time_ratio(race, "ida", "eop", text_of("%s_error", kind).text, error), least, INFINITY);
}

static void add_speed_ups(Targets *targets, const Paper *paper, const Results *results)
{
    const Record *source = results_find(results, "work-precision");
    const Race race = {source, where_family(chain_runs(source), "group", "precision"), "precision"};
    const CsvTable *state = &paper_table(paper, "ida-state")->published;
    const CsvTable *energy = &paper_table(paper, "ida-energy")->published;
    add_against_ida(targets, source, race, "state", headline_error, 3);
    for (int row = state->rows - 2; row >= 0; row--) /* the last row is the headline */
        add_against_ida(targets, source, race, "state", csv_value(state, row, "eop2:state_error"), 2);
    for (int row = energy->rows - 1; row >= 0; row--)
        add_against_ida(targets, source, race, "energy", csv_value(energy, row, "eop2:energy_error"), 2);
    add(targets, source, "Speed-up of eop over eop2 at state error 1.6e-6",
        time_ratio(race, "eop2", "eop", "state_error", headline_error), 8, INFINITY);
    add(targets, source, "Time of eop over that of dop853 at state error 1.6e-6",
        time_ratio(race, "eop", "dop853", "state_error", headline_error), -INFINITY, 1.5);

    source = results_find(results, "stiffness");
    const Selection large = where(chain_runs(source), "group", "large");
    const int first = select_first(large);
    const Race stiff = race_of(source, "large", run_parameter(source, first, "eta") == 1e-3 ? first : NO_ROW);
    add(targets, source, "Speed-up of eop over dop853 with η = 0.001 at state error 1e-5",
        time_ratio(stiff, "dop853", "eop", "state_error", 1e-5), 15, INFINITY);

    source = results_find(results, "ida-comparison");
    const Selection ida = where_number(where_number(chain_runs(source), "rtol", 1e-6), "max_order", 5);
    add(targets, source, "Speed-up of ida over ida-stock with its band solver at rtol = 1e-6",
        select_value(where(where(ida, "method", "ida-stock"), "linear", "band"), "seconds") /
            select_value(where(where(ida, "method", "ida"), "linear", "condensed"), "seconds"),
        8, INFINITY);
}

static double at_size(Selection rows, const char *method, const char *linear, double size, const char *column)
{
    return select_value(where_number(where(where(rows, "method", method), "linear", linear), "N", size), column);
}

static void add_step_costs(Targets *targets, const Record *source)
{
    const Selection steps = where(side_file(source, "kernels.csv"), "kernel", "step");
    const Selection memory = side_file(source, "memory.csv");
    add(targets, source, "Speed-up of an eop2 step on the condensed solver over one on klu",
        at_size(steps, "eop2", "klu", CHAIN_SIZE, "ns") / at_size(steps, "eop2", "condensed", CHAIN_SIZE, "ns"), 4,
        INFINITY);
    add(targets, source, "One eop2 step in axpy passes", at_size(steps, "eop2", "condensed", CHAIN_SIZE, "axpys"),
        -INFINITY, 24);
    add(targets, source, "One eop5 step in axpy passes", at_size(steps, "eop5", "condensed", CHAIN_SIZE, "axpys"),
        -INFINITY, 28);
    static const char *const methods[] = {"eop2", "eop5", "eop"};
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        add(targets, source,
            text_of("Cost per unknown of an %s step at N = 327680 over that at 32768", methods[i]).text,
            at_size(steps, methods[i], "condensed", 327680, "ns") /
                at_size(steps, methods[i], "condensed", 32768, "ns"),
            -INFINITY, 2);
    add(targets, source, "Memory per unknown of eop at N = 327680 over that at 32768",
        at_size(memory, "eop", "condensed", 327680, "bytes_per_unknown") /
            at_size(memory, "eop", "condensed", 32768, "bytes_per_unknown"),
        -INFINITY, 1.1);
}

static void add_orders(Targets *targets, const Record *source, const char *model)
{
    const Selection orders = where(where(side_file(source, "orders.csv"), "group", "orders"), "model", model);
    for (int order = 3; order <= 5; order++) {
        const Text method = text_of("eop%d", order);
        add(targets, source, text_of("Observed order of %s on %s", method.text, model).text,
            finest_order(where(orders, "method", method.text)), order - 0.3, order + 0.3);
    }
}

static void add_error_control(Targets *targets, const Record *source, const char *model)
{
    const Selection runs = where(where(all_runs(source), "group", "tolerance"), "model", model);
    double worst = NAN;
    double slowest_fall = NAN;
    double previous = NAN;
    bool complete = true;
    FOR_ROWS (row, runs) {
        const double error = csv_value(runs.table, row, "state_error");
        complete = complete && !isnan(error);
        worst = fmax(worst, error / csv_value(runs.table, row, "rtol"));
        slowest_fall = fmax(slowest_fall, error / previous);
        previous = error;
    }
    add(targets, source, text_of("Error of eop over rtol on %s (worst case)", model).text, complete ? worst : NAN,
        -INFINITY, 100);
    add(targets, source, text_of("Error of eop over that at the next looser rtol on %s (worst case)", model).text,
        complete ? slowest_fall : NAN, -INFINITY, 1);
}

/* Of the paper's experiments and the further ones in a list. */
static void add_resources(Targets *targets, const Results *results, const char *further, const char *name,
                          double minutes)
{
    static const Driver every = {.name = "all"};
    Record all = {.driver = &every, .present = true};
    double seconds = 0;
    double megabytes = 0;
    FOR_RECORDS(record, results)
    {
        double elapsed = NAN;
        double peak = NAN;
        if (!record->of_paper && !list_has(further, record->driver->name))
            continue;
        all.present = all.present && is_standard(record) && !record->some_methods &&
                      number_parse(environment_value(record, "elapsed_seconds", 0).text, &elapsed) &&
                      number_parse(environment_value(record, "peak_megabytes", 0).text, &peak);
        seconds += elapsed;
        megabytes = fmax(megabytes, peak);
    }
    add(targets, &all, text_of("Minutes for %s", name).text, seconds / 60, -INFINITY, minutes);
    if (further[0])
        add(targets, &all, "Peak memory of any experiment in MB", megabytes, -INFINITY, 1000);
}

void targets_compute(const Paper *paper, const Results *results, Targets *targets)
{
    const Record *precision = results_find(results, "work-precision");
    targets->count = 0;
    add_speed_ups(targets, paper, results);
    add_step_costs(targets, results_find(results, "kernel-costs"));
    add_orders(targets, precision, "chain");
    add_orders(targets, precision, "resistor");
    add_error_control(targets, precision, "chain");
    add_error_control(targets, precision, "stress");
    add_error_control(targets, precision, "resistor");
    add_resources(targets, results, "", "the paper's nine experiments", 15);
    add_resources(targets, results, "work-precision,stiffness,constraint-stability,kernel-costs",
                  "all thirteen experiments", 20);
}

const char *target_verdict(const Target *target)
{
    if (!target->due)
        return "not measured";
    return target->measured >= target->least && target->measured <= target->most ? "met" : "missed";
}

static Text target_bound(const Target *target)
{
    if (isinf(target->most))
        return text_of("≥ %g", target->least);
    return isinf(target->least) ? text_of("≤ %g", target->most) : text_of("%g to %g", target->least, target->most);
}

PhdaeStatus targets_write(const char *folder, const Targets *targets, PhdaeMessage *message)
{
    Output output;
    TRY(output_open_within(&output, folder, "targets.csv", message));
    Csv csv = csv_begin(output.stream, "experiment,quantity,least,most,measured,verdict");
    for (const Target *target = targets->items; target < targets->items + targets->count; target++) {
        csv_text(&csv, target->experiment);
        csv_text(&csv, target->quantity);
        CSV_NUMBERS(&csv, isinf(target->least) ? NAN : target->least, isinf(target->most) ? NAN : target->most,
                    target->measured);
        csv_text(&csv, target_verdict(target));
        csv_end_row(&csv);
    }
    return output_commit(&output, message);
}

void targets_show(Page *page, const Targets *targets)
{
    Exhibit table;
    table_begin(&table, page, "targets", "Quantity,Target,Measured,Verdict");
    for (const Target *target = targets->items; target < targets->items + targets->count; target++)
        if (target->due)
            TABLE_ROW(&table, target->quantity, target_bound(target).text, text_digits(target->measured, 3).text,
                      target_verdict(target));
    if (table.rows > 0)
        page_heading(page, 2, "Our own targets");
    table_end(&table, "The project's own targets. Speeds are on the chain at N = 8192 unless a row says otherwise, "
                      "and are compared at the error achieved, by log–log interpolation on each method's best front. "
                      "eop has atol = rtol/100; its rivals have their best setting. A dash means that the "
                      "runs do not give the figure.");
}
