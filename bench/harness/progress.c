#include "bench/harness/progress.h"

#include "cli/timing.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

static const double QUIET_SECONDS = 1;
static const double TERMINAL_SECONDS = 0.2;
static const double LOG_SECONDS = 10;
enum { TERMINAL_WIDTH = 79 }; /* a line that wraps cannot be redrawn */

ProgressLine progress_create(const char *name)
{
    const double now = timing_now();
    return (ProgressLine){
        .name = name, .terminal = isatty(STDERR_FILENO), .next_report = now + QUIET_SECONDS, .phase_start = now};
}

void progress_begin_phase(ProgressLine *progress)
{
    progress->phase_start = timing_now();
}

void progress_show(ProgressLine *progress, const char *phase, const char *detail, double share)
{
    const double now = timing_now();
    if (now < progress->next_report)
        return;
    progress->next_report = now + (progress->terminal ? TERMINAL_SECONDS : LOG_SECONDS);

    char left[64] = "";
    if (share > 0) {
        const long seconds = lround(ceil((now - progress->phase_start) * (1 - share) / share));
        snprintf(left, sizeof left, " %.0f %%, %ld:%02ld left", floor(100 * share), seconds / 60, seconds % 60);
    }
    char line[512];
    snprintf(line, sizeof line, "%s: %s%s (%s)", progress->name, phase, left, detail);
    if (progress->terminal)
        fprintf(stderr, "\r%-*.*s", TERMINAL_WIDTH, TERMINAL_WIDTH, line);
    else
        fprintf(stderr, "%s\n", line);
    progress->line_open = progress->terminal;
}

void progress_clear(ProgressLine *progress)
{
    if (progress->line_open)
        fprintf(stderr, "\r%*s\r", TERMINAL_WIDTH, "");
    progress->line_open = false;
}
