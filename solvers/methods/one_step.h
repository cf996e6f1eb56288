/* What the adaptive implicit one-step methods share: the step control, the dense output and its test, and the energy
 * balance. Within a step, with s the share of it,
 *
 *     x(s) = (1 - s) x(0) + s x(1) + s (1 - s) (bend[0] + s bend[1] + s^2 bend[2]). */
#ifndef SOLVERS_METHODS_ONE_STEP_H
#define SOLVERS_METHODS_ONE_STEP_H

#include "solvers/methods/method.h"

enum { MOST_BENDS = 3, BALANCE_NODES = 3 };

typedef struct OneStep OneStep;

typedef struct OneStepKind {
    /* Writes `next`, `next_bend` and the error over the tolerance, and calls one_step_weigh. PHDAE_FAILED: the step
     * must be shorter. */
    PhdaeStatus (*attempt)(OneStep *stepper, Step step, double *error, PhdaeMessage *message);
    /* Optional: a last test of a step that has passed the others. It may raise the error. */
    PhdaeStatus (*confirm)(OneStep *stepper, Step step, double *error, PhdaeMessage *message);
    int bends;
    double exponent;     /* the error estimate grows as this power of the step */
    const double *nodes; /* BALANCE_NODES shares of the step, for a quadrature of order 5 */
    bool collocates;     /* the dense output satisfies the constraint at those */
} OneStepKind;

/* Each such method's state is a struct that starts with this one. Vectors have room for all the model's unknowns. */
struct OneStep {
    Stepper base;
    const OneStepKind *kind;
    int n; /* the model's `dynamic` variables */
    bool linear;

    /* The last step. */
    double *x_old;
    double *x;
    double *bend[MOST_BENDS];
    double *f; /* at x */
    double last_error;
    bool continues; /* it lies in this segment */

    /* The step on trial. */
    double proposed;
    int rejections;
    double *next;
    double *next_bend[MOST_BENDS];
    double *next_f;
    bool has_next_f;
    double safety; /* the next step's length over that which would just pass */
    double most_growth;
    bool keeps_jacobian; /* so that a step of the same length needs no factorization */

    double *differential_weight; /* the scales' weight, but 0 for algebraic variables; NULL if E does not mark any */
    double *work[3];
};

PhdaeStatus one_step_prepare(OneStep *self, const OneStepKind *kind, PhdaeMessage *message);
void one_step_free(OneStep *self);

/* For the method's StepperKind. */
PhdaeStatus one_step_start(Stepper *stepper, const double *x, PhdaeMessage *message);
PhdaeStatus one_step_advance(Stepper *stepper, PhdaeMessage *message);
PhdaeStatus one_step_state_at(Stepper *stepper, double t, double *x, PhdaeMessage *message);

/* Sets the scales' weights for the step from x to `next`. */
void one_step_weigh(OneStep *self);
/* The norm of the error test, and the same without any algebraic variable that E marks. */
double one_step_norm(const OneStep *self, const double *error);
double one_step_differential_norm(const OneStep *self, const double *error);
/* The correction that the residual of the trial step's dense output calls for at the share s of it, in work[2]. */
const double *one_step_defect(OneStep *self, Step step, double s);
/* result = f - E rate, or f if rate is NULL. It is counted. */
void one_step_residual(const OneStep *self, double t, const double *x, const double *rate, double *result);

#endif
