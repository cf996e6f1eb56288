/* The paper's robustness table, near-matched table and frozen-Jacobian diagnostic. */
#include "bench/harness/driver.h"
#include "bench/harness/paper_settings.h"
#include "bench/report/views.h"
#include "reference/frozen.h"

#include <math.h>
#include <string.h>

static const double STEPS[] = {0.1, 0.05, 0.025, 0.0125, 0.00625};

static bool reuses_jacobian(const char *method)
{
    return strcmp(method, "midpoint-modified") == 0 || strcmp(method, "midpoint-simple") == 0;
}

static PhdaeStatus write_frozen(Experiment *experiment, const Trial *trial, Csv *csv)
{
    Frozen frozen;
    TRY(frozen_measure(&trial->run.job, &trial->subject->reference.job, &frozen, &experiment->message));
    CSV_NUMBERS(csv, trial->options.dt, frozen.contraction, frozen.variation, frozen.reference_variation);
    csv_end_row(csv);
    return PHDAE_OK;
}

static PhdaeStatus run(Experiment *experiment)
{
    Subject *stress = NULL;
    TRY(experiment_load(experiment, &stress, "stress", NULL));
    stress->scheme = "published";
    stress->newton = (NewtonTest){.tolerance = 1e-10, .euclidean = true, .most_corrections = 20};
    const Lineup lineup = roster_lineup(&experiment->roster, PAPER_SECOND_ORDER, PAPER_SECOND_ORDER_COUNT);
    for (size_t i = 0; i < COUNT_OF(STEPS); i++) {
        for (int m = 0; m < lineup.count; m++) {
            const char *method = lineup.names[m];
            TRY(experiment_add(experiment, stress,
                               (Trial){.group = "stress",
                                       .options = {.method = method, .dt = STEPS[i]},
                                       .may_fail = reuses_jacobian(method) || m >= lineup.own}));
        }
    }
    TRY(experiment_measure(experiment));

    Csv csv;
    TRY(experiment_csv(experiment, "frozen.csv", "dt,contraction,jacobian_variation,reference_variation", &csv));
    for (Trial *trial = experiment->trials; trial; trial = trial->next) {
        trial->run.paper_state_error = trial->absolute_errors.state / sqrt(stress->problem.model->n);
        trial->run.paper_energy_error = trial->absolute_errors.energy;
        if (strcmp(trial->options.method, "midpoint-full") == 0)
            TRY(write_frozen(experiment, trial, &csv));
    }
    return PHDAE_OK;
}

static void show(Page *page, const Record *record)
{
    page_paragraph(page, "Three states, with a Jacobian that changes sharply along the solution. It is meant to break "
                         "the Newton variants that reuse their Jacobian.");
    show_time_for_error(page, "stress-test", all_runs(record), &error_kinds[0],
                        "the stress test, without the runs that failed");
}

static void finding(Page *page, const Record *record)
{
    const Selection runs = all_runs(record);
    tell_largest(page, "The longest step with which a method gets through:", where_ok(runs), "dt");
    tell_largest(page, "The longest with which it fails:", where(runs, "status", "failed"), "dt");
}

const Driver stress_test_driver = {
    .name = "stress-test",
    .title = "Stress test",
    .summary = "BDF-2-EOP and midpoint on a three-state model whose Jacobian varies so sharply\n"
               "that Newton fails if it reuses one.",
    .repeats = 9,
    .run = run,
    .files = {"frozen.csv"},
    .show = show,
    .finding = finding};
