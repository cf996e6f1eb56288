/* What a method is given, and what it gives. It attempts a step and reports; the loop decides. */
#ifndef SOLVERS_METHODS_METHOD_H
#define SOLVERS_METHODS_METHOD_H

#include "phdae/method.h"
#include "solvers/control/controller.h"
#include "solvers/control/noise.h"
#include "solvers/control/signs.h"
#include "solvers/energy/power.h"
#include "solvers/nonlinear/constraint.h"
#include "solvers/system/step_matrix.h"

#define STEP_UNDERFLOW                                                                                                 \
    "the step has shrunk to rounding level; the model may be discontinuous here, or the tolerance too tight"

typedef struct UserSettings {
    const PhdaeMethod *method;
    void *context;
    PhdaeModel *model;
} UserSettings;

/* What the options ask of a method. */
typedef struct MethodSettings {
    int order; /* the highest, for an adaptive method */
    int variant;
    bool adaptive;
    bool published;
    bool may_linearize;
    bool solves_constraint; /* a step with a constant matrix leaves it unsatisfied, and the scheme lets it be solved */
    bool scaled;            /* the scales are in use */
    bool relaxed;           /* the auxiliary energy looks at each new state */
    bool corrected;         /* the energy balance does */
    bool banded;            /* for a method with its own linear solvers */
    double newton_tol;
    int most_corrections;
    bool euclidean_newton;
    UserSettings user; /* for a user's method */
} MethodSettings;

/* Each method's state is a struct that starts with this one. It lives in the system's arena, as its vectors do. */
struct Stepper {
    System *system;
    Scales *scales;
    Constraint *constraint;
    StepMatrix *matrix;
    NoiseGauge *noise; /* for a method with its own loop to consult */
    MethodSettings settings;

    Step last;  /* the loop sets it before `accept`; at a start it is empty, and ends there */
    double *x;  /* the state at its end, which the method keeps up to date */
    bool moved; /* the energy balance has changed that since `accept` */
};

typedef struct StepPlan {
    Step step;
    int order;
    int rejections;  /* of this step so far */
    long taken;      /* since the start */
    long most_steps; /* that a method with its own loop may take at once */
    bool damps;      /* a multistep formula is to damp what it barely resolves */
} StepPlan;

typedef struct Attempt {
    double *x;
    ErrorEstimate estimate; /* of a fixed step, only `error`: a bound on its own, for the energy balance */
    int order;
    Quadrature quadrature;
    int corrections; /* of Newton's method, if they are to be reported */

    /* A method with its own loop changes these to what it has done. */
    Step step;
    long steps;
    long rejections;
} Attempt;

/* The loop puts the time in front of a failure's message. */
typedef struct StepperKind {
    size_t size;
    StepLaw law; /* left empty by a method with a fixed step, or with its own loop */
    /* Allocates all that the steps will need. The loop tests the arena afterwards. */
    PhdaeStatus (*prepare)(Stepper *stepper, PhdaeMessage *message);
    /* Forgets all earlier steps, and stands at the consistent x. An adaptive method is given its slope, and the length
     * of the first step. */
    PhdaeStatus (*start)(Stepper *stepper, const double *x, const double *slope, double h, PhdaeMessage *message);
    /* Leaves the state and the history as they are. PHDAE_FAILED: it broke down at this length. */
    PhdaeStatus (*attempt)(Stepper *stepper, const StepPlan *plan, Attempt *attempt, PhdaeMessage *message);
    void (*accept)(Stepper *stepper);
    /* At a time within the last step, short of its end. The constraint need not hold. */
    PhdaeStatus (*interpolate)(Stepper *stepper, double t, double *x, PhdaeMessage *message);

    /* Optional. */
    double (*error_at)(Stepper *stepper, int order); /* as in OrderProbe */
    void (*release)(Stepper *stepper);               /* what is not in the arena; called even after a failure */
} StepperKind;

#endif
