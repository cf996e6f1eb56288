/* Integrating a model: in one call, or a step at a time. */
#ifndef PHDAE_INTEGRATE_H
#define PHDAE_INTEGRATE_H

#include "phdae/input.h"
#include "phdae/method.h"
#include "phdae/model.h"
#include "phdae/status.h"

#include <stddef.h>

/* A point of the trajectory. The library owns it. It lasts until the observer returns, or until the next call on its
 * integrator. */
typedef struct PhdaeSample {
    double t;
    const double *x;
    const double *y;
    double energy;    /* H(x) */
    double r;         /* the auxiliary energy of EOP and "auto", C0 included; NaN between steps and otherwise */
    double port_work; /* of the step that ended here: r grew by no more than this. NaN like r, 0 at the start */

    /* Sums since the start, if `balance` is set, else NaN: H - H(start) = supplied - dissipated + defect. */
    double supplied;
    double dissipated;
    double defect;
    int event; /* the index of the event that happens here, or -1 */
} PhdaeSample;

/* A zero crossing of a function along the trajectory. */
typedef struct PhdaeEvent {
    double (*function)(const PhdaePoint *at);
    void *data;    /* passed as at->data */
    int direction; /* 1: only while rising; -1: only while falling; 0: both */
    int terminal;  /* not 0: the integration stops there */
} PhdaeEvent;

/* Zero or NULL selects the default. */
typedef struct PhdaeOptions {
    size_t size;
    /* "auto", "eop", "radau", "ida", "midpoint-full", ..., in any case, or the path of a method's .so file. The
     * default is "auto", but "eop" if scheme, jacobian, c0 or max_order is set, or energy is "auxiliary". */
    const char *method;
    const char *linear; /* the linear solver, such as "sparse" or "klu" */
    const char *scheme; /* "guarded" (the default) or "published" */
    double t_start;
    double t_end;       /* may be INFINITY for an integrator that you step */
    double dt;          /* needed by fixed-step methods */
    double rtol;        /* of adaptive methods; by default 1e-6 */
    double atol;        /* in the state's units; by default each variable has rtol / 100 times its own size */
    double c0;          /* EOP's energy shift; by default it follows the problem's energy scale */
    double newton_tol;  /* an absolute bound on midpoint's residual, in place of the relative test */
    double output_step; /* by default the observer sees every step */
    const PhdaeInput *input;
    const double *x0;
    /* Sees the start, each step or output time, each event, and the end. Anything but 0 stops the integration. */
    int (*observe)(void *context, const PhdaeSample *sample);
    /* Hears of what is no error but worth knowing, such as a start that had to be made consistent. */
    void (*note)(void *context, const char *text);
    void *context;
    long max_order; /* of "eop" and IDA, 1 to 5 */

    double max_step;       /* the longest adaptive step */
    long max_steps;        /* fail after this many; by default only a run that has stalled does */
    const double *nominal; /* a typical size for each state, in place of the model's or of the library's estimate */
    const char *jacobian;  /* whether EOP may put a Jacobian into its matrix: "auto" or "never" */
    const char *energy;    /* "balance", "auxiliary" or "off" */
    long balance;          /* not 0: samples carry the sums of the energy balance */
    const PhdaeEvent *events;
    size_t event_count;

    const double *atols; /* an absolute tolerance for each state, in place of atol; a 0 is that state's default */

    double first_step;              /* that an adaptive method tries; by default it chooses one */
    const PhdaeMethod *user_method; /* in place of `method`; it must outlive the integration */
    void *method_context;           /* for a user's method, given here or as a file */
} PhdaeOptions;

typedef struct PhdaeStats {
    size_t size;
    double t;  /* the time reached */
    double c0; /* NaN for methods without it */
    long steps;
    long rejected;
    long residuals; /* evaluations of the right-hand side, or of g, that the method's formula asks for */
    long jacobians;
    long factorizations;
    long solves;
    long constraint_solves; /* linear solves spent on the algebraic rows alone */
    long uncorrected;       /* steps that the energy "balance" had to leave as they were */

    /* Every call of the model's and the caller's functions, for whatever purpose. */
    long evaluations;          /* of f or g */
    long jacobian_evaluations; /* of f_jacobian or g_jacobian */
    long energy_evaluations;   /* of hamiltonian, power_balance or energy */
    long input_evaluations;
    long event_evaluations;

    /* The steps that each of these methods took, whether it was named or "auto" chose it. */
    long dop853_steps;
    long eop_steps;
    long radau_steps;
    long rodas_steps;
} PhdaeStats;

/* Runs to t_end, or to a terminal event. Writes the last state into `x_end` on success, and the work done into `stats`
 * even after a failure. Both may be NULL. */
PHDAE_API PhdaeStatus phdae_integrate(PhdaeModel *model, const PhdaeOptions *options, double *x_end, PhdaeStats *stats,
                                      PhdaeMessage *message);

/* An integration in progress. Once created it allocates only when a sparse solver must choose new pivots. Where a
 * function takes `sample`, that may be NULL. After PHDAE_FAILED it can only be restarted, asked for its work or
 * destroyed. */
typedef struct PhdaeIntegrator PhdaeIntegrator;

/* Stands at t_start with a consistent state. The model and the input must outlive it; all else is copied. */
PHDAE_API PhdaeStatus phdae_integrator_create(PhdaeModel *model, const PhdaeOptions *options,
                                              PhdaeIntegrator **integrator, PhdaeMessage *message);
PHDAE_API void phdae_integrator_destroy(PhdaeIntegrator *integrator);

/* Moves on to the end of the next step, or to t. Both stop short at a terminal event, which the sample then names. */
PHDAE_API PhdaeStatus phdae_integrator_step(PhdaeIntegrator *integrator, const PhdaeSample **sample,
                                            PhdaeMessage *message);
PHDAE_API PhdaeStatus phdae_integrator_advance(PhdaeIntegrator *integrator, double t, const PhdaeSample **sample,
                                               PhdaeMessage *message);

/* The solution at a time within the last step. The integrator stays where it is. */
PHDAE_API PhdaeStatus phdae_integrator_sample(PhdaeIntegrator *integrator, double t, const PhdaeSample **sample,
                                              PhdaeMessage *message);

/* Starts afresh from where the integrator stands: from the state x, and holding the input at u from now on. NULL keeps
 * either as it is. A change of energy counts as supplied. */
PHDAE_API PhdaeStatus phdae_integrator_restart(PhdaeIntegrator *integrator, const double *x, const double *u,
                                               PhdaeMessage *message);

PHDAE_API PhdaeStatus phdae_integrator_stats(const PhdaeIntegrator *integrator, PhdaeStats *stats,
                                             PhdaeMessage *message);

#endif
