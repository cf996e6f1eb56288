#include "bench/gate/rule.h"

#include <math.h>

static const double least_size = 1.10;

const char *ruling_name(Ruling verdict)
{
    static const char *const names[] = {"pass", "inconclusive", "regression", "broken"};
    return names[verdict];
}

Ruling rule_judge(Estimate estimate, Range allowed)
{
    if (isnan(estimate.value) || !(allowed.low <= allowed.high))
        return RULING_BROKEN;
    const Range tolerated = {allowed.low / least_size, allowed.high * least_size};
    const bool too_high = estimate.value > tolerated.high && estimate.interval.low > allowed.high;
    const bool too_low = estimate.value < tolerated.low && estimate.interval.high < allowed.low;
    if (too_high || too_low)
        return RULING_REGRESSION;
    if (estimate.interval.low >= tolerated.low && estimate.interval.high <= tolerated.high)
        return RULING_PASS;
    return RULING_INCONCLUSIVE;
}

bool rule_settle(RulingCounts *tally, Ruling latest, Ruling *overall)
{
    tally->count[latest]++;
    const int passes = tally->count[RULING_PASS], regressions = tally->count[RULING_REGRESSION];
    if (latest == RULING_BROKEN || regressions >= 2 || passes > regressions) {
        *overall = latest;
        return true;
    }
    *overall = RULING_INCONCLUSIVE;
    return passes + regressions + tally->count[RULING_INCONCLUSIVE] >= RULE_MOST_ATTEMPTS;
}
