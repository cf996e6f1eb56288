/* Progress on standard error: one line that is redrawn on a terminal, plain lines now and then in a log. Work that ends
 * within a second shows nothing. */
#ifndef BENCH_HARNESS_PROGRESS_H
#define BENCH_HARNESS_PROGRESS_H

#include <stdbool.h>

typedef struct ProgressLine {
    const char *name;
    bool terminal;
    bool line_open;
    double next_report;
    double phase_start;
} ProgressLine;

ProgressLine progress_create(const char *name);
/* Starts the clock from which the time left is estimated. */
void progress_begin_phase(ProgressLine *progress);
/* `share` is how much of the phase is done, or 0 if that is not known. */
void progress_show(ProgressLine *progress, const char *phase, const char *detail, double share);
/* Call it before anything else is printed. */
void progress_clear(ProgressLine *progress);

#endif
