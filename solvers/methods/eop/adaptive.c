/* EOP with adaptive step and order. The BDF formula has a fixed leading coefficient, so that the matrix changes only
 * when the step or the order does, and g is taken at the predictor. */
#include "solvers/methods/eop/controller.h"

#include "base/vector.h"
#include "solvers/tuning.h"

#include <float.h>
#include <math.h>

/* After this many failures of one step the history is taken to be misleading, as it is behind a sharp kink. */
enum { FAILURES_BEFORE_RESTART = 3 };

typedef struct AdaptiveEop {
    Eop eop;
    Controller controller;
    int last_order;
    Formula formula; /* the last one, which serves again once all the history's steps are equal */
    double length;   /* of the last step */
    int equal_steps; /* before that one */
} AdaptiveEop;

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    AdaptiveEop *self = (AdaptiveEop *)stepper;
    Integrator *integrator = stepper->integrator;
    Scales *scales = &integrator->scales;
    const double rtol = fmax(scales->rtol, 100 * DBL_EPSILON); /* below that, rounding takes over */
    scales->atol *= rtol / scales->rtol;
    scales->rtol = rtol;
    integrator->matrix.solver->weight = scales->weight;
    self->controller.eop = &self->eop;
    return eop_prepare(&self->eop, (int)integrator->job.options.max_order + 1, message);
}

static void release(Stepper *stepper)
{
    eop_release((Eop *)stepper);
}

/* Order 1 predicts from two states, so the second is made up, on the tangent. */
static PhdaeStatus start_from_newest(AdaptiveEop *self, PhdaeMessage *message)
{
    Eop *eop = &self->eop;
    Integrator *integrator = eop->base.integrator;
    History *history = &eop->history;
    double *slope = eop->predicted;
    TRY(ode_slope(integrator->ode, &integrator->timeline, eop->base.t, history->x[0], slope, eop->next, message));
    controller_start(&self->controller, slope);
    vector_sum(integrator->model->dynamic, 1.0, history->x[0], -self->controller.h, slope, history->x[1]);
    history->age[1] = self->controller.h;
    history->count = 2;
    return PHDAE_OK;
}

static PhdaeStatus restart(AdaptiveEop *self, PhdaeMessage *message)
{
    Integrator *integrator = self->eop.base.integrator;
    double *x = self->eop.history.x[0];
    const PhdaePoint at = timeline_point(&integrator->timeline, self->eop.base.t, x);
    TRY(constraint_solve(integrator->constraint, &at, x, 0.0, message));
    return start_from_newest(self, message);
}

static PhdaeStatus start(Stepper *stepper, const double *x, PhdaeMessage *message)
{
    AdaptiveEop *self = (AdaptiveEop *)stepper;
    eop_start(&self->eop, x);
    return stepper->t < stepper->integrator->timeline.segment_end ? start_from_newest(self, message) : PHDAE_OK;
}

/* Divides the time to the next breakpoint into equal steps, so that landing there takes no short step and no further
 * factorization. */
static Step plan(Timeline *timeline, double t, double *h)
{
    const double stop = timeline_next_breakpoint(timeline, t);
    const double longest = timeline_longest_step(timeline, t, NULL);
    const double stretch = 0.05;
    const double steps = fmax(ceil((stop - t) / *h - stretch), fmax(1.0, ceil((stop - t) / longest - 1e-9)));
    const double even = isinf(stop) ? fmin(*h, longest) : (stop - t) / steps;
    /* h sets alpha, and keeps its value across rounding. The step's length is exactly that between its two times. */
    if (fabs(even - *h) > 1e-6 * *h)
        *h = even;
    const double end = steps == 1.0 ? stop : t + even;
    return (Step){end - t, end};
}

/* Halfway from BDF's own to that of the next order. That keeps the order and halves the error, as in Klopfenstein's
 * numerical differentiation formulas, and it widens the explicit part's stability. The highest order goes all the way,
 * which is local extrapolation: while the steps are equal the formula is BDF6, and the estimate stays that of order 5.
 */
static double leading_coefficient(int order)
{
    static const double harmonic[EOP_HIGHEST_ORDER + 1] = {0.0, 1.0, 1.5, 11.0 / 6, 25.0 / 12, 137.0 / 60};
    return harmonic[order] + (order == EOP_HIGHEST_ORDER ? 1.0 : 0.5) / (order + 1);
}

