/* The counts of models, runs and findings. */
#ifndef TESTS_PROPERTIES_CENSUS_H
#define TESTS_PROPERTIES_CENSUS_H

#include <stdbool.h>

enum { CENSUS_MOST_ROWS = 64 };

/* Wrong with exit 0; a status other than 0, or a crawl; excess work, or a false note. */
typedef enum FaultClass { FAULT_WRONG, FAULT_FAILURE, FAULT_EXCESS, FAULT_CLASSES } FaultClass;
typedef enum CensusAxis { BY_KIND, BY_PROPERTY, BY_METHOD, CENSUS_AXES } CensusAxis;

/* The names that a run is counted under. They must outlive the census. */
typedef struct CensusKey {
    const char *name[CENSUS_AXES];
    long seed;
} CensusKey;

typedef struct CensusCount {
    long models, runs;
    long last_seed; /* a model's runs follow one another, so this is enough to count it once */
} CensusCount;

typedef struct CensusRow {
    const char *name;
    CensusAxis axis;
    CensusCount judged, faulty[FAULT_CLASSES];
} CensusRow;

/* Start from {0}. */
typedef struct Census {
    CensusRow total, row[CENSUS_MOST_ROWS];
    int rows;
    long unconfirmed, too_sensitive; /* the models left unjudged */
} Census;

const char *fault_name(FaultClass fault);
void census_count_run(Census *self, const CensusKey *key);
void census_count_fault(Census *self, const CensusKey *key, FaultClass fault);
long census_faults(const Census *self);
void census_print(const Census *self);

#endif
