/* EOP with adaptive step and order. The BDF formula has a fixed leading coefficient, so that the matrix changes only
 * when the step or the order does, and g is taken at the predictor. */
#include "solvers/methods/eop/eop.h"

#include "base/vector.h"
#include "solvers/tuning.h"

#include <float.h>
#include <math.h>

typedef struct AdaptiveEop {
    Eop eop;
    int order;       /* of the step on trial, and then of the last */
    double length;   /* of that */
    int equal_steps; /* before it */
    Formula formula; /* its, which serves again once all the history's steps are equal */
    bool all_sized;  /* until then the weights are renewed at every step */
} AdaptiveEop;

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    return eop_prepare((Eop *)stepper, stepper->settings.order + 1, message);
}

/* Order 1 predicts from two states, so the second is made up, on the tangent. */
static PhdaeStatus start(Stepper *stepper, const double *x, const double *slope, double h, PhdaeMessage *message)
{
    (void)message;
    History *history = &((Eop *)stepper)->history;
    stepper->matrix->solver->weight = stepper->scales->weight;
    /* Another method may have left an old Jacobian. */
    if (stepper->matrix->linearized && stepper->matrix->factored_alpha == 0.0)
        ((Eop *)stepper)->implicit.newton.age.wasted = INFINITY;
    eop_start((Eop *)stepper, x);
    vector_sum(stepper->system->n, 1.0, x, -h, slope, history->x[1]);
    history->age[1] = h;
    history->count = 2;
    return PHDAE_OK;
}

/* A variable is taken at both ends of the history, so that passing through zero does not stall the steps. */
static void weigh(AdaptiveEop *self, const StepPlan *plan)
{
    if (plan->taken % EOP_STEPS_PER_WEIGHING != 0 && plan->taken >= EOP_FIRST_WEIGHINGS && self->all_sized)
        return;
    const Scales *scales = self->eop.base.scales;
    eop_weigh(&self->eop, plan->taken > 0 ? plan->order : 0);
    int sizeless = 0;
    for (int i = 0; i < scales->system->n && !self->all_sized; i++)
        sizeless |= scales->size[i] == 0.0 && !scales_is_given(scales, i);
    self->all_sized = !sizeless;
}

/* Halfway from BDF's own to that of the next order. That keeps the order and halves the error, as in Klopfenstein's
 * numerical differentiation formulas, and it widens the explicit part's stability. The highest order goes all the way,
 * which is local extrapolation: while the steps are equal the formula is BDF6, and the estimate stays that of order 5.
 * Order 2 then damps a slow oscillation hardly at all, so to damp one the coefficient goes the other way. */
static double leading_coefficient(const StepPlan *plan)
{
    const int order = plan->order;
    static const double harmonic[EOP_HIGHEST_ORDER + 1] = {0.0, 1.0, 1.5, 11.0 / 6, 25.0 / 12, 137.0 / 60};
    return harmonic[order] + (plan->damps ? -0.5 : order == EOP_HIGHEST_ORDER ? 1.0 : 0.5) / (order + 1);
}

static void find_formula(AdaptiveEop *self, const StepPlan *plan)
{
    const Stepper *stepper = &self->eop.base;
    const Step step = plan->step;
    const int points = plan->order + 1;
    const double wanted = leading_coefficient(plan) / step.length;
    const double alpha = step_matrix_serves(stepper->matrix, wanted, SAME_STEP) ? stepper->matrix->alpha : wanted;
    const double change = fabs(step.length - self->length);
    const bool equal =
        change <= 2 * DBL_EPSILON * fabs(step.end) && change <= EOP_EQUAL_STEP * stepper->scales->rtol * step.length;
    self->equal_steps = equal && plan->taken > 0 && plan->rejections == 0 ? self->equal_steps + 1 : 0;
    self->length = step.length;
    self->order = plan->order;
    if (self->equal_steps <= points || alpha != self->formula.alpha || points != self->formula.points)
        self->formula = history_formula(&self->eop.history, points, step.length, alpha);
}

/* Overwrites `predicted`. */
static double distance_from_prediction(Eop *eop)
{
    vector_axpy(eop->base.system->n, -1.0, eop->next, eop->predicted);
    return scales_error(eop->base.scales, eop->predicted);
}

static double steady_error(const AdaptiveEop *self, int order, double distance)
{
    double spread = order + 1;
    const double inverse = 1.0 / self->length;
    for (int j = 0; j <= order; j++) {
        distance *= j + 1;
        spread *= 1.0 + self->eop.history.age[j] * inverse;
    }
    return distance / spread;
}

static double error_at(Stepper *stepper, int order)
{
    AdaptiveEop *self = (AdaptiveEop *)stepper;
    Eop *eop = &self->eop;
    if (order >= eop->history.count)
        return NAN;
    history_evaluate(&eop->history, stepper->system->n, order + 1, self->length, eop->predicted);
    return steady_error(self, order, distance_from_prediction(eop));
}

static PhdaeStatus attempt(Stepper *stepper, const StepPlan *plan, Attempt *result, PhdaeMessage *message)
{
    AdaptiveEop *self = (AdaptiveEop *)stepper;
    Eop *eop = &self->eop;
    const double h = plan->step.length;
    if (plan->rejections == 0)
        weigh(self, plan);
    if (plan->rejections > 0 || h > EOP_MOST_GROWTH * self->length)
        eop->fit.countdown = 0;
    find_formula(self, plan);
    const PhdaePoint at = system_point(stepper->system, plan->step.end, NULL);
    TRY(eop_correct(eop, &self->formula, eop->history.x, &at, message));
    const double distance = stepper->scales->exempts_algebraic ? distance_from_prediction(eop) : eop->distance;
    /* The formula's derivative errs by the distance times what alpha lacks of the next higher formula's. */
    double lacking = -self->formula.alpha;
    for (int j = 0; j <= plan->order; j++)
        lacking += 1.0 / (h + eop->history.age[j]);
    result->estimate.error = distance * h * fmax(fabs(lacking), 1.0 / (h + eop->history.age[plan->order]));
    result->estimate.steady = steady_error(self, plan->order, distance);
    result->x = eop->next;
    /* For the relaxation: at a low order, a gap between r and H that earlier steps left would spoil a restart. */
    result->order = EOP_HIGHEST_ORDER;
    result->quadrature = power_multistep_rule(plan->order);
    return PHDAE_OK;
}

static PhdaeStatus interpolate(Stepper *stepper, double t, double *x, PhdaeMessage *message)
{
    (void)message;
    const AdaptiveEop *self = (const AdaptiveEop *)stepper;
    history_evaluate(&self->eop.history, stepper->system->n, self->order + 1, t - stepper->last.end, x);
    return PHDAE_OK;
}

const StepperKind eop_adaptive_kind = {sizeof(AdaptiveEop),
                                       {.exponent = 2, .most_growth = EOP_MOST_GROWTH, .multistep = true},
                                       prepare,
                                       start,
                                       attempt,
                                       eop_accept,
                                       interpolate,
                                       error_at,
                                       NULL};
