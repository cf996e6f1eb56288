/* One method at one setting, and its row of runs.csv. */
#ifndef CLI_RUN_H
#define CLI_RUN_H

#include "cli/csv.h"
#include "cli/timing.h"
#include "solvers/integrator.h"

typedef struct Run {
    int id;            /* joins it to the rows of other files */
    const char *group; /* the part of the experiment that it belongs to */
    const char *model; /* as given to --model */
    Job job;
    Outcome outcome;
    PhdaeStatus status;
    PhdaeMessage failure;
    double state_error;
    double energy_error;
    double state_resolution; /* the smallest errors that the reference can vouch for */
    double energy_resolution;
    double paper_state_error;
    double paper_energy_error;
    double energy_ratio; /* H(T) / H(0) */
    Samples samples;
} Run;

/* Whether the method's name starts with `family`, such as "midpoint". */
bool job_is_of_family(const Job *job, const char *family);

/* With nothing measured yet. */
Run run_create(const char *model, const Job *job);
/* Integrates once, and records the outcome, the status and, if all went well, the time as the only sample. */
PhdaeStatus run_once(Run *run);

/* Writes the header of runs.csv. */
Csv run_begin_csv(FILE *stream);
/* The job's model must still exist. */
void run_write(Csv *csv, const Run *run);

#endif
