/* Checks that let a test go on after a miss, so that one run of it names every method that is wrong. */
#ifndef TESTS_SOLVERS_EXPECT_H
#define TESTS_SOLVERS_EXPECT_H

#include "tests/solvers/problems.h"

/* Records a run of at most so many steps, so that a crawl fails and does not hang. NULL, and a miss, if it fails. */
const Trajectory *expect_success(PhdaeModel *model, PhdaeOptions options, long most_steps);

/* Unless it `holds`, prints the run's settings and the text, and counts a miss. */
void expect(const Trajectory *run, bool holds, const char *format, ...) PRINTF_LIKE(3);
void expect_within(const Trajectory *run, const char *name, double value, double least, double most);
#define expect_between(run, value, least, most) expect_within(run, #value, (double)(value), least, most)
#define expect_near(run, value, expected, tolerance)                                                                   \
    expect_within(run, #value, value, (expected) - (tolerance), (expected) + (tolerance))
void expect_no_note(const Trajectory *run);

/* Ends every test that expects anything. */
void assert_no_misses(void);

/* The last state's largest error, over the largest variable of the test problem's published solution. */
double error_from_solution(const Trajectory *run, const char *problem);

/* The adaptive methods but ida-stock, which is not ours to mend. The first are fit for stiff models. */
enum { STIFF_METHODS = 5, OWN_METHODS = 6 };
extern const char *const own_methods[OWN_METHODS];

/* Each method with its default energy option, and again with "balance" where that differs. Start from {0}. */
typedef struct MethodVariant {
    const MethodInfo *method;
    bool balanced;
    int next;
} MethodVariant;

bool next_variant(MethodVariant *variant);
PhdaeOptions variant_options(const MethodVariant *variant, double dt, double rtol, double t_end);

#endif
