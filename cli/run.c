#include "cli/run.h"

#include <math.h>
#include <string.h>

Run run_create(const char *model, const Job *job)
{
    return (Run){.id = 1,
                 .model = model,
                 .job = *job,
                 .outcome = {.stats = {.t = NAN, .c0 = NAN}, .atol = NAN},
                 .state_error = NAN,
                 .energy_error = NAN,
                 .state_resolution = NAN,
                 .energy_resolution = NAN,
                 .paper_state_error = NAN,
                 .paper_energy_error = NAN,
                 .energy_ratio = NAN};
}

PhdaeStatus run_once(Run *run)
{
    run->status = timing_job(&run->job, 1, &run->samples.seconds[0], &run->outcome, &run->failure);
    run->samples.batch = 1;
    run->samples.count = run->status == PHDAE_OK;
    return run->status;
}

Csv run_begin_csv(FILE *stream)
{
    return csv_begin(stream, "model,N,parameters,method,linear,dt,rtol,max_order,c0,status,state_error,energy_error,"
                             "steps,rejected,residuals,jacobians,factorizations,solves,constraint_solves,"
                             "seconds,seconds_min,seconds_max,samples,run,group,scheme,atol,unknowns,t_end,t_reached,"
                             "mean_newton,max_newton,paper_state_error,paper_energy_error,energy_ratio,"
                             "state_resolution,energy_resolution,message,energy,uncorrected,evaluations,"
                             "jacobian_evaluations,energy_evaluations,input_evaluations,"
                             "dop853_steps,eop_steps,radau_steps,rodas_steps");
}

static double unless_zero(double value)
{
    return value != 0 ? value : NAN;
}

bool job_is_of_family(const Job *job, const char *family)
{
    const char *method = job_method(job);
    return method && strncmp(method, family, strlen(family)) == 0;
}

static void write_newton(Csv *csv, const Outcome *outcome)
{
    if (outcome->attempts > 0)
        CSV_NUMBERS(csv, (double)outcome->corrections / (double)outcome->attempts, outcome->most_corrections);
    else
        CSV_NUMBERS(csv, NAN, NAN);
}

void run_write(Csv *csv, const Run *run)
{
    const PhdaeOptions *options = &run->job.options;
    const PhdaeModel *model = run->job.model;
    const PhdaeStats *stats = &run->outcome.stats;
    const Spread time = samples_spread(&run->samples);
    const char *scheme = options->scheme ? options->scheme : "guarded";

    csv_text(csv, run->model);
    csv_number(csv, model->size);
    csv_text(csv, model->parameters.text);
    csv_text(csv, job_method(&run->job));
    csv_text(csv, run->outcome.linear ? run->outcome.linear : options->linear);
    CSV_NUMBERS(csv, unless_zero(options->dt), unless_zero(job_rtol(&run->job)), unless_zero(run->outcome.max_order),
                stats->c0);
    csv_text(csv, run->status == PHDAE_OK ? "ok" : "failed");
    CSV_NUMBERS(csv, run->state_error, run->energy_error, (double)stats->steps, (double)stats->rejected,
                (double)stats->residuals, (double)stats->jacobians, (double)stats->factorizations,
                (double)stats->solves, (double)stats->constraint_solves);
    CSV_NUMBERS(csv, time.median, time.least, time.most, run->samples.count, run->id);
    csv_text(csv, run->group);
    csv_text(csv, job_is_of_family(&run->job, "eop") ? scheme : NULL);
    CSV_NUMBERS(csv, run->outcome.atol, model->n, options->t_end, stats->t);
    write_newton(csv, &run->outcome);
    CSV_NUMBERS(csv, run->paper_state_error, run->paper_energy_error, run->energy_ratio, run->state_resolution,
                run->energy_resolution);
    const bool unresolved = run->state_error < run->state_resolution;
    const char *remark = unresolved ? "the state error is too small for the reference to measure" : NULL;
    csv_text(csv, run->status == PHDAE_OK ? remark : run->failure.text);
    csv_text(csv, run->outcome.energy ? run->outcome.energy : options->energy);
    CSV_NUMBERS(csv, (double)stats->uncorrected, (double)stats->evaluations, (double)stats->jacobian_evaluations,
                (double)stats->energy_evaluations, (double)stats->input_evaluations);
    CSV_NUMBERS(csv, (double)stats->dop853_steps, (double)stats->eop_steps, (double)stats->radau_steps,
                (double)stats->rodas_steps);
    csv_end_row(csv);
}
