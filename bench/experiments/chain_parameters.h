/* The chain's parameters, read back from how the model behaves, so that the table shows what really ran. */
#ifndef BENCH_EXPERIMENTS_CHAIN_PARAMETERS_H
#define BENCH_EXPERIMENTS_CHAIN_PARAMETERS_H

#include "cli/csv.h"
#include "models/model.h"

/* A row of name,quantity,value. */
void parameter_write(Csv *csv, const char *name, const char *quantity, double value);

/* The chain must span two wavelengths, and have beta_j > 0. */
PhdaeStatus chain_parameters_write(Csv *csv, PhdaeModel *chain, PhdaeMessage *message);

#endif
