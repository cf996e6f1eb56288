/* The value of --atol: one number for all variables, or one for each, as a list with commas or in a file. */
#ifndef CLI_ATOL_H
#define CLI_ATOL_H

#include "phdae/status.h"

/* Start from {0}, and free `each` in any case. */
typedef struct AbsoluteTolerance {
    double common;
    double *each;
    int count;
    const char *file; /* until the model is known, it is all that is set */
} AbsoluteTolerance;

/* What can be done before the model is built. */
PhdaeStatus atol_parse(const char *text, AbsoluteTolerance *atol, PhdaeMessage *message);
/* Reads the file, or checks the list's length, for a model of n states. */
PhdaeStatus atol_fit(AbsoluteTolerance *atol, int n, PhdaeMessage *message);

#endif
