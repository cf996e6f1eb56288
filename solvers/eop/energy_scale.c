/* Estimates, before the first step, how much energy a problem deals in, so that nothing depends on its units. */
#include "solvers/eop/eop.h"

#include "base/vector.h"

#include <math.h>

enum { MOST_GROUPS = 8 };

/* H at `next`, which also sets y_next. */
static double next_energy(Eop *eop)
{
    PhdaeModel *model = eop->base.run->model;
    return model->kernels->energy(model, AT(0.0, eop->next, NULL), NULL, eop->y_next).stored;
}

double eop_virial(Eop *eop)
{
    PhdaeModel *model = eop->base.run->model;
    const double *x = eop->history.x[0];
    double *effort = eop->predicted;
    model->kernels->effort(model, x, effort);
    if (model->kernels->reduced)
        return 0.5 * fabs(vector_dot(model->dynamic, x, effort));
    double sum = 0.0;
    for (int j = 0; j < model->n; j++)
        for (int k = model->E.start[j]; k < model->E.start[j + 1]; k++)
            sum += effort[model->E.row[k]] * model->E.value[k] * x[j];
    return 0.5 * fabs(sum);
}

/* The linear core's response to the peaks of some ports, held for a long implicit Euler step. Its energy only grows
 * with that step, so it bounds what one real step can take in from rest. */
static void add_response(Eop *eop, const double *peak, double hold, double rest, EnergyScale *scale)
{
    Run *run = eop->base.run;
    const PhdaeModel *model = run->model;
    vector_fill(model->n, 0.0, eop->next);
    sparse_apply(&model->B, 1.0, peak, eop->next);
    run->linear->solve(run->linear, eop->next);
    const double energy = fabs(next_energy(eop) - rest);
    /* That far out a nonlinear energy may explode or be undefined. The work done over the hold caps it, and a small
     * multiple of the response tells that. */
    const double small = 1e-6;
    vector_scale(model->n, small, eop->next, eop->next);
    next_energy(eop);
    const double power = fabs(vector_dot(model->ports, peak, eop->y_next)) / small;
    if (!isfinite(power))
        return;
    scale->energy += energy > 0.0 ? fmin(energy, hold * power) : hold * power;
    scale->step_work += fmin(run->job.options.dt, hold) * power;
}

PhdaeStatus eop_energy_scale(Eop *eop, double first_energy, EnergyScale *scale, PhdaeMessage *message)
{
    Run *run = eop->base.run;
    const PhdaeModel *model = run->model;
    const PhdaeOptions *options = &run->job.options;
    vector_fill(model->n, 0.0, eop->next);
    const double at_origin = next_energy(eop);
    const double rest = isfinite(at_origin) ? at_origin : 0.0;
    *scale = (EnergyScale){.energy = fabs(first_energy - rest), .offset = fabs(rest)};
    scale->energy = fmax(scale->energy, eop_virial(eop));

    const double span = options->t_end - options->t_start;
    double *peak = eop->mean_u;
    if (span == 0.0)
        return PHDAE_OK;
    const double duration = input_peak(run->input, options->t_start, options->t_end, peak, run->port_scratch);
    if (!(vector_max_norm(model->ports, peak) > 0.0))
        return PHDAE_OK;
    const double hold = fmin(duration, fmax(span / 10, 10 * options->dt));
    TRY(run->linear->factor(run->linear, 1.0 / hold, NULL, message));
    /* Ports driven together might cancel, so those that share a solve get unrelated weights. */
    for (int group = 0; group < model->ports && group < MOST_GROUPS; group++) {
        for (int port = 0; port < model->ports; port++)
            run->u[port] = port % MOST_GROUPS == group ? peak[port] * cos(port - group) : 0.0;
        add_response(eop, run->u, hold, rest, scale);
    }
    return PHDAE_OK;
}
