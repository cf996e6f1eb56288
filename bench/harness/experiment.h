/* What a driver works with. A driver loads subjects, adds trials on them, and writes its own further files. The harness
 * measures each trial's errors, times all trials in interleaved rounds, and writes the files common to all drivers. */
#ifndef BENCH_HARNESS_EXPERIMENT_H
#define BENCH_HARNESS_EXPERIMENT_H

#include "base/status.h"
#include "bench/harness/roster.h"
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
    ReferenceOptions reference_options;
    const char *scheme; /* for EOP, unless a trial names one; NULL: guarded */
    NewtonTest newton;
    Subject *next;
};

/* How an adaptive run's atol follows from its rtol and the size of the state. */
typedef enum AtolRule {
    ATOL_HUNDREDTH, /* rtol / 100, as in the paper */
    ATOL_EQUAL,
    ATOL_NONE /* the library's own scales */
} AtolRule;

/* One method at one setting. A driver fills in the members from `group` to `may_fail`; zero selects the default. */
typedef struct Trial Trial;
struct Trial {
    Task task; /* of which a driver may set `once` */
    const char *group;
    PhdaeOptions options; /* with the method's name; the subject gives the input, the start and the span */
    AtolRule atol;
    Sampling sampling;
    double most_work; /* as walk_work counts it */
    bool unjudged;    /* no errors are measured */
    bool may_fail;    /* a breakdown is a result, and so is an error too small to measure */
    Subject *subject;
    Run run;
    Errors absolute_errors;
    bool measured;
    bool refused; /* the method does not take this model, at any setting */
    Trial *next;
};

/* The message of a refused run starts with this. */
#define TRIAL_REFUSED "refused"

typedef struct Experiment {
    bool quick;
    bool custom; /* the command line gave the problem */
    ProblemOptions problem;
    const char *methods; /* the names given to --methods, with commas between them; NULL: all */
    const char *models;  /* likewise */
    Roster roster;
    double reference_rtol;
    Rounds rounds;
    ProgressLine progress;
    OutputSet files;
    Subject *subjects;
    Trial *trials; /* in the order added */
    Trial *last_trial;
    int last_id;          /* the next run gets the one after it */
    PhdaeMessage message; /* of the failure that a function returns */
} Experiment;

/* A built-in model, with settings such as "N=%d eta=%g", over its own span. */
PhdaeStatus experiment_load(Experiment *experiment, Subject **subject, const char *model, const char *settings, ...)
    PRINTF_LIKE(4);
/* The command line's problem, which is the chain at N = 64 unless it says otherwise. */
PhdaeStatus experiment_load_given(Experiment *experiment, Subject **subject);

/* Computes the subject's reference, unless it has one. Adding a trial does so too. */
PhdaeStatus experiment_require_reference(Experiment *experiment, Subject *subject);
/* Appends a trial, which becomes `last_trial`, unless --methods leaves its method out. A user's method may
 * always fail. */
PhdaeStatus experiment_add(Experiment *experiment, Subject *subject, Trial wanted);
/* Runs the trials that have not been run, and measures their errors. This is also their warm-up. */
PhdaeStatus experiment_measure(Experiment *experiment);
/* For a driver that runs a trial itself, once the run has its status. It fails if the experiment cannot go on. */
PhdaeStatus trial_settle(Trial *trial, PhdaeMessage *message);
/* Times the trials that did not fail, except those for which the driver has filed a sample. */
PhdaeStatus experiment_time(Experiment *experiment);

/* Writes runs.csv and samples.csv. */
void experiment_write_runs(const Experiment *experiment, FILE *runs, FILE *samples);

/* Starts a file of the experiment's folder. */
PhdaeStatus experiment_csv(Experiment *experiment, const char *name, const char *header, Csv *csv);
void experiment_note(Experiment *experiment, const char *text);
void experiment_free(Experiment *experiment);

/* Starts a row with the columns run,method. */
void trial_begin_row(Csv *csv, const Trial *trial);
bool trial_is_in(const Trial *trial, const char *group);

#endif
