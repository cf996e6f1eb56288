/* Runs the scripts in plots/. No shell is involved, and gnuplot never sees a user's path: it reads the data from one
 * descriptor and writes to another. Whatever it prints, a warning included, fails the job. */
#ifndef CLI_GNUPLOT_H
#define CLI_GNUPLOT_H

#include "cli/output.h"

#include <stdio.h>

/* Finds `name`, such as "plots" or "published/solver-work.csv", among the files that ship with the programs. They are
 * in share/phdae beside the executable's folder, both in the build tree and when installed. */
PhdaeStatus shared_path(const char *name, Path *path, PhdaeMessage *message);

/* Checks that gnuplot and the scripts are there, and that `output` ends in .svg, .pdf, .md or .tex. Call it before long
 * work. PHDAE_BAD_INPUT otherwise. */
PhdaeStatus gnuplot_check(const char *output, PhdaeMessage *message);

typedef struct GnuplotJob {
    const char *script; /* a file in plots/, such as "trajectory.gp" */
    FILE *data;         /* a regular file with the CSV, such as a tmpfile(); it is flushed, and stays open */
    const char *output; /* any path; its ending chooses the format. Written whole or not at all */
    const char *text;   /* optional; any text, which the script gets as the value of ARG3 */
} GnuplotJob;

/* To draw the columns t,H,r,y1..ym of phdae-simulate (any m; further columns are ignored; r may be NaN):
 *     gnuplot_run(&(GnuplotJob){.script = "trajectory.gp", .data = csv, .output = "figure.svg"}, message)
 * PHDAE_BAD_INPUT: gnuplot is missing, or the output cannot be written. PHDAE_FAILED: gnuplot complained. */
PhdaeStatus gnuplot_run(const GnuplotJob *job, PhdaeMessage *message);

#endif
