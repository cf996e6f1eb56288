/* Trial integrations that find out what a reference must know of a problem. A problem is a job of which only the model,
 * input, start and span are set. */
#ifndef REFERENCE_SURVEY_H
#define REFERENCE_SURVEY_H

#include "solvers/integrator.h"

/* With atol = scale * rtol / 100. */
Job survey_job(const Job *problem, const char *method, double rtol, double scale);

/* The largest magnitude that a variable reaches, roughly; 1 if the solution is zero. */
PhdaeStatus survey_scale(const Job *problem, double *scale, PhdaeMessage *message);

#define STIFF_METHOD "radau"

/* The tolerance at which a method is about as accurate as DOP853 is at `rtol`. */
double survey_rtol(const char *method, double rtol);

/* "dop853", or STIFF_METHOD if that gets much further for the same work, or further on a budget of steps. */
PhdaeStatus survey_method(const Job *problem, double rtol, double scale, const char **method, PhdaeMessage *message);

/* The job that checks a reference by `method` at `rtol`, and is about `factor` times as accurate. It has the same
 * method up to index one. At index two it has an independent one, since the way in which a method treats the hidden
 * constraint can leave an error that a tighter tolerance does not show. */
Job survey_check(const Job *problem, const char *method, double rtol, double factor, double scale);

/* Whether the job reaches its end on that budget. */
bool survey_finishes(const Job *job);

#endif
