/* The paper's Figure 1, and its table of parameters. */
#include "bench/experiments/chain_parameters.h"
#include "bench/harness/driver.h"
#include "bench/harness/paper.h"
#include "bench/harness/tables.h"

static PhdaeStatus write_parameters(Experiment *experiment)
{
    Csv csv;
    TRY(experiment_csv(experiment, "parameters.csv", "name,quantity,value", &csv));
    const Run *eop = &experiment->trials->run;
    PhdaeModel *model = eop->job.model;
    if (experiment->custom) {
        parameter_write(&csv, "states", "States", model->n);
        parameter_write(&csv, "algebraic", "Algebraic variables", model->structure.algebraic);
        parameter_write(&csv, "ports", "Ports", model->ports);
    } else {
        TRY(chain_parameters_write(&csv, model, &experiment->message));
    }
    parameter_write(&csv, "c0", "Auxiliary-energy shift", eop->outcome.stats.c0);
    parameter_write(&csv, "t_end", "Final time", eop->job.options.t_end);
    return PHDAE_OK;
}

static PhdaeStatus run(Experiment *experiment)
{
    TRY(paper_measure_accuracy(experiment, "orders", 4));
    TRY(tables_write_orders(experiment, "orders"));
    return write_parameters(experiment);
}

int main(int argc, char **argv)
{
    static const Driver driver = {
        .name = "order-study",
        .summary = "Errors and observed orders of BDF-1-EOP, BDF-2-EOP and implicit midpoint at four steps.",
        .repeats = 5,
        .takes_problem = true,
        .run = run};
    return driver_main(&driver, argc, argv);
}
