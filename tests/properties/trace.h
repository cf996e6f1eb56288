/* One run of the library on a specimen, recorded in the specimen's own units and order. */
#ifndef TESTS_PROPERTIES_TRACE_H
#define TESTS_PROPERTIES_TRACE_H

#include "tests/properties/guise.h"

enum { TRACE_OUTPUTS = 12, TRACE_VALUES = MOST_STATES + 1 };

typedef struct TraceSetup {
    const char *method;
    const char *energy; /* the option; NULL: its default */
    double rtol;
    long max_steps;
    double max_step; /* in the specimen's time; 0: the default */
    bool nominal;    /* the specimen's least sizes are given as nominal sizes */
    Guise guise;
} TraceSetup;

typedef struct TracePoint {
    double t;
    double value[TRACE_VALUES]; /* the n states, and then y */
} TracePoint;

/* The course of one value over the steps. */
typedef struct TraceCourse {
    double peak, extreme;
    int direction, swings;
} TraceCourse;

typedef struct Trace {
    PhdaeStatus status;
    PhdaeMessage message;
    PhdaeMessage energy_note; /* the last note that doubts the model's energy, or "" */
    int values;               /* n, or n + 1 with y */
    long steps;
    TracePoint output[TRACE_OUTPUTS];   /* at the output times */
    TracePoint step_end[TRACE_OUTPUTS]; /* at the end of the step that holds each of those */
    TracePoint end;
    TraceCourse course[TRACE_VALUES]; /* only with nominal sizes */
} Trace;

/* The last is the end of the span. */
double output_time(const Specimen *specimen, int index);
/* A trace that stands at x at the time t. Its outputs are NaN until they are reached. */
Trace trace_from(const Specimen *specimen, double t, const double *x);
/* Goes on to that time with a new model and a new integrator, unless the trace has failed. */
void trace_extend(Trace *trace, const Specimen *specimen, const TraceSetup *setup, double to);
/* Over the whole span in one go. */
Trace trace_run(const Specimen *specimen, const TraceSetup *setup, const double *x0);

#endif
