/* Small models with known solutions, and options that suit each method. */
#ifndef TESTS_STEPPING_FIXTURES_H
#define TESTS_STEPPING_FIXTURES_H

#include "phdae/phdae.h"
#include "solvers/integrator.h"
#include "tests/testing.h"

/* q' = p,  p' = -q - damping p + u,  from (1, 0). */
PhdaeModel *spring_model(double damping);
/* x' = -z,  0 = z + z^3 - x - u,  from x = 2, where z = 1 for u = 0. */
PhdaeModel *cubic_model(void);

/* Runs a test once for each row of the table of methods, which it gets as its state. Returns the failures. */
int run_for_each_method(const struct CMUnitTest *tests, size_t count);
PhdaeOptions options_for(const MethodInfo *method, double t_end);
/* What those options must achieve on a smooth problem whose size, rate and span are of order 1. */
double accuracy_of(const MethodInfo *method);
/* The same for a run with many restarts, each of which may cost the error that is allowed in a first step. */
double accuracy_after(const MethodInfo *method, int restarts);

/* These fail the test unless they succeed. */
PhdaeIntegrator *stepper_for(PhdaeModel *model, const PhdaeOptions *options);
const PhdaeSample *advanced_to(PhdaeIntegrator *integrator, double t);
void restart_with(PhdaeIntegrator *integrator, const double *x, const double *u);

#endif
