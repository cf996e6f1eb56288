#include "bench/harness/tables.h"

#include "reference/walk.h"

#include <math.h>
#include <string.h>

static bool is_same_curve(const Trial *coarse, const Trial *fine)
{
    return coarse && coarse->subject == fine->subject && trial_is_in(coarse, fine->group) &&
           strcmp(coarse->options.method, fine->options.method) == 0;
}

static double slope(double coarse_error, double fine_error, double resolution, double step_ratio)
{
    if (!(coarse_error >= resolution && fine_error >= resolution))
        return NAN;
    return log(coarse_error / fine_error) / log(step_ratio);
}

static Errors observed_orders(const Trial *before, const Trial *trial)
{
    if (!is_same_curve(before, trial))
        return (Errors){NAN, NAN};
    const Run *coarse = &before->run;
    const Run *fine = &trial->run;
    const double step_ratio = before->options.dt / trial->options.dt;
    return (Errors){slope(coarse->state_error, fine->state_error, fine->state_resolution, step_ratio),
                    slope(coarse->energy_error, fine->energy_error, fine->energy_resolution, step_ratio)};
}

PhdaeStatus tables_write_orders(Experiment *experiment, const char *group)
{
    Csv csv;
    TRY(experiment_csv(experiment, "orders.csv",
                       "run,group,model,method,dt,state_error,energy_error,state_order,energy_order", &csv));
    const Trial *before = NULL;
    for (const Trial *trial = experiment->trials; trial; before = trial, trial = trial->next) {
        if (group && !trial_is_in(trial, group))
            continue;
        const Run *run = &trial->run;
        const Errors orders = observed_orders(before, trial);
        csv_number(&csv, run->id);
        csv_text(&csv, run->group);
        csv_text(&csv, run->model);
        csv_text(&csv, trial->options.method);
        CSV_NUMBERS(&csv, trial->options.dt, run->state_error, run->energy_error, orders.state, orders.energy);
        csv_end_row(&csv);
    }
    return PHDAE_OK;
}

static PhdaeStatus write_series(Csv *csv, const Trial *trial, double spacing, PhdaeMessage *message)
{
    double due = 0;
    Walk walk = walk_begin(&trial->run.job, WALK_EVERY_STEP, message);
    while (walk_next(&walk)) {
        const PhdaeSample *now = &walk.sample;
        if (now->t < due && now->t < walk.t_end)
            continue;
        due = now->t + spacing;
        trial_begin_row(csv, trial);
        CSV_NUMBERS(csv, now->t, now->energy, now->r, now->r - (now->energy + trial->run.outcome.stats.c0));
        csv_end_row(csv);
    }
    return walk_end(&walk);
}

PhdaeStatus tables_write_series(Experiment *experiment, const char *group, double spacing)
{
    Csv csv;
    TRY(experiment_csv(experiment, "series.csv", "run,method,t,H,r,gap", &csv));
    for (const Trial *trial = experiment->trials; trial; trial = trial->next)
        if (trial_is_in(trial, group) && trial->run.status == PHDAE_OK)
            TRY(write_series(&csv, trial, spacing, &experiment->message));
    return PHDAE_OK;
}

void tables_write_swept(Csv *csv, const Experiment *experiment, const Subject *subject, double value)
{
    for (const Trial *trial = experiment->trials; trial; trial = trial->next) {
        if (trial->subject == subject) {
            CSV_NUMBERS(csv, trial->run.id, value);
            csv_end_row(csv);
        }
    }
}
