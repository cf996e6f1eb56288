/* A user's method among the others. It sees the model as its author wrote it, with all its variables and its own rows,
 * whatever form the system has. */
#include "base/vector.h"
#include "models/explicit_constraint.h"
#include "solvers/methods/hermite.h"
#include "solvers/tuning.h"

#include <math.h>

typedef struct UserMethod {
    Stepper base;
    PhdaeStep step;
    double *before; /* the state before the last step */
    double *next;
    double *solve_weight; /* for an iterative solver */
    const char *misuse;   /* of the library, within this attempt */
    Hermite hermite;
} UserMethod;

static UserMethod *owner_of(PhdaeStep *step)
{
    return (UserMethod *)((char *)step - offsetof(UserMethod, step));
}

const double *phdae_step_input(PhdaeStep *step, double t)
{
    return system_point(owner_of(step)->base.system, t, NULL).u;
}

void phdae_step_f(PhdaeStep *step, double t, const double *x, double *f)
{
    const PhdaePoint at = system_point(owner_of(step)->base.system, t, x);
    step->model->calls.f++;
    step->model->kernels->residual(step->model, &at, NULL, f);
}

void phdae_step_linearize(PhdaeStep *step, double t, const double *x)
{
    const Stepper *stepper = &owner_of(step)->base;
    const PhdaePoint at = system_point(stepper->system, t, x);
    if (!stepper->system->linear)
        step_matrix_linearize(stepper->matrix, &at);
}

PhdaeStatus phdae_step_factor(PhdaeStep *step, double alpha, PhdaeMessage *message)
{
    UserMethod *self = owner_of(step);
    StepMatrix *matrix = self->base.matrix;
    if (!(alpha > 0.0 && isfinite(alpha)))
        self->misuse = "phdae_step_factor needs a finite alpha above 0";
    if (!matrix->linearized && !matrix->system->linear)
        self->misuse = "phdae_step_factor was called before phdae_step_linearize";
    return self->misuse ? FAIL(message, PHDAE_BAD_INPUT, "%s", self->misuse)
                        : step_matrix_factor(matrix, alpha, message);
}

void phdae_step_solve(PhdaeStep *step, double *b)
{
    UserMethod *self = owner_of(step);
    StepMatrix *matrix = self->base.matrix;
    if (matrix->alpha == 0.0) {
        self->misuse =
            self->misuse ? self->misuse : "phdae_step_solve was called without factors from phdae_step_factor";
        vector_fill(step->states, NAN, b);
    } else if (matrix->system->reduced) {
        matrix->system->stats.solves++;
        matrix->solver->solve(matrix->solver, b);
    } else {
        model_combine_rows(step->model, b);
        step_matrix_solve(matrix, b);
    }
}

double phdae_step_norm(PhdaeStep *step, const double *change)
{
    const Stepper *stepper = &owner_of(step)->base;
    scales_weigh(stepper->scales, step->x, step->x_new);
    return scales_error_before_solving(stepper->scales, change);
}

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    UserMethod *self = (UserMethod *)stepper;
    System *system = stepper->system;
    const UserSettings *user = &stepper->settings.user;
    double **work = arena_allocate(&system->arena, (size_t)(user->method->vectors + 1) * sizeof(double *));
    TRY(arena_status(&system->arena, message));
    for (int k = 0; k < user->method->vectors; k++)
        work[k] = arena_vector(&system->arena, system->room);
    stepper->x = arena_vector(&system->arena, system->room);
    self->before = arena_vector(&system->arena, system->room);
    self->next = arena_vector(&system->arena, system->room);
    /* An iterative solver works to rounding for a fixed step, and for rows that the system does not have. */
    if (stepper->settings.adaptive && !system->reduced && !stepper->matrix->solver->create_complex)
        stepper->matrix->solver->weight = self->solve_weight = arena_vector(&system->arena, system->n);
    self->step = (PhdaeStep){.model = user->model, .states = system->room, .work = work, .context = user->context};
    return user->method->interpolate ? PHDAE_OK : hermite_create(&self->hermite, stepper, message);
}

static void release(Stepper *stepper)
{
    hermite_free(&((UserMethod *)stepper)->hermite);
}

static PhdaeStatus start(Stepper *stepper, const double *x, const double *slope, double h, PhdaeMessage *message)
{
    (void)slope, (void)h, (void)message;
    vector_copy(stepper->system->n, x, stepper->x);
    system_complete(stepper->system, stepper->x);
    return PHDAE_OK;
}

