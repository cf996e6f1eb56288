/* One integration of a model. */
#ifndef PHDAE_INTEGRATE_H
#define PHDAE_INTEGRATE_H

#include "phdae/input.h"
#include "phdae/model.h"
#include "phdae/status.h"

#include <stddef.h>

/* A point of the trajectory. The library owns it, and its arrays last until the observer returns. */
typedef struct PhdaeSample {
    double t;
    const double *x;
    const double *y;
    double energy;    /* H(x) */
    double r;         /* EOP's auxiliary energy, C0 included; NaN between steps and for other methods */
    double port_work; /* of the EOP step that ended here: r grew by no more than this. NaN like r, 0 at the start */
} PhdaeSample;

/* Zero or NULL selects the default. */
typedef struct PhdaeOptions {
    size_t size;
    const char *method; /* "eop" (the default), "eop1" .. "eop5", "midpoint-full", "ida", "dop853", ... */
    const char *linear; /* "dense", "sparse", "krylov", "band", "klu" or "condensed" */
    const char *scheme; /* "guarded" (the default) or "published" */
    double t_start;
    double t_end;
    double dt;          /* needed by fixed-step methods */
    double rtol;        /* needed by adaptive methods */
    double atol;        /* default rtol / 100 */
    double c0;          /* EOP's energy shift; by default it follows the problem's energy scale */
    double newton_tol;  /* an absolute bound on midpoint's residual, in place of the relative test */
    double output_step; /* by default the observer sees every step */
    const PhdaeInput *input;
    const double *x0;
    /* Sees the start, each step or output time, and the end. Anything but 0 stops the integration. */
    int (*observe)(void *context, const PhdaeSample *sample);
    /* Hears of what is no error but worth knowing, such as a start that had to be made consistent. */
    void (*note)(void *context, const char *text);
    void *context;
    long max_order; /* of "eop" and IDA, 1 to 5 */
} PhdaeOptions;

typedef struct PhdaeStats {
    size_t size;
    double t;  /* the time reached */
    double c0; /* NaN for methods without it */
    long steps;
    long rejected;
    long residuals; /* evaluations of the right-hand side, or of g */
    long jacobians;
    long factorizations;
    long solves;
    long constraint_solves; /* linear solves spent on the algebraic rows alone */
} PhdaeStats;

/* Writes the state at t_end into `x_end` on success, and the work done into `stats` even after a failure. Both may be
 * NULL. */
PHDAE_API PhdaeStatus phdae_integrate(PhdaeModel *model, const PhdaeOptions *options, double *x_end, PhdaeStats *stats,
                                      PhdaeMessage *message);

#endif
