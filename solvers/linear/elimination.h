/* Gaussian elimination in rounds. Each round takes diagonal pivots that have few neighbours and are not coupled to each
 * other, so that none of its operations waits for another. On a line that is cyclic reduction. What the rounds leave,
 * the Schur complement, goes to another solver. */
#ifndef SOLVERS_LINEAR_ELIMINATION_H
#define SOLVERS_LINEAR_ELIMINATION_H

#include "base/sparse_slices.h"
#include "solvers/linear/matrix_solver.h"

typedef enum EliminationGoal {
    FOR_DIRECT, /* go on while the pivots have few neighbours */
    FOR_KRYLOV, /* only while the matrix does not grow */
    ELIMINATION_GOALS
} EliminationGoal;

/* All that depends on the pattern alone. The first slots are the matrix's own entries, and the others are fill. */
typedef struct EliminationPlan {
    const Sparse *pattern;
    const int *partner;
    EliminationGoal goal;
    int slots;
    int rounds;
    SparseRows upper;  /* the pivots' rows, each with its diagonal first */
    SparseRows lower;  /* for each round, the entries of other rows in its pivots' columns */
    IntList upper_end; /* how many rows of each there are after 0, 1, ... rounds */
    IntList lower_end;
    IntList pivot;  /* for each entry of `lower`: the row of `upper` that it is multiplied by */
    IntList target; /* the slot that each of those products is added to */
    SlicePattern forward;
    SlicePattern backward;

    /* The Schur complement. Empty if it is the matrix itself. */
    Sparse schur; /* without values */
    int *schur_slot;
    IntList schur_unknown;
    int *schur_partner; /* NULL unless a multiplier still waits for its partner */
} EliminationPlan;

/* Borrows the pattern and the partners. NULL when out of memory. */
EliminationPlan *elimination_plan_create(PivotPattern shape, EliminationGoal goal);
void elimination_plan_destroy(EliminationPlan *plan);

/* What is left for the other solver. */
static inline PivotPattern elimination_rest(const EliminationPlan *plan)
{
    return plan->schur.start ? (PivotPattern){&plan->schur, plan->schur_partner}
                             : (PivotPattern){plan->pattern, plan->partner};
}

/* As a MatrixSolverFactory; borrows the plan. */
PhdaeStatus elimination_create(const EliminationPlan *plan, int parts, MatrixSolver **solver, PhdaeMessage *message);

#endif
