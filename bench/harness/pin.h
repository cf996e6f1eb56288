/* Keeping the process on one core. */
#ifndef BENCH_HARNESS_PIN_H
#define BENCH_HARNESS_PIN_H

#include "phdae/status.h"

#include <stdbool.h>

enum { PIN_ANY_CPU = -1, PIN_HIGHEST_CPU = 65535 };

typedef struct Pinning {
    int cpu;     /* as the operating system numbers it; -1 if there is none to name */
    bool pinned; /* read back, not just asked for */
    char processor[128];
} Pinning;

/* PIN_ANY_CPU takes the last allowed CPU of the fastest kind. Refuses one that the process may not use; a system that
 * cannot bind is no error, and leaves the process unpinned. */
PhdaeStatus pin_process(long cpu, Pinning *pinning, PhdaeMessage *message);
/* Whether the process is still bound to that CPU alone. */
bool pin_holds(const Pinning *pinning);

#endif
