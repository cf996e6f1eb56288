#include "solvers/eop/eop.h"

#include "base/vector.h"

#include <math.h>
#include <stdlib.h>

/* The default C0 over the problem's energy scale. A stiff transient can lose all of its energy in one step, and the
 * relaxation then errs by the square of that energy over C0, at any step that does not resolve it. */
static const double shift_over_scale = 1000.0;

static bool may_be_steep(const Run *run)
{
    return run->model->nonlinear_constraint && !run->published;
}

PhdaeStatus eop_prepare(Eop *eop, int points, PhdaeMessage *message)
{
    const PhdaeModel *model = eop->base.run->model;
    const bool steep = may_be_steep(eop->base.run);
    double **const states[] = {&eop->next, &eop->predicted, &eop->memory};
    double **const ports[] = {&eop->y, &eop->y_next, &eop->mean_u, &eop->u};
    if (!history_create(&eop->history, points, model->n) ||
        !vector_create_all(model->n, COUNT_OF(states) - (model->structure.diagonal && !steep ? 1 : 0), states) ||
        (steep && !steep_create(&eop->steep, model->n)) || !vector_create_all(model->ports, COUNT_OF(ports), ports))
        return OUT_OF_MEMORY(message);
    return PHDAE_OK;
}

void eop_release(Eop *eop)
{
    history_free(&eop->history);
    free(eop->next);
    free(eop->predicted);
    free(eop->memory);
    free(eop->u);
    steep_free(&eop->steep);
    free(eop->y);
    free(eop->y_next);
    free(eop->mean_u);
}

PhdaeEnergy eop_energy(const Eop *eop, const double *x, double *y)
{
    PhdaeModel *model = eop->base.run->model;
    return model_energy(model, AT(0.0, x, eop->u), NULL, y);
}

static PhdaeStatus choose_shift(Eop *eop, double first_energy, PhdaeMessage *message)
{
    Run *run = eop->base.run;
    if (!run->published)
        TRY(eop_energy_scale(eop, first_energy, &eop->scale, message));
    EnergyScale *scale = &eop->scale;
    /* The work of one step counts too: in a stiff model it can dwarf all that is stored. */
    const double shift = shift_over_scale * (scale->energy + scale->step_work);
    const double given = run->job.options.c0;
    eop->c0 = given > 0.0 ? given : 2.0 * scale->offset + (shift > 0.0 ? shift : 1.0);
    if (shift == 0.0)
        scale->energy = eop->c0 / shift_over_scale;
    run->outcome.stats.c0 = eop->c0;
    return PHDAE_OK;
}

PhdaeStatus eop_start(Eop *eop, const double *x, PhdaeMessage *message)
{
    PhdaeModel *model = eop->base.run->model;
    const double stored = eop_energy(eop, x, eop->y).stored;
    if (!isfinite(stored))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    vector_copy(model->n, x, eop->history.x[0]);
    eop->history.count = 1;
    if (eop->c0 > 0.0)
        return PHDAE_OK;
    TRY(choose_shift(eop, stored, message));
    eop->base.r = stored + eop->c0;
    eop->base.port_work = eop->base.dissipated = 0.0;
    if (eop->base.r <= 0.0)
        return FAIL(message, PHDAE_BAD_INPUT, "C0 = %g is too small: H(x0) + C0 = %g must be positive; raise --c0",
                    eop->c0, eop->base.r);
    return PHDAE_OK;
}

Formula eop_formula(const History *history, int points, double h, double alpha)
{
    /* x' = P'(t) + alpha (x - P(t)), with P the polynomial through the history. A state's weight in P' is that in P
     * times the sum of the other states' inverse distances. */
    Formula formula = {.points = points, .alpha = alpha, .prediction = history_value(history, points, h)};
    double nearness[HISTORY_MOST];
    double excess = alpha;
    for (int j = 0; j < points; j++) {
        nearness[j] = 1.0 / (h + history->age[j]);
        excess -= nearness[j];
    }
    for (int j = 0; j < points; j++)
        formula.memory.of[j] = formula.prediction.of[j] * (excess + nearness[j]);
    return formula;
}

