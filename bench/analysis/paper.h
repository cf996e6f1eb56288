/* The paper's tables, and the measurement that corresponds to each of their numbers. docs/replication.md gives
 * the reasons for the rules. */
#ifndef BENCH_ANALYSIS_PAPER_H
#define BENCH_ANALYSIS_PAPER_H

#include "bench/analysis/front.h"

/* About ten units in the last place of the energy of the largest chain whose defects the paper prints. */
#define ROUNDING_LEVEL 1e-11
#define NEWTON_ALLOWANCE 0.005

typedef enum Rule { RULE_DIGITS, RULE_NEWTON_COUNT, RULE_INFORMATIVE } Rule;

/* In the order of precedence: a row of a table takes the last verdict that one of its numbers has. */
typedef enum PaperVerdict {
    VERDICT_INFORMATIVE,
    VERDICT_MATCH,
    VERDICT_NOT_MEASURED,
    VERDICT_MISMATCH,
    VERDICT_HOLDS,
    VERDICT_INCONCLUSIVE,
    VERDICT_DIFFERS,
    VERDICT_COUNT
} PaperVerdict;

const char *verdict_name(PaperVerdict verdict);

/* `printed` is a number, or "fail". `measured` is infinite for a run that failed, and NaN if it is lacking; a
 * deterministic number that is lacking is a mismatch. */
PaperVerdict verdict_judge(Rule rule, const char *printed, double measured);

typedef enum Derivation {
    FROM_RUN,        /* a row names one run for each method */
    FROM_FRONT,      /* a row names an error, at which times are interpolated */
    FROM_IDA_MATCH,  /* a row names a run of eop2, which is set against the fastest IDA run that is as accurate */
    FROM_PARAMETERS, /* a row names a parameter */
} Derivation;

enum { MOST_VARIANTS = 2, PAPER_TABLE_COUNT = 14 };

typedef struct PaperTable {
    const char *name; /* of its file in reference/published */
    const char *experiment;
    Derivation derivation;
    int keys;                            /* how many of the first columns say what a row is about */
    double size;                         /* N, unless the rows say it */
    const char *variants[MOST_VARIANTS]; /* the ways in which it was measured */
    const char *caption;
    CsvTable published;
} PaperTable;

typedef struct Paper {
    PaperTable tables[PAPER_TABLE_COUNT];
} Paper;

/* Free the paper whatever happens. */
PhdaeStatus paper_load(Paper *paper, PhdaeMessage *message);
void paper_free(Paper *paper);
const PaperTable *paper_table(const Paper *paper, const char *name);

/* One number of a table, measured in one way. */
typedef struct Entry {
    const char *printed; /* empty where the paper has a dash */
    const char *quantity;
    double value; /* NaN if it was not measured, infinite if the run failed */
    Cost cost;    /* of the method that it is about */
    Cost eop2;    /* what a ratio sets that against */
    bool setting; /* a parameter or a size, which is no result */
    Rule rule;
    PaperVerdict verdict;
} Entry;

Entry paper_entry(const Results *results, const PaperTable *table, const char *variant, int row, int column);

#endif
