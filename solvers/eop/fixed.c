/* BDF-k-EOP at a fixed step, for k = 1 to 5. */
#include "solvers/eop/guard.h"

#include "base/vector.h"

#include <stdlib.h>

enum { STEPS_PER_LOOK = 16 };

typedef struct FixedEop {
    Eop eop;
    int order;
    long taken; /* in this piece */
    double last_length;
    Guard guard;
    Formula whole_step; /* the same for all but the first steps and a shortened last one */
    double *last_mean_u;
    double *u;
    double *substate; /* these two serve the starting steps above order 2 */
    double *extrapolated;
} FixedEop;

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    FixedEop *self = (FixedEop *)stepper;
    const PhdaeModel *model = stepper->run->model;
    self->order = stepper->method->info.order;
    double **const ports[] = {&self->last_mean_u, &self->u};
    double **const states[] = {&self->substate, &self->extrapolated};
    if (!vector_create_all(model->ports, COUNT_OF(ports), ports) ||
        !vector_create_all(model->n, self->order > 2 ? COUNT_OF(states) : 0, states))
        return OUT_OF_MEMORY(message);
    /* A polynomial through k states errs by O(dt^k), as the method does, but a constant would make poor output. */
    return eop_prepare(&self->eop, self->order > 1 ? self->order : 2, message);
}

static void release(Stepper *stepper)
{
    FixedEop *self = (FixedEop *)stepper;
    eop_release(&self->eop);
    free(self->last_mean_u);
    free(self->u);
    free(self->substate);
    free(self->extrapolated);
}

static PhdaeStatus start(Stepper *stepper, const double *x, PhdaeMessage *message)
{
    FixedEop *self = (FixedEop *)stepper;
    TRY(eop_start(&self->eop, x, message));
    if (stepper->run->outcome.stats.steps == 0)
        self->guard = (Guard){.first_energy = stepper->r - self->eop.c0};
    self->taken = 0;
    return PHDAE_OK;
}

/* A one-step method of order k - 1, whose error in k - 1 steps is of order k: first-order steps in 1, 2 .. k - 1
 * parts, extrapolated to infinitely many. Leaves its result in `next`. */
static PhdaeStatus extrapolate_euler(FixedEop *self, const double *x, double t, double h, PhdaeMessage *message)
{
    Eop *eop = &self->eop;
    Run *run = eop->base.run;
    const int n = run->model->dynamic;
    vector_fill(n, 0.0, self->extrapolated);
    for (int parts = 1; parts < self->order; parts++) {
        const Formula euler = {1, parts / h, {{1.0}}, {{parts / h}}};
        vector_copy(n, x, self->substate);
        for (int part = 1; part <= parts; part++) {
            const double end = t + h * part / parts;
            TRY(eop_solve(eop, &euler, &self->substate, run_input(run, end), message));
            TRY(eop_constrain(eop, end, message));
            vector_copy(n, eop->next, self->substate);
        }
        double weight = 1.0;
        for (int other = 1; other < self->order; other++)
            weight *= other != parts ? (double)parts / (parts - other) : 1.0;
        vector_axpy(n, weight, self->substate, self->extrapolated);
    }
    vector_copy(n, self->extrapolated, eop->next);
    return PHDAE_OK;
}

static Formula bdf_formula(const History *history, int order, double h)
{
    double alpha = 0.0;
    for (int j = 0; j < order; j++)
        alpha += 1.0 / (h + history->age[j]);
    return eop_formula(history, order, h, alpha);
}

/* The paper's orders take the input from its means, and the higher ones at the new time. */
static const double *step_input(FixedEop *self, int order, Step step)
{
    Eop *eop = &self->eop;
    if (order != 2)
        return order == 1 ? eop->mean_u : run_input(eop->base.run, step.end);
    const double lead = step.length / (step.length + self->last_length);
    vector_sum(eop->base.run->model->ports, 1.0 + lead, eop->mean_u, -lead, self->last_mean_u, self->u);
    return self->u;
}

static PhdaeStatus predict(FixedEop *self, int order, Step step, PhdaeMessage *message)
{
    Eop *eop = &self->eop;
    if (order > eop->history.count)
        return extrapolate_euler(self, eop->history.x[0], eop->base.t, step.length, message);
    if (self->whole_step.points == order && step.length == eop->base.run->job.options.dt)
        return eop_solve(eop, &self->whole_step, eop->history.x, step_input(self, order, step), message);
    const Formula formula = bdf_formula(&eop->history, order, step.length);
    if (step.length == eop->base.run->job.options.dt)
        self->whole_step = formula;
    return eop_solve(eop, &formula, eop->history.x, step_input(self, order, step), message);
}

static PhdaeStatus step(Stepper *stepper, PhdaeMessage *message)
{
    FixedEop *self = (FixedEop *)stepper;
    Eop *eop = &self->eop;
    Run *run = stepper->run;
    const Step next = run_fixed_step(run, self->taken);
    /* As published, order 2 starts with one whole step of order 1. */
    const int order = self->order == 2 && self->taken == 0 ? 1 : self->order;

    vector_copy(run->model->ports, run_mean_input(run, stepper->t, next.end), eop->mean_u);
    TRY(predict(self, order, next, message));
    TRY(eop_constrain(eop, next.end, message));
    const Balance balance = eop_balance(eop, next.length, order);
    /* A stiff transient spoils the first predictions, and looking costs two energies, so it is done now and then. */
    const bool look_at_prediction =
        order > 2 && self->taken >= 2L * order && (self->taken % STEPS_PER_LOOK == 0 || next.end == run->piece_end);
    TRY(guard_step(&self->guard, eop, &balance, next.length, look_at_prediction, message));
    TRY(eop_accept(eop, next, &balance, message));

    vector_copy(run->model->ports, eop->mean_u, self->last_mean_u);
    self->last_length = next.length;
    self->taken++;
    return PHDAE_OK;
}

static PhdaeStatus state_at(Stepper *stepper, double t, double *x, PhdaeMessage *message)
{
    FixedEop *self = (FixedEop *)stepper;
    Eop *eop = &self->eop;
    const History *history = &eop->history;
    const int n = stepper->run->model->dynamic;
    const double into_step = self->last_length - (stepper->t - t);
    if (t == stepper->t || into_step <= 0.0) {
        vector_copy(n, history->x[t == stepper->t ? 0 : 1], x);
    } else if (history->count < self->order) {
        /* Too few states yet for a polynomial of the method's order. */
        TRY(extrapolate_euler(self, history->x[1], t - into_step, into_step, message));
        vector_copy(n, eop->next, x);
    } else {
        const Weights weights = history_value(history, history->count, t - stepper->t);
        history_combine(history, n, history->count, &weights, x);
    }
    return PHDAE_OK;
}

const StepperKind eop_fixed_kind = {sizeof(FixedEop), prepare, start, step, state_at, release};
