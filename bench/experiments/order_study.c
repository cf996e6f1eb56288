/* The paper's Figure 1, and its table of parameters. */
#include "bench/experiments/chain_parameters.h"
#include "bench/harness/driver.h"
#include "bench/harness/paper_settings.h"
#include "bench/harness/tables.h"
#include "bench/report/views.h"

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
    return experiment->trials ? write_parameters(experiment) : PHDAE_OK;
}

static void show(Page *page, const Record *record)
{
    const Text problem = problem_of(record, 0);
    page_paragraph(page, "eop1 should converge at first order, and eop2 and the midpoint rule at second order.%s",
                   record->custom ? "" : " The two figures are the panels of the paper's Figure 1.");
    for (int i = 0; i < ERROR_KIND_COUNT; i++)
        show_convergence(page, "order-study", all_runs(record), &error_kinds[i], problem.text);
    show_orders(page, "order-study-orders", side_file(record, "orders.csv"), problem.text);
    if (record->custom)
        show_rows(page, "parameters", side_file(record, "parameters.csv"), COLUMNS("quantity", "value"),
                  text_of("The problem: %s.", problem.text).text);
}

static void tell(Page *page, const Record *record)
{
    tell_orders(page, text_of("Observed orders on %s:", problem_of(record, 0).text).text,
                side_file(record, "orders.csv"));
}

/* Among other experiments, the orders on the paper's chain are no news. */
static void headline(Page *page, const Record *record)
{
    if (record->custom)
        tell(page, record);
}

static void finding(Page *page, const Record *record)
{
    if (!record->custom)
        tell(page, record);
}

const Driver order_study_driver = {
    .name = "order-study",
    .title = "Order study",
    .summary = "Errors and observed orders of BDF-1-EOP, BDF-2-EOP and implicit midpoint at four steps.",
    .repeats = 5,
    .takes_problem = true,
    .run = run,
    .files = {"orders.csv", "parameters.csv"},
    .show = show,
    .headline = headline,
    .finding = finding};
