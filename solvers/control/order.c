/* The step and the order of a multistep method. Each change costs a factorization, so they change seldom. */
#include "solvers/control/controller.h"

#include "solvers/tuning.h"

#include <float.h>
#include <math.h>

static const double ramp_growth[] = RAMP_GROWTH;

/* An order, and the ratio of the step that it could take to the present one. */
typedef struct Offer {
    int order;
    double ratio;
} Offer;

static Offer offer_from(int order, double error)
{
    return (Offer){order, powf((float)(MULTISTEP_AIM / (error + FLT_MIN)), 1.0F / (float)(order + 1))};
}

/* A retreat begins at order 1, whose whole error is damping, however short the step. */
static int highest_allowed(const Controller *self)
{
    const Retreat *retreat = &self->retreat;
    return !retreat->under_way                                           ? self->highest_order
           : retreat->steps < RETREAT_DAMPING && self->h < retreat->edge ? 1
                                                                         : STABLE_ORDER;
}

/* Asking costs a third of a step. The other order must promise a step longer by the factor `lead`. */
static Offer or_order(const Controller *self, Offer present, int order, double lead)
{
    if (order < 1 || order > highest_allowed(self))
        return present;
    const Offer other = offer_from(order, self->probe.error_at(self->probe.stepper, order));
    return other.ratio > lead * present.ratio ? other : present;
}

static Offer or_higher(const Controller *self, Offer present)
{
    const bool wary = self->order == STABLE_ORDER && self->retreat.extension > 2L * RETREAT_TRIAL;
    return or_order(self, present, self->order + 1, wary ? RELAPSE_LEAD : 1.0);
}

/* An unstable mode alternates in sign, which makes the lower order, with its wider stability, look better. */
static Offer or_lower(const Controller *self, Offer present)
{
    return or_order(self, present, self->order - 1, LOWER_ORDER_LEAD);
}

/* A high order magnifies the history's errors when the step grows again and again, so one that is not needed goes. */
static Offer or_lower_if_ample(const Controller *self, Offer present)
{
    const double most = self->law.most_growth;
    if (present.ratio < most || present.order <= STABLE_ORDER + 1)
        return present;
    const Offer lower = offer_from(present.order - 1, self->probe.error_at(self->probe.stepper, present.order - 1));
    return lower.ratio >= most ? lower : present;
}

static void change(Controller *self, Offer offer, double least, double most)
{
    if (offer.order != self->order) {
        self->order_age = 0;
        self->next_order_check = offer.order == self->highest_order ? STEPS_PER_TOP_ORDER_CHECK : offer.order + 1;
    }
    self->order = offer.order;
    self->h *= fmax(least, fmin(offer.ratio, most));
    self->held = 0;
    self->shrunk = false;
}

/* Stays at a low order for as long as that lets the step grow faster. */
static void ramp(Controller *self, Offer offer)
{
    const int order = self->order;
    const bool can_rise = order < self->highest_order;
    if (can_rise && order == 1)
        offer.order = 2;
    else if (can_rise && offer.ratio < ramp_growth[order + 1])
        offer = or_higher(self, offer);
    else
        offer = or_lower_if_ample(self, offer);
    if (offer.order > order || offer.ratio > WORTHWHILE_RATIO)
        change(self, offer, BREAKDOWN_RATIO, ramp_growth[offer.order]);
    else
        self->ramping = can_rise && self->held < RAMP_PATIENCE && offer.ratio > KEPT_RATIO;
}

/* Shrinking before a step fails is what keeps rejections rare at a stability limit. An instability shrinks the step
 * again and again, so the first time need not look at other orders. */
static void shrink(Controller *self, Offer offer)
{
    if (self->shrunk)
        offer = or_lower(self, offer);
    if (self->shrunk && offer.order == self->order && self->order_age > self->order)
        offer = or_higher(self, offer);
    change(self, offer, BREAKDOWN_RATIO, 1.0);
    self->shrunk = true;
}

/* A retreat that has paid lasts twice as long the next time, and one that has not makes the next wait longer. */
static void review_retreat(Controller *self)
{
    Retreat *retreat = &self->retreat;
    const bool pays = self->h > (retreat->steps < RETREAT_TRIAL ? RETREAT_HOPELESS : 1.0) * retreat->edge;
    if (!pays)
        *retreat = (Retreat){.wait = retreat->wait + RETREAT_TRIAL};
    else if (retreat->steps >=
             (self->h < RETREAT_CLEAR * retreat->edge ? RETREAT_LONG_TRIALS : 1) * RETREAT_TRIAL + retreat->extension)
        *retreat = (Retreat){.edge = retreat->edge, .reached = self->h, .extension = 2 * retreat->steps};
}

