/* What a driver works with. A driver loads subjects, adds trials on them, and writes its own further files. The harness
 * measures each trial's errors, times all trials in interleaved rounds, and writes the files common to all drivers. */
#ifndef BENCH_HARNESS_EXPERIMENT_H
#define BENCH_HARNESS_EXPERIMENT_H

#include "base/status.h"
#include "bench/harness/rounds.h"
#include "cli/output.h"
#include "cli/problem.h"
#include "cli/run.h"
#include "reference/reference.h"

typedef struct NewtonTest {
    double tolerance; /* 0: the method's own relative test */
    bool euclidean;
    int most_corrections;
} NewtonTest;

/* A problem, and the reference that judges the trials on it. */
typedef struct Subject Subject;
struct Subject {
    Problem problem;
    Reference reference; /* zero until a trial needs it */
    const char *scheme;  /* for EOP, unless a setting names one; NULL: guarded */
    NewtonTest newton;
    Subject *next;
};

/* Zero selects the default. */
typedef struct Setting {
    const char *group;
    const char *method;
    const char *linear;
    const char *scheme;
    double dt;
    double rtol;
    bool loose; /* atol is rtol, not rtol / 100, times the state's scale */
    int max_order;
    Sampling sampling;
    bool unjudged; /* no errors are measured */
    bool may_fail; /* a breakdown is a result, and does not fail the experiment */
} Setting;

typedef struct Trial Trial;
struct Trial {
    Task task;
    Subject *subject;
    Setting setting;
    Run run;
    Errors absolute_errors;
    bool measured;
    Trial *next;
};

typedef struct Experiment {
    bool quick;
    bool custom; /* the command line gave the problem */
    ProblemOptions problem;
    double reference_rtol;
    Rounds rounds;
    Progress progress;
    OutputSet files;
    Subject *subjects;
    Trial *trials; /* in the order added */
    Trial *last_trial;
    PhdaeMessage message; /* of the failure that a function returns */
} Experiment;

/* A built-in model, with settings such as "N=%d eta=%g", over the paper's span. */
PhdaeStatus experiment_load(Experiment *experiment, Subject **subject, const char *model, const char *settings, ...)
    PRINTF_LIKE(4);
/* The command line's problem, which is the chain at N = 64 unless it says otherwise. */
PhdaeStatus experiment_load_given(Experiment *experiment, Subject **subject);

/* Appends a trial, which becomes `last_trial`. */
PhdaeStatus experiment_add(Experiment *experiment, Subject *subject, Setting setting);
/* Runs the trials that have not been run, and measures their errors. This is also their warm-up. */
PhdaeStatus experiment_measure(Experiment *experiment);
/* Times the trials that did not fail. */
PhdaeStatus experiment_time(Experiment *experiment);

/* Starts a file of the experiment's folder. */
PhdaeStatus experiment_csv(Experiment *experiment, const char *name, const char *header, Csv *csv);
void experiment_note(Experiment *experiment, const char *text);
void experiment_free(Experiment *experiment);

/* Starts a row with the columns run,method. */
void trial_begin_row(Csv *csv, const Trial *trial);
bool trial_is_in(const Trial *trial, const char *group);

#endif
