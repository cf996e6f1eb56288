/* BDF-k-EOP at a fixed step, for k = 1 to 5. */
#include "solvers/methods/eop/eop.h"

#include "base/vector.h"
#include "solvers/tuning.h"

typedef struct FixedEop {
    Eop eop;
    int order;
    Formula whole_step;                    /* the same for all but the first steps and a shortened last one */
    double *past_input[EOP_HIGHEST_ORDER]; /* the integrals of u from each state to the new one */
    int outpaced;                          /* for so many more steps the history spans one that the input outpaced */
    double *u;
    double *substate; /* these two serve the starting steps above order 2 */
    double *extrapolated;
    double last_distance;
} FixedEop;

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    FixedEop *self = (FixedEop *)stepper;
    System *system = stepper->system;
    self->order = stepper->settings.order;
    self->u = arena_vector(&system->arena, system->ports);
    for (int j = 0; j < self->order; j++)
        self->past_input[j] = arena_vector(&system->arena, system->ports);
    self->substate = arena_reserve(&system->arena, self->order > 2 ? system->room : 0);
    self->extrapolated = arena_reserve(&system->arena, self->order > 2 ? system->n : 0);
    /* A polynomial through k states errs by O(dt^k), as the method does, but a constant would make poor output. */
    return eop_prepare(&self->eop, self->order > 1 ? self->order : 2, message);
}

static PhdaeStatus start(Stepper *stepper, const double *x, const double *slope, double h, PhdaeMessage *message)
{
    (void)slope, (void)h, (void)message;
    FixedEop *self = (FixedEop *)stepper;
    eop_start(&self->eop, x);
    self->outpaced = 0;
    return PHDAE_OK;
}

/* With the given u, or if that is NULL with u(t). */
static PhdaeStatus solve(Eop *eop, const Formula *formula, double *const *states, double t, const double *u,
                         PhdaeMessage *message)
{
    System *system = eop->base.system;
    PhdaePoint at = system_point(system, t, NULL);
    /* A residual can vanish only if the formula and a nonlinear constraint see the same input. */
    if (u && (eop->base.settings.published || !system->nonlinear_constraint || !system->forced_constraint))
        at.u = u;
    return eop_correct(eop, formula, states, &at, message);
}

/* A one-step method of order k - 1, whose error in k - 1 steps is of order k: first-order steps in 1, 2 .. k - 1
 * parts, extrapolated to infinitely many. Leaves its result in `next`. */
static PhdaeStatus extrapolate_euler(FixedEop *self, const double *x, double t, double h, PhdaeMessage *message)
{
    Eop *eop = &self->eop;
    System *system = eop->base.system;
    const int n = system->n;
    vector_fill(n, 0.0, self->extrapolated);
    for (int parts = 1; parts < self->order; parts++) {
        const Formula euler = history_formula(&eop->history, 1, h / parts, parts / h);
        vector_copy(n, x, self->substate);
        for (int part = 1; part <= parts; part++) {
            const double end = t + h * part / parts;
            const double *u = self->outpaced > 0 ? timeline_mean_input(&system->timeline, end - h / parts, end) : NULL;
            TRY(solve(eop, &euler, &self->substate, end, u, message));
            vector_copy(n, eop->next, self->substate);
        }
        double weight = 1.0;
        for (int other = 1; other < self->order; other++)
            weight *= other != parts ? (double)parts / (parts - other) : 1.0;
        vector_axpy(n, weight, self->substate, self->extrapolated);
    }
    vector_copy(n, self->extrapolated, eop->next);
    return eop->base.settings.solves_constraint ? constraint_solve(eop->base.constraint, t + h, eop->next, 0.0, message)
                                                : PHDAE_OK;
}

static void integrate_input(FixedEop *self, Step step)
{
    System *system = self->eop.base.system;
    const double *mean = timeline_mean_input(&system->timeline, step.start, step.end);
    for (int j = self->order - 1; j > 0; j--)
        vector_sum(system->ports, 1.0, self->past_input[j - 1], step.length, mean, self->past_input[j]);
    vector_scale(system->ports, step.length, mean, self->past_input[0]);
    self->outpaced = timeline_input_outpaces(&system->timeline, step.start, step.end)
                         ? self->order
                         : self->outpaced - (self->outpaced > 0);
}

/* The paper's orders apply the formula to the integral of u. The higher ones take u at the new time, which does not
 * ring after a kink, unless that would miss part of it. */
