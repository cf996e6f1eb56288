#include "bench/report/front.h"

#include <math.h>

Cost cost_of_run(const CsvTable *runs, int row)
{
    if (!csv_is(runs, row, "status", "ok"))
        return (Cost){NAN, NAN};
    return (Cost){csv_value(runs, row, "seconds"), csv_value(runs, row, "samples")};
}

int fastest_within(Selection runs, const char *column, double error)
{
    int best = NO_ROW;
    double least = INFINITY;
    FOR_ROWS (row, runs) {
        const double seconds = cost_of_run(runs.table, row).seconds;
        if (csv_value(runs.table, row, column) <= error && seconds < least) {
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
            least = fmin(least, csv_value(runs.table, other, column));
    return isfinite(least) ? fastest_within(runs, column, least) : NO_ROW;
}

Cost front_cost(Selection runs, const char *column, double error)
{
    const int fine = fastest_within(runs, column, error);
    const Cost slow = cost_of_run(runs.table, fine);
    const int coarse = front_next(runs, column, fine);
    const double fine_error = csv_value(runs.table, fine, column);
    if (fine == NO_ROW || coarse == NO_ROW || fine_error <= 0)
        return slow;
    const Cost fast = cost_of_run(runs.table, coarse);
    const double fraction = log(error / fine_error) / log(csv_value(runs.table, coarse, column) / fine_error);
    return (Cost){slow.seconds * pow(fast.seconds / slow.seconds, fraction), fmin(slow.samples, fast.samples)};
}
