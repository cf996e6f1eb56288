#include "solvers/methods/eop/controller.h"

#include "base/vector.h"
#include "solvers/tuning.h"

#include <float.h>
#include <math.h>

/* How fast the step may grow at each order, one step after another, before the formula amplifies its own errors. */
static const double ramp_growth[EOP_HIGHEST_ORDER + 1] = {0.0, 8.0, 4.0, 2.0, 1.6, 1.4};

static void weigh(Controller *self, int older)
{
    const Integrator *integrator = self->eop->base.integrator;
    eop_weigh(self->eop, older);
    int sizeless = 0;
    for (int i = 0; i < integrator->model->dynamic && !self->all_sized; i++)
        sizeless |= integrator->scales.size[i] == 0.0;
    self->all_sized = !sizeless || integrator->scales.atol > 0.0;
    for (int i = 0; integrator_exempts_algebraic(integrator) && i < integrator->model->n; i++)
        integrator->scales.weight[i] *= integrator->model->structure.diagonal[i] != 0.0;
}

void controller_start(Controller *controller, const double *slope)
{
    const Stepper *stepper = &controller->eop->base;
    const Timeline *timeline = &stepper->integrator->timeline;
    const int n = stepper->integrator->model->dynamic;
    const double *weight = stepper->integrator->scales.weight;
    weigh(controller, 0);
    const double size = fmax(1.0, vector_rms_norm(n, controller->eop->history.x[0], weight));
    const double speed = vector_rms_norm(n, slope, weight);
    /* If x changes by its size in the time T = size / speed, a first step errs by about size (h / T)^2. From rest that
     * is far too timid, and in a tiny step alpha E drowns the constraint in rounding; a rejection costs less. */
    const double room = fmin(timeline->segment_end - stepper->t, timeline->span);
    const double h =
        fmin(fmax(0.3 * sqrt(size) / speed, EOP_LEAST_FIRST_STEP * room), 0.01 * timeline_off_beat(timeline) * room);
    controller->h = fmax(h, 4 * timeline_resolution(timeline, stepper->t));
    controller->order = 1;
    controller->held = controller->order_age = 0;
    controller->weight_age = 1;
    controller->ramping = true;
}

/* Where a coil meets a blocking diode the index is nearly two: the algebraic variables' errors grow as the step
 * shrinks, which holds the order down, or they change faster than a double can tell times apart. They follow from the
 * others, so then they do not count. */
static bool ignores_algebraic(const Controller *self)
{
    const Integrator *integrator = self->eop->base.integrator;
    return integrator->model->nonlinear_constraint &&
           (self->low_steps > EOP_LOW_ORDER_PATIENCE || self->h < EOP_SHORT_STEP * integrator->timeline.span);
}

static double distance_from_prediction(const Controller *self)
{
    const Integrator *integrator = self->eop->base.integrator;
    const int n = integrator->model->dynamic;
    if (!ignores_algebraic(self))
        return vector_rms_distance(n, self->eop->next, self->eop->predicted, integrator->scales.weight);
    const Sparse *V = &integrator->model->structure.right_null;
    double *change = integrator->work[0];
    vector_sum(n, 1.0, self->eop->next, -1.0, self->eop->predicted, change);
    for (int j = 0; j < V->columns; j++) {
        const int last = V->start[j + 1] - 1;
        const double along = change[V->row[last]] / V->value[last];
        for (int k = V->start[j]; k <= last; k++)
            change[V->row[k]] -= along * V->value[k];
    }
    return vector_rms_norm(n, change, integrator->scales.weight);
}

static double steady_error(const Controller *self, int order, double distance)
{
    double spread = order + 1;
    const double inverse = 1.0 / self->h;
    for (int j = 0; j <= order; j++) {
        distance *= j + 1;
        spread *= 1.0 + self->eop->history.age[j] * inverse;
    }
    return distance / spread;
}

void controller_weigh(Controller *controller)
{
    /* A variable is taken at both ends of the history, so that passing through zero does not stall the steps. */
    if (controller->weight_age++ % EOP_STEPS_PER_WEIGHING == 0 || controller->ramping || !controller->all_sized)
        weigh(controller, controller->order < controller->eop->history.count ? controller->order : 0);
}

ErrorEstimate controller_estimate(const Controller *controller, double alpha)
{
    const History *history = &controller->eop->history;
    const int order = controller->order;
    const double h = controller->h;
    const double distance =
        ignores_algebraic(controller) ? distance_from_prediction(controller) : controller->eop->distance;
    /* The formula's derivative errs by the distance times what alpha lacks of the next higher formula's. */
    double lacking = -alpha;
    for (int j = 0; j <= order; j++)
        lacking += 1.0 / (h + history->age[j]);
    return (ErrorEstimate){.error = distance * h * fmax(fabs(lacking), 1.0 / (h + history->age[order])),
                           .steady = steady_error(controller, order, distance)};
}

/* An order, and the ratio of the step that it could take to the present one. */
typedef struct Choice {
    int order;
    double ratio;
} Choice;

static Choice choice_from(int order, double error)
{
    return (Choice){order, powf((float)(EOP_AIM / (error + FLT_MIN)), 1.0F / (float)(order + 1))};
}

