/* Estimates, before a step is taken, how far the variables are going to move. A start from rest has no other scale. */
#ifndef SOLVERS_RUN_FORECAST_H
#define SOLVERS_RUN_FORECAST_H

#include "solvers/methods/method.h"

/* Raises the integrator's scales for the motion that can start from the consistent x between `from` and `to`. Where
 * the model cannot be evaluated it learns less, and never fails. Overwrites the integrator's `work`. */
void forecast_scales(Integrator *integrator, const double *x, double from, double to);

#endif
