/* Implicit midpoint, E (z - x) / dt = f(t + dt / 2, m, u) with m = (x + z) / 2, by three kinds of Newton iteration. */
#include "base/vector.h"
#include "solvers/nonlinear/implicit.h"
#include "solvers/tuning.h"

#include <stdlib.h>

enum { STEPS_PER_WEIGHING = 16, MOST_DAMPED_CORRECTIONS = 200 };

typedef struct Midpoint {
    Stepper base;
    Implicit implicit;
    long taken; /* in this segment */
    double *x;
    double *middle;      /* after a step, the state before it */
    double *last_change; /* of the state, for the balance */
} Midpoint;

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    Midpoint *self = (Midpoint *)stepper;
    Integrator *integrator = stepper->integrator;
    double **const vectors[] = {&self->x, &self->middle, &self->last_change};
    if (!vector_reserve_all(integrator->model->n, COUNT_OF(vectors), vectors) ||
        !implicit_create(&self->implicit, integrator))
        return OUT_OF_MEMORY(message);
    /* The algebraic rows have no 1 / dt to outweigh a frozen Jacobian's error, so no step would be short enough. */
    self->implicit.projects = integrator->method->variant == MIDPOINT_SIMPLE &&
                              integrator->model->nonlinear_constraint && !integrator->published;
    return PHDAE_OK;
}

static void release(Stepper *stepper)
{
    Midpoint *self = (Midpoint *)stepper;
    implicit_free(&self->implicit);
    free(self->x);
    free(self->middle);
    free(self->last_change);
}

static PhdaeStatus start(Stepper *stepper, const double *x, PhdaeMessage *message)
{
    (void)message;
    Midpoint *self = (Midpoint *)stepper;
    vector_copy(stepper->integrator->model->dynamic, x, self->x);
    self->taken = 0;
    return PHDAE_OK;
}

static PhdaeStatus solve_for_middle(Midpoint *self, PhdaeMessage *message)
{
    Integrator *integrator = self->base.integrator;
    const Job *job = &integrator->job;
    Implicit *implicit = &self->implicit;
    Newton *newton = &implicit->newton;
    const int variant = integrator->method->variant;
    const bool damped = job->options.newton_tol == 0.0;
    const bool weighs = damped && (self->taken % STEPS_PER_WEIGHING == 0 || self->taken < 4 || implicit->massless);
    const PhdaePoint at = {implicit->t, self->x, implicit->u, NULL};
    const NewtonGoal goal = {
        .size = integrator->scales.size,
        .unit = 1.0,
        .tolerance = damped ? NEWTON_TIGHT_TOLERANCE : job->options.newton_tol,
        .renewal = variant == MIDPOINT_FULL ? RENEW_ALWAYS : RENEW_NEVER,
        .fresh = variant == MIDPOINT_FULL ? damped
                                          : variant == MIDPOINT_MODIFIED || implicit->alpha != integrator->matrix.alpha,
        .most_corrections = damped && variant == MIDPOINT_FULL ? MOST_DAMPED_CORRECTIONS : job->most_corrections};
    if (weighs)
        scales_follow(&integrator->scales, &at);
    if (goal.fresh) {
        step_matrix_linearize(&integrator->matrix, &at);
        TRY(step_matrix_factor(&integrator->matrix, implicit->alpha, message));
    }
    if (weighs)
        implicit_weigh_rows(implicit, self->x, goal.tolerance);
    vector_copy(newton->n, self->x, self->middle);
    const PhdaeStatus status =
        damped ? newton_solve(newton, self->middle, &goal, message)
               : newton_solve_undamped(newton, self->middle, &goal,
                                       job->euclidean_newton ? vector_norm : vector_max_norm, message);
    Outcome *outcome = &integrator->outcome;
    outcome->attempts++;
    outcome->corrections += newton->corrections;
    if (newton->corrections > outcome->most_corrections)
        outcome->most_corrections = newton->corrections;
    return status;
}

/* The step's error is taken to be its distance from the straight line through the last two states. */
static PhdaeStatus correct_energy(Midpoint *self, Step step, double *z, PhdaeMessage *message)
{
    Integrator *integrator = self->base.integrator;
    Scales *scales = &integrator->scales;
    const int n = integrator->model->dynamic;
    double *change = self->implicit.rate;
    const PhdaePoint at = timeline_point(&integrator->timeline, step.end, z);
    scales_follow(scales, &at);
    scales_weigh(scales, n, self->x, z, scales->weight);
    vector_sum(n, 1.0, z, -1.0, self->x, change);
    if (self->taken == 0)
        vector_fill(n, 0.0, self->last_change);
    const double error =
        fmax(vector_rms_distance(n, change, self->last_change, scales->weight), 1e3 * NEWTON_TIGHT_TOLERANCE);
    vector_copy(n, change, self->last_change);
    double share = 0.0;
    return balance_correct(integrator, step, 2, error, z, &share, message);
}

static PhdaeStatus step(Stepper *stepper, PhdaeMessage *message)
{
    Midpoint *self = (Midpoint *)stepper;
    Integrator *integrator = stepper->integrator;
    Timeline *timeline = &integrator->timeline;
    const Step next = timeline_fixed_step(timeline, self->taken);
    const double middle_time = stepper->t + next.length / 2;
    PhdaePoint at = timeline_point(timeline, middle_time, NULL);
    implicit_set_time(&self->implicit, &at);
    if (timeline_input_outpaces(timeline, stepper->t, next.end))
        timeline_mean_input(timeline, stepper->t, next.end, self->implicit.u);
    self->implicit.alpha = 2.0 / next.length;
    self->implicit.base = self->x;
    TRY(solve_for_middle(self, message));
    const bool corrects = balance_corrects(&integrator->balance);
    if (corrects) {
        balance_begin_nodes(&integrator->balance);
        balance_add_node(integrator, middle_time, self->middle, self->implicit.u);
    }

    double *z = self->middle;
    vector_sum(integrator->model->dynamic, 2.0, self->middle, -1.0, self->x, z);
    /* The constraint holds at the middle; reflected to the end, a bend in it would ring for ever. */
    if (integrator_solves_constraint(integrator)) {
        at = timeline_point(timeline, next.end, z);
        TRY(constraint_solve(integrator->constraint, &at, z, 0.0, message));
    }
    if (corrects)
        TRY(correct_energy(self, next, z, message));
    vector_swap(&self->x, &self->middle);
    self->taken++;
    stepper->length = next.length;
    stepper->t = next.end;
    integrator->outcome.stats.steps++;
    return PHDAE_OK;
}

static PhdaeStatus state_at(Stepper *stepper, double t, double *x, PhdaeMessage *message)
{
    (void)message;
    const Midpoint *self = (const Midpoint *)stepper;
    const int n = stepper->integrator->model->dynamic;
    if (t == stepper->t) {
        vector_copy(n, self->x, x);
        return PHDAE_OK;
    }
    const double back = (stepper->t - t) / stepper->length;
    vector_sum(n, 1.0 - back, self->x, back, self->middle, x);
    return PHDAE_OK;
}

const StepperKind midpoint_kind = {sizeof(Midpoint), prepare, start, step, state_at, release};
