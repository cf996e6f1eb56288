/* BDF-k-EOP at a fixed step, for k = 1 to 5. */
#include "solvers/methods/eop/eop.h"

#include "base/vector.h"
#include "solvers/tuning.h"

#include <stdlib.h>

enum { STEPS_PER_LOOK = 16 };

typedef struct FixedEop {
    Eop eop;
    int order;
    long taken;                            /* in this segment */
    Formula whole_step;                    /* the same for all but the first steps and a shortened last one */
    double *past_input[EOP_HIGHEST_ORDER]; /* the integrals of u from each state to the new one */
    long outpaced_until; /* the history spans a step that the input outpaced while `taken` is below this */
    double *u;
    double *substate; /* these two serve the starting steps above order 2 */
    double *extrapolated;
    double last_distance;
} FixedEop;

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    FixedEop *self = (FixedEop *)stepper;
    const PhdaeModel *model = stepper->integrator->model;
    self->order = stepper->integrator->method->info.order;
    double **ports[EOP_HIGHEST_ORDER + 1] = {&self->u};
    for (int j = 0; j < self->order; j++)
        ports[j + 1] = &self->past_input[j];
    double **const states[] = {&self->substate, &self->extrapolated};
    if (!vector_create_all(model->ports, (size_t)self->order + 1, ports) ||
        !vector_reserve_all(model->n, self->order > 2 ? COUNT_OF(states) : 0, states))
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
    (void)message;
    FixedEop *self = (FixedEop *)stepper;
    eop_start(&self->eop, x);
    self->taken = self->outpaced_until = 0;
    return PHDAE_OK;
}

/* With the given u, or if that is NULL with u(t). */
static PhdaeStatus solve(Eop *eop, const Formula *formula, double *const *states, double t, const double *u,
                         PhdaeMessage *message)
{
    Integrator *integrator = eop->base.integrator;
    const PhdaeModel *model = integrator->model;
    PhdaePoint at = timeline_point(&integrator->timeline, t, NULL);
    /* A residual can vanish only if the formula and a nonlinear constraint see the same input. */
    if (u && (integrator->published || !model->nonlinear_constraint || !model->forced_constraint))
        at.u = u;
    return eop_correct(eop, formula, states, &at, message);
}

/* A one-step method of order k - 1, whose error in k - 1 steps is of order k: first-order steps in 1, 2 .. k - 1
 * parts, extrapolated to infinitely many. Leaves its result in `next`. */