static PhdaeStatus take_formula(FixedEop *self, int order, Step step, PhdaeMessage *message)
{
    Eop *eop = &self->eop;
    const System *system = eop->base.system;
    Formula *formula = &self->whole_step;
    if (step.length != system->timeline.dt || formula->points != order) {
        double alpha = 0.0;
        for (int j = 0; j < order; j++)
            alpha += 1.0 / (step.length + eop->history.age[j]);
        *formula = history_formula(&eop->history, order, step.length, alpha);
    }
    const bool averages = self->order <= 2 || self->outpaced > 0;
    if (averages)
        vector_combine(system->ports, order, formula->memory.of, (const double *const *)self->past_input, self->u);
    const PhdaeStatus status = solve(eop, formula, eop->history.x, step.end, averages ? self->u : NULL, message);
    formula->points = step.length == system->timeline.dt ? order : 0;
    return status;
}

/* An unstable mode alternates in sign, and the prediction of order k magnifies it 2^k times, so it shows there long
 * before it does in H. Overwrites `predicted`. */
static PhdaeStatus guard_prediction(Eop *eop, double t, PhdaeMessage *message)
{
    const Scales *scales = eop->base.scales;
    const int n = scales->system->n;
    double *change = scales->system->scratch[0];
    scales_gradient(scales, t, eop->predicted, change);
    scales_gradient(scales, t, eop->next, scales->gradient);
    vector_axpy(n, -1.0, scales->gradient, change);
    vector_axpy(n, -1.0, eop->next, eop->predicted);
    const double in_play = fmax(scales->energy, vector_absolute_dot(n, eop->next, scales->gradient));
    if (vector_absolute_dot(n, eop->predicted, change) <= LARGEST_PREDICTION_ERROR * in_play)
        return PHDAE_OK;
    return FAIL(message, PHDAE_FAILED, "the scheme is unstable, and its predictions are far from the solution");
}

static PhdaeStatus attempt(Stepper *stepper, const StepPlan *plan, Attempt *result, PhdaeMessage *message)
{
    FixedEop *self = (FixedEop *)stepper;
    Eop *eop = &self->eop;
    const Step step = plan->step;
    /* As published, order 2 starts with one whole step of order 1. */
    const int order = self->order == 2 && plan->taken == 0 ? 1 : self->order;
    const bool starting = order > eop->history.count;
    const bool looks = plan->taken % FIXED_STEPS_PER_WEIGHING == 0;
    const bool checks = eop->fit.countdown <= 0 && !stepper->system->keeps_stiffness;
    if (stepper->settings.scaled && (looks || plan->taken < FIXED_FIRST_WEIGHINGS || checks))
        eop_weigh(eop, eop->history.count - 1);

    integrate_input(self, step);
    TRY(starting ? extrapolate_euler(self, eop->history.x[0], step.start, step.length, message)
                 : take_formula(self, order, step, message));
    if (!isfinite(eop->distance))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE ", or the scheme is unstable");
    /* A stiff transient spoils the first predictions, and looking costs two gradients, so it is done now and then. */
    if (!stepper->settings.published && order > 2 && plan->taken >= 2L * order &&
        (looks || eop->fit.iterating || eop->fit.misfits > 0 || step.end == stepper->system->timeline.segment_end))
        TRY(guard_prediction(eop, step.end, message));
    result->x = eop->next;
    result->order = order;
    result->quadrature = starting ? power_lobatto_rule(order / 2) : power_multistep_rule(order);
    /* The distance from the prediction may pass through zero where the error does not. */
    result->estimate.error = eop->distance > self->last_distance ? eop->distance : self->last_distance;
    self->last_distance = eop->distance;
    return PHDAE_OK;
}

static PhdaeStatus interpolate(Stepper *stepper, double t, double *x, PhdaeMessage *message)
{
    FixedEop *self = (FixedEop *)stepper;
    Eop *eop = &self->eop;
    const History *history = &eop->history;
    const Step last = stepper->last;
    if (t <= last.start) {
        vector_copy(stepper->system->n, history->x[1], x);
    } else if (history->count < self->order) {
        /* Too few states yet for a polynomial of the method's order. */
        const Fit fit = eop->fit;
        TRY(extrapolate_euler(self, history->x[1], last.start, t - last.start, message));
        eop->fit = fit;
        vector_copy(stepper->system->n, eop->next, x);
    } else {
        history_evaluate(history, stepper->system->n, history->count, t - last.end, x);
    }
    return PHDAE_OK;
}

const StepperKind eop_fixed_kind = {sizeof(FixedEop), {0},         prepare, start, attempt,
                                    eop_accept,       interpolate, NULL,    NULL};
