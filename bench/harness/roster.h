/* The methods that may take part in an experiment: the built-in ones, and those that a user brings as plugins. From
 * here on a method goes by its name, and never by the path of its file. */
#ifndef BENCH_HARNESS_ROSTER_H
#define BENCH_HARNESS_ROSTER_H

#include "solvers/integrator.h"

enum { ROSTER_MOST_USERS = 12, ROSTER_CAPACITY = 48 };

typedef struct Entrant {
    const MethodInfo *method;
    bool named;        /* on the command line, so it joins even an experiment that would not have chosen it */
    bool users;        /* it is a plugin, */
    PhdaeMethod fixed; /* which takes a fixed step in this form, whether or not it estimates its error */
} Entrant;

/* In the order of the table of methods, and then of the command line. It must not move while its jobs are in use. */
typedef struct Roster {
    Entrant entrants[ROSTER_CAPACITY];
    int count;
} Roster;

#define FOR_ENTRANTS(entrant, roster)                                                                                  \
    for (const Entrant *(entrant) = (roster)->entrants; (entrant) < (roster)->entrants + (roster)->count; (entrant)++)

/* From the values of --methods and --with, either of which may be NULL. */
PhdaeStatus roster_create(const char *only, const char *with, Roster *roster, PhdaeMessage *message);
/* NULL if the command line leaves that method out. */
const Entrant *roster_find(const Roster *roster, const char *name);
/* Makes options that have their dt or rtol select the entrant. A plugin is not loaded again, which would be timed. */
void entrant_select(const Entrant *entrant, PhdaeOptions *options);

/* The methods of an experiment at fixed steps: its own, and from `own` on the guests that the command line adds. */
typedef struct Lineup {
    const char *names[ROSTER_CAPACITY];
    int own;
    int count;
} Lineup;

Lineup roster_lineup(const Roster *roster, const char *const *own, int count);

/* The place in the table of methods, from 1. It is 0 for any other name, and no file is opened. */
int method_place(const char *name);
/* Whether a list with commas between its names has this one, in any case. NULL has all. */
bool list_has(const char *list, const char *name);

#endif
