/* Whether a measured number agrees with a printed one. docs/replication.md gives the reasons for the rules. */
#ifndef BENCH_REPORT_VERDICT_H
#define BENCH_REPORT_VERDICT_H

/* About ten units in the last place of the energy of the largest chain whose defects the paper prints. */
#define ROUNDING_LEVEL 1e-11
#define NEWTON_ALLOWANCE 0.005

typedef enum Rule { RULE_DIGITS, RULE_NEWTON_COUNT, RULE_INFORMATIVE } Rule;

/* In the order of precedence: a row of a table takes the last verdict that one of its numbers has. */
typedef enum Verdict {
    VERDICT_INFORMATIVE,
    VERDICT_MATCH,
    VERDICT_NOT_MEASURED,
    VERDICT_MISMATCH,
    VERDICT_HOLDS,
    VERDICT_DIFFERS,
    VERDICT_COUNT
} Verdict;

const char *verdict_name(Verdict verdict);

/* `printed` is a number, or "fail". `measured` is infinite for a run that failed, and NaN if it is lacking; a
 * deterministic number that is lacking is a mismatch. */
Verdict verdict_judge(Rule rule, const char *printed, double measured);

#endif
