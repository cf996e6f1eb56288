/* The books. */
#include "solvers/energy/balance.h"

#include "base/vector.h"
#include "solvers/methods/method.h"
#include "solvers/tuning.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

bool balance_create(Integrator *integrator)
{
    const PhdaeModel *model = integrator->model;
    const char *energy = integrator->job.options.energy;
    EnergyBalance *self = &integrator->balance;
    *self = (EnergyBalance){.mode = strcmp(energy, "balance") == 0 ? ENERGY_BALANCE : ENERGY_OFF,
                            .trusted = true,
                            .stored = NAN,
                            .lowest = INFINITY,
                            .highest = -INFINITY,
                            .c0 = NAN,
                            .r = NAN,
                            .port_work = NAN,
                            .relaxed_loss = NAN,
                            .y = vector_create(model->ports)};
    if (strcmp(energy, "auxiliary") == 0)
        self->mode = ENERGY_AUXILIARY;
    double **const vectors[] = {&self->gradient};
    return self->y && vector_reserve_all(model->dynamic, 1, vectors);
}

void balance_free(EnergyBalance *balance)
{
    free(balance->gradient);
    free(balance->y);
}

static bool keeps_books(const Integrator *integrator)
{
    return balance_corrects(&integrator->balance) ||
           (integrator->job.options.balance && integrator->model->energy != ENERGY_NONE);
}

double balance_scatter(const Integrator *integrator, double stored)
{
    /* Errors that are independent add up as the root of their number, but on a regular lattice they are alike. */
    const double n = integrator->model->n;
    return DBL_EPSILON *
           fmax(fmax(2.0, sqrt(n) / 2) * (fabs(stored) + integrator->scales.energy), n / 16 * fabs(stored));
}

double balance_evaluate(Integrator *integrator, const PhdaePoint *at, Flow *power)
{
    EnergyBalance *self = &integrator->balance;
    PhdaeModel *model = integrator->model;
    const PhdaeEnergy energy = model_energy(model, at, self->gradient, self->y);
    *power = (Flow){0.0, energy.dissipation};
    for (int port = 0; port < model->ports; port++)
        power->supplied += at->u[port] * self->y[port];
    if (model->energy < ENERGY_PORTS) {
        double *rate = integrator->work[WORK_VECTORS - 1];
        ode_consistent_rate(integrator->ode, at, rate);
        *power = (Flow){vector_dot(model->dynamic, self->gradient, rate), 0.0};
    }
    return energy.stored;
}

void balance_begin_nodes(EnergyBalance *balance)
{
    balance->inner.count = 0;
    balance->least_loss = INFINITY;
}

void balance_add_node(Integrator *integrator, double t, const double *x, const double *u)
{
    EnergyBalance *self = &integrator->balance;
    PhdaePoint at = timeline_point(&integrator->timeline, t, x);
    at.u = u ? u : at.u;
    Flow power;
    balance_evaluate(integrator, &at, &power);
    if (self->inner.count == 0 || t > self->inner.t)
        power_extend(&self->inner, t, power, &self->inner);
    self->least_loss = fmin(self->least_loss, power.dissipated);
}

static const PowerTable *table_in_use(const EnergyBalance *self)
{
    return self->inner.count > 0 ? &self->inner : &self->ends;
}

static bool has_sources(const Integrator *integrator)
{
    const EnergyBalance *self = &integrator->balance;
    return self->least_loss < -1e-9 * (self->largest_power + integrator->scales.energy / integrator->timeline.span);
}

double balance_try(Integrator *integrator, Step step, int order, const double *x)
{
    EnergyBalance *self = &integrator->balance;
    const PhdaePoint at = timeline_point(&integrator->timeline, step.end, x);
    Flow power;
    self->next_stored = balance_evaluate(integrator, &at, &power);
    power_extend(&self->past_ends, step.end, power, &self->ends);

    const bool inner = self->inner.count > 0;
    const double earlier_loss = self->past_ends.difference[0].dissipated;
    if (!inner)
        self->least_loss = power.dissipated < earlier_loss ? power.dissipated : earlier_loss;
    /* The power swings twice as fast as the state, so it takes two more nodes than the order alone would ask. */
    double error = 0.0;
    Flow flow =
        power_integrate(table_in_use(self), step.end - step.length, step.end, inner ? POWER_MOST_NODES : order + 1,
                        inner ? POWER_MOST_NODES : order + 3, &self->nodes_used, &error);
    if (flow.dissipated < 0.0 && !has_sources(integrator))
        flow.dissipated = 0.0;
    self->next = (Booking){flow, (self->next_stored - self->stored) - (flow.supplied - flow.dissipated)};
    self->on_trial = true;
    self->uncorrected = true;
    return inner ? 0.0 : error;
}

