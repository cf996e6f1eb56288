#include "solvers/methods/eop/eop.h"

#include "base/vector.h"
#include "solvers/tuning.h"

#include <math.h>
#include <stdlib.h>

PhdaeStatus eop_prepare(Eop *eop, int points, PhdaeMessage *message)
{
    Integrator *integrator = eop->base.integrator;
    const PhdaeModel *model = integrator->model;
    double **const states[] = {&eop->next, &eop->predicted, &eop->predicted_rate};
    double **const ports[] = {&eop->y, &eop->y_next, &eop->mean_u};
    if (!history_create(&eop->history, points, model->n) || !vector_reserve_all(model->n, COUNT_OF(states), states) ||
        !vector_create_all(model->ports, COUNT_OF(ports), ports) || !implicit_create(&eop->implicit, integrator))
        return OUT_OF_MEMORY(message);
    eop->first_energy = NAN;
    return PHDAE_OK;
}

void eop_release(Eop *eop)
{
    history_free(&eop->history);
    free(eop->next);
    free(eop->predicted);
    free(eop->predicted_rate);
    implicit_free(&eop->implicit);
    free(eop->y);
    free(eop->y_next);
    free(eop->mean_u);
}

void eop_start(Eop *eop, const double *x)
{
    Integrator *integrator = eop->base.integrator;
    PhdaeModel *model = integrator->model;
    vector_copy(model->dynamic, x, eop->history.x[0]);
    eop->history.count = 1;
    integrator->balance.previous = eop->history.x[0];
    eop->fit.countdown = eop->fit.interval = 0;
    const PhdaePoint at = timeline_point(&integrator->timeline, eop->base.t, x);
    if (model->whole && !integrator->matrix.linearized)
        step_matrix_linearize(&integrator->matrix, &at);
    if (integrator->balance.mode != ENERGY_AUXILIARY)
        return;
    vector_copy(model->ports, integrator->balance.y, eop->y);
    if (isnan(eop->first_energy))
        eop->first_energy = integrator->balance.stored;
}

void eop_weigh(Eop *eop, int older)
{
    Integrator *integrator = eop->base.integrator;
    Scales *scales = &integrator->scales;
    const PhdaeModel *model = integrator->model;
    const PhdaePoint at = timeline_point(&integrator->timeline, eop->base.t, eop->history.x[0]);
    scales_follow(scales, &at);
    scales_weigh(scales, model->dynamic, eop->history.x[0], eop->history.x[older], scales->weight);
    eop->fit.rows_weighed = false;
}

Formula eop_formula(const History *history, int points, double h, double alpha)
{
    /* A state's weight in P' is that in P times the sum of the other states' inverse distances. */
    Formula formula = {.points = points, .alpha = alpha, .prediction = history_value(history, points, h)};
    double nearness[HISTORY_MOST];
    double sum = 0.0;
    for (int j = 0; j < points; j++) {
        nearness[j] = 1.0 / (h + history->age[j]);
        sum += nearness[j];
    }
    for (int j = 0; j < points; j++) {
        formula.slope.of[j] = formula.prediction.of[j] * (sum - nearness[j]);
        formula.memory.of[j] = formula.prediction.of[j] * ((alpha - sum) + nearness[j]);
    }
    return formula;
}

PhdaeStatus eop_constrain(Eop *eop, double t, PhdaeMessage *message)
{
    Integrator *integrator = eop->base.integrator;
    if (!integrator_solves_constraint(integrator))
        return PHDAE_OK;
    const PhdaePoint at = timeline_point(&integrator->timeline, t, eop->next);
    return constraint_solve(integrator->constraint, &at, eop->next, 1e-3 * integrator->job.options.rtol, message);
}

void eop_accept(Eop *eop, Step step)
{
    eop->base.t = step.end;
    eop->base.length = step.length;
    history_push(&eop->history, step.length, &eop->next);
    eop->base.integrator->balance.previous = eop->history.x[0];
    eop->base.integrator->outcome.stats.steps++;
}

PhdaeStatus eop_trouble(Eop *eop, const char *trouble, PhdaeMessage *message)
{
    const Integrator *integrator = eop->base.integrator;
    if (!integrator->published)
        return FAIL(message, PHDAE_FAILED, "%s", trouble);
    if (!eop->warned)
        integrator_note(integrator, "warning: at t = %.10g: %s; shorten the step", eop->base.t, trouble);
    eop->warned = true;
    return PHDAE_OK;
}
