/* What a specimen's runs are measured against: a confirmed reference, and the model's own growth of errors. */
#ifndef TESTS_PROPERTIES_YARDSTICK_H
#define TESTS_PROPERTIES_YARDSTICK_H

#include "tests/properties/trace.h"

typedef struct Yardstick {
    const Specimen *specimen;
    TraceSetup setup;
    Trace reference;
    const char *confirmed_by;
    double doubt;              /* the difference between the two */
    long steps;                /* of the one that took more */
    double size[TRACE_VALUES]; /* that errors are relative to */
    double energy;             /* the range of H */
    double sensitivity;        /* by how much a change of the start grows; at least 1 */
    int swings;                /* of the state that turns most often */
} Yardstick;

/* False if no two methods agree well enough to judge a run at that rtol. */
bool yardstick_make(Yardstick *self, const Specimen *specimen, double tightest_rtol);
double yardstick_allowed_error(const Yardstick *self, double rtol);
/* An error up to this is no fault, however small that of another run is. */
double yardstick_harmless_error(const Yardstick *self, double rtol);

/* Each is infinite if a value is NaN. */
double yardstick_distance(const Yardstick *self, int values, const double *a, const double *b);
double yardstick_output_error(const Yardstick *self, const Trace *trace);
/* At the ends of the steps that hold the outputs. It takes a short reference run for each. */
double yardstick_step_error(const Yardstick *self, const Trace *trace);

#endif