/* Takes two passes over the history. */
static Choice choice_at(const Controller *self, int order)
{
    const History *history = &self->eop->history;
    if (order < 1 || order >= history->count)
        return (Choice){order, 0.0};
    const Weights weights = history_value(history, order + 1, self->h);
    history_combine(history, self->eop->implicit.newton.n, order + 1, &weights, self->eop->predicted);
    return choice_from(order, steady_error(self, order, distance_from_prediction(self)));
}

static Choice better(Choice present, Choice other)
{
    return other.ratio > present.ratio ? other : present;
}

static void change(Controller *self, Choice choice, double least, double most)
{
    if (choice.order != self->order) {
        self->order_age = 0;
        self->next_order_check =
            choice.order == self->eop->history.capacity - 1 ? EOP_STEPS_PER_ORDER_CHECK : choice.order + 1;
    }
    self->order = choice.order;
    self->h *= fmax(least, fmin(choice.ratio, most));
    self->held = 0;
    self->shrunk = false;
}

/* Stays at a low order for as long as that lets the step grow faster. */
static void ramp(Controller *self, Choice choice)
{
    const int highest = self->eop->history.capacity - 1;
    const int order = self->order;
    if (order == 1 && highest > 1)
        choice.order = 2;
    else if (order < highest && choice.ratio < ramp_growth[order + 1])
        choice = better(choice, choice_at(self, order + 1));
    if (choice.order > order || choice.ratio > EOP_WORTHWHILE_RATIO)
        change(self, choice, 0.5, ramp_growth[choice.order]);
    else
        self->ramping = order < highest && self->held < EOP_RAMP_PATIENCE && choice.ratio > EOP_LEAST_RATIO;
}

/* An unstable explicit part alternates in sign, which makes the lower order, with its wider stability, look better. */
static Choice or_lower(const Controller *self, Choice present)
{
    const Choice lower = choice_at(self, self->order - 1);
    return lower.ratio > EOP_LOWER_ORDER_LEAD * present.ratio ? lower : present;
}

static void count_low_steps(Controller *self)
{
    if (self->order <= 2 && self->eop->history.capacity > 3)
        self->low_steps = self->low_steps < EOP_LOW_ORDER_PATIENCE ? self->low_steps + 1 : 2 * EOP_LOW_ORDER_PATIENCE;
    else
        self->low_steps -= self->low_steps > 0;
}

void controller_accept(Controller *controller, ErrorEstimate estimate, bool after_failure)
{
    const int order = controller->order;
    controller->held++;
    count_low_steps(controller);
    controller->order_age++;
    /* A change takes `order` steps to work through the history, but an error that is far too small need not wait. */
    const bool settled = !after_failure && controller->held > (estimate.steady < EOP_AIM / 6 ? order / 2 : order);
    const bool due = controller->order_age >= controller->next_order_check;
    /* Most steps change nothing, which can be told without taking a root. */
    double if_shorter = estimate.steady;
    double if_longer = estimate.steady;
    for (int j = 0; j <= order; j++) {
        if_shorter *= EOP_LEAST_RATIO;
        if_longer *= EOP_WORTHWHILE_RATIO;
    }
    if (!controller->ramping && !due && if_shorter <= EOP_AIM && !(settled && if_longer <= EOP_AIM))
        return;
    Choice choice = choice_from(order, estimate.steady);
    if (controller->ramping) {
        ramp(controller, choice);
        return;
    }
    /* Shrinking before a step fails is what keeps rejections rare at a stability limit. */
    if (choice.ratio < EOP_LEAST_RATIO) {
        /* An instability shrinks the step again and again, so the first time need not look at the lower order. */
        const bool again = controller->shrunk;
        choice = again ? or_lower(controller, choice) : choice;
        if (again && choice.order == order && controller->order_age > order)
            choice = better(choice, choice_at(controller, order + 1));
        change(controller, choice, 0.5, 1.0);
        controller->shrunk = true;
        return;
    }
    const bool can_grow = choice.ratio >= EOP_WORTHWHILE_RATIO;
    /* Looking at another order costs a third of a step. A low order may soon want raising; the highest seldom errs. */
    const bool highest = order == controller->eop->history.capacity - 1;
    if (due) {
        controller->next_order_check = controller->order_age + EOP_STEPS_PER_ORDER_CHECK / (highest ? 1 : 4);
        choice = or_lower(controller, choice);
    }
    if (choice.order == order && (due || choice.ratio < EOP_MOST_GROWTH))
        choice = better(choice, choice_at(controller, order + 1));
    if (choice.order != order || (settled && can_grow))
        change(controller, choice, EOP_LEAST_RATIO, settled ? EOP_MOST_GROWTH : 1.0);
}

void controller_reject(Controller *controller, ErrorEstimate estimate, bool after_failure)
{
    const Choice present = choice_from(controller->order, estimate.error);
    const bool starting = controller->ramping && controller->order <= 2 && controller->eop->history.count <= 4;
    controller->ramping = starting;
    if (!isfinite(estimate.error))
        change(controller, present, 0.25, 0.25);
    else if (estimate.error <= 1.0) /* it failed for its energy */
        change(controller, choice_from(controller->order, estimate.steady), 0.25, 0.7);
    else if (starting)
        change(controller, present, 0.01, 0.5);
    else
        change(controller, or_lower(controller, present), 0.2, after_failure ? 0.5 : EOP_LEAST_RATIO);
    controller->held = -EOP_STEPS_HELD;
}
