/* EOP with adaptive step and order: BDF with a fixed leading coefficient, so that the matrix changes only when the step
 * or the order does, and g taken at the predictor. */
#include "solvers/eop/eop.h"

#include "base/vector.h"
#include "solvers/reduced.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

typedef struct AdaptiveEop {
    Eop eop;
    Reduced *reduced;
    double rtol, atol;
    double *weight;
    int weight_age;
    int order;
    int used_order;
    double h;
    int held; /* steps since h or the order changed */
    bool ramping;
} AdaptiveEop;

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    AdaptiveEop *self = (AdaptiveEop *)stepper;
    const PhdaeOptions *options = &stepper->run->job.options;
    const double tightening = fmin(1.0, pow(options->rtol / 1e-4, 0.2));
    self->rtol = fmax(tightening * options->rtol, 100 * DBL_EPSILON);
    self->atol = tightening * options->atol;
    self->weight = vector_create(stepper->run->model->dynamic);
    if (!self->weight)
        return OUT_OF_MEMORY(message);
    TRY(eop_prepare(&self->eop, (int)options->max_order + 1, message));
    return reduced_create(stepper->run, &self->reduced, message);
}

static void release(Stepper *stepper)
{
    AdaptiveEop *self = (AdaptiveEop *)stepper;
    eop_release(&self->eop);
    reduced_destroy(self->reduced);
    free(self->weight);
}

static int dynamic(const AdaptiveEop *self)
{
    return self->eop.base.run->model->dynamic;
}

static PhdaeStatus begin(AdaptiveEop *self, PhdaeMessage *message)
{
    Eop *eop = &self->eop;
    Run *run = eop->base.run;
    History *history = &eop->history;
    const int n = dynamic(self);
    const double *x = history->x[0];
    double *slope = eop->predicted;
    TRY(reduced_slope(self->reduced, eop->base.t, x, slope, eop->next, message));
    vector_error_weights(n, self->rtol, self->atol, x, x, self->weight);
    const double size = fmax(1.0, vector_weighted_norm(n, x, self->weight) / sqrt(n));
    const double speed = vector_weighted_norm(n, slope, self->weight) / sqrt(n);
    self->h = fmin(1.0 * sqrt(size) / speed, 0.01 * (run->piece_end - eop->base.t));
    self->h = fmax(self->h, 4 * run_resolution(run, eop->base.t));
    vector_sum(n, 1.0, x, -self->h, slope, history->x[1]);
    history->age[1] = self->h;
    history->count = 2;
    self->order = 1;
    self->held = 0;
    self->weight_age = 0;
    self->ramping = true;
    return PHDAE_OK;
}

static PhdaeStatus start(Stepper *stepper, const double *x, PhdaeMessage *message)
{
    AdaptiveEop *self = (AdaptiveEop *)stepper;
    TRY(eop_start(&self->eop, x, message));
    return stepper->t < stepper->run->piece_end ? begin(self, message) : PHDAE_OK;
}

static double harmonic(int order)
{
    double sum = 0.0;
    for (int j = 1; j <= order; j++)
        sum += 1.0 / j;
    return sum;
}

static Step plan(AdaptiveEop *self)
{
    const Run *run = self->eop.base.run;
    const double t = self->eop.base.t;
    const double stop = run_next_stop(run, t);
    const double slack = run_resolution(run, fmax(fabs(t), fabs(stop)));
    const double wanted = fmin(self->h, run_longest_step(run));
    const double steps = fmax(1.0, ceil((stop - t - slack) / wanted - 0.05));
    const double even = (stop - t) / steps;
    const double h = fabs(even - wanted) * steps <= slack / 4 + 1e-12 * wanted ? wanted : even;
    self->h = h;
    return (Step){h, steps == 1.0 ? stop : t + even};
}

static double defect(const AdaptiveEop *self)
{
    const int n = dynamic(self);
    return vector_weighted_distance(n, self->eop.next, self->eop.predicted, self->weight) / sqrt(n);
}

static double steady_error(const History *history, int order, double h, double distance)
{
    for (int j = 0; j <= order; j++)
        distance *= (j + 1) * h / (h + history->age[j]);
    return distance / (order + 1);
}

static double step_error(const History *history, int order, double h, double distance)
{
    double sum = 0.0;
    for (int j = 0; j <= order; j++)
        sum += h / (h + history->age[j]);
    return distance * fmax(fabs(sum - harmonic(order)), h / (h + history->age[order]));
}

static double ratio_for(double error, int order)
{
    return pow(0.4 / (error + 1e-30), 1.0 / (order + 1));
}

static double ratio_at_order(AdaptiveEop *self, int order, double h)
{
    Eop *eop = &self->eop;
    const Weights weights = history_value(&eop->history, order + 1, h);
    history_combine(&eop->history, dynamic(self), order + 1, &weights, eop->predicted);
    return ratio_for(steady_error(&eop->history, order, h, defect(self)), order);
}

