/* What the adaptive implicit one-step methods share: their dense output, and its test. With s the share of a step,
 *
 *     x(s) = (1 - s) x(0) + s x(1) + s (1 - s) (bend[0] + s bend[1] + s^2 bend[2] + s^3 bend[3]). */
#ifndef SOLVERS_METHODS_ONE_STEP_H
#define SOLVERS_METHODS_ONE_STEP_H

#include "solvers/methods/method.h"

enum { MOST_BENDS = 4 };

/* Each such method's state is a struct that starts with this one. Its vectors have the system's room. */
typedef struct OneStep {
    Stepper base;
    int n;
    double *solve_weight; /* for an iterative solver */

    /* The last step. */
    double *x_old;
    int bends;
    double *bend[MOST_BENDS];
    double *f; /* at its end */

    /* The step on trial. */
    double *next;
    int next_bends;
    double *next_bend[MOST_BENDS];
    double *next_f;

    double *work[3];
} OneStep;

void one_step_prepare(OneStep *self, int bends);

/* For the method's StepperKind. */
PhdaeStatus one_step_start(Stepper *stepper, const double *x, const double *slope, double h, PhdaeMessage *message);
void one_step_accept(Stepper *stepper);
PhdaeStatus one_step_interpolate(Stepper *stepper, double t, double *x, PhdaeMessage *message);

/* Begins an attempt. */
PhdaeStatus one_step_begin(OneStep *self, const StepPlan *plan, PhdaeMessage *message);
/* result = f - E rate, or f if rate is NULL */
void one_step_residual(const OneStep *self, double t, const double *x, const double *rate, double *result);
/* Sets `next_f`. */
PhdaeStatus one_step_evaluate_end(OneStep *self, Step step, PhdaeMessage *message);
/* The error of the trial step's dense output at the share s of it. */
double one_step_defect(OneStep *self, Step step, double s);
/* The larger of the method's estimate and that error between the ends; NaN if either is. */
double one_step_error(OneStep *self, Step step, double estimate);

#endif
