/* EOP with adaptive step and order. The BDF formula has a fixed leading coefficient, so that the matrix changes only
 * when the step or the order does, and g is taken at the predictor. */
#include "solvers/eop/controller.h"

#include "base/vector.h"
#include "solvers/reduced.h"

#include <math.h>

/* After this many failures of one step the history is taken to be misleading, as it is behind a sharp corner. */
enum { FAILURES_BEFORE_RESTART = 3 };

typedef struct AdaptiveEop {
    Eop eop;
    Controller controller;
    Reduced *reduced;
    int last_order;
} AdaptiveEop;

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    AdaptiveEop *self = (AdaptiveEop *)stepper;
    if (!controller_create(&self->controller, &self->eop))
        return OUT_OF_MEMORY(message);
    TRY(eop_prepare(&self->eop, (int)stepper->run->job.options.max_order + 1, message));
    return reduced_create(stepper->run, &self->reduced, message);
}

static void release(Stepper *stepper)
{
    AdaptiveEop *self = (AdaptiveEop *)stepper;
    eop_release(&self->eop);
    controller_free(&self->controller);
    reduced_destroy(self->reduced);
}

/* Order 1 predicts from two states, so the second is made up, on the tangent. */
static PhdaeStatus start_from_newest(AdaptiveEop *self, PhdaeMessage *message)
{
    Eop *eop = &self->eop;
    History *history = &eop->history;
    double *slope = eop->predicted;
    TRY(reduced_slope(self->reduced, eop->base.t, history->x[0], slope, eop->next, message));
    controller_start(&self->controller, slope);
    vector_sum(eop->base.run->model->dynamic, 1.0, history->x[0], -self->controller.h, slope, history->x[1]);
    history->age[1] = self->controller.h;
    history->count = 2;
    return PHDAE_OK;
}

static PhdaeStatus start(Stepper *stepper, const double *x, PhdaeMessage *message)
{
    AdaptiveEop *self = (AdaptiveEop *)stepper;
    TRY(eop_start(&self->eop, x, message));
    return stepper->t < stepper->run->piece_end ? start_from_newest(self, message) : PHDAE_OK;
}

/* Divides the way to the next stop evenly, so that landing there takes no short step and no further factorization. */
static Step plan(const Run *run, double t, double *h)
{
    const double stop = run_next_stop(run, t);
    const double stretch = 0.05;
    const double steps = fmax(1.0, ceil((stop - t) / fmin(*h, run_longest_step(run)) - stretch));
    const double even = (stop - t) / steps;
    /* h sets alpha, and keeps its value across rounding. The step's length is exactly that between its two times. */
    if (fabs(even - *h) > 1e-6 * *h)
        *h = even;
    const double end = steps == 1.0 ? stop : t + even;
    return (Step){end - t, end};
}

/* Halfway from BDF's own to that of the next order. That keeps the order and halves the error, as in Klopfenstein's
 * numerical differentiation formulas, and it widens the explicit part's stability. */
static double leading_coefficient(int order)
{
    double sum = 0.0;
    for (int j = 1; j <= order; j++)
        sum += 1.0 / j;
    return sum + 0.5 / (order + 1);
}

/* PHDAE_FAILED asks for a shorter step, and the message says why. Neither r nor the history is touched. */
static PhdaeStatus attempt(AdaptiveEop *self, Step step, Estimate *estimate, Balance *balance, PhdaeMessage *message)
{
    Eop *eop = &self->eop;
    Run *run = eop->base.run;
    const int order = self->controller.order;
    const Formula formula =
        eop_formula(&eop->history, order + 1, step.length, leading_coefficient(order) / self->controller.h);
    TRY(eop_solve(eop, &formula, eop->history.x, step.end, run_input(run, step.end), message));

    *estimate = controller_estimate(&self->controller, formula.alpha);
    bool redone = false;
    if (estimate->error <= 1.0)
        TRY(eop_mend(eop, &redone, message));
    if (redone)
        *estimate = controller_estimate(&self->controller, formula.alpha);
    if (!(estimate->error <= 1.0))
        return FAIL(message, PHDAE_FAILED, "%s", isfinite(estimate->error) ? STEP_UNDERFLOW : NOT_FINITE);

    /* The highest order's exponent throughout: at a low one, a gap between r and H that earlier steps left would spoil
     * the tiny steps of a restart. */
    vector_copy(run->model->ports, run_mean_input(run, eop->base.t, step.end), eop->mean_u);
    *balance = eop_balance(eop, step.length, EOP_HIGHEST_ORDER);
    if (!isfinite(balance->energy.stored + balance->energy.dissipation + balance->budget))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    if (!(balance->budget > 0.0 && fabs(1.0 - balance->eta) <= self->controller.norm.rtol))
        return FAIL(message, PHDAE_FAILED,
                    "the energy has left the budget that the ports paid for; check the model with phdae-check, or "
                    "raise --c0");
    return PHDAE_OK;
}

static PhdaeStatus step(Stepper *stepper, PhdaeMessage *message)
{
    AdaptiveEop *self = (AdaptiveEop *)stepper;
    Controller *controller = &self->controller;
    Run *run = stepper->run;
    for (int failures = 0;; failures++) {
        const Step next = plan(run, stepper->t, &controller->h);
        Estimate estimate = {NAN, NAN};
        Balance balance;
        const PhdaeStatus status = attempt(self, next, &estimate, &balance, message);
        if (status == PHDAE_OK) {
            self->last_order = controller->order;
            controller_accept(controller, estimate, failures > 0);
            return eop_accept(&self->eop, next, &balance, message);
        }
        if (status != PHDAE_FAILED)
            return status;
        run->outcome.stats.rejected++;
        controller_reject(controller, estimate, failures > 0);
        const double shorter = controller->h;
        if (shorter < run_resolution(run, stepper->t))
            return status;
        if (failures + 1 == FAILURES_BEFORE_RESTART) {
            TRY(start_from_newest(self, message));
            controller->h = fmin(controller->h, shorter);
        }
    }
}

static PhdaeStatus state_at(Stepper *stepper, double t, double *x, PhdaeMessage *message)
{
    (void)message;
    const AdaptiveEop *self = (const AdaptiveEop *)stepper;
    const History *history = &self->eop.history;
    const int points = t == stepper->t ? 1 : self->last_order + 1;
    const Weights weights = history_value(history, points, t - stepper->t);
    history_combine(history, stepper->run->model->dynamic, points, &weights, x);
    return PHDAE_OK;
}

const StepperKind eop_adaptive_kind = {sizeof(AdaptiveEop), prepare, start, step, state_at, release};
