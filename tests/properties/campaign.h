/* Examining the models of a range of seeds. */
#ifndef TESTS_PROPERTIES_CAMPAIGN_H
#define TESTS_PROPERTIES_CAMPAIGN_H

#include "tests/properties/census.h"

typedef struct Campaign {
    long first, last;              /* a single seed is described, and every run of it printed */
    const char *only[CENSUS_AXES]; /* NULL: all */
} Campaign;

/* Prints a line for each finding and each unjudged model, and then the counts. */
Census campaign_run(const Campaign *self);

#endif
