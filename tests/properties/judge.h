/* Holding one method's runs on one specimen to the bounds, and reporting what breaks them. */
#ifndef TESTS_PROPERTIES_JUDGE_H
#define TESTS_PROPERTIES_JUDGE_H

#include "tests/properties/census.h"
#include "tests/properties/yardstick.h"

#include <stdio.h>

typedef struct Judge {
    const Yardstick *yardstick;
    Census *census;
    CensusKey key;
    FILE *findings; /* gets a line for each; may be NULL */
    bool aloud;     /* every run is printed too */
} Judge;

typedef struct JudgedRun {
    const char *label;
    double rtol;
    Trace trace;
    double output_error; /* between the steps */
    double error;        /* at the steps; the same as the former where that is harmless */
    bool crawled;
    bool reported[FAULT_CLASSES]; /* a run counts once in each class */
} JudgedRun;

JudgedRun judge_measure(const Judge *self, const char *label, const TraceSetup *setup, const Trace *trace);
/* It finished within the allowed error, so that others can be compared with it. */
bool judge_is_right(const Judge *self, const JudgedRun *run);
bool judge_interpolates_well(const Judge *self, const JudgedRun *run);

/* Each reports what it finds under the judge's key. The first three also count the run. */
void judge_alone(const Judge *self, JudgedRun *run);
void judge_output(const Judge *self, JudgedRun *run);
void judge_rest(const Judge *self, const TraceSetup *setup, const Trace *trace);
/* These compare only runs that are both right. */
void judge_error_against(const Judge *self, JudgedRun *run, const JudgedRun *other, double factor);
void judge_steps_against(const Judge *self, JudgedRun *run, const JudgedRun *other, double factor);
/* Faults the output only if that of the other run is good. */
void judge_output_against(const Judge *self, JudgedRun *run, const JudgedRun *other);

#endif