/* Adds what the method has asked of the model itself since `before`. */
static void count_calls(const UserMethod *self, ModelCalls before)
{
    const PhdaeModel *model = self->step.model;
    System *system = self->base.system;
    const long jacobians = model->calls.jacobians - before.jacobians;
    system->stats.residuals += model->calls.f - before.f;
    system->stats.evaluations += model->calls.f - before.f + model->calls.differences - before.differences;
    system->stats.jacobians += jacobians;
    system->stats.jacobian_evaluations += model->differenced || system->linear ? 0 : jacobians;
    system->stats.energy_evaluations += model->calls.energies - before.energies;
}

static PhdaeStatus call_step(UserMethod *self, PhdaeMessage *message)
{
    const PhdaeMethod *method = self->base.settings.user.method;
    const ModelCalls before = self->step.model->calls;
    PhdaeMessage cause;
    cause.text[0] = '\0';
    self->misuse = NULL;
    const PhdaeStatus status = method->step(&self->step, &cause);
    count_calls(self, before);
    if (self->misuse)
        return FAIL(message, PHDAE_BAD_INPUT, "%s: %s", method->name, self->misuse);
    if (status != PHDAE_OK)
        return FAIL(message, (unsigned)status <= PHDAE_STOPPED ? status : PHDAE_BAD_INPUT, "%s: %.900s", method->name,
                    cause.text[0] ? cause.text : "the step failed without a message");
    if (!vector_is_finite(self->step.states, self->next))
        return FAIL(message, PHDAE_FAILED, "the step of %s gave a state that is not finite", method->name);
    if (method->adaptive && self->step.error < 0.0)
        return FAIL(message, PHDAE_BAD_INPUT, "%s is adaptive, but its step did not set `error` to a norm",
                    method->name);
    return PHDAE_OK;
}

static PhdaeStatus settle(UserMethod *self, double t, double *x, PhdaeMessage *message)
{
    const Stepper *stepper = &self->base;
    TRY(constraint_solve(stepper->constraint, t, x,
                         stepper->settings.adaptive ? RODAS_CONSTRAINT_SHARE * stepper->scales->rtol : 0.0, message));
    system_complete(stepper->system, x);
    return PHDAE_OK;
}

static PhdaeStatus attempt(Stepper *stepper, const StepPlan *plan, Attempt *result, PhdaeMessage *message)
{
    UserMethod *self = (UserMethod *)stepper;
    PhdaeStep *step = &self->step;
    const int n = stepper->system->n;
    if (plan->rejections == 0)
        scales_follow(stepper->scales, plan->step.start, stepper->x);
    if (self->solve_weight) {
        scales_weigh(stepper->scales, stepper->x, stepper->x);
        vector_scale(n, RODAS_SOLVE_ACCURACY, stepper->scales->weight, self->solve_weight);
    }
    vector_copy(step->states, stepper->x, self->next);
    step->t = plan->step.start;
    step->h = plan->step.length;
    step->x = stepper->x;
    step->taken = plan->taken;
    step->rejections = plan->rejections;
    step->x_new = self->next;
    step->error = -1.0;
    TRY(call_step(self, message));
    result->x = self->next;
    result->estimate.error = stepper->settings.adaptive ? step->error : 0.0;
    result->quadrature = power_lobatto_rule(stepper->settings.order <= 4 ? 1 : 2);
    return result->estimate.error <= 1.0 ? settle(self, plan->step.end, self->next, message) : PHDAE_OK;
}

static void accept(Stepper *stepper)
{
    UserMethod *self = (UserMethod *)stepper;
    vector_swap(&self->before, &stepper->x);
    vector_swap(&stepper->x, &self->next);
    self->hermite.fitted = false;
}

static PhdaeStatus interpolate(Stepper *stepper, double t, double *x, PhdaeMessage *message)
{
    UserMethod *self = (UserMethod *)stepper;
    const PhdaeMethod *method = stepper->settings.user.method;
    const double share = (t - stepper->last.start) / stepper->last.length;
    if (!method->interpolate) {
        hermite_interpolate(&self->hermite, (Curve){self->before, stepper->x, 0, NULL}, t, x);
        return PHDAE_OK;
    }
    const ModelCalls before = self->step.model->calls;
    method->interpolate(&self->step, share, x);
    count_calls(self, before);
    return vector_is_finite(stepper->system->n, x)
               ? PHDAE_OK
               : FAIL(message, PHDAE_FAILED, "the interpolant of %s is not finite", method->name);
}

const StepperKind user_kind = {sizeof(UserMethod),
                               {.safety = RODAS_SAFETY, .most_growth = RODAS_MOST_GROWTH},
                               prepare,
                               start,
                               attempt,
                               accept,
                               interpolate,
                               NULL,
                               release};
