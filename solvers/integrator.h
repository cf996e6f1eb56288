/* One integration, taken a step at a time, so that two can run side by side and neither stores a trajectory. */
#ifndef SOLVERS_INTEGRATOR_H
#define SOLVERS_INTEGRATOR_H

#include "models/model.h"
#include "phdae/integrate.h"
#include "solvers/methods/info.h"

#include <stdbool.h>

/* The public options, and the few that only experiments need. Zero selects the default here too. */
typedef struct Job {
    PhdaeModel *model;
    PhdaeOptions options;  /* its `size` is ignored */
    int most_corrections;  /* in one midpoint step under newton_tol; default 30 */
    bool euclidean_newton; /* newton_tol bounds the residual's 2-norm, not its largest element */
    bool called_from_c;    /* messages name the members of PhdaeOptions, not the programs' options */
    bool in_one_call;      /* set by job_run: a method may be prepared when it is first needed */
} Job;

/* The work done, and what the defaults came to. A number that does not apply is NaN, or 0 if it is whole. */
typedef struct Outcome {
    PhdaeStats stats;
    /* Midpoint's attempts at a step, a failing one included, and their Newton corrections. */
    long attempts;
    long corrections;
    int most_corrections; /* in one attempt */
    const char *linear;   /* "none" for a method that needs none */
    const char *energy;
    double atol;
    int max_order;
} Outcome;

/* What the defaults come to, with or without a model. The name is spelt as in the table of methods or by the user's
 * method, and is NULL if the method is unknown. A fixed-step method has the tolerance 0. */
const char *job_method(const Job *job);
const MethodInfo *job_method_info(const Job *job);
double job_rtol(const Job *job);

/* Refuses bad options with PHDAE_BAD_INPUT, at no cost, and as far as it can if the model is still NULL. */
PhdaeStatus job_check(const Job *job, PhdaeMessage *message);

/* The whole integration, as phdae_integrate. With no observer it does no more than reach the final state, which is what
 * experiments time. x_end may be NULL. The outcome is set even after a failure. */
PhdaeStatus job_run(const Job *job, double *x_end, Outcome *outcome, PhdaeMessage *message);

typedef struct PhdaeIntegrator Integrator;

/* Stands at t_start with a consistent state. Ignores the job's observer and output step. */
PhdaeStatus integrator_create(const Job *job, Integrator **integrator, PhdaeMessage *message);
void integrator_destroy(Integrator *integrator);

double integrator_time(const Integrator *integrator);
/* Takes one accepted step. The time must be short of t_end, and the last step ends exactly there. */
PhdaeStatus integrator_step(Integrator *integrator, PhdaeMessage *message);
/* Steps as far as needed, and gives the solution at t, which must not lie before the last step's start or after t_end.
 * At a jump of the input it is the limit from the left. The sample's arrays last until the next call. */
PhdaeStatus integrator_sample(Integrator *integrator, double t, PhdaeSample *sample, PhdaeMessage *message);
/* What EOP took to be dissipated in the last step. NaN for other methods. */
double integrator_dissipated(const Integrator *integrator);
Outcome integrator_outcome(const Integrator *integrator);

#endif