double balance_budget(double r, double work)
{
    const double budget = r + work;
    return budget - r > work ? nextafter(budget, -INFINITY) : budget;
}

/* For a method that does not correct its steps, the nodes come from its dense output. */
static PhdaeStatus try_last_step(Integrator *integrator, PhdaeMessage *message)
{
    const Stepper *stepper = integrator->stepper;
    const Step step = {stepper->t - integrator->step_start, stepper->t};
    const int order = integrator->method->info.order;
    const int points = order / 2 + 1 < 4 ? order / 2 + 1 : 4;
    const double *x = NULL;
    balance_begin_nodes(&integrator->balance);
    for (int k = 0; k < points; k++) {
        const double t = integrator->step_start + power_gauss_nodes(points)[k] * step.length;
        TRY(integrator_state(integrator, t, &x, message));
        balance_add_node(integrator, t, x, NULL);
    }
    TRY(integrator_state(integrator, step.end, &x, message));
    const long residuals = integrator->outcome.stats.residuals;
    balance_try(integrator, step, order, x);
    integrator->outcome.stats.residuals = residuals;
    return PHDAE_OK;
}

static void note_range(EnergyBalance *self)
{
    self->lowest = self->stored < self->lowest ? self->stored : self->lowest;
    self->highest = self->stored > self->highest ? self->stored : self->highest;
}

PhdaeStatus balance_book(Integrator *integrator, PhdaeMessage *message)
{
    EnergyBalance *self = &integrator->balance;
    if (!self->on_trial && !keeps_books(integrator))
        return PHDAE_OK;
    const bool correcting = self->on_trial;
    if (!correcting)
        TRY(try_last_step(integrator, message));
    self->on_trial = false;
    self->refusals = 0;
    self->past_ends = self->ends;
    self->last = self->next;
    self->stored = self->next_stored;
    self->sums.flow.supplied += self->last.flow.supplied;
    self->sums.flow.dissipated += self->last.flow.dissipated;
    self->sums.defect += self->last.defect;
    const Flow power = self->ends.difference[0];
    self->largest_power = fmax(self->largest_power, fabs(power.supplied) + fabs(power.dissipated));
    note_range(self);
    if (self->last.flow.dissipated < 0.0 && !self->told_of_sources) {
        self->told_of_sources = true;
        integrator_note(integrator, "K is negative at t = %.6g, so the model is not passive, and `dissipated` can fall",
                        integrator->stepper->t);
    }
    integrator->outcome.stats.uncorrected += correcting && self->uncorrected;
    if (correcting && !isnan(self->r)) {
        self->port_work = self->last.flow.supplied;
        self->r = fmin(self->stored + self->c0, balance_budget(self->r, self->port_work));
    }
    return PHDAE_OK;
}

Booking balance_sums_at(const Integrator *integrator, double t)
{
    const EnergyBalance *self = &integrator->balance;
    const double end = integrator->stepper->t;
    Booking sums = self->sums;
    if (t >= end)
        return sums;
    const double share = (end - t) / (end - integrator->step_start);
    int used = 0;
    double error = 0.0;
    const Flow rest = power_integrate(table_in_use(self), t, end, self->nodes_used, self->nodes_used, &used, &error);
    const double loss = self->last.flow.dissipated;
    sums.flow.supplied -= rest.supplied;
    sums.flow.dissipated -= loss < 0.0 ? rest.dissipated : fmin(fmax(rest.dissipated, 0.0), loss);
    sums.defect -= share * self->last.defect;
    return sums;
}