/* Above order 2 the formulas are unstable for some lightly damped modes. The step then keeps shrinking at the edge of
 * stability, where no neighbouring order looks better. The sign of it is that order 2 would do nearly as well, and only
 * a trial shows whether that damps the modes and then takes long steps. */
static bool begins_retreat(Controller *self, Offer present)
{
    Retreat *retreat = &self->retreat;
    if (self->order <= STABLE_ORDER || retreat->steps < retreat->wait)
        return false;
    const Offer stable = offer_from(STABLE_ORDER, self->probe.error_at(self->probe.stepper, STABLE_ORDER));
    const bool relapsed = self->h < retreat->reached;
    /* An edge stays where it is. */
    if (retreat->signs == 0 || self->h > RETREAT_EDGE_SPREAD * retreat->first_sign) {
        retreat->signs = 0;
        retreat->first_sign = self->h;
    }
    retreat->signs = stable.ratio > RETREAT_LEAST_RATIO * present.ratio ? retreat->signs + 1 : 0;
    if (retreat->signs < (relapsed ? RETREAT_SIGNS_OF_RELAPSE : RETREAT_SIGNS))
        return false;
    retreat->under_way = retreat->called_for = true;
    retreat->steps = 0;
    retreat->edge = self->h * present.ratio;
    change(self, offer_from(1, self->probe.error_at(self->probe.stepper, 1)), LEAST_STEP_RATIO, 1.0);
    return true;
}

/* For a step that need not shrink. */
static void reconsider(Controller *controller, Offer offer, bool due, bool grows, bool settled)
{
    const int order = controller->order;
    if (due) {
        controller->next_order_check =
            controller->order_age +
            (order == controller->highest_order ? STEPS_PER_TOP_ORDER_CHECK : STEPS_PER_ORDER_CHECK);
        offer = or_lower(controller, offer);
    }
    if (offer.order == order && offer.ratio < controller->law.most_growth)
        offer = or_higher(controller, offer);
    else if (offer.order == order && grows)
        offer = or_lower_if_ample(controller, offer);
    if (offer.order != order || grows)
        change(controller, offer, KEPT_RATIO, settled ? controller->law.most_growth : 1.0);
}

void order_accept(Controller *controller, double steady_error)
{
    const int order = controller->order;
    controller->retreat.steps++;
    if (controller->retreat.under_way)
        review_retreat(controller);
    controller->held++;
    controller->order_age++;
    /* A change takes `order` steps to work through the history, but an error that is far too small need not wait. */
    const bool settled =
        controller->rejections == 0 && controller->held > (steady_error < FAR_BELOW_AIM ? order / 2 : order);
    const bool due = controller->order_age >= controller->next_order_check;
    /* Most steps change nothing, which can be told without taking a root. */
    double if_shorter = steady_error;
    double if_longer = steady_error;
    for (int j = 0; j <= order; j++) {
        if_shorter *= KEPT_RATIO;
        if_longer *= WORTHWHILE_RATIO;
    }
    const bool shrinks = if_shorter > MULTISTEP_AIM;
    const bool grows = settled && if_longer <= MULTISTEP_AIM;
    if (!controller->ramping && !due && !shrinks && !grows)
        return;
    Offer offer = offer_from(order, steady_error);
    const bool may_be_at_edge = shrinks ? !controller->shrunk || controller->held > STEPS_HELD
                                        : due && !grows && order == controller->highest_order;
    if (may_be_at_edge && !controller->ramping && begins_retreat(controller, offer))
        return;
    if (controller->ramping || shrinks) {
        (controller->ramping ? ramp : shrink)(controller, offer);
        return;
    }
    reconsider(controller, offer, due, grows, settled);
}

void order_reject(Controller *controller, double error)
{
    const Offer present = offer_from(controller->order, error);
    controller->ramping &= controller->order <= 2 && controller->taken <= 2;
    if (!isfinite(error))
        change(controller, present, MULTISTEP_BREAKDOWN_RATIO, MULTISTEP_BREAKDOWN_RATIO);
    else if (controller->ramping)
        change(controller, present, LEAST_FIRST_RATIO, BREAKDOWN_RATIO);
    else
        change(controller, or_lower(controller, present), LEAST_STEP_RATIO,
               controller->rejections > 0 ? BREAKDOWN_RATIO : KEPT_RATIO);
    controller->held = -STEPS_HELD;
}