static PhdaeStatus relax(Eop *eop, Step step, PhdaeMessage *message)
{
    Integrator *integrator = eop->base.integrator;
    timeline_mean_input(&integrator->timeline, eop->base.t, step.end, eop->mean_u);
    /* The highest order's exponent throughout: at a low one, a gap between r and H that earlier steps left would spoil
     * the tiny steps of a restart. */
    Relaxation relaxation = relaxation_find(eop, step, EOP_HIGHEST_ORDER);
    if (!isfinite(relaxation.energy.stored + relaxation.energy.dissipation + relaxation.budget))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    const bool within = relaxation.xi > 0.0 && fabs(1.0 - relaxation.eta) <= integrator->scales.rtol;
    if (!within && balance_audit(integrator, step.end, eop->next))
        return FAIL(message, PHDAE_FAILED, "the energy has left the budget that the ports paid for; raise %s",
                    job_option_name(&integrator->job, "c0").text);
    relaxation.eta = within ? relaxation.eta : 1.0;
    return relaxation_apply(eop, step, &relaxation, message);
}

/* PHDAE_FAILED asks for a shorter step, and the message says why. The history is not touched. */
static PhdaeStatus attempt(AdaptiveEop *self, Step step, ErrorEstimate *estimate, PhdaeMessage *message)
{
    Eop *eop = &self->eop;
    Integrator *integrator = eop->base.integrator;
    const int order = self->controller.order;
    const double alpha = leading_coefficient(order) / self->controller.h;
    const bool equal = fabs(step.length - self->length) <= 2 * DBL_EPSILON * fabs(step.end) &&
                       fabs(step.length - self->length) <= 1e-4 * integrator->scales.rtol * step.length;
    self->equal_steps = equal && eop->history.count > 2 ? self->equal_steps + 1 : 0;
    self->length = step.length;
    if (self->equal_steps <= order + 1 || alpha != self->formula.alpha || order + 1 != self->formula.points)
        self->formula = eop_formula(&eop->history, order + 1, step.length, alpha);
    const PhdaePoint at = timeline_point(&integrator->timeline, step.end, NULL);
    TRY(eop_correct(eop, &self->formula, eop->history.x, &at, message));
    *estimate = controller_estimate(&self->controller, alpha);
    if (!(estimate->error <= 1.0))
        return FAIL(message, PHDAE_FAILED, "%s", isfinite(estimate->error) ? STEP_UNDERFLOW : NOT_FINITE);
    if (integrator->balance.mode == ENERGY_AUXILIARY)
        return relax(eop, step, message);
    if (!balance_corrects(&integrator->balance))
        return PHDAE_OK;
    double share = 0.0;
    const PhdaeStatus status = balance_correct(integrator, step, order, 1.0, eop->next, &share, message);
    estimate->steady = fmax(estimate->steady, EOP_CORRECTION_WEIGHT * share);
    return status;
}

static PhdaeStatus step(Stepper *stepper, PhdaeMessage *message)
{
    AdaptiveEop *self = (AdaptiveEop *)stepper;
    Controller *controller = &self->controller;
    Integrator *integrator = stepper->integrator;
    controller_weigh(controller);
    for (int failures = 0;; failures++) {
        const Step next = plan(&integrator->timeline, stepper->t, &controller->h);
        ErrorEstimate estimate = {NAN, NAN};
        const PhdaeStatus status = attempt(self, next, &estimate, message);
        if (status == PHDAE_OK) {
            self->last_order = controller->order;
            controller_accept(controller, estimate, failures > 0);
            eop_accept(&self->eop, next);
        }
        if (status != PHDAE_FAILED)
            return status;
        integrator->outcome.stats.rejected++;
        self->eop.fit.countdown = 0;
        self->length = 0.0;
        controller_reject(controller, estimate, failures > 0);
        const double shorter = controller->h;
        if (shorter < timeline_resolution(&integrator->timeline, stepper->t))
            return status;
        if (failures + 1 == FAILURES_BEFORE_RESTART) {
            TRY(restart(self, message));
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
    history_combine(history, stepper->integrator->model->dynamic, points, &weights, x);
    return PHDAE_OK;
}

const StepperKind eop_adaptive_kind = {sizeof(AdaptiveEop), prepare, start, step, state_at, release};