/* (alpha E + A) x = E memory + Bu - g(predicted) */
static PhdaeStatus solve_core(Eop *eop, double alpha, const double *memory, const double *u, PhdaeMessage *message)
{
    Run *run = eop->base.run;
    PhdaeModel *model = run->model;
    if (alpha != eop->alpha) {
        eop->alpha = 0.0;
        TRY(run_factor(run, alpha, NULL, message));
        eop->alpha = alpha;
    }
    if (!model->structure.diagonal) {
        vector_fill(model->n, 0.0, eop->next);
        sparse_apply(&model->E, 1.0, memory, eop->next);
    } else if (!model->kernels->reduced) {
        vector_multiply(model->n, model->structure.diagonal, memory, eop->next);
    }
    if (model->kernels->reduced) {
        model->kernels->reduced->add_forcing(model, AT(0.0, eop->predicted, u), eop->next);
    } else {
        model->kernels->residual(model, AT(0.0, eop->predicted, u), NULL, run->scratch);
        sparse_apply(&model->A, 1.0, eop->predicted, run->scratch);
        vector_axpy(model->n, 1.0, run->scratch, eop->next);
    }
    run->outcome.stats.residuals++;
    run_solve(run, eop->next);
    return PHDAE_OK;
}

PhdaeStatus eop_constrain(Eop *eop, double t, PhdaeMessage *message)
{
    Run *run = eop->base.run;
    return run_solves_constraint(run) ? constraint_solve(run->constraint, run_input(run, t), eop->next, message)
                                      : PHDAE_OK;
}

PhdaeStatus eop_solve(Eop *eop, const Formula *formula, double *const *states, double t, const double *u,
                      PhdaeMessage *message)
{
    Run *run = eop->base.run;
    const PhdaeModel *model = run->model;

    double *memory = eop->memory ? eop->memory : eop->next;
    vector_combine_pair(model->dynamic, formula->points, (const double *const *)states, formula->prediction.of,
                        eop->predicted, formula->memory.of, memory);
    /* A residual can vanish only if the formula and the constraint see the same input. */
    vector_copy(model->ports, may_be_steep(run) && model->forced_constraint ? run_input(run, t) : u, eop->u);
    eop->implicit = (Implicit){t, formula->alpha, memory, eop->u, eop->predicted};
    if (eop->steep.linearised)
        return steep_solve(&eop->steep, run, &eop->implicit, eop->next, message);
    TRY(solve_core(eop, formula->alpha, memory, eop->u, message));
    return eop_constrain(eop, t, message);
}

PhdaeStatus eop_mend(Eop *eop, bool *redone, PhdaeMessage *message)
{
    Run *run = eop->base.run;
    *redone =
        may_be_steep(run) && !eop->steep.linearised && !steep_core_fits(&eop->steep, run, &eop->implicit, eop->next);
    return *redone ? steep_solve(&eop->steep, run, &eop->implicit, eop->next, message) : PHDAE_OK;
}

static double integer_power(double base, int exponent)
{
    double power = 1.0;
    for (int i = 0; i < exponent; i++)
        power *= base;
    return power;
}

Balance eop_balance(Eop *eop, double h, int order)
{
    const PhdaeModel *model = eop->base.run->model;
    Balance balance = {.energy = eop_energy(eop, eop->next, eop->y_next)};
    double power = 0.0;
    for (int port = 0; port < model->ports; port++)
        power += eop->mean_u[port] * (order == 1 ? eop->y_next[port] : 0.5 * (eop->y_next[port] + eop->y[port]));
    balance.port_work = h * power;
    balance.budget = eop->base.r + balance.port_work;
    /* Rounding the sum up would let r grow by more than the work. */
    if (balance.budget - eop->base.r > balance.port_work)
        balance.budget = nextafter(balance.budget, -INFINITY);
    balance.xi = balance.budget / (balance.energy.stored + eop->c0 + h * balance.energy.dissipation);
    balance.eta = 1.0 - integer_power(1.0 - balance.xi, order + 1);
    return balance;
}

PhdaeStatus eop_accept(Eop *eop, Step step, const Balance *balance, PhdaeMessage *message)
{
    Run *run = eop->base.run;
    PhdaeModel *model = run->model;
    vector_copy(model->ports, eop->y_next, eop->y);
    double stored = balance->energy.stored;
    if (balance->eta != 1.0) {
        vector_scale(model->dynamic, balance->eta, eop->next, eop->next);
        TRY(eop_constrain(eop, step.end, message));
        stored = eop_energy(eop, eop->next, eop->y_next).stored;
        if (!isfinite(stored))
            return FAIL(message, PHDAE_FAILED, NOT_FINITE ", or the scheme is unstable; shorten the step");
    }
    eop->base.r = fmin(stored + eop->c0, balance->budget);
    eop->base.port_work = balance->port_work;
    eop->base.dissipated = step.length * balance->energy.dissipation;
    eop->base.t = step.end;
    history_push(&eop->history, step.length, &eop->next);
    run->outcome.stats.steps++;
    return PHDAE_OK;
}
