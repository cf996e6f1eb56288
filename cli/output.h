/* Files that are written whole or not at all. Their text gathers in memory, and reaches the disk only on commit, so an
 * interrupt or a full disk leaves earlier files as they were, and nothing else behind. */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "phdae/status.h"

#include <limits.h>
#include <stdio.h>

typedef struct Path {
    char text[PATH_MAX];
} Path;

PhdaeStatus path_join(const char *folder, const char *name, Path *path, PhdaeMessage *message);
/* With its parents, unless it is there. */
PhdaeStatus folder_create(const char *path, PhdaeMessage *message);

/* One file. It must not move while it is open. A zeroed one may be discarded. */
typedef struct Output {
    FILE *stream; /* write here */
    Path path;
    char *text;
    size_t size;
} Output;

/* Refuses at once a path that cannot be written. */
PhdaeStatus output_open(Output *output, const char *path, PhdaeMessage *message);
/* Replaces the file, or writes to the device or pipe that the path names. Releases the output whatever happens. */
PhdaeStatus output_commit(Output *output, PhdaeMessage *message);
void output_discard(Output *output);

enum { OUTPUT_SET_CAPACITY = 8 };

/* Files of one folder that are replaced together, so that old and new are never mixed. Other files in it are kept. */
typedef struct OutputSet {
    Path folder;
    Output files[OUTPUT_SET_CAPACITY];
    int count;
} OutputSet;

/* Creates the folder `parent`, and refuses at once if `name` in it cannot be written. */
PhdaeStatus output_set_open(OutputSet *set, const char *parent, const char *name, PhdaeMessage *message);
PhdaeStatus output_set_add(OutputSet *set, const char *name, FILE **stream, PhdaeMessage *message);
/* Releases the set whatever happens. */
PhdaeStatus output_set_commit(OutputSet *set, PhdaeMessage *message);
void output_set_discard(OutputSet *set);

#endif
