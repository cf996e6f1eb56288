#include "bench/analysis/front.h"

#include <math.h>

Cost cost_of_run(const CsvTable *runs, int row)
{
    if (!csv_is(runs, row, "status", "ok"))
        return (Cost){NAN, NAN, {NO_ROW, NO_ROW}, 0};
    return (Cost){csv_value(runs, row, "seconds"), csv_value(runs, row, "samples"), {row, row}, 0};
}

double front_error(const CsvTable *runs, int row, const char *column)
{
    const double error = csv_value(runs, row, column);
    const double least = csv_value(runs, row, text_starts(column, "state") ? "state_resolution" : "energy_resolution");
    return error < least ? least : error;
}

int fastest_within(Selection runs, const char *column, double error)
{
    int best = NO_ROW;
    double least = INFINITY;
    FOR_ROWS (row, runs) {
        const double seconds = cost_of_run(runs.table, row).seconds;
        if (front_error(runs.table, row, column) <= error && seconds < least) {
            least = seconds;
            best = row;
        }
    }
    return best;
}

int front_next(Selection runs, const char *column, int row)
{
    const double seconds = row == NO_ROW ? INFINITY : cost_of_run(runs.table, row).seconds;
    double least = INFINITY;
    FOR_ROWS (other, runs)
        if (cost_of_run(runs.table, other).seconds < seconds)
            least = fmin(least, front_error(runs.table, other, column));
    return isfinite(least) ? fastest_within(runs, column, least) : NO_ROW;
}

Cost front_cost(Selection runs, const char *column, double error)
{
    const int fine = fastest_within(runs, column, error);
    const Cost slow = cost_of_run(runs.table, fine);
    const int coarse = front_next(runs, column, fine);
    const double fine_error = front_error(runs.table, fine, column);
    if (fine == NO_ROW || coarse == NO_ROW || fine_error <= 0)
        return slow;
    const Cost fast = cost_of_run(runs.table, coarse);
    const double fraction = log(error / fine_error) / log(front_error(runs.table, coarse, column) / fine_error);
    return (Cost){slow.seconds * pow(fast.seconds / slow.seconds, fraction),
                  fmin(slow.samples, fast.samples),
                  {fine, coarse},
                  fraction};
}

/* Multiplies each round's ratio by a power of the run's sample in that round, or by NaN if it has no sound one. */
static void apply_samples(const Record *record, int run, double power, double *ratios)
{
    const CsvTable *samples = &record->samples;
    const Selection own = where(select_all(samples), "run", csv_cell(&record->runs, run, "run"));
    bool sound[TIMING_MOST_SAMPLES] = {false};
    FOR_ROWS (row, own) {
        const double round = csv_value(samples, row, "sample"), seconds = csv_value(samples, row, "seconds");
        if (round >= 1 && round <= TIMING_MOST_SAMPLES && seconds > 0 && !csv_is(samples, row, "disturbed", "1")) {
            ratios[(int)round - 1] *= pow(seconds, power);
            sound[(int)round - 1] = true;
        }
    }
    for (int i = 0; i < TIMING_MOST_SAMPLES; i++)
        ratios[i] = sound[i] ? ratios[i] : NAN;
}

Ratio cost_ratio(const Record *record, Cost over, Cost under, int comparisons)
{
    double ratios[TIMING_MOST_SAMPLES];
    for (int i = 0; i < TIMING_MOST_SAMPLES; i++)
        ratios[i] = 1;
    for (int i = 0; i < 2; i++) {
        apply_samples(record, over.rows[i], i ? over.weight : 1 - over.weight, ratios);
        apply_samples(record, under.rows[i], i ? -under.weight : under.weight - 1, ratios);
    }
    int count = 0;
    for (int i = 0; i < TIMING_MOST_SAMPLES; i++)
        if (!isnan(ratios[i]))
            ratios[count++] = ratios[i];
    if (count == 0)
        return (Ratio){{over.seconds / under.seconds, {0, INFINITY}}, 0};
    return (Ratio){estimate_from_few(ratios, count, comparisons), count};
}

Text range_text(Range range)
{
    const Text low = text_digits(range.low, 3), high = text_digits(range.high, 3);
    return isinf(range.high) || text_equal(low.text, high.text) ? high : text_of("%s to %s", low.text, high.text);
}
