/* The paper's Figure 2. */
#include "bench/harness/driver.h"
#include "bench/harness/paper.h"
#include "bench/harness/tables.h"

static PhdaeStatus run(Experiment *experiment)
{
    TRY(paper_measure_accuracy(experiment, "fidelity", 1));
    return tables_write_series(experiment, "fidelity", 0);
}

int main(int argc, char **argv)
{
    static const Driver driver = {.name = "energy-fidelity",
                                  .summary =
                                      "The Hamiltonian and EOP's auxiliary energy over time, on the chain at N = 64.",
                                  .repeats = 5,
                                  .run = run};
    return driver_main(&driver, argc, argv);
}
