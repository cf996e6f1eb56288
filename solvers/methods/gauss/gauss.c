/* Gauss-Legendre collocation with two or three stages, and with one the average vector field method. The constraint
 * holds at the stages and is solved at the end, so a DAE of index one is integrated as the ODE that it stands for. */
#include "base/vector.h"
#include "solvers/methods/gauss/stages.h"
#include "solvers/methods/hermite.h"
#include "solvers/methods/ringing.h"

typedef struct Gauss {
    Stepper base;
    Stages stages;
    Hermite hermite;
    Ringing ringing;
    double *before; /* the state before the last step */
    double *bend[GAUSS_MOST_STAGES];
    double *next;
    double *guess;        /* of the last stage, from the last step's curve */
    bool extrapolates;    /* that has been a better guess than the state itself, as it is not where something rings */
    double *solve_weight; /* for an iterative solver */
} Gauss;

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    Gauss *self = (Gauss *)stepper;
    System *system = stepper->system;
    double **const vectors[] = {&stepper->x,    &self->before,  &self->next,   &self->guess,
                                &self->bend[0], &self->bend[1], &self->bend[2]};
    for (size_t k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = arena_reserve(&system->arena, system->room);
    if (!stepper->matrix->solver->create_complex && stepper->settings.variant > 1)
        stepper->matrix->solver->weight = self->solve_weight = arena_vector(&system->arena, system->n);
    TRY(stages_create(&self->stages, stepper, message));
    return hermite_create(&self->hermite, stepper, message);
}

static void release(Stepper *stepper)
{
    hermite_free(&((Gauss *)stepper)->hermite);
}

static PhdaeStatus start(Stepper *stepper, const double *x, const double *slope, double h, PhdaeMessage *message)
{
    (void)slope, (void)h, (void)message;
    Gauss *self = (Gauss *)stepper;
    vector_copy(stepper->system->n, x, stepper->x);
    vector_copy(stepper->system->n, x, self->before);
    self->extrapolates = false;
    return PHDAE_OK;
}

static Curve last_curve(const Gauss *self)
{
    return (Curve){self->before, self->base.x, self->stages.tableau->bends, self->bend};
}

static double *stage_state(const Gauss *self, int stage)
{
    return self->stages.state + stage * self->stages.implicit.newton.stride;
}

static void predict(const Gauss *self, int stage, bool extrapolates, double *x)
{
    const Stepper *stepper = &self->base;
    const Curve curve = last_curve(self);
    if (extrapolates)
        curve_evaluate(&curve, stepper->system->n,
                       1.0 + self->stages.tableau->c[stage] * self->stages.h / stepper->last.length, x);
    else
        vector_copy(stepper->system->n, stepper->x, x);
}

static PhdaeStatus begin(Gauss *self, const StepPlan *plan, PhdaeMessage *message)
{
    Stepper *stepper = &self->base;
    Implicit *implicit = &self->stages.implicit;
    if (stepper->moved)
        TRY(constraint_solve(stepper->constraint, plan->step.start, stepper->x, 0.0, message));
    stepper->moved = false;
    if (plan->taken % FIXED_STEPS_PER_WEIGHING == 0 || plan->taken < FIXED_FIRST_WEIGHINGS || implicit->massless) {
        scales_follow(stepper->scales, plan->step.start, stepper->x);
        implicit->rows_weighed = false;
    }
    if (self->solve_weight) {
        scales_weigh(stepper->scales, stepper->x, stepper->x);
        vector_scale(stepper->system->n, 1.0 / GAUSS_NEWTON_TOLERANCE, stepper->scales->weight, self->solve_weight);
    }
    stages_set_step(&self->stages, plan->step, stepper->x);
    return PHDAE_OK;
}

/* A fixed step cannot be shortened, so a `wary` second try starts from the state, with a new Jacobian. It also keeps
 * each stage on a nonlinear constraint, whose slopes at the stages may differ too much for one Jacobian. */
static PhdaeStatus find_stages(Gauss *self, const StepPlan *plan, bool wary, PhdaeMessage *message)
{
    Stages *stages = &self->stages;
    Implicit *implicit = &stages->implicit;
    const System *system = self->base.system;
    for (int stage = 0; stage < stages->tableau->stages; stage++)
        predict(self, stage, self->extrapolates && !wary, stage_state(self, stage));
    implicit->projection = wary && system->nonlinear_constraint ? self->base.constraint : NULL;
    const bool refactors = implicit->alpha != implicit->matrix->alpha;
    TRY(stages_solve(stages, wary || plan->taken == 0 || implicit_is_stale(implicit, refactors), message));
    return stages->tableau->stages == 1 && !system->linear ? average_refine(stages, plan, message) : PHDAE_OK;
}

