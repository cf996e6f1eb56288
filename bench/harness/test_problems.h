/* What is known of the public test problems, and how a last state is judged by it. The files are those of
 * reference/test_set/, whose README describes them. */
#ifndef BENCH_HARNESS_TEST_PROBLEMS_H
#define BENCH_HARNESS_TEST_PROBLEMS_H

#include "cli/csv_table.h"
#include "cli/output.h"

/* Free it even after a failed load. */
typedef struct TestProblem {
    const char *name;
    char model[64];    /* the name, less the "-index1" of a second form */
    char settings[64]; /* of the model */
    bool quick;        /* --quick includes it */
    bool dear;         /* it runs at fewer tolerances */
    double digits;     /* to trust in the solution, counted from its largest component */
    double scd_floor;  /* scd covers the components that are larger than this */
    Path solution_path;
    int n;
    double *solution;
    CsvTable scipy;
} TestProblem;

typedef struct Accuracy {
    double error; /* the largest of any component, over the largest component */
    double scd;   /* significant correct digits: those of the component that has the fewest */
} Accuracy;

/* NULL past the last. */
const char *test_problem_name(int index);

/* All but the solution, whose length is the model's to say. */
PhdaeStatus test_problem_load(const char *folder, const char *name, TestProblem *problem, PhdaeMessage *message);
PhdaeStatus test_problem_load_solution(TestProblem *problem, int n, PhdaeMessage *message);
void test_problem_free(TestProblem *problem);

Accuracy test_problem_accuracy(const TestProblem *problem, const double *x);
/* The median error of SciPy's solvers. NaN if it was not measured, or none of them finished. */
double test_problem_scipy_error(const TestProblem *problem, double rtol);
/* A run whose error is above this is wrong. */
double test_problem_allowed_error(const TestProblem *problem, double rtol);

#endif
