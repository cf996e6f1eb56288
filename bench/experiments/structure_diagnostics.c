/* The paper's table of passivity violations and energy-balance defects. */
#include "bench/harness/driver.h"
#include "bench/harness/paper_settings.h"
#include "bench/report/views.h"
#include "reference/balance.h"
#include "reference/walk.h"

#include <math.h>

static PhdaeStatus run(Experiment *experiment)
{
    TRY(paper_measure_accuracy(experiment, "structure", 3));

    Csv csv;
    TRY(experiment_csv(experiment, "structure.csv",
                       "run,method,dt,aux_violation,passivity_violation,local_defect,cumulative_defect", &csv));
    for (const Trial *trial = experiment->trials; trial; trial = trial->next) {
        Balance balance = {
            .aux_violation = NAN, .cumulative_violation = NAN, .local_defect = NAN, .cumulative_defect = NAN};
        if (trial->run.status == PHDAE_OK)
            TRY(balance_measure(&trial->run.job, BALANCE_OWN, WALK_EVERY_STEP, &balance, &experiment->message));
        trial_begin_row(&csv, trial);
        CSV_NUMBERS(&csv, trial->options.dt, balance.aux_violation, balance.cumulative_violation, balance.local_defect,
                    balance.cumulative_defect);
        csv_end_row(&csv);
    }
    return PHDAE_OK;
}

static void show(Page *page, const Record *record)
{
    page_paragraph(page, "The auxiliary violation is the most by which r outgrew the port work in one step, and the "
                         "passivity violation the most by which H outgrew all port work so far. The defects are those "
                         "of the energy balance, in one step and summed.");
    if (!is_standard(record))
        show_rows(page, "structure-measured", side_file(record, "structure.csv"),
                  COLUMNS("method", "dt", "aux_violation", "passivity_violation", "local_defect", "cumulative_defect"),
                  text_of("Structure diagnostics: %s.", problem_of(record, 0).text).text);
}

static void finding(Page *page, const Record *record)
{
    const Selection rows = side_file(record, "structure.csv");
    tell_largest(page, "The most by which the auxiliary energy outgrew the port work:", rows, "aux_violation");
    tell_largest(page, "The largest summed defect of the energy balance:", rows, "cumulative_defect");
}

const Driver structure_diagnostics_driver = {
    .name = "structure-diagnostics",
    .title = "Structure diagnostics",
    .summary = "Discrete passivity and energy balance of BDF-1-EOP, BDF-2-EOP and implicit midpoint.",
    .repeats = 5,
    .takes_problem = true,
    .run = run,
    .files = {"structure.csv"},
    .show = show,
    .finding = finding};
