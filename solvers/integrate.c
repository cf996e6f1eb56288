/* A whole integration, reported to an observer. */
#include "base/memory.h"
#include "base/vector.h"
#include "solvers/method.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The time of a row; one that rounding puts just short of the end is the end. */
static double output_time(const PhdaeOptions *options, long row)
{
    const double t = options->t_start + (double)row * options->output_step;
    const double slack = 4 * DBL_EPSILON * fmax(fabs(options->t_start), fabs(options->t_end));
    return t < options->t_end - slack ? t : options->t_end;
}

static PhdaeStatus observe_all(Integrator *integrator, const PhdaeOptions *options, PhdaeMessage *message)
{
    double t = options->t_start;
    for (long row = 1;; row++) {
        PhdaeSample sample;
        TRY(integrator_sample(integrator, t, &sample, message));
        if (options->observe(options->context, &sample) != 0)
            return FAIL(message, PHDAE_STOPPED, "the observer stopped the integration at t = %.10g", t);
        if (t == options->t_end)
            return PHDAE_OK;
        if (options->output_step == 0.0)
            TRY(integrator_step(integrator, message));
        t = options->output_step > 0.0 ? output_time(options, row) : integrator_time(integrator);
    }
}

PhdaeStatus job_run(const Job *job, double *x_end, Outcome *outcome, PhdaeMessage *message)
{
    *outcome = (Outcome){.stats = {.size = sizeof(PhdaeStats), .t = NAN, .c0 = NAN}, .linear = "none", .atol = NAN};
    if (!job->model)
        return FAIL(message, PHDAE_BAD_INPUT, "the model is NULL");
    TRY(job_check(job, message));
    *outcome = job_blank_outcome(job);
    Integrator *integrator = NULL;
    TRY(integrator_open(job, !job->options.observe, &integrator, message));
    PhdaeStatus status = job->options.observe ? observe_all(integrator, &job->options, message) : PHDAE_OK;
    const double *x = NULL;
    if (status == PHDAE_OK)
        status = integrator_state(integrator, job->options.t_end, &x, message);
    if (status == PHDAE_OK && x_end)
        vector_copy(job->model->n, x, x_end);
    *outcome = integrator_outcome(integrator);
    integrator_destroy(integrator);
    return status;
}

PhdaeStatus phdae_integrate(PhdaeModel *model, const PhdaeOptions *options, double *x_end, PhdaeStats *stats,
                            PhdaeMessage *message)
{
    Job job = {.model = model};
    TRY(memory_import(&job.options, sizeof job.options, SIZE_THROUGH(PhdaeOptions, max_order), options, "PhdaeOptions",
                      message));
    if (stats && stats->size < SIZE_THROUGH(PhdaeStats, constraint_solves))
        return FAIL(message, PHDAE_BAD_INPUT, "PhdaeStats.size is %zu; set it to sizeof(PhdaeStats)", stats->size);
    Outcome outcome;
    const PhdaeStatus status = job_run(&job, x_end, &outcome, message);
    if (stats) {
        outcome.stats.size = stats->size;
        memcpy(stats, &outcome.stats, stats->size < sizeof *stats ? stats->size : sizeof *stats);
    }
    return status;
}
