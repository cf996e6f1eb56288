/* A method of your own. It takes one step of  E dx/dt = f(t, x, u).  The library gives it consistent states, lands it
 * on the input's jumps, controls its step, finds the events, writes the output and counts the work. */
#ifndef PHDAE_METHOD_H
#define PHDAE_METHOD_H

#include "phdae/model.h"
#include "phdae/status.h"

/* A library takes methods of its own version and of every earlier one. */
#define PHDAE_METHOD_VERSION 1

/* A step from t to t + h. Only the library makes one. Every vector has `states` numbers. */
typedef struct PhdaeStep {
    PhdaeModel *model; /* for the functions of evaluate.h, whose calls are counted too */
    int states;
    double t;
    double h;
    const double *x;     /* satisfies the constraint */
    long taken;          /* steps since the start, a jump or a restart; at 0, forget all earlier steps */
    long rejections;     /* of this step so far; at 0, the last attempt was accepted */
    double *const *work; /* the method's vectors: zero at first, and never touched by the library */
    void *context;       /* the options' method_context */

    /* The results. */
    double *x_new; /* the library then solves the constraint for its algebraic variables */
    double error; /* of an adaptive method: phdae_step_norm of its estimate. The step is accepted if it is at most 1. */
} PhdaeStep;

typedef struct PhdaeMethod {
    int version;         /* PHDAE_METHOD_VERSION */
    const char *name;    /* in messages, tables and figures */
    const char *summary; /* may be NULL */
    int order;
    int adaptive;    /* 1: it estimates its error, and takes rtol; 0: it takes dt */
    int error_power; /* the estimate falls as this power of h; 0: `order`, as for an embedded formula of one less */
    int vectors;     /* the number of work vectors */

    /* PHDAE_FAILED, or a result that is not finite, makes an adaptive method try a shorter step, and ends a fixed-step
     * run. Any other status but PHDAE_OK ends the run with that status. `message` is never NULL. */
    PhdaeStatus (*step)(PhdaeStep *step, PhdaeMessage *message);
    /* Writes the solution at t + share h, for a step that has just been accepted. It may only read the step, and call
     * the functions of evaluate.h. NULL: a cubic with the slopes at both ends. */
    void (*interpolate)(const PhdaeStep *step, double share, double *x);
} PhdaeMethod;

/* The run's input, and f with it, at a time within the step. At a jump they are the limits from inside the step. The
 * input lasts until the next call of a phdae_step function. */
PHDAE_API const double *phdae_step_input(PhdaeStep *step, double t);
PHDAE_API void phdae_step_f(PhdaeStep *step, double t, const double *x, double *f);

/* Takes the Jacobian df/dx at (t, x). It and the factors last until they are replaced, also from step to step. */
PHDAE_API void phdae_step_linearize(PhdaeStep *step, double t, const double *x);
/* Factors alpha E - df/dx, for alpha > 0, with the run's linear solver; it costs nothing if those factors are at hand.
 * PHDAE_FAILED: the matrix is singular. */
PHDAE_API PhdaeStatus phdae_step_factor(PhdaeStep *step, double alpha, PhdaeMessage *message);
/* Overwrites b with the solution of (alpha E - df/dx) z = b. */
PHDAE_API void phdae_step_solve(PhdaeStep *step, double *b);

/* The size of a change of the state, where the tolerance is 1. At a fixed step, each variable's own size is 1. */
PHDAE_API double phdae_step_norm(PhdaeStep *step, const double *change);

/* Not in the library: the one function that a method's .so file defines. What it returns must last. */
PHDAE_API const PhdaeMethod *phdae_define_method(void);

#endif