void balance_cut(Integrator *integrator, const PhdaeSample *sample)
{
    EnergyBalance *self = &integrator->balance;
    if (sample->t >= integrator->stepper->t || isnan(self->stored))
        return;
    const double change = sample->energy - self->stored;
    self->r += change;
    if (keeps_books(integrator)) {
        const Flow before = self->sums.flow;
        const double defect = self->sums.defect;
        self->sums = balance_sums_at(integrator, sample->t);
        self->sums.defect = defect + change - (self->sums.flow.supplied - before.supplied) +
                            (self->sums.flow.dissipated - before.dissipated);
    }
    self->stored = sample->energy;
}

/* Moves all algebraic variables, and looks whether H does. */
static bool depends_on_algebraic(Integrator *integrator, const PhdaePoint *at, double stored)
{
    PhdaeModel *model = integrator->model;
    const Sparse *V = &model->structure.right_null;
    if (V->columns == 0 || model->kernels->reduced)
        return false;
    double *moved = integrator->work[0];
    vector_copy(model->n, at->x, moved);
    for (int j = 0; j < V->columns; j++) {
        const int last = V->start[j + 1] - 1;
        const double size = integrator->scales.size[V->row[last]];
        const double move = (0.02 + 0.01 * sin(j)) * (size > 0.0 ? size : 1.0) / V->value[last];
        for (int k = V->start[j]; k <= last; k++)
            moved[V->row[k]] += move * V->value[k];
    }
    const double there = model_energy(model, AT(at->t, moved, at->u), NULL, integrator->balance.y).stored;
    return !(fabs(there - stored) <=
             (model->structure.diagonal ? 0.0 : 1e-13 * (fabs(stored) + integrator->scales.energy)));
}

static PhdaeStatus choose_shift(Integrator *integrator, PhdaeMessage *message)
{
    EnergyBalance *self = &integrator->balance;
    const double given = integrator->job.options.c0 > 0.0 ? integrator->job.options.c0
                         : integrator->published          ? 1.0
                                                          : 0.0;
    const double shift = SHIFT_OVER_ENERGY * integrator->scales.energy + 2 * fabs(self->stored);
    self->c0 = integrator->outcome.stats.c0 = given > 0.0 ? given : shift > 0.0 ? shift : 1.0;
    self->r = self->stored + self->c0;
    self->port_work = 0.0;
    if (self->r <= 0.0)
        return FAIL(message, PHDAE_BAD_INPUT, "C0 = %g is too small: H(x0) + C0 = %g must be positive; raise %s",
                    self->c0, self->r, job_option_name(&integrator->job, "c0").text);
    return PHDAE_OK;
}

PhdaeStatus balance_reset(Integrator *integrator, const PhdaePoint *at, PhdaeMessage *message)
{
    EnergyBalance *self = &integrator->balance;
    if (isnan(self->stored))
        return PHDAE_OK;
    const double stored = model_energy(integrator->model, at, NULL, self->y).stored;
    if (!isfinite(stored))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    self->sums.flow.supplied += stored - self->stored;
    self->r += stored - self->stored;
    self->stored = stored;
    note_range(self);
    return PHDAE_OK;
}

PhdaeStatus balance_start(Integrator *integrator, double t, const double *x, PhdaeMessage *message)
{
    EnergyBalance *self = &integrator->balance;
    if (self->mode == ENERGY_OFF && !keeps_books(integrator))
        return PHDAE_OK;
    const PhdaePoint at = timeline_point(&integrator->timeline, t, x);
    Flow power;
    const double stored = balance_evaluate(integrator, &at, &power);
    if (!isfinite(stored + power.supplied + power.dissipated))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    self->on_trial = false;
    self->past_ends.count = self->inner.count = 0;
    power_extend(&self->past_ends, t, power, &self->past_ends);
    if (!isnan(self->stored))
        return self->follows_constraint ? balance_reset(integrator, &at, message) : PHDAE_OK;
    self->stored = stored;
    note_range(self);
    self->follows_constraint = depends_on_algebraic(integrator, &at, stored);
    const bool has_r =
        (integrator->method->traits & USES_C0) && self->mode != ENERGY_OFF && integrator->model->energy >= ENERGY_PORTS;
    return has_r ? choose_shift(integrator, message) : PHDAE_OK;
}
