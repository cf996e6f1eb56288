#include "bench/report/verdict.h"

#include "base/number.h"
#include "bench/report/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *verdict_name(Verdict verdict)
{
    static const char *const names[VERDICT_COUNT] = {"informative", "match", "not measured",
                                                     "mismatch",    "holds", "differs"};
    return names[verdict];
}

static double last_place(const char *printed)
{
    const char *exponent = strchr(printed, 'e');
    return pow(10, (double)((exponent ? strtol(exponent + 1, NULL, 10) : 0) - text_decimals(printed)));
}

static bool agrees(Rule rule, const char *printed, double measured)
{
    double published = NAN;
    if (!number_parse(printed, &published))
        return text_equal(printed, "fail") && isinf(measured);
    if (fabs(published) <= ROUNDING_LEVEL)
        return fabs(measured) <= ROUNDING_LEVEL;
    const double difference = fabs(measured - published);
    if (rule == RULE_NEWTON_COUNT && difference <= NEWTON_ALLOWANCE * published)
        return true;
    return difference <= 0.5 * last_place(printed) * (1 + 1e-9); /* a tie may have been rounded either way */
}

Verdict verdict_judge(Rule rule, const char *printed, double measured)
{
    if (rule == RULE_INFORMATIVE)
        return isfinite(measured) ? VERDICT_INFORMATIVE : VERDICT_NOT_MEASURED;
    return agrees(rule, printed, measured) ? VERDICT_MATCH : VERDICT_MISMATCH;
}
