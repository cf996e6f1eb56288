/* Each experiment's own figures and tables. The comparison with the paper's tables is in replication.h. */
#ifndef BENCH_REPORT_SECTIONS_H
#define BENCH_REPORT_SECTIONS_H

#include "bench/report/page.h"
#include "bench/report/results.h"

/* The state error at which the stiffness sweep is compared. */
#define STIFFNESS_ERROR 1e-5
/* work-precision is compared at the state errors 10^-k. */
enum { COARSEST_DIGITS = 3, FINEST_DIGITS = 9 };

void show_order_study(Page *page, const Experiment *experiment);
void show_energy_fidelity(Page *page, const Experiment *experiment);
void show_stress_test(Page *page, const Experiment *experiment);
void show_structure_diagnostics(Page *page, const Experiment *experiment);
void show_solver_work(Page *page, const Experiment *experiment);
void show_matched_accuracy(Page *page, const Experiment *experiment);
void show_size_scaling(Page *page, const Experiment *experiment);
void show_nonlinearity_strength(Page *page, const Experiment *experiment);
void show_ida_comparison(Page *page, const Experiment *experiment);

void show_work_precision(Page *page, const Experiment *experiment);
void show_stiffness(Page *page, const Experiment *experiment);
void show_constraint_stability(Page *page, const Experiment *experiment);
void show_kernel_costs(Page *page, const Experiment *experiment);

#endif
