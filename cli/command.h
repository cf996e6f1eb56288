/* A program's command line and exit status. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "phdae/status.h"

#include <stdbool.h>
#include <stddef.h>

enum { EXIT_DONE = 0, EXIT_FAULT = 1, EXIT_BAD_USAGE = 2 };
enum { TEXT_LIST_CAPACITY = 128, COMMAND_MOST_TABLES = 4 };

typedef struct TextList {
    const char *items[TEXT_LIST_CAPACITY];
    size_t count;
} TextList;

/* Sets exactly one of the targets, which keeps its value unless the option is given. For example
 *     {"--dt", "H", "the step of a fixed-step method", .positive = &dt} */
typedef struct Option {
    const char *name;
    const char *value; /* its name in the help; NULL for a flag */
    const char *help;
    bool *flag;
    const char **text;
    TextList *list; /* collects every use; of other options the last holds */
    double *number; /* finite */
    double *positive;
    long *whole; /* from `least` to `most` */
    long least;
    long most;
} Option;

typedef struct Command {
    const char *name;                          /* "phdae-check" */
    const char *usage;                         /* what follows the name: "MODEL [OPTION]..." */
    const char *summary;                       /* above the options in the help */
    const char *epilogue;                      /* below them; may be NULL */
    const Option *tables[COMMAND_MOST_TABLES]; /* each ends with {0} */
    TextList *operands;                        /* NULL if the program takes none */
    void (*print_more_help)(void);             /* after the epilogue; may be NULL */
} Command;

/* Reads "--name VALUE" and "--name=VALUE". After printing the answer to --help or --version, gives PHDAE_STOPPED. */
PhdaeStatus command_read(const Command *command, int argc, char *const *argv, PhdaeMessage *message);
/* The same, but returns only if the program is to go on. */
void command_parse(const Command *command, int argc, char *const *argv);

/* 1 for a failed integration or a faulty model, 2 for bad input or too little memory. */
int exit_status(PhdaeStatus status);
/* What main returns. Prints "PROGRAM: MESSAGE" after a failure, and fails if standard output could not be written. */
int command_finish(const char *program, PhdaeStatus status, const PhdaeMessage *message);

#endif
