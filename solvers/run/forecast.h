/* Estimates, before a step is taken, how far the variables are going to move. A start from rest has no other scale. */
#ifndef SOLVERS_RUN_FORECAST_H
#define SOLVERS_RUN_FORECAST_H

#include "solvers/nonlinear/constraint.h"

/* Raises the scales for the motion that can start from the consistent x between `from` and `to`. Where
 * the model cannot be evaluated it learns less, and never fails. */
void forecast_scales(Scales *scales, Constraint *constraint, const double *x, double from, double to);

#endif
