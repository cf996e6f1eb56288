/* What a method gives an integration, and what it is given. */
#ifndef SOLVERS_METHODS_METHOD_H
#define SOLVERS_METHODS_METHOD_H

#include "base/status.h"
#include "solvers/energy/balance.h"
#include "solvers/integrator.h"
#include "solvers/nonlinear/ode.h"
#include "solvers/run/events.h"
#include "solvers/run/stall.h"
#include "solvers/system/step_matrix.h"

/* Each method's state is a struct that starts with this one. The integrator allocates it, zeroed. */
typedef struct Stepper {
    Integrator *integrator;
    double t;
    double length; /* of the last step */
} Stepper;

/* The integrator puts the time in front of a failure's message. */
typedef struct StepperKind {
    size_t size;
    /* Allocates all that the steps will need. `release` follows, even after a failure. */
    PhdaeStatus (*prepare)(Stepper *stepper, PhdaeMessage *message);
    /* Starts the timeline's current segment from a consistent x. */
    PhdaeStatus (*start)(Stepper *stepper, const double *x, PhdaeMessage *message);
    /* Takes an accepted step within the segment, counts it, and now and then shows its state to scales_follow. It may
     * take up to STALL_WINDOW of them if the integration is final_only. */
    PhdaeStatus (*step)(Stepper *stepper, PhdaeMessage *message);
    /* The model's `dynamic` variables at a time within the last step. The integrator solves the constraint there. */
    PhdaeStatus (*state_at)(Stepper *stepper, double t, double *x, PhdaeMessage *message);
    void (*release)(Stepper *stepper);
} StepperKind;

typedef enum MethodTrait {
    USES_LINEAR = 1,     /* the project's linear solvers */
    USES_OWN_LINEAR = 2, /* its own band or KLU solver */
    USES_C0 = 4,         /* it is an EOP method, with an auxiliary energy and a choice of matrix */
    USES_NEWTON_TOL = 8,
    USES_MAX_ORDER = 16,
    USES_BALANCE = 32 /* it calls balance_correct */
} MethodTrait;

typedef struct Method {
    MethodInfo info;
    const StepperKind *kind;
    const char *energy; /* the default */
    double stages; /* one over the longest gap between the times at which a step sees the input, as a share of it */
    unsigned traits;
    int variant;
} Method;

typedef enum MidpointVariant { MIDPOINT_FULL, MIDPOINT_MODIFIED, MIDPOINT_SIMPLE } MidpointVariant;

/* The default for NULL, and NULL for an unknown name. */
const Method *method_find(const char *name);

enum { WORK_VECTORS = 5 };

struct PhdaeIntegrator {
    Job job; /* with its defaults filled in */
    PhdaeModel *model;
    const Method *method;
    bool published;
    bool may_linearize;
    bool final_only; /* nobody looks before the end */
    Outcome outcome;

    /* The parts that all methods share. */
    Timeline timeline;
    Scales scales;
    StepMatrix matrix; /* for USES_LINEAR */
    Constraint *constraint;
    Ode *ode;
    EnergyBalance balance;
    Events events;
    Stall stall;
    double *work[WORK_VECTORS]; /* for those parts, within one call */
    double least_sizes_energy;  /* at which the forecast last found the least sizes */

    Stepper *stepper;
    bool launched; /* the stepper has started; until then `x` is the state */
    bool broken;   /* a step has failed */
    double step_start;

    /* Output has its own constraint and count, so that looking changes neither the trajectory nor the work reported. */
    double *x;
    double x_time; /* at which x is the state, or NaN */
    double *y;
    Constraint *output_constraint;
    long output_solves;
    PhdaeSample sample;
    double now; /* where the user stands, at most at the stepper's time */
    long rows;  /* at output times, that the observer has seen */
};

/* integrator_create, with the promise that nothing but the final state will be asked for if `final_only`. */
PhdaeStatus integrator_open(const Job *job, bool final_only, Integrator **integrator, PhdaeMessage *message);
/* Starts the stepper, unless it has been. `target` is the next time that the user will ask for, or infinity. */
PhdaeStatus integrator_launch(Integrator *integrator, double target, PhdaeMessage *message);
/* integrator_sample without the energy and outputs. */
PhdaeStatus integrator_state(Integrator *integrator, double t, const double **x, PhdaeMessage *message);
/* Puts the time in front of a failure's message. */
PhdaeStatus integrator_at_time(PhdaeStatus status, double t, PhdaeMessage *message);
void integrator_note(const Integrator *integrator, const char *format, ...) PRINTF_LIKE(2);

/* Whether a step with a constant matrix leaves the constraint unsatisfied, and the scheme lets it be solved. */
bool integrator_solves_constraint(const Integrator *integrator);
/* Whether adaptive methods should leave the algebraic variables, which E's diagonal then marks, out of their error
 * tests: they follow every kink of the input, and a linear constraint gives them exactly. */
bool integrator_exempts_algebraic(const Integrator *integrator);

/* The job with its defaults filled in, and its outcome before any work. The job must have passed job_check. */
Job job_resolve(const Job *job);
Outcome job_blank_outcome(const Job *job);

/* An option as the job's caller spells it: "max_step" in C, "--max-step" in a program. */
typedef struct OptionName {
    char text[24];
} OptionName;
OptionName job_option_name(const Job *job, const char *member);

#endif
