/* All that there is to an experiment. The file bench/experiments/NAME.c defines one, as NAME_driver. */
#ifndef BENCH_HARNESS_DRIVER_H
#define BENCH_HARNESS_DRIVER_H

#include "bench/analysis/text.h"
#include "bench/harness/experiment.h"

typedef struct Page Page;
typedef struct Record Record;

enum { DRIVER_MOST_FILES = 3 };

typedef struct Driver {
    const char *name; /* of the experiment and its folder */
    const char *title;
    const char *summary;
    int repeats;        /* timing rounds, unless the command line says otherwise */
    double patience;    /* as in Rounds, but 0 is no limit */
    bool takes_problem; /* --model and the options that go with it */
    /* If it is set, --models chooses among these. NULL past the last. */
    const char *(*model_name)(int index);
    /* Adds the trials. Those that it leaves unmeasured are measured afterwards; then all are timed. */
    PhdaeStatus (*run)(Experiment *experiment);
    const char *files[DRIVER_MOST_FILES]; /* the further ones that it writes and the report reads */
    /* Its section of the report. The default shows time against error for each problem. */
    void (*show)(Page *page, const Record *record);
    /* What the report's first screen shows of it, if anything: a figure, and a sentence. */
    void (*picture)(Page *page, const Record *record);
    void (*headline)(Page *page, const Record *record);
    /* A question of the first screen that it answers, if any. */
    const char *question;
    Text (*answer)(const Record *record);
    /* What a report of this experiment alone leads with, if neither those nor the paper's claims say it. */
    void (*finding)(Page *page, const Record *record);
    /* What it adds to the warnings above those, even after a quick run. */
    void (*warn)(Page *page, const Record *record);
} Driver;

#endif
