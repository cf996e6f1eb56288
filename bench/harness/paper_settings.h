/* Settings that several of the paper's experiments share. */
#ifndef BENCH_HARNESS_PAPER_SETTINGS_H
#define BENCH_HARNESS_PAPER_SETTINGS_H

#include "bench/harness/experiment.h"

enum { PAPER_STEP_COUNT = 5, PAPER_SECOND_ORDER_COUNT = 4 };
extern const double PAPER_STEPS[PAPER_STEP_COUNT];                     /* of its work-precision studies */
extern const char *const PAPER_SECOND_ORDER[PAPER_SECOND_ORDER_COUNT]; /* BDF-2-EOP and the three midpoints */
extern const char *const PAPER_SOLVERS[2]; /* a general sparse LU, as in the paper, and the chain's own */

#define PAPER_TIMING_STEP 5e-3

/* The chain under the published scheme and the paper's Newton test. `strength` multiplies its nonlinear coefficients.
 */
PhdaeStatus paper_load_chain(Experiment *experiment, int masses, double strength, Subject **chain);

/* The second-order methods at one step: with KLU for all, the paper's setting, and with the condensed solver for all.
 */
PhdaeStatus paper_add_midpoint_comparison(Experiment *experiment, Subject *chain, double dt);

/* Measures BDF-1-EOP, BDF-2-EOP and midpoint at dt = 0.01 and its halves, `step_count` steps in all, on the chain at
 * N = 64. On a problem from the command line the steps are scaled to the span, and the scheme is the guarded one. */
PhdaeStatus paper_measure_accuracy(Experiment *experiment, const char *group, int step_count);

#endif
