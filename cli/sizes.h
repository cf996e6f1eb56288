/* The value of --atol or --nominal: a number for each variable, as a list or in a file. */
#ifndef CLI_SIZES_H
#define CLI_SIZES_H

#include "phdae/status.h"

/* Set `option` and `text`, zero the rest, and free `each` in any case. */
typedef struct SizeList {
    const char *option;
    const char *text; /* NULL if the option was not given */
    double *each;
    int count;
    const char *file; /* until the model is known, it is all that is set */
} SizeList;

/* What can be done before the model is built. If `common` is not NULL, a single number goes there, for all variables.
 */
PhdaeStatus sizes_parse(SizeList *sizes, double *common, PhdaeMessage *message);
/* Reads the file, or checks the list's length, for a model of n states. */
PhdaeStatus sizes_fit(SizeList *sizes, int n, PhdaeMessage *message);

#endif