static void adapt(AdaptiveEop *self, double h, double distance)
{
    const History *history = &self->eop.history;
    const int highest = history->capacity - 1;
    const int order = self->order;
    double ratio = ratio_for(steady_error(history, order, h, distance), order);
    self->held++;
    if (self->ramping) {
        if (order < highest && ratio > 0.8) {
            self->order++;
            self->h = h * fmin(fmax(ratio, 1.0), 2.0);
            self->held = 0;
            return;
        }
        self->ramping = false;
    }
    const bool must_shrink = ratio < 0.92;
    if (!must_shrink && (self->held <= order || (ratio < 1.15 && self->held % 16 != order + 1)))
        return;
    int best = order;
    if (order > 1 && ratio < 1.15) {
        const double lower = ratio_at_order(self, order - 1, h);
        if (lower > ratio) {
            best = order - 1;
            ratio = lower;
        }
    }
    if (best == order && order < highest && history->count > order + 1 && self->held > order) {
        const double higher = ratio_at_order(self, order + 1, h);
        if (higher > ratio * 1.05) {
            best = order + 1;
            ratio = higher;
        }
    }
    if (best == order && !must_shrink && ratio < 1.15)
        return;
    self->order = best;
    self->h = h * fmin(must_shrink ? fmin(ratio, 1.0) : ratio, 2.0);
    self->held = 0;
}

static PhdaeStatus step(Stepper *stepper, PhdaeMessage *message)
{
    AdaptiveEop *self = (AdaptiveEop *)stepper;
    Eop *eop = &self->eop;
    Run *run = stepper->run;
    const History *history = &eop->history;
    if (self->weight_age++ % 4 == 0)
        vector_error_weights(dynamic(self), self->rtol, self->atol, history->x[0], history->x[self->order],
                             self->weight);
    for (int failures = 0;; failures++) {
        const Step next = plan(self);
        const int order = self->order;
        const Formula formula = eop_formula(history, order + 1, next.length, harmonic(order) / next.length);
        PhdaeStatus status = eop_solve(eop, &formula, history->x, run_input(run, next.end), message);
        if (status == PHDAE_OK)
            status = eop_constrain(eop, next.end, message);
        if (status != PHDAE_OK && status != PHDAE_FAILED)
            return status;
        const double distance = status == PHDAE_OK ? defect(self) : NAN;
        const double error = step_error(history, order, next.length, distance);
        if (status == PHDAE_OK && isnan(error))
            status = FAIL(message, PHDAE_FAILED, NOT_FINITE);
        if (error <= 1.0) {
            vector_copy(run->model->ports, run_mean_input(run, stepper->t, next.end), eop->mean_u);
            const Balance balance = eop_balance(eop, next.length, EOP_HIGHEST_ORDER);
            if (balance.budget > 0.0 && fabs(1.0 - balance.eta) <= self->rtol) {
                self->used_order = order;
                adapt(self, next.length, distance);
                if (failures > 0)
                    self->h = fmin(self->h, next.length);
                return eop_accept(eop, next, &balance, message);
            }
            status = FAIL(message, PHDAE_FAILED, "%s",
                          isnan(balance.eta) ? NOT_FINITE : "the energy budget is spent; raise --c0");
        }
        run->outcome.stats.rejected++;
        self->ramping = self->ramping && order == 1;
        self->held = 0;
        double ratio = 0.25;
        if (status == PHDAE_OK && failures < 2) {
            ratio = ratio_for(error, order);
            if (order > 1) {
                const double lower = ratio_at_order(self, order - 1, next.length);
                if (lower > ratio)
                    self->order--;
                ratio = fmax(ratio, lower);
            }
            ratio = fmin(fmax(ratio, 0.2), failures == 0 ? 0.9 : 0.5);
        }
        self->h = ratio * next.length;
        if (self->h < run_resolution(run, stepper->t))
            return status == PHDAE_OK ? FAIL(message, PHDAE_FAILED, STEP_UNDERFLOW) : status;
        if (failures == 2) {
            const double h = self->h;
            TRY(begin(self, message));
            self->h = fmin(self->h, h);
        }
    }
}

static PhdaeStatus state_at(Stepper *stepper, double t, double *x, PhdaeMessage *message)
{
    (void)message;
    const AdaptiveEop *self = (const AdaptiveEop *)stepper;
    const History *history = &self->eop.history;
    const int points = t == stepper->t ? 1 : self->used_order + 1;
    const Weights weights = history_value(history, points, t - stepper->t);
    history_combine(history, dynamic(self), points, &weights, x);
    return PHDAE_OK;
}

const StepperKind eop_adaptive_kind = {sizeof(AdaptiveEop), prepare, start, step, state_at, release};
