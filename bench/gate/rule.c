#include "bench/gate/rule.h"

#include "cli/timing.h"

#include <math.h>

static const double least_size = 1.10;
static const double family_risk = 0.05;

const char *verdict_name(Verdict verdict)
{
    static const char *const names[] = {"pass", "inconclusive", "regression", "broken"};
    return names[verdict];
}

static bool are_measurements(const double *values, int count)
{
    if (count < 1 || count > RULE_MOST_SAMPLES)
        return false;
    for (int i = 0; i < count; i++)
        if (!(values[i] > 0 && isfinite(values[i])))
            return false;
    return true;
}

/* The middle two meet in their geometric mean, so that inverting the ratios inverts the result. */
static double sort_for_median(double *ratios, int count)
{
    numbers_sort(ratios, count);
    return sqrt(ratios[(count - 1) / 2] * ratios[count / 2]);
}

double rule_paired_ratio(const double *first, const double *second, int count)
{
    if (!are_measurements(first, count) || !are_measurements(second, count))
        return NAN;
    double ratios[RULE_MOST_SAMPLES];
    for (int i = 0; i < count; i++)
        ratios[i] = first[i] / second[i];
    return sort_for_median(ratios, count);
}

/* The largest k for which fewer than k heads in `count` tosses has a probability of `risk` at most. The k-th smallest
 * sample lies above the true median with just that probability. */
static int safe_rank(int count, double risk)
{
    double term = ldexp(1, -count), tail = term;
    int rank = 0;
    while (tail <= risk) {
        rank++;
        term *= (double)(count - rank + 1) / rank;
        tail += term;
    }
    return rank;
}

Estimate rule_estimate(const double *ratios, int count, int comparisons)
{
    if (!are_measurements(ratios, count) || comparisons < 1)
        return (Estimate){NAN, {NAN, NAN}};
    double sorted[RULE_MOST_SAMPLES];
    for (int i = 0; i < count; i++)
        sorted[i] = ratios[i];
    const double median = sort_for_median(sorted, count);
    const int rank = safe_rank(count, family_risk / (2 * comparisons));
    if (rank == 0)
        return (Estimate){median, {0, INFINITY}};
    return (Estimate){median, {sorted[rank - 1], sorted[count - rank]}};
}

Verdict rule_judge(Estimate estimate, Range allowed)
{
    if (isnan(estimate.value) || !(allowed.low <= allowed.high))
        return VERDICT_BROKEN;
    const Range tolerated = {allowed.low / least_size, allowed.high * least_size};
    const bool too_high = estimate.value > tolerated.high && estimate.interval.low > allowed.high;
    const bool too_low = estimate.value < tolerated.low && estimate.interval.high < allowed.low;
    if (too_high || too_low)
        return VERDICT_REGRESSION;
    if (estimate.interval.low >= tolerated.low && estimate.interval.high <= tolerated.high)
        return VERDICT_PASS;
    return VERDICT_INCONCLUSIVE;
}

bool rule_settle(Tally *tally, Verdict latest, Verdict *overall)
{
    tally->count[latest]++;
    const int passes = tally->count[VERDICT_PASS], regressions = tally->count[VERDICT_REGRESSION];
    if (latest == VERDICT_BROKEN || regressions >= 2 || passes > regressions) {
        *overall = latest;
        return true;
    }
    *overall = VERDICT_INCONCLUSIVE;
    return passes + regressions + tally->count[VERDICT_INCONCLUSIVE] >= RULE_MOST_ATTEMPTS;
}
