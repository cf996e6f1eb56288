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
    Formula whole_step;                    /* the same for all but the first steps and a shortened last one */
    double *past_input[EOP_HIGHEST_ORDER]; /* the integrals of u from each state to the new one */
    long outpaced_until; /* the history spans a step that the input outpaced while `taken` is below this */
    double *u;
    double *substate; /* these two serve the starting steps above order 2 */
    double *extrapolated;
} FixedEop;

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    FixedEop *self = (FixedEop *)stepper;
    const PhdaeModel *model = stepper->run->model;
    self->order = stepper->method->info.order;
    double **ports[EOP_HIGHEST_ORDER + 1] = {&self->u};
    for (int j = 0; j < self->order; j++)
        ports[j + 1] = &self->past_input[j];
    double **const states[] = {&self->substate, &self->extrapolated};
    if (!vector_create_all(model->ports, (size_t)self->order + 1, ports) ||
        !vector_create_all(model->n, self->order > 2 ? COUNT_OF(states) : 0, states))
        return OUT_OF_MEMORY(message);
    /* A polynomial through k states errs by O(dt^k), as the method does, but a constant would make poor output. */
    return eop_prepare(&self->eop, self->order > 1 ? self->order : 2, message);
}

static void release(Stepper *stepper)
{
    FixedEop *self = (FixedEop *)stepper;
    eop_release(&self->eop);
    for (int j = 0; j < EOP_HIGHEST_ORDER; j++)
        free(self->past_input[j]);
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
    self->taken = self->outpaced_until = 0;
    return PHDAE_OK;
}

static PhdaeStatus solve(Eop *eop, const Formula *formula, double *const *states, double t, const double *u,
                         PhdaeMessage *message)
{
    bool redone = false;
    TRY(eop_solve(eop, formula, states, t, u, message));
    return eop_mend(eop, &redone, message);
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
            const double *u =
                self->taken < self->outpaced_until ? run_mean_input(run, end - h / parts, end) : run_input(run, end);
            TRY(solve(eop, &euler, &self->substate, end, u, message));
            vector_copy(n, eop->next, self->substate);
        }
        double weight = 1.0;
        for (int other = 1; other < self->order; other++)
            weight *= other != parts ? (double)parts / (parts - other) : 1.0;
        vector_axpy(n, weight, self->substate, self->extrapolated);
    }
    vector_copy(n, self->extrapolated, eop->next);
    return eop_constrain(eop, t + h, message);
}

static Formula bdf_formula(const History *history, int order, double h)
{
    double alpha = 0.0;
    for (int j = 0; j < order; j++)
        alpha += 1.0 / (h + history->age[j]);
    return eop_formula(history, order, h, alpha);
}

static void integrate_input(FixedEop *self, Step step)
{
    Eop *eop = &self->eop;
    Run *run = eop->base.run;
    const int ports = run->model->ports;
    vector_copy(ports, run_mean_input(run, eop->base.t, step.end), eop->mean_u);
    for (int j = self->order - 1; j > 0; j--)
        vector_sum(ports, 1.0, self->past_input[j - 1], step.length, eop->mean_u, self->past_input[j]);
    vector_scale(ports, step.length, eop->mean_u, self->past_input[0]);
    if (self->order > 2 && run_input_outpaces(run, eop->base.t, step.end))
        self->outpaced_until = self->taken + self->order;
}

/* The paper's orders apply the formula to the integral of u. The higher ones take u at the new time, which does not
 * ring after a kink, unless that would miss part of it. */
static const double *step_input(FixedEop *self, const Formula *formula, Step step)
{
    Run *run = self->eop.base.run;
    if (self->order > 2 && self->taken >= self->outpaced_until)
        return run_input(run, step.end);
    vector_combine(run->model->ports, formula->points, formula->memory.of, (const double *const *)self->past_input,
                   self->u);
    return self->u;
}

static PhdaeStatus predict(FixedEop *self, int order, Step step, PhdaeMessage *message)
{
    Eop *eop = &self->eop;
    if (order > eop->history.count)
        return extrapolate_euler(self, eop->history.x[0], eop->base.t, step.length, message);
    if (self->whole_step.points == order && step.length == eop->base.run->job.options.dt)
        return solve(eop, &self->whole_step, eop->history.x, step.end, step_input(self, &self->whole_step, step),
                     message);
    const Formula formula = bdf_formula(&eop->history, order, step.length);
    if (step.length == eop->base.run->job.options.dt)
        self->whole_step = formula;
    return solve(eop, &formula, eop->history.x, step.end, step_input(self, &formula, step), message);
}

static PhdaeStatus step(Stepper *stepper, PhdaeMessage *message)
{
    FixedEop *self = (FixedEop *)stepper;
    Eop *eop = &self->eop;
    Run *run = stepper->run;
    const Step next = run_fixed_step(run, self->taken);
    /* As published, order 2 starts with one whole step of order 1. */
    const int order = self->order == 2 && self->taken == 0 ? 1 : self->order;

    integrate_input(self, next);
    TRY(predict(self, order, next, message));

    const Balance balance = eop_balance(eop, next.length, order);
    /* A stiff transient spoils the first predictions, and looking costs two energies, so it is done now and then. */
    const bool look_at_prediction =
        order > 2 && self->taken >= 2L * order && (self->taken % STEPS_PER_LOOK == 0 || next.end == run->piece_end);
    TRY(guard_step(&self->guard, eop, &balance, look_at_prediction, message));
    TRY(eop_accept(eop, next, &balance, message));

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