static PhdaeStatus find_end(Gauss *self, double t, PhdaeMessage *message)
{
    const Stepper *stepper = &self->base;
    const System *system = stepper->system;
    const Stages *stages = &self->stages;
    stages_find_increments(stages, stages->state);
    vector_combine(system->n, stages->tableau->stages, stages->tableau->end, (const double *const *)stages->z,
                   self->next);
    vector_axpy(system->n, 1.0, stepper->x, self->next);
    if (system->nonlinear_constraint || system->forced_constraint)
        TRY(constraint_solve(stepper->constraint, t, self->next, 0.0, message));
    return vector_is_finite(system->n, self->next) ? PHDAE_OK : FAIL(message, PHDAE_FAILED, NOT_FINITE);
}

/* Returns the last stage's distance from its guess, which is taken for the step's own error. */
static double judge_guess(Gauss *self, const StepPlan *plan)
{
    const Stepper *stepper = &self->base;
    const int n = stepper->system->n;
    const int last = self->stages.tableau->stages - 1;
    const double *weight = stepper->scales->weight;
    predict(self, last, plan->taken > 0, self->guess);
    scales_weigh(stepper->scales, stepper->x, self->next);
    const double distance = vector_rms_distance(n, stage_state(self, last), self->guess, weight);
    self->extrapolates = distance < GAUSS_USEFUL_GUESS * vector_rms_norm(n, self->stages.z[last], weight);
    return distance;
}

/* What is too fast flips its sign at each step of an odd number of stages. With two it vanishes at the stages, and is
 * back at the end. */
static void listen_for_ringing(Gauss *self, double t)
{
    const Stepper *stepper = &self->base;
    const int stages = self->stages.tableau->stages;
    const double *const across[] = {self->before, stepper->x, self->next};
    const double *const within[] = {stepper->x, stage_state(self, 0), self->next};
    ringing_listen(&self->ringing, stepper, stages == 2 ? within : across, t, stages > 1 ? "Gauss collocation" : "avf");
}

static PhdaeStatus attempt(Stepper *stepper, const StepPlan *plan, Attempt *result, PhdaeMessage *message)
{
    Gauss *self = (Gauss *)stepper;
    const GaussTableau *tableau = self->stages.tableau;
    TRY(begin(self, plan, message));
    PhdaeStatus status = find_stages(self, plan, false, message);
    if (status == PHDAE_FAILED)
        status = find_stages(self, plan, true, message);
    result->corrections = self->stages.implicit.newton.corrections;
    TRY(status);
    TRY(find_end(self, plan->step.end, message));
    listen_for_ringing(self, plan->step.end);
    result->x = self->next;
    result->estimate.error = judge_guess(self, plan);
    /* A stiff variable rings at the ends, and not at the stages. */
    result->quadrature = (Quadrature){
        .inner = tableau->stages, .share = tableau->c, .open = true, .least = tableau->stages, .most = tableau->stages};
    return PHDAE_OK;
}

static void accept(Stepper *stepper)
{
    Gauss *self = (Gauss *)stepper;
    const GaussTableau *tableau = self->stages.tableau;
    double *const *z = self->stages.z;
    vector_sum(stepper->system->n, 1.0, self->next, -1.0, stepper->x, z[tableau->stages]);
    for (int k = 0; k < tableau->bends; k++)
        vector_combine(stepper->system->n, tableau->stages + 1, tableau->bend[k], (const double *const *)z,
                       self->bend[k]);
    vector_swap(&self->before, &stepper->x);
    vector_swap(&stepper->x, &self->next);
    self->hermite.fitted = false;
}

static PhdaeStatus interpolate(Stepper *stepper, double t, double *x, PhdaeMessage *message)
{
    (void)message;
    Gauss *self = (Gauss *)stepper;
    const Curve curve = last_curve(self);
    if (curve.bends > 0)
        hermite_interpolate(&self->hermite, curve, t, x);
    else
        curve_evaluate(&curve, stepper->system->n, (t - stepper->last.start) / stepper->last.length, x);
    return PHDAE_OK;
}

const StepperKind gauss_kind = {sizeof(Gauss), {0}, prepare, start, attempt, accept, interpolate, NULL, release};
