/* The main function of every experiment's program. */
#ifndef BENCH_HARNESS_DRIVER_H
#define BENCH_HARNESS_DRIVER_H

#include "bench/harness/experiment.h"

typedef struct Driver {
    const char *name; /* of the experiment and its folder */
    const char *summary;
    int repeats;        /* timing rounds, unless the command line says otherwise */
    bool takes_problem; /* --model and the options that go with it */
    /* Adds the trials. Those that it leaves unmeasured are measured afterwards; then all are timed. */
    PhdaeStatus (*run)(Experiment *experiment);
} Driver;

int driver_main(const Driver *driver, int argc, char **argv);

#endif
