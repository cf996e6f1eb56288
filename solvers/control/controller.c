#include "solvers/control/controller.h"

#include "solvers/tuning.h"

#include <math.h>

/* If x changes by its size in the time T = size / speed, a step errs by about size (h / T)^exponent. */
void controller_start(Controller *controller, double size, double speed, double room, double least)
{
    const double root = 1.0 / controller->law.exponent;
    const double resolved = FIRST_STEP_SAFETY * pow(fmax(1.0, size), 1.0 - root) / speed;
    const double h = fmin(resolved, GOLDEN * pow(FIRST_STEP_ERROR, root) * room);
    /* A one-step method's last length is the better guess after a jump. */
    controller->h = fmax(controller->law.multistep || controller->h == 0.0 ? h : controller->h, least);
    controller->order = 1;
    controller->taken = controller->held = controller->order_age = 0;
    controller->ramping = true;
}

static double safety_of(const Controller *self, ErrorEstimate estimate)
{
    return self->law.safety * (estimate.caution > 0.0 ? estimate.caution : 1.0);
}

static double room_for(const Controller *self, double error)
{
    return powf((float)fmin(fmax(error, LEAST_ERROR), 1.0 / LEAST_ERROR), -1.0F / (float)self->law.exponent);
}

/* Gustafsson's predictive control: an error that is growing is taken to go on so. */
static double next_ratio(Controller *self, double length, ErrorEstimate estimate)
{
    const double room = room_for(self, estimate.error);
    const double trend = self->taken > 0 ? (length * room) / (self->last_length * self->last_room) : 1.0;
    const double ratio = fmax(LEAST_STEP_RATIO, safety_of(self, estimate) * room * fmin(1.0, trend));
    self->last_length = length;
    self->last_room = estimate.error > LEAST_TREND_ERROR ? room : room_for(self, LEAST_TREND_ERROR);
    const double most_held = fmin(HELD_GROWTH + estimate.saving * HELD_GROWTH_PER_SOLVE, MOST_HELD_GROWTH);
    if (estimate.saving > 0.0 && ratio > (estimate.saving > 1.0 ? HELD_SHRINKING : 1.0) && ratio < most_held)
        return 1.0;
    const double most = estimate.reach > 0.0 ? fmin(estimate.reach, self->law.most_growth) : self->law.most_growth;
    return fmin(ratio, self->rejections > 0 ? fmin(most, 1.0) : most);
}

void controller_accept(Controller *controller, double length, ErrorEstimate estimate)
{
    controller->law.exponent = estimate.exponent > 0 ? estimate.exponent : controller->law.exponent;
    if (controller->law.multistep) {
        controller->h = length;
        order_accept(controller, estimate.steady);
    } else {
        /* A step that was cut short to land somewhere says nothing against the longer one. */
        const double ratio = next_ratio(controller, length, estimate);
        controller->h = ratio > 1.0 ? fmax(controller->h, ratio * length) : ratio * length;
    }
    controller->rejections = 0;
    controller->taken++;
}

void controller_reject(Controller *controller, double length, ErrorEstimate estimate)
{
    controller->law.exponent = estimate.exponent > 0 ? estimate.exponent : controller->law.exponent;
    controller->h = fmin(controller->h, length);
    if (controller->law.multistep)
        order_reject(controller, estimate.error);
    else if (controller->rejections >= REJECTIONS_BEFORE_HASTE)
        controller->h *= LEAST_STEP_RATIO;
    else if (isnan(estimate.error))
        controller->h *= BREAKDOWN_RATIO;
    else
        controller->h *= fmax(LEAST_STEP_RATIO, safety_of(controller, estimate) * room_for(controller, estimate.error));
    controller->rejections++;
}
