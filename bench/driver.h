#ifndef BENCH_DRIVER_H
#define BENCH_DRIVER_H

#include "bench/harness/driver.h"

int driver_main(const Driver *driver, int argc, char **argv);

#endif
