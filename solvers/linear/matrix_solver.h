/* Solvers for a square sparse matrix of a fixed pattern, which know nothing of models. They nest: one may hand a part
 * of its matrix, or all of it, to another. */
#ifndef SOLVERS_LINEAR_MATRIX_SOLVER_H
#define SOLVERS_LINEAR_MATRIX_SOLVER_H

#include "base/arena.h"
#include "base/complex_number.h"
#include "base/ordering.h"
#include "solvers/tuning.h"

#include <stdbool.h>

/* A solver is real or complex from its creation. Complex values are all the real parts, then all the imaginary ones. */
typedef struct MatrixValues {
    const double *value;  /* on the pattern; they must stay as they are until the next factorization */
    const double *weight; /* the inverses of the unknowns' sizes, or NULL if those are not known */
    double alpha;         /* the matrix comes from alpha E + M */
    bool weak_diagonal;   /* its pivots have been tried and were too small */
} MatrixValues;

/* Estimated from counts of operations, in units of one multiply-add in a plain sparse loop. */
typedef struct SolverWork {
    double factor;
    double solve;
} SolverWork;

typedef struct MatrixSolver MatrixSolver;

/* Overwrites b with the solution, as LinearSolver does; any imaginary parts lie `apart` places after the real ones.
 * Returns NULL, or a note for the user. */
typedef const char *MatrixSolve(MatrixSolver *solver, const double *weight, double *b, int apart);

/* Each solver is a struct that starts with this one. */
struct MatrixSolver {
    /* PHDAE_FAILED: singular. */
    PhdaeStatus (*factor)(MatrixSolver *solver, const MatrixValues *values, PhdaeMessage *message);
    MatrixSolve *solve;
    void (*release)(MatrixSolver *solver); /* optional: frees what is not in the arena */
    int parts;
    SolverWork work;
    bool iterative; /* its solves read the weights */
    Arena arena;
    PhdaeStatus (*reserve)(MatrixSolver *solver, PhdaeMessage *message); /* optional: see matrix_solver_reserve */
};

/* Borrows the pattern and the partners. If it sets *solver, the caller destroys that even after a failure. */
typedef PhdaeStatus MatrixSolverFactory(PivotPattern shape, int parts, MatrixSolver **solver, PhdaeMessage *message);

MatrixSolverFactory dense_create;
MatrixSolverFactory klu_create;
MatrixSolverFactory supernodal_create;
/* Whichever of those three suits the pattern. */
MatrixSolverFactory pivoting_create;
MatrixSolverFactory krylov_create; /* real only */
/* For the model's pencil, in the order that the model may give. */
PhdaeStatus band_create(const PhdaeModel *model, int parts, MatrixSolver **solver, PhdaeMessage *message);
/* For a real matrix of its own, such as a constraint's. It ignores any weights. */
PhdaeStatus direct_create(const Sparse *pattern, bool is_saddle, MatrixSolver **solver, PhdaeMessage *message);

bool dense_suits(const Sparse *pattern);

/* A diagonal pivot keeps the factors sparse, and is taken if it is this share of the best. */
static inline double diagonal_preference(const MatrixValues *values)
{
    return values->weak_diagonal ? WEAK_DIAGONAL_SHARE : DIAGONAL_SHARE;
}

/* For SuiteSparse, which wants the parts of a number side by side. The first multiplies each column by its unknown's
 * size, so that a solver that scales the rows pivots alike in any units, and the last undoes that for a solution. */
void pack_matrix(const Sparse *pattern, int parts, const MatrixValues *values, double *size, double *packed);
/* A real vector is its own packed form. */
double *pack_vector(int n, int parts, double *b, int apart, double *packed);
void unpack_solution(int n, int parts, const double *size, const double *packed, double *b, int apart);

/* In a minimum-degree order. */
PhdaeStatus fill_estimate(PivotPattern shape, Fill *fill, PhdaeMessage *message);
SolverWork supernodal_work(Fill fill, bool symmetric);

/* Allocates now what factorizations and solves would, as far as that is known. No result changes. Accepts NULL. */
PhdaeStatus matrix_solver_reserve(MatrixSolver *solver, PhdaeMessage *message);
void matrix_solver_destroy(MatrixSolver *solver);
/* Passes on a factory's status, and leaves *solver NULL after a failure. */
PhdaeStatus matrix_solver_kept(PhdaeStatus status, MatrixSolver **solver);

#endif
