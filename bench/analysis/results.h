/* A folder of results, as the drivers left it. docs/results.md describes the files. */
#ifndef BENCH_ANALYSIS_RESULTS_H
#define BENCH_ANALYSIS_RESULTS_H

#include "bench/analysis/select.h"
#include "bench/analysis/text.h"
#include "bench/harness/driver.h"

/* What one experiment left. The tables of one that is not present have no rows. */
struct Record {
    const Driver *driver;
    bool of_paper;
    bool present;
    bool quick;
    bool custom;         /* it ran on a problem from the command line */
    bool some_methods;   /* it ran with --methods */
    Text failure;        /* if its last run failed; what is present may then be older */
    Text lost_parts;     /* if some of its parallel jobs did */
    PhdaeMessage damage; /* why its files could not be read */
    CsvTable runs;
    CsvTable samples;
    CsvTable side[DRIVER_MOST_FILES];
    char *environment; /* the text of environment.json, and after it that of each part's */
};

enum { MOST_EXPERIMENTS = 64 };

typedef struct Results {
    Record *records;
    int count;
} Results;

#define FOR_RECORDS(record, results)                                                                                   \
    for (const Record *(record) = (results)->records; (record) < (results)->records + (results)->count; (record)++)

/* Fills in records that have only `driver` and `of_paper` set. Refuses a folder without a trace of any experiment. */
PhdaeStatus results_load(const char *folder, Results *results, PhdaeMessage *message);
/* What an experiment that is still running would write now, but for its environment. */
PhdaeStatus record_of_running(const Experiment *experiment, Record *record, PhdaeMessage *message);
/* Needed after either, whatever happened. */
void record_free(Record *record);
/* An absent record if there is none of that name. */
const Record *results_find(const Results *results, const char *name);

/* Whether it ran with its own settings at full size, so that it can support a finding. */
bool is_standard(const Record *record);
Selection all_runs(const Record *record);
/* The rows of one of its further files, such as "orders.csv". */
Selection side_file(const Record *record, const char *name);
/* A number about a row of runs.csv, from there or from the further file that has the column. */
double run_value(const Record *record, int row, const char *column);
/* A parameter of the model in a row of runs.csv; NaN if it has its default. */
double run_parameter(const Record *record, int row, const char *name);
/* A member of environment.json, or with an index above 0 of a part's; empty if there is none. */
Text environment_value(const Record *record, const char *member, int index);

typedef struct Variety {
    int count;
    Text text; /* the value; or if there are several, each with the first experiment that has it */
} Variety;

/* The different values of that member in all the results. */
Variety environment_values(const Results *results, const char *member);

/* The model of a run, its size and its parameters, in words. It may hold a user's text. */
Text problem_of(const Record *record, int row);
/* The name of a built-in model, or "model": for file names, cells and legends, which a user's text stays out of. */
const char *model_of(const Record *record, int row);

/* The state order between the two finest steps of orders.csv that have one. */
double finest_order(Selection orders);

#endif
