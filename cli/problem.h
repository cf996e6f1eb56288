/* A model with its input, start and span, as a command line gives them. */
#ifndef CLI_PROBLEM_H
#define CLI_PROBLEM_H

#include "cli/command.h"
#include "models/files/files.h"
#include "solvers/integrator.h"

typedef struct ProblemOptions {
    const char *model;
    bool built_in; /* even if a folder has that name */
    TextList settings;
    const char *input;  /* a file; NULL: the model's own */
    const char *x0;     /* likewise */
    double t_end;       /* NaN: the model's own */
    InputOptions table; /* how to read `input` */
} ProblemOptions;

/* Rows for a table of Option, given a ProblemOptions *: all of them, or all but --model. */
#define PROBLEM_OPTIONS(options)                                                                                       \
    {"--model", "MODEL", "a built-in model, a folder of .mtx files, a .mat file or a .so file",                        \
     .text = &(options)->model},                                                                                       \
        PROBLEM_DETAILS(options)
#define PROBLEM_DETAILS(options)                                                                                       \
    {"--set", "NAME=VALUE", "a parameter of the model, or where a matrix is, as in E=M; may be repeated",              \
     .list = &(options)->settings},                                                                                    \
        {"--input", "FILE", "a table of t,u1..um, in place of the model's own input", .text = &(options)->input},      \
        {"--input-columns", "T,U1,..", "the names or numbers of the columns to read from it",                          \
         .text = &(options)->table.columns},                                                                           \
        {"--input-time-scale", "S", "multiply its times by S, such as 1e-3 for milliseconds",                          \
         .positive = &(options)->table.time_scale},                                                                    \
        {"--x0", "FILE", "the starting state, as a column, a row or a Matrix Market file", .text = &(options)->x0},    \
    {                                                                                                                  \
        "--t-end", "T", "the end time (default: the model's own, or else 5)", .number = &(options)->t_end              \
    }

/* A zeroed problem may be freed, and a failed load leaves it so. */
typedef struct Problem {
    const char *name; /* as given to --model */
    PhdaeModel *model;
    PhdaeInput *input; /* NULL: the model's own */
    double *x0;        /* likewise */
    double t_end;
} Problem;

/* Prints the model's note, if it has one, on standard error. */
PhdaeStatus problem_load(const ProblemOptions *options, Problem *problem, PhdaeMessage *message);
/* The last part of that, for a problem that has its model: reads the input, the start and the span. */
PhdaeStatus problem_pose(const ProblemOptions *options, Problem *problem, PhdaeMessage *message);
void problem_free(Problem *problem);

/* Reads n numbers as --x0 does, and prints any note. Allocates *x if it is NULL; the caller frees it in any case. */
PhdaeStatus problem_read_state(const char *path, int n, double **x, PhdaeMessage *message);
/* The matrices of a model that is a folder or a .mat file, unchecked. */
PhdaeStatus problem_read_parts(const ProblemOptions *options, LinearParts *parts);

/* With the model, input, start and end time set, and all else zero. */
Job problem_job(const Problem *problem);
/* For Command.print_more_help. */
void problem_print_models(void);
/* For PhdaeOptions.note: prints on standard error. */
void problem_print_note(void *context, const char *text);

#endif
