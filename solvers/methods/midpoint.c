/* Implicit midpoint, E (z - x) / dt = f(t + dt / 2, m, u) with m = (x + z) / 2, by three kinds of Newton iteration. */
#include "base/vector.h"
#include "solvers/methods/methods.h"
#include "solvers/methods/ringing.h"
#include "solvers/nonlinear/implicit.h"
#include "solvers/tuning.h"

typedef struct Midpoint {
    Stepper base;
    Implicit implicit;
    double *before; /* the state before the last step */
    double *next;
    Ringing ringing;
} Midpoint;

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    Midpoint *self = (Midpoint *)stepper;
    System *system = stepper->system;
    stepper->x = arena_reserve(&system->arena, system->room);
    self->before = arena_reserve(&system->arena, system->room);
    self->next = arena_reserve(&system->arena, system->room);
    TRY(implicit_create(&self->implicit, stepper->matrix, stepper->scales, 1, message));
    /* The algebraic rows have no 1 / dt to outweigh a frozen Jacobian's error, so no step would be short enough. */
    if (stepper->settings.variant == MIDPOINT_SIMPLE && system->nonlinear_constraint && !stepper->settings.published)
        self->implicit.projection = stepper->constraint;
    return PHDAE_OK;
}

static PhdaeStatus start(Stepper *stepper, const double *x, const double *slope, double h, PhdaeMessage *message)
{
    (void)slope, (void)h, (void)message;
    vector_copy(stepper->system->n, x, stepper->x);
    vector_copy(stepper->system->n, x, ((Midpoint *)stepper)->before);
    return PHDAE_OK;
}

/* Leaves it in `next`. */
static PhdaeStatus solve_for_middle(Midpoint *self, const StepPlan *plan, PhdaeMessage *message)
{
    const Stepper *stepper = &self->base;
    const MethodSettings *settings = &stepper->settings;
    Implicit *implicit = &self->implicit;
    Newton *newton = &implicit->newton;
    const bool full = settings->variant == MIDPOINT_FULL;
    const bool damped = settings->newton_tol == 0.0;
    const bool weighs = (damped || settings->corrected) && (plan->taken % FIXED_STEPS_PER_WEIGHING == 0 ||
                                                            plan->taken < FIXED_FIRST_WEIGHINGS || implicit->massless);
    const NewtonGoal goal = {
        .size = stepper->scales->size,
        .unit = 1.0,
        .tolerance = damped ? NEWTON_TIGHT_TOLERANCE : settings->newton_tol,
        .renewal = full ? RENEW_ALWAYS : RENEW_NEVER,
        .fresh = full ? damped : settings->variant == MIDPOINT_MODIFIED || implicit->alpha != stepper->matrix->alpha,
        .most_corrections = damped && full ? FIXED_MOST_CORRECTIONS : settings->most_corrections};
    if (goal.fresh) {
        implicit_linearize(implicit, AT(implicit->t, stepper->x, implicit->u));
        TRY(implicit_factor(implicit, message));
    }
    if (weighs) {
        scales_follow(stepper->scales, plan->step.start, stepper->x);
        implicit->rows_weighed = false;
    }
    if (weighs && damped)
        implicit_weigh_rows(implicit, stepper->x, goal.tolerance);
    vector_copy(newton->n, stepper->x, self->next);
    if (damped)
        return newton_solve(newton, self->next, &goal, message);
    return newton_solve_undamped(newton, self->next, &goal, settings->euclidean_newton ? vector_norm : vector_max_norm,
                                 message);
}

/* Taken to be the distance from the straight line through the last two states. */
static double own_error(Midpoint *self)
{
    const Stepper *stepper = &self->base;
    double *line = self->implicit.rate;
    scales_weigh(stepper->scales, stepper->x, self->next);
    vector_sum(stepper->system->n, 2.0, stepper->x, -1.0, self->before, line);
    return vector_rms_distance(stepper->system->n, self->next, line, stepper->scales->weight);
}

static PhdaeStatus attempt(Stepper *stepper, const StepPlan *plan, Attempt *result, PhdaeMessage *message)
{
    static const double middle[] = {0.5};
    Midpoint *self = (Midpoint *)stepper;
    Timeline *timeline = &stepper->system->timeline;
    const Step step = plan->step;
    PhdaePoint at = timeline_point(timeline, step.start + step.length / 2, NULL);
    if (timeline_input_outpaces(timeline, step.start, step.end))
        at.u = timeline_mean_input(timeline, step.start, step.end);
    implicit_set_time(&self->implicit, &at);
    self->implicit.alpha = 2.0 / step.length;
    self->implicit.base = stepper->x;
    self->implicit.newton.corrections = -1;
    const PhdaeStatus status = solve_for_middle(self, plan, message);
    result->corrections = self->implicit.newton.corrections;
    TRY(status);
    vector_sum(stepper->system->n, 2.0, self->next, -1.0, stepper->x, self->next);
    /* The constraint holds at the middle; reflected to the end, a bend in it would ring for ever. */
    if (stepper->settings.solves_constraint)
        TRY(constraint_solve(stepper->constraint, step.end, self->next, 0.0, message));
    ringing_listen(&self->ringing, stepper, (const double *const[]){self->before, stepper->x, self->next}, step.end,
                   "the midpoint rule");
    result->x = self->next;
    result->estimate.error = stepper->settings.corrected ? own_error(self) : 0.0;
    /* A stiff variable rings at the ends, and not in the middle. */
    result->quadrature = (Quadrature){.inner = 1, .share = middle, .open = true, .least = 1, .most = 1};
    return PHDAE_OK;
}

static void accept(Stepper *stepper)
{
    Midpoint *self = (Midpoint *)stepper;
    vector_swap(&self->before, &stepper->x);
    vector_swap(&stepper->x, &self->next);
}

static PhdaeStatus interpolate(Stepper *stepper, double t, double *x, PhdaeMessage *message)
{
    (void)message;
    const double back = (stepper->last.end - t) / stepper->last.length;
    vector_sum(stepper->system->n, 1.0 - back, stepper->x, back, ((const Midpoint *)stepper)->before, x);
    return PHDAE_OK;
}

const StepperKind midpoint_kind = {sizeof(Midpoint), {0}, prepare, start, attempt, accept, interpolate, NULL, NULL};
