/* A folder of results, as the drivers left it. docs/results.md describes the files. */
#ifndef BENCH_REPORT_RESULTS_H
#define BENCH_REPORT_RESULTS_H

#include "bench/report/select.h"
#include "bench/report/text.h"

typedef enum ExperimentId {
    ORDER_STUDY,
    ENERGY_FIDELITY,
    STRESS_TEST,
    STRUCTURE_DIAGNOSTICS,
    SOLVER_WORK,
    MATCHED_ACCURACY,
    SIZE_SCALING,
    NONLINEARITY_STRENGTH,
    IDA_COMPARISON,
    WORK_PRECISION,
    STIFFNESS,
    CONSTRAINT_STABILITY,
    KERNEL_COSTS,
    EXPERIMENT_COUNT,
    FIRST_BEYOND_PAPER = WORK_PRECISION
} ExperimentId;

enum { MOST_SIDE_FILES = 2 };

/* The tables of an experiment that is not present have no rows. */
typedef struct Experiment {
    ExperimentId id;
    const char *name;
    const char *title;
    bool present;
    bool failed; /* its last run did; what is present may be older */
    bool quick;
    bool custom;         /* it ran on a problem from the command line */
    PhdaeMessage damage; /* why its files could not be read; otherwise empty */
    CsvTable runs;
    CsvTable side[MOST_SIDE_FILES];
    char *environment;
} Experiment;

typedef struct Results {
    Experiment experiments[EXPERIMENT_COUNT];
} Results;

/* Refuses a folder without a trace of any experiment. Free the results whatever happens. */
PhdaeStatus results_load(const char *folder, Results *results, PhdaeMessage *message);
void results_free(Results *results);

/* Whether it ran with its own settings at full size, so that it can support a finding. */
bool is_standard(const Experiment *experiment);
/* The rows of one of its further files, such as "orders.csv". */
Selection side_file(const Experiment *experiment, const char *name);
/* A number about a row of runs.csv, from there or from the further file that has the column. */
double run_value(const Experiment *experiment, int row, const char *column);
/* A parameter of the model in a row of runs.csv; NaN if it has its default. */
double run_parameter(const Experiment *experiment, int row, const char *name);
/* A member of environment.json; empty if there is none. */
Text environment_value(const Experiment *experiment, const char *member);
/* The model of a run, its size and its parameters, in words. It may hold a user's text. */
Text problem_of(const Experiment *experiment, int row);

/* The state order between the two finest steps of orders.csv that have one. */
double finest_order(Selection orders);

#endif
