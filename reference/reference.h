/* A verified reference solution, and the errors of methods against it. The reference is integrated beside the method
 * under test, with steps of its own, so neither trajectory is stored. */
#ifndef REFERENCE_REFERENCE_H
#define REFERENCE_REFERENCE_H

#include "reference/errors.h"
#include "reference/walk.h"

/* The smallest relative error that a reference must be able to measure. */
#define REFERENCE_FLOOR 1e-9
enum { REFERENCE_INTERVALS = 250 };

/* At every step of the method under test, or at the ends of REFERENCE_INTERVALS equal parts of the span. */
typedef enum Sampling { SAMPLING_STEPS, SAMPLING_GRID } Sampling;

typedef struct ReferenceOptions {
    double rtol;  /* 0: the paper's 1e-12, tightened if REFERENCE_FLOOR needs it; on the grid, 1e-11 */
    bool scaled;  /* atol follows the size of the state; otherwise that is taken to be 1, as in the paper */
    bool on_grid; /* it will judge at SAMPLING_GRID only, so its check looks nowhere else */
} ReferenceOptions;

/* A zeroed one may be freed, and a failed creation leaves it so. */
typedef struct Reference {
    Job job;
    Job check; /* five times tighter, and at index two by another method */
    double scale;
    long steps;
    Errors discrepancy; /* between the two, relative */
    double *grid;       /* state and energy at each time of the grid, once used and if they fit */
} Reference;

/* `problem` has only the model, input, start and span set. Refuses a solution that is zero with PHDAE_BAD_INPUT. */
PhdaeStatus reference_create(const Job *problem, ReferenceOptions options, Reference *reference, PhdaeMessage *message);
void reference_free(Reference *reference);

/* The smallest errors of which the discrepancy is at most 2 %. */
Errors reference_resolution(const Reference *reference);

typedef struct Comparison {
    PhdaeStatus status; /* of the method under test */
    PhdaeMessage failure;
    Outcome outcome;
    Deviation deviation;
    double energy_ratio; /* H(T) / H(0) */
} Comparison;

/* A method that refuses the model, breaks down or exceeds its budget, is no error: the comparison tells of it. */
PhdaeStatus reference_compare(Reference *reference, const Job *job, Sampling sampling, Budget budget,
                              Comparison *comparison, PhdaeMessage *message);
/* PHDAE_FAILED if an error lies below a resolution that is coarser than REFERENCE_FLOOR. */
PhdaeStatus reference_vouch(const Reference *reference, Errors errors, PhdaeMessage *message);

#endif
