/* The paper's tables, and the measurement that corresponds to each of their numbers. */
#ifndef BENCH_REPORT_PAPER_H
#define BENCH_REPORT_PAPER_H

#include "bench/report/results.h"
#include "bench/report/verdict.h"

typedef enum Derivation {
    FROM_RUN,        /* a row names one run for each method */
    FROM_FRONT,      /* a row names an error, at which times are interpolated */
    FROM_IDA_MATCH,  /* a row names a run of eop2, which is set against the fastest IDA run that is as accurate */
    FROM_PARAMETERS, /* a row names a parameter */
} Derivation;

enum { MOST_VARIANTS = 2, PAPER_TABLE_COUNT = 14 };

typedef struct PaperTable {
    const char *name; /* of its file in reference/published */
    ExperimentId experiment;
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
    double samples;
    Rule rule;
    Verdict verdict;
} Entry;

Entry paper_entry(const Results *results, const PaperTable *table, const char *variant, int row, int column);

#endif
