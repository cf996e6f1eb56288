/* The further files that several drivers write. The trials must have been measured. */
#ifndef BENCH_HARNESS_TABLES_H
#define BENCH_HARNESS_TABLES_H

#include "bench/harness/experiment.h"

/* orders.csv, for a group of fixed-step trials; NULL: for all trials. */
PhdaeStatus tables_write_orders(Experiment *experiment, const char *group);
/* series.csv: H and r at the steps of a group's trials, leaving out those within `spacing` of the last one written. */
PhdaeStatus tables_write_series(Experiment *experiment, const char *group, double spacing);
/* Rows of run,value for the trials on one subject of a sweep. */
void tables_write_swept(Csv *csv, const Experiment *experiment, const Subject *subject, double value);

#endif
