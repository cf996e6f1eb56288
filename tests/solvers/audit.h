/* A run whose energy balance is checked step by step. */
#ifndef TESTS_SOLVERS_AUDIT_H
#define TESTS_SOLVERS_AUDIT_H

#include "tests/solvers/problems.h"

/* What the rows of a run say about its books. */
typedef struct Audit {
    PhdaeSample last;
    long rows;
    long unbalanced; /* steps that changed the defect */
    double worst;    /* |dH - W + D - d defect| over all steps, beyond the rounding of H and of the sums */
    double lowest, highest;
    int uncorrected_percent; /* that is allowed */
    bool loss_fell, r_outgrew_work;
    PhdaeStats stats;
    PhdaeMessage notes;
} Audit;

/* A run that fails fails the test. `x`, which may be NULL, gets the last state. */
Audit audit_run(PhdaeModel *model, PhdaeOptions options, const char *energy, double *x);
/* False also if the rows lack a sum, as those of a model without ports do. */
bool is_sound(const Audit *audit);

#endif