static PhdaeStatus extrapolate_euler(FixedEop *self, const double *x, double t, double h, PhdaeMessage *message)
{
    Eop *eop = &self->eop;
    Integrator *integrator = eop->base.integrator;
    const int n = integrator->model->dynamic;
    vector_fill(n, 0.0, self->extrapolated);
    for (int parts = 1; parts < self->order; parts++) {
        const Formula euler = eop_formula(&eop->history, 1, h / parts, parts / h);
        vector_copy(n, x, self->substate);
        for (int part = 1; part <= parts; part++) {
            const double end = t + h * part / parts;
            const bool outpaced = self->taken < self->outpaced_until;
            if (outpaced)
                timeline_mean_input(&integrator->timeline, end - h / parts, end, self->u);
            TRY(solve(eop, &euler, &self->substate, end, outpaced ? self->u : NULL, message));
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
    Integrator *integrator = eop->base.integrator;
    const int ports = integrator->model->ports;
    timeline_mean_input(&integrator->timeline, eop->base.t, step.end, eop->mean_u);
    for (int j = self->order - 1; j > 0; j--)
        vector_sum(ports, 1.0, self->past_input[j - 1], step.length, eop->mean_u, self->past_input[j]);
    vector_scale(ports, step.length, eop->mean_u, self->past_input[0]);
    if (timeline_input_outpaces(&integrator->timeline, eop->base.t, step.end))
        self->outpaced_until = self->taken + self->order;
}

/* The paper's orders apply the formula to the integral of u. The higher ones take u at the new time, which does not
 * ring after a kink, unless that would miss part of it. */
static const double *step_input(FixedEop *self, const Formula *formula)
{
    if (self->order > 2 && self->taken >= self->outpaced_until)
        return NULL;
    vector_combine(self->eop.base.integrator->model->ports, formula->points, formula->memory.of,
                   (const double *const *)self->past_input, self->u);
    return self->u;
}

static PhdaeStatus take_formula(FixedEop *self, int order, Step step, PhdaeMessage *message)
{
    Eop *eop = &self->eop;
    const bool whole = step.length == eop->base.integrator->timeline.dt;
    const Formula formula =
        whole && self->whole_step.points == order ? self->whole_step : bdf_formula(&eop->history, order, step.length);
    if (whole)
        self->whole_step = formula;
    return solve(eop, &formula, eop->history.x, step.end, step_input(self, &formula), message);
}

/* The balance has too few earlier steps for its order, so it is given states within this one. */
static PhdaeStatus take_starting_step(FixedEop *self, Step step, PhdaeMessage *message)
{
    Eop *eop = &self->eop;
    Integrator *integrator = eop->base.integrator;
    const int points = (self->order + 1) / 2;
    for (int k = 0; k < points && balance_corrects(&integrator->balance); k++) {
        const double length = power_gauss_nodes(points)[k] * step.length;
        TRY(extrapolate_euler(self, eop->history.x[0], eop->base.t, length, message));
        balance_add_node(integrator, eop->base.t + length, eop->next, NULL);
    }
    return extrapolate_euler(self, eop->history.x[0], eop->base.t, step.length, message);
}

/* An unstable mode alternates in sign, and the prediction of order k magnifies it 2^k times, so it shows there long
 * before it does in H. Overwrites `predicted`. */
static PhdaeStatus guard_prediction(Eop *eop, double t, PhdaeMessage *message)
{
    Integrator *integrator = eop->base.integrator;
    Scales *scales = &integrator->scales;
    const int n = integrator->model->dynamic;
    double *change = integrator->work[0];
    PhdaePoint at = timeline_point(&integrator->timeline, t, eop->predicted);
    scales_gradient(scales, &at, change);
    at.x = eop->next;
    scales_gradient(scales, &at, scales->gradient);
    vector_axpy(n, -1.0, scales->gradient, change);
    vector_axpy(n, -1.0, eop->next, eop->predicted);
    const double in_play = fmax(scales->energy, vector_absolute_dot(n, eop->next, scales->gradient));
    if (vector_absolute_dot(n, eop->predicted, change) <= LARGEST_PREDICTION_ERROR * in_play)
        return PHDAE_OK;
    return eop_trouble(eop, "the scheme is unstable, and its predictions are far from the solution", message);
}

static PhdaeStatus treat_energy(FixedEop *self, Step step, int order, PhdaeMessage *message)
{
    Eop *eop = &self->eop;
    Integrator *integrator = eop->base.integrator;
    if (integrator->balance.mode == ENERGY_AUXILIARY) {
        Relaxation relaxation = relaxation_find(eop, step, order);
        TRY(relaxation_guard(eop, step, &relaxation, message));
        return relaxation_apply(eop, step, &relaxation, message);
    }
    if (!balance_corrects(&integrator->balance))
        return vector_is_finite(integrator->model->dynamic, eop->next)
                   ? PHDAE_OK
                   : FAIL(message, PHDAE_FAILED, NOT_FINITE ", or the scheme is unstable");
    /* The distance from the prediction may pass through zero where the error does not. */
    const double error = fmax(fmax(eop->distance, self->last_distance), 1e3 * NEWTON_TIGHT_TOLERANCE);
    self->last_distance = eop->distance;
    double share = 0.0;
    return balance_correct(integrator, step, order, error, eop->next, &share, message);
}

static PhdaeStatus step(Stepper *stepper, PhdaeMessage *message)
{
    FixedEop *self = (FixedEop *)stepper;
    Eop *eop = &self->eop;
    Integrator *integrator = stepper->integrator;
    const Step next = timeline_fixed_step(&integrator->timeline, self->taken);
    /* As published, order 2 starts with one whole step of order 1. */
    const int order = self->order == 2 && self->taken == 0 ? 1 : self->order;
    const bool guarded = !integrator->published || integrator->may_linearize || balance_corrects(&integrator->balance);
    const bool looks = self->taken % STEPS_PER_LOOK == 0;
    if (guarded && (looks || self->taken < 4 || (eop->fit.countdown <= 0 && !integrator->model->kernels->reduced)))
        eop_weigh(eop, eop->history.count - 1);

    integrate_input(self, next);
    balance_begin_nodes(&integrator->balance);
    TRY(order > eop->history.count ? take_starting_step(self, next, message)
                                   : take_formula(self, order, next, message));
    /* A stiff transient spoils the first predictions, and looking costs two gradients, so it is done now and then. */
    if (!integrator->published && order > 2 && self->taken >= 2L * order &&
        (looks || eop->fit.iterating || eop->fit.misfits > 0 || next.end == integrator->timeline.segment_end))
        TRY(guard_prediction(eop, next.end, message));
    TRY(treat_energy(self, next, order, message));
    eop_accept(eop, next);
    self->taken++;
    return PHDAE_OK;
}

static PhdaeStatus state_at(Stepper *stepper, double t, double *x, PhdaeMessage *message)
{
    FixedEop *self = (FixedEop *)stepper;
    Eop *eop = &self->eop;
    const History *history = &eop->history;
    const int n = stepper->integrator->model->dynamic;
    const double into_step = stepper->length - (stepper->t - t);
    if (t == stepper->t || into_step <= 0.0) {
        vector_copy(n, history->x[t == stepper->t ? 0 : 1], x);
    } else if (history->count < self->order) {
        /* Too few states yet for a polynomial of the method's order. */
        const Fit fit = eop->fit;
        TRY(extrapolate_euler(self, history->x[1], t - into_step, into_step, message));
        eop->fit = fit;
        vector_copy(n, eop->next, x);
    } else {
        const Weights weights = history_value(history, history->count, t - stepper->t);
        history_combine(history, n, history->count, &weights, x);
    }
    return PHDAE_OK;
}

const StepperKind eop_fixed_kind = {sizeof(FixedEop), prepare, start, step, state_at, release};
