/* An integration in progress. Only this folder sees it. */
#ifndef SOLVERS_RUN_STATE_H
#define SOLVERS_RUN_STATE_H

#include "solvers/control/noise.h"
#include "solvers/integrator.h"
#include "solvers/methods/methods.h"
#include "solvers/run/books.h"
#include "solvers/run/events.h"
#include "solvers/run/relay.h"
#include "solvers/run/stall.h"

/* What the user has been shown. It has its own constraint, so that looking does not change the trajectory. */
typedef struct Lookout {
    double *x;
    double x_time; /* at which x is the state, or NaN */
    double *y;
    Constraint constraint;
    PhdaeSample sample;
    double now; /* where the user stands, at most at the last step's end */
    long rows;  /* at output times, that the observer has seen */
} Lookout;

struct PhdaeIntegrator {
    Job job;              /* with its defaults filled in */
    const Method *method; /* that is stepping */
    bool final_only;      /* nobody looks before the end */
    Outcome outcome;      /* but for its stats, which the system keeps */

    System system;
    Scales scales;
    NoiseGauge noise;
    StepMatrix matrix; /* for USES_LINEAR */
    Constraint constraint;
    Relay relay;
    Stepper *stepper;
    Controller controller;
    Books books;
    Events events;
    Stall stall;
    Lookout lookout;

    bool launched; /* the stepper has started; until then the lookout has the state */
    bool jolted;   /* an impulse has been noted */
    bool broken;   /* a step has failed */
};

/* integrator.c */
/* integrator_create, with the promise that nothing but the final state will be asked for if `final_only`. */
PhdaeStatus integrator_open(const Job *job, bool final_only, Integrator **integrator, PhdaeMessage *message);
/* Starts the stepper, unless it has been. `target` is the next time that the user will ask for, or infinity. */
PhdaeStatus integrator_launch(Integrator *integrator, double target, PhdaeMessage *message);
/* Makes x consistent after a jump of the input. */
PhdaeStatus integrator_cross_jump(Integrator *integrator, double t, double *x, PhdaeMessage *message);
/* Puts the time in front of a failure's message. */
PhdaeStatus integrator_at_time(PhdaeStatus status, double t, PhdaeMessage *message);

/* loop.c */
/* Starts the method afresh from a consistent x, at the last step's end. */
PhdaeStatus loop_start(Integrator *integrator, const double *x, PhdaeMessage *message);
/* Takes an accepted step within the segment. */
PhdaeStatus loop_step(Integrator *integrator, PhdaeMessage *message);

/* lookout.c */
/* integrator_sample without the energy and outputs. */
PhdaeStatus integrator_state(Integrator *integrator, double t, const double **x, PhdaeMessage *message);

/* job.c */
/* Refuses a method that is unknown or ill defined, and replaces the path of a plugin by its `user_method`. */
PhdaeStatus job_load_method(Job *job, PhdaeMessage *message);
/* For a job that has passed that. */
Method job_method_row(const Job *job);
/* The job with its defaults filled in, and its outcome before any work. The job must have passed job_check. */
Job job_resolve(const Job *job);
Outcome job_blank_outcome(const Job *job);

#endif
