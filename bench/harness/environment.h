/* environment.json: where, with what and how a result was measured. */
#ifndef BENCH_HARNESS_ENVIRONMENT_H
#define BENCH_HARNESS_ENVIRONMENT_H

#include "bench/harness/pin.h"
#include "bench/harness/rounds.h"

#include <stdio.h>
#include <time.h>

typedef struct Environment {
    const char *experiment;
    char *const *argv; /* ends with NULL */
    time_t start;
    double elapsed_seconds;
    bool quick;
    bool custom;
    Pinning pinning;
    const char *methods; /* as given to --methods, or NULL */
    const Rounds *rounds;
} Environment;

void environment_write(FILE *stream, const Environment *environment);

#endif
