/* The paper's Figure 2. */
#include "bench/harness/driver.h"
#include "bench/harness/paper_settings.h"
#include "bench/harness/tables.h"
#include "bench/report/views.h"

#include <math.h>

static PhdaeStatus run(Experiment *experiment)
{
    TRY(paper_measure_accuracy(experiment, "fidelity", 1));
    return tables_write_series(experiment, "fidelity", 0);
}

static void show(Page *page, const Record *record)
{
    const Selection series = side_file(record, "series.csv");
    const Text problem = text_of("%s, δt = %s", problem_of(record, 0).text, csv_cell(&record->runs, 0, "dt"));
    page_paragraph(page, "While the passivity budget is inactive, the auxiliary energy r equals H + C₀. The two "
                         "figures are the panels of the paper's Figure 2.");
    double largest = NAN;
    FOR_ROWS (row, series)
        largest = fmax(largest, fabs(csv_value(series.table, row, "gap")));
    Figure figure;
    figure_begin(&figure, page, "energy-fidelity-gap", AXES_LINEAR, "Time t", "Gap r − (H + C₀)");
    draw_runs(&figure, series, "t", "gap");
    figure_end(&figure, text_of("The gap between auxiliary and physical energy: %s. Its largest size is %s.",
                                problem.text, text_digits(largest, 2).text)
                            .text);
    figure_begin(&figure, page, "energy-fidelity-energy", AXES_LINEAR, "Time t", "Energy H");
    draw_runs(&figure, series, "t", "H");
    figure_end(&figure, text_of("The physical energy: %s.", problem.text).text);
}

static void finding(Page *page, const Record *record)
{
    tell_largest(page, "The largest gap between the auxiliary energy and H + C₀:", side_file(record, "series.csv"),
                 "gap");
}

const Driver energy_fidelity_driver = {
    .name = "energy-fidelity",
    .title = "Energy fidelity",
    .summary = "The Hamiltonian and EOP's auxiliary energy over time, on the chain at N = 64.",
    .repeats = 5,
    .run = run,
    .files = {"series.csv"},
    .show = show,
    .finding = finding};
