/* A model's system, scales and constraint, with no method and no loop around them. */
#ifndef TESTS_PARTS_RIG_H
#define TESTS_PARTS_RIG_H

#include "solvers/nonlinear/constraint.h"
#include "tests/testing.h"

typedef struct Rig {
    PhdaeModel *model;
    System system;
    Scales scales;
    Constraint constraint;
    PhdaeMessage notes;
} Rig;

/* Sets the spec's size. Time runs from 0 to 10. */
Rig *rig_create(PhdaeModelSpec spec, Tolerances tolerances);
void rig_destroy(Rig *rig);

#endif
