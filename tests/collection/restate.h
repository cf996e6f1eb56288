/* A model of the collection, restated as another user might have written it. The program is linked so that the spec
 * which a model's file passes to phdae_model_create comes here first. */
#ifndef TESTS_COLLECTION_RESTATE_H
#define TESTS_COLLECTION_RESTATE_H

#include "tests/collection/members.h"

/* A part that is converted wrongly, by 1 %. */
typedef enum Slip { SLIP_NONE, SLIP_ENERGY, SLIP_DISSIPATION, SLIP_JACOBIAN } Slip;

typedef struct Restatement {
    /* Each state, the energy and time take a unit from 1e-6 to 1e6 of the old one. 0: all keep theirs. */
    uint64_t seed;
    /* In the form of release 1.0: E, A, B, g and an effort, and no Jacobian. */
    bool split;
    Slip slip;
} Restatement;

PhdaeModel *restate(const Member *member, bool quick, Restatement how);
/* Takes a state of that model back to the original units. */
void restore_units(Restatement how, int n, double *x);

/* The two steps. Each changes the spec to one that owns the old, and that must go to phdae_model_create. */
void spec_split(PhdaeModelSpec *spec, bool input_is_state);
void spec_change_units(PhdaeModelSpec *spec, Restatement how);

/* Zeroed blocks that are freed together. */
typedef struct Pool {
    void *block[24];
    int count;
} Pool;

void *pool_take(Pool *pool, size_t count, size_t size);
/* A copy, with room for `extra` more entries. */
PhdaeEntry *pool_entries(Pool *pool, PhdaeMatrix matrix, size_t extra);
void pool_free(Pool *pool);

#endif
