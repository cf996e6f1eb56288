/* What a method gives the integrator. */
#ifndef SOLVERS_METHOD_H
#define SOLVERS_METHOD_H

#include "solvers/run.h"

typedef struct Method Method;

/* Each method's state is a struct that starts with this one. The integrator allocates it, zeroed. */
typedef struct Stepper {
    const Method *method;
    Run *run;
    double t;
    double r;          /* these three stay NaN outside EOP */
    double port_work;  /* of the last step */
    double dissipated; /* likewise */
} Stepper;

/* The integrator puts the time in front of a failure's message. */
typedef struct StepperKind {
    size_t size;
    /* Allocates all that the steps will need. `release` follows, even after a failure. */
    PhdaeStatus (*prepare)(Stepper *stepper, PhdaeMessage *message);
    /* Starts the run's current piece from a consistent x. */
    PhdaeStatus (*start)(Stepper *stepper, const double *x, PhdaeMessage *message);
    /* Takes an accepted step within the piece, and counts it. It may take many if the run is final_only. */
    PhdaeStatus (*step)(Stepper *stepper, PhdaeMessage *message);
    /* The model's `dynamic` variables at a time within the last step. The integrator completes them, and except at the
     * end of a fixed step it solves the constraint. */
    PhdaeStatus (*state_at)(Stepper *stepper, double t, double *x, PhdaeMessage *message);
    void (*release)(Stepper *stepper);
} StepperKind;

typedef enum MethodTrait {
    USES_LINEAR = 1,     /* the project's linear solvers */
    USES_OWN_LINEAR = 2, /* its own band or KLU solver */
    USES_C0 = 4,
    USES_NEWTON_TOL = 8,
    USES_MAX_ORDER = 16
} MethodTrait;

struct Method {
    MethodInfo info;
    const StepperKind *kind;
    unsigned traits;
    int variant;
};

typedef enum NewtonVariant { NEWTON_FULL, NEWTON_MODIFIED, NEWTON_SIMPLE } NewtonVariant;

extern const StepperKind eop_fixed_kind;
extern const StepperKind eop_adaptive_kind;
extern const StepperKind midpoint_kind;
extern const StepperKind ida_kind;
extern const StepperKind dop853_kind;

/* The default for NULL, and NULL for an unknown name. */
const Method *method_find(const char *name);

/* integrator_create, with the promise that nothing but the final state will be asked for if `final_only`. */
PhdaeStatus integrator_open(const Job *job, bool final_only, Integrator **integrator, PhdaeMessage *message);
/* integrator_sample without the energy and outputs. */
PhdaeStatus integrator_state(Integrator *integrator, double t, const double **x, PhdaeMessage *message);

/* The job with its defaults filled in, and its outcome before any work. The job must have passed job_check. */
Job job_resolve(const Job *job);
Outcome job_blank_outcome(const Job *job);

#endif
